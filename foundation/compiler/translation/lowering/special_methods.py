"""Tells Numba how `len`, truth, loops and comparisons call an object's special methods, as Python does."""

from __future__ import annotations

import operator
from typing import Any

from numba.core import cgutils, types
from numba.core.imputils import lower_builtin

from ...shapes import BOOL, INT, ObjectOf
from ..inference.object_types import ObjectType, Refusal, SequenceType, declared, has_method, method_of
from ..inference.typing_rules import COMPARISONS, MIRRORED
from .emit import INT64, Emitter

Operand = tuple[Any, ObjectType]


def _require_result(shape: ObjectOf, name: str, *allowed: str) -> None:
    if declared(method_of(shape.kind, name)[0], shape).result not in allowed:
        raise Refusal(f"{shape}.{name} must be annotated to return {allowed[0]}")


def _length(emit: Emitter, value: Any, shape: ObjectOf) -> Any:
    _require_result(shape, "__len__", INT)
    length = emit.call_method(value, shape, "__len__", [])
    if emit.translation.unit.uses_table:
        is_negative = emit.builder.icmp_signed("<", length, INT64(0))
        emit.fail_if(is_negative, ValueError, "__len__() should return >= 0")
    return length


@lower_builtin(len, ObjectType)
def _len(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _length(Emitter(context, builder), values[0], signature.args[0].shape)


@lower_builtin(bool, ObjectType)
@lower_builtin(operator.truth, ObjectType)
def _truth(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    emit, value, shape = Emitter(context, builder), values[0], signature.args[0].shape

    def method_for(kind: type) -> tuple[str, type] | None:
        """A subclass may have a method that the declared class lacks."""
        name = next((each for each in ("__bool__", "__len__") if has_method(kind, each)), None)
        return None if name is None else (name, method_of(kind, name)[1])

    def truth_by(case: tuple[str, type] | None) -> Any:
        if case is None:
            return cgutils.true_bit
        owner = ObjectOf(case[1], shape.arguments)
        if case[0] == "__len__":
            return cgutils.is_not_null(builder, _length(emit, value, owner))
        _require_result(owner, "__bool__", BOOL)
        return emit.call_method(value, owner, "__bool__", [])

    is_none = emit.is_none(value, shape)
    if not any(map(method_for, emit.program.present(shape.kind))):
        return builder.not_(is_none)
    return emit.choose(
        is_none,
        lambda: cgutils.false_bit,
        lambda: emit.by_class(value, shape, method_for, BOOL, truth_by),
    )


@lower_builtin(operator.not_, ObjectType)
def _falsehood(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.not_(_truth(context, builder, signature, values))


def items_of(emit: Emitter, owner: SequenceType, value: Any, method: str) -> Any:
    """The list inside an object such as a Fifo. It stands for the object unless `method` is overridden."""
    for kind in emit.program.present(owner.shape.kind):
        if "sequence_field" not in vars(method_of(kind, method)[1]):
            raise Refusal(f"compiled code cannot use {kind.__name__}.{method}. Give it an ordinary name")
    return emit.context.get_getattr(owner, owner.field)(emit.context, emit.builder, owner, value, owner.field)


def _on_items(operation: Any, method: str) -> Any:
    """Lower an operation on an object such as a Fifo as the same operation on its list."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        owner, *others = signature.args
        items = items_of(Emitter(context, builder), owner, values[0], method)
        on_list = context.get_function(operation, signature.return_type(owner.items, *others))
        return on_list(builder, [items, *values[1:]])

    return lower


lower_builtin("getiter", SequenceType)(_on_items("getiter", "__iter__"))
lower_builtin(operator.getitem, SequenceType, types.Any)(_on_items(operator.getitem, "__getitem__"))


def _refuse_unclear_choice(emit: Emitter, name: str, left: ObjectOf, right: ObjectOf) -> None:
    """Python asks the right operand first if it is of a subclass. We compile where that cannot matter."""
    for shape, method in ((left, f"__{name}__"), (right, f"__{MIRRORED[name]}__")):
        for kind in emit.program.present(shape.kind):
            if has_method(kind, method) and not has_method(shape.kind, method):
                raise Refusal(
                    f"{kind.__name__} defines {method}, but it is compared as a {shape}, which does not. "
                    f"Define {method} in {shape}, or use 'is' to ask whether two objects are the same"
                )
    own, mirrored = f"__{name}__", f"__{MIRRORED[name]}__"
    for kind in emit.program.present(left.kind):
        for other in emit.program.present(right.kind):
            if other is kind or not issubclass(other, kind) or not has_method(other, mirrored):
                continue
            if has_method(kind, own) and not issubclass(kind, method_of(other, mirrored)[1]):
                raise Refusal(
                    f"{other.__name__} overrides {mirrored}, and it may be compared with a {kind.__name__}. "
                    f"Define {mirrored} in one class only, or compare by a method with an ordinary name"
                )


def _compare(emit: Emitter, name: str, left: Operand, right: Operand) -> Any:
    builder = emit.builder
    _refuse_unclear_choice(emit, name, left[1].shape, right[1].shape)
    ways = [(f"__{name}__", left, right), (f"__{MIRRORED[name]}__", right, left)]
    ways = [way for way in ways if has_method(way[1][1].shape.kind, way[0])]

    def call(method: str, owner: Operand, other: Operand) -> Any:
        _require_result(owner[1].shape, method, BOOL)
        return emit.call_method(owner[0], owner[1].shape, method, [other])

    def first_of(ways: list[tuple[str, Operand, Operand]]) -> Any:
        """None has none of these methods, so the other operand is asked, and at last identity decides."""
        if not ways:
            return builder.icmp_unsigned("==" if name == "eq" else "!=", left[0], right[0])
        is_none = cgutils.is_null(builder, ways[0][1][0])
        return emit.choose(is_none, lambda: first_of(ways[1:]), lambda: call(*ways[0]))

    if name == "ne" and not ways:
        return builder.not_(_compare(emit, "eq", left, right))
    if name in ("eq", "ne"):
        return first_of(ways)
    if emit.translation.checked:
        message = f"None cannot be compared with a {left[1]} for order"
        emit.fail_if(cgutils.is_null(builder, ways[0][1][0]), TypeError, message)
    return call(*ways[0])


for _operator, _name in COMPARISONS.items():

    @lower_builtin(_operator, ObjectType, ObjectType)
    def _comparison(context: Any, builder: Any, signature: Any, values: Any, name: str = _name) -> Any:
        left, right = zip(values, signature.args, strict=True)
        return _compare(Emitter(context, builder), name, left, right)
