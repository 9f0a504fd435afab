"""The rules for tuples, ranges and iterators. Lists are in lowering/lists.py."""

from __future__ import annotations

import operator
from typing import Any

from numba.core import cgutils, types

from ..inference.number_types import BOOL, FLOAT, INT, is_int
from ..inference.object_types import ListType, ObjectType, SequenceType, numba_type
from ..lowering.emit import DOUBLE, Emitter
from ..lowering.lists import any_item
from ..lowering.special_methods import items_of
from . import floats, integers
from .comparisons import same_item
from .plans import Plan, by_numba, cast, constant, converting, fail_as_python, planned


def length(function: Any, *kinds: Any) -> Plan | None:
    match kinds:
        case [types.BaseTuple() as items] | [types.StringLiteral(literal_value=items)]:
            return constant(len(items))
        case [ObjectType() | ListType() | types.RangeType()]:
            return by_numba(len, *kinds)
    return None


def make_range(function: Any, *kinds: Any) -> Plan | None:
    wanted = [INT] * len(kinds)
    if not (1 <= len(kinds) <= 3 and all(map(is_int, kinds))):
        return None
    made, distance = by_numba(range, *wanted), integers.arithmetic(operator.sub, INT, INT)
    assert made and distance

    def build(emit: Emitter, *values: Any) -> Any:
        if len(values) > 1:  # Numba counts the items from this difference, so it must raise if it overflows
            distance.build(emit, values[1], values[0])
        return made.build(emit, *values)

    return converting(kinds, wanted, Plan(made.result, build))


def iteration(function: Any, *kinds: Any) -> Plan | None:
    """`enumerate`, `zip`, `iter` and `next`."""
    match function is enumerate, kinds:
        case True, [types.IterableType() as items, start] if is_int(start):
            return converting(kinds, [items, INT], by_numba(enumerate, items, INT))
    are_iterable = all(isinstance(each, types.IterableType) for each in kinds)
    return by_numba(function, *kinds) if are_iterable and (len(kinds) == 1 or function is zip) else None


def concatenation(function: Any, *kinds: Any) -> Plan | None:
    return by_numba(function, *kinds) if all(isinstance(each, types.BaseTuple) for each in kinds) else None


def membership(function: Any, items: Any, item: Any) -> Plan | None:
    """`item in items`, for a list, a Fifo, a tuple or a range."""
    if isinstance(items, SequenceType) and (on_list := membership(function, items.items, item)):
        return Plan(
            BOOL,
            lambda emit, owner, value: on_list.build(emit, items_of(emit, items, owner, "__iter__"), value),
        )
    if isinstance(items, ListType) and (same := same_item(numba_type(items.shape.item), item)):
        return Plan(
            BOOL,
            lambda emit, values, value: any_item(
                emit, values, items.shape, lambda each: same.build(emit, each, value)
            ),
        )
    if isinstance(items, types.RangeType) and is_int(item):
        return converting([items, item], [items, INT], by_numba(function, items, INT))
    if not isinstance(items, types.BaseTuple):
        return None
    plans = [same_item(each, item) for each in items]

    def build(emit: Emitter, values: Any, value: Any, index: int = 0) -> Any:
        if index == len(plans):
            return cgutils.false_bit
        plan = plans[index]
        assert plan is not None
        is_found = plan.build(emit, emit.builder.extract_value(values, index), value)
        return emit.choose(is_found, lambda: cgutils.true_bit, lambda: build(emit, values, value, index + 1))

    return Plan(BOOL, build) if all(plans) else None


def quotient_and_remainder(function: Any, *kinds: Any) -> Plan | None:
    """`divmod`."""
    rules = [integers.floor_division, floats.division]
    plans = [plan for each in (operator.floordiv, operator.mod) if (plan := planned(rules, each, *kinds))]
    if not plans:
        return None
    result = types.Tuple([plan.result for plan in plans])

    def build(emit: Emitter, *values: Any) -> Any:
        is_zero = emit.builder.fcmp_ordered("==", cast(emit, values[1], kinds[1], FLOAT), DOUBLE(0))
        fail_as_python(emit, is_zero, divmod, 1.0 if FLOAT in kinds else 1, 0)
        return emit.context.make_tuple(emit.builder, result, [plan.build(emit, *values) for plan in plans])

    return Plan(result, build)
