"""The instructions for the functions of foundation/intrinsics.py. Their Python bodies serve the interpreter.

To add one, write the function there, and one rule here under `@intrinsic(function)`.
"""

from __future__ import annotations

import inspect
import typing
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.registry import cpu_target

from .... import intrinsics
from ...shapes import WORD, ListOf, ObjectOf
from ..inference.number_types import BOOL, FLOAT, INT, NONE, is_int, is_number
from ..inference.object_types import ClassValueType, ListType, ObjectType
from ..lowering.emit import INT64, POINTER, Emitter
from ..lowering.lists import data
from .conversions import widened
from .integers import bits_of
from .plans import Plan, Rule, constant, converting
from .vectors import emit_count_above, emit_move_below, emit_prefetch, emit_summarize

INTRINSICS: dict[Any, tuple[Rule, ...]] = {}


def intrinsic(function: Any) -> Callable[[Rule], Rule]:
    """Register a rule that takes the type of each argument, and returns a Plan or None."""

    def register(rule: Rule) -> Rule:
        count = len(inspect.signature(rule).parameters)
        INTRINSICS[function] = (lambda _, *kinds: rule(*kinds) if len(kinds) == count else None,)
        return rule

    return register


@intrinsic(intrinsics.is_compiled)
def _is_compiled() -> Plan:
    return constant(True)


@intrinsic(intrinsics.float_bits)
def _float_bits(number: Any) -> Plan | None:
    plan = Plan(INT, lambda emit, value: emit.builder.bitcast(value, INT64))
    return converting([number], [FLOAT], plan) if is_number(number) else None


@intrinsic(intrinsics.bit_length)
def _bit_length(number: Any) -> Plan | None:
    def build(emit: Emitter, value: Any) -> Any:
        builder = emit.builder
        size = builder.select(builder.icmp_signed("<", value, INT64(0)), builder.neg(value), value)
        return builder.sub(INT64(64), builder.ctlz(size, cgutils.false_bit))

    return converting([number], [INT], Plan(INT, build)) if is_int(number) else None


@intrinsic(intrinsics.wrapping_add)
def _wrapping_add(first: Any, second: Any) -> Plan | None:
    bits = max(bits_of(first), bits_of(second))

    def build(emit: Emitter, *values: Any) -> Any:
        return emit.builder.add(*(emit.builder.trunc(widened(emit, each, bits), INT64) for each in values))

    return Plan(INT, build) if is_int(first) and is_int(second) else None


@intrinsic(intrinsics.pick)
def _pick(condition: Any, first: Any, second: Any) -> Plan | None:
    result = cpu_target.typing_context.unify_pairs(types.unliteral(first), types.unliteral(second))

    def build(emit: Emitter, *values: Any) -> Any:
        choice = emit.builder.select(*values)
        choice.set_metadata("unpredictable", emit.builder.module.add_metadata([]))
        return choice

    if result is None or not isinstance(condition, types.Boolean):
        return None
    return converting([condition, first, second], [BOOL, result, result], Plan(result, build))


@intrinsic(intrinsics.prefetch)
def _prefetch(item: Any) -> Plan | None:
    return Plan(NONE, emit_prefetch) if isinstance(item, ObjectType) else None


@intrinsic(intrinsics.prefetch_item)
def _prefetch_item(items: Any, index: Any) -> Plan | None:
    def build(emit: Emitter, header: Any, position: Any) -> Any:
        offset = emit.builder.mul(position, INT64(WORD))
        return emit_prefetch(emit, emit.builder.gep(data(emit, header), [offset]))

    is_admitted = isinstance(items, ListType) and is_int(index)
    return converting([items, index], [items, INT], Plan(NONE, build)) if is_admitted else None


@intrinsic(typing.cast)
def _cast(wanted: Any, item: Any) -> Plan | None:
    if not (isinstance(wanted, ClassValueType) and isinstance(item, ObjectType)):
        return None

    def build(emit: Emitter, _: Any, value: Any) -> Any:
        if emit.translation.checked:  # the fields of another class would be read from memory that it lacks
            with emit.builder.if_then(cgutils.is_not_null(emit.builder, value)):
                message = f"an object is cast to {wanted.kind.__name__}, but it is not one"
                emit.fail_if(emit.builder.not_(emit.is_instance(value, wanted.kind)), TypeError, message)
        return value

    return Plan(ObjectType(ObjectOf(wanted.kind)), build)


@intrinsic(intrinsics.call_c)
def _call_c(address: Any, number: Any, item: Any) -> Plan | None:
    def build(emit: Emitter, target: Any, argument: Any, value: Any) -> Any:
        builder = emit.builder
        target = builder.inttoptr(target, ir.FunctionType(POINTER, [INT64, POINTER]).as_pointer())
        # C's pointer is to the first field, which follows the class's tag.
        fields = builder.call(target, [argument, builder.gep(value, [INT64(WORD)])])
        return builder.select(cgutils.is_null(builder, fields), fields, builder.gep(fields, [INT64(-WORD)]))

    is_admitted = is_int(address) and is_int(number) and isinstance(item, ObjectType)
    return converting([address, number, item], [INT, INT, item], Plan(item, build)) if is_admitted else None


@intrinsic(intrinsics.move_below)
def _move_below(pivot: Any, keys: Any, items: Any, lower_keys: Any, lower_items: Any) -> Plan | None:
    lists = [keys, items, lower_keys, lower_items]

    def build(emit: Emitter, limit: Any, *values: Any) -> Any:
        emit_move_below(emit, limit, [(value, kind.shape) for value, kind in zip(values, lists, strict=True)])
        return emit.context.get_dummy_value()

    are_lists = keys == lower_keys == ListType(ListOf("float")) and isinstance(items, ListType)
    return Plan(NONE, build) if pivot == FLOAT and are_lists and items == lower_items else None


@intrinsic(intrinsics.count_above)
def _count_above(keys: Any, key: Any) -> Plan | None:
    return Plan(INT, emit_count_above) if keys == ListType(ListOf("float")) and key == FLOAT else None


@intrinsic(intrinsics.summarize)
def _summarize(values: Any, count: Any, origin: Any) -> Plan | None:
    result = types.UniTuple(FLOAT, 4)

    def build(emit: Emitter, *arguments: Any) -> Any:
        return emit.context.make_tuple(emit.builder, result, emit_summarize(emit, *arguments))

    is_admitted = values == ListType(ListOf("float")) and is_int(count) and origin == FLOAT
    return (
        converting([values, count, origin], [values, INT, FLOAT], Plan(result, build))
        if is_admitted
        else None
    )
