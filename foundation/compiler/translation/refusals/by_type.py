"""What can be refused only once the type of each variable is known."""

from __future__ import annotations

import inspect
from typing import Any

from numba.core import ir, types

from ... import shapes
from ...program import advice
from ...program.reach import OPERATOR_METHODS
from ..inference import object_types as rules
from ..inference.number_types import BOOL, FLOAT, INT
from ..inference.object_types import Refusal
from ..lowering.units import under_way
from .wording import plain_type

# Values that live in registers. Anything else would need Numba's allocator and reference counts.
PLAIN = (
    *(types.Number, types.Boolean, types.NoneType, types.BaseTuple, types.Pair, types.StringLiteral),
    *(types.RangeType, types.RangeIteratorType, types.EnumerateType, types.ZipType, types.UniTupleIter),
    *(types.Function, types.NumberClass, types.Module, types.ExceptionClass, types.ExceptionInstance),
    *(rules.Keyed, rules.ListIterator),
)


def refuse_types(function: Any, kinds: Any) -> None:
    """Left to itself, Numba would cut a float down to fit an int field, for example.

    This pass also notes which attributes are read, so that a later change to a class is noticed.
    """
    statements = [each for block in function.blocks.values() for each in block.body]
    for statement in statements:
        if isinstance(statement, ir.SetAttr):
            _check_store(kinds[statement.target.name], statement, kinds[statement.value.name])
        elif isinstance(statement, ir.Assign):
            if isinstance(statement.value, ir.Expr):
                _check_expression(statement.value, kinds)
            _check_value(kinds[statement.target.name], statement.loc)
    for statement in statements if under_way[-1].unit.uses_table else []:
        if isinstance(statement, ir.Assign):
            _refuse_numbas_own(types.unliteral(kinds[statement.target.name]), statement.loc)


def _check_store(target: Any, statement: Any, value: Any) -> None:
    if not isinstance(target, rules.ObjectType):
        raise Refusal(
            f"compiled code cannot set '{statement.attr}' on {plain_type(str(target))}. "
            "Keep a value that changes in a field of the model",
            statement.loc,
        )
    kind, fields, program = target.shape.kind, shapes.layout(target.shape), under_way[-1].program
    if statement.attr not in fields:
        raise Refusal(advice.not_a_field(kind, statement.attr), statement.loc)
    for each in program.present(kind):
        if each.__setattr__ is not object.__setattr__:
            raise Refusal(
                f"compiled code cannot set a field of a {each.__name__}, because that class is frozen or has "
                "its own __setattr__. Make it an ordinary class",
                statement.loc,
            )
    rules.require_fit(value, fields[statement.attr].shape, f"{target}.{statement.attr}", statement.loc)


def _check_expression(value: ir.Expr, kinds: Any) -> None:
    translation = under_way[-1]
    if value.op == "cast":  # what a `return` gives back
        result, function = kinds[value.value.name], translation.unit.function
        if "return" not in inspect.get_annotations(function) and result != types.none:
            raise Refusal(
                f"{function.__name__} returns a value, so its def must say of which type:\n"
                f"    def {function.__name__}(...) -> {rules.describe(result)}:",
                value.loc,
            )
        rules.require_fit(result, translation.unit.result, "the result", value.loc)
    elif value.op == "getattr" and isinstance(holder := kinds[value.value.name], rules.ObjectType):
        translation.note_read(holder.shape.kind, value.attr)
    elif value.op == "call" and isinstance(method := kinds[value.func.name], rules.MethodType):
        _check_overrides(method, value)


def _check_overrides(method: rules.MethodType, call: ir.Expr) -> None:
    """A call is matched to the parameters of the declared class's method. So each override must match too."""
    positional, keywords = [object() for _ in range(1 + len(call.args))], dict(call.kws)

    def arguments_for(function: Any) -> Any:
        try:
            bound = inspect.signature(function).bind(*positional, **keywords)
        except TypeError:
            return None
        bound.apply_defaults()
        return list(bound.arguments.values())

    for kind in under_way[-1].program.present(method.owner.kind):
        function, owner = rules.method_of(kind, method.attribute)
        if function is not method.function and arguments_for(function) != arguments_for(method.function):
            raise Refusal(
                f"{owner.__name__}.{method.attribute} has other defaults or parameter names than {method}, "
                "which it overrides. Give both the same, or pass every argument here by position",
                call.loc,
            )


def _check_value(kind: Any, loc: Any) -> None:
    if isinstance(kind, types.Optional):
        raise Refusal(
            f"a variable here holds {plain_type(str(kind.type))} or None, but only a number, an object or an "
            "Enum may be None. Keep an index in the variable, with None or -1 for no choice",
            loc,
        )
    if not isinstance(kind, PLAIN):
        raise Refusal(f"compiled code cannot hold {plain_type(str(kind))}. {advice.IN_PYTHON}", loc)


def _refuse_numbas_own(kind: Any, loc: Any) -> None:
    """Refuse Numba's own functions and numbers, should any have come in past the table of operations."""
    if isinstance(kind, types.Function | types.NumberClass):
        raise Refusal(f"compiled code cannot call this function. {advice.IN_PYTHON}", loc)
    if isinstance(kind, types.BaseNamedTuple) and (name := _own_operator(kind.instance_class)):
        title = kind.instance_class.__name__
        raise Refusal(f"compiled code cannot use a {title}, since it defines {name}", loc)
    if isinstance(kind, types.Number) and kind not in (INT, FLOAT, BOOL):
        raise Refusal(
            "a number here is not a float, or an int from -2**63 to 2**63 - 1. Make it one, and give "
            "a larger int a constant of its own, outside any tuple",
            loc,
        )


def _own_operator(kind: type) -> str | None:
    """A special method by which a named tuple behaves unlike a tuple."""
    names = (*OPERATOR_METHODS, "__add__", "__contains__", "__getitem__", "__iter__")
    return next((name for name in names if getattr(kind, name, None) is not getattr(tuple, name, None)), None)
