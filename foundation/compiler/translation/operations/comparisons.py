"""The rules for truth, `==`, `<`, `is`, `min` and `max`.

The methods that objects have for these are called in lowering/special_methods.py.
"""

from __future__ import annotations

import operator
from typing import Any

from numba.core import cgutils, types
from numba.core.registry import cpu_target

from ..inference.number_types import BOOL, FLOAT, NONE, is_int, is_number
from ..inference.object_types import ROUTINE, SUBJECT, ListType, ObjectType
from ..lowering.emit import DOUBLE, Emitter
from .conversions import FLOAT_BITS, fits_in, widened
from .integers import bits_of
from .members import with_members
from .plans import Plan, ask_python, by_numba, cast, constant, planned

RELATIONS = {operator.lt: "<", operator.le: "<=", operator.gt: ">", operator.ge: ">="}
RELATIONS |= {operator.eq: "==", operator.ne: "!="}
NEVER_NONE = (types.BaseTuple, types.StringLiteral, ListType)


def _negated(plan: Plan | None) -> Plan | None:
    return plan and Plan(BOOL, lambda emit, *values: emit.builder.not_(plan.build(emit, *values)))


def truth(function: Any, *kinds: Any) -> Plan | None:
    """`bool(x)`, `not x`, and the test of an `if` or a `while`."""
    if function is operator.not_:
        return _negated(truth(bool, *kinds))
    match kinds:
        case [types.NoneType()]:
            return constant(False)
        case [types.Float()]:
            return Plan(BOOL, lambda emit, value: emit.builder.fcmp_unordered("!=", value, DOUBLE(0)))
        case [kind] if is_int(kind):
            return Plan(BOOL, lambda emit, value: cgutils.is_not_null(emit.builder, value))
        case [types.BaseTuple() as items] | [types.StringLiteral(literal_value=items)]:
            return constant(len(items) > 0)
        case [ObjectType() | ListType()]:
            return by_numba(bool, *kinds)
    return with_members([], bool, *kinds)


def identity(function: Any, left: Any, right: Any) -> Plan | None:
    """`is`. Python does not say whether two equal numbers are one object, so that is not admitted."""
    if plan := with_members([], function, left, right):
        return plan
    if function is operator.is_not:
        return _negated(identity(operator.is_, left, right))
    if NONE in (left, right):
        other = right if left == NONE else left
        if isinstance(other, ObjectType) or other in (SUBJECT, ROUTINE):
            return by_numba(function, left, right)
        is_known = other == NONE or is_number(other) or isinstance(other, NEVER_NONE)
        return constant(other == NONE) if is_known else None
    match left, right:
        case types.Boolean(), types.Boolean():
            return _numbers(operator.eq, left, right)
        case (ObjectType(), ObjectType()) | (ListType(), ListType()):
            return by_numba(function, left, right)
    return None


def comparison(function: Any, left: Any, right: Any) -> Plan | None:
    """`==`, `!=`, `<`, `<=`, `>` and `>=`."""
    if plan := with_members([comparison], function, left, right):
        return plan
    if is_number(left) and is_number(right):
        return _numbers(function, left, right)
    match left, right:
        case ObjectType(), ObjectType():
            return by_numba(function, left, right)
        case types.BaseTuple(), types.BaseTuple():
            return _tuples(function, left, right)
        case types.StringLiteral(), types.StringLiteral():
            return constant(function(left.literal_value, right.literal_value))
    if function not in (operator.eq, operator.ne) or NONE not in (left, right):
        return None
    kind = right if left == NONE else left
    if not isinstance(kind, ObjectType):
        return identity(operator.is_ if function is operator.eq else operator.is_not, left, right)
    plan = by_numba(function, kind, kind)  # the class may have an __eq__, which Python would call with None

    def build(emit: Emitter, first: Any, second: Any) -> Any:
        assert plan is not None
        return plan.build(emit, cast(emit, first, left, kind), cast(emit, second, right, kind))

    return Plan(BOOL, build)


def _numbers(function: Any, *kinds: Any) -> Plan:
    relation = RELATIONS[function]

    def build(emit: Emitter, *values: Any) -> Any:
        builder = emit.builder
        if FLOAT not in kinds:
            bits = max(map(bits_of, kinds))
            return builder.icmp_signed(relation, *(widened(emit, each, bits) for each in values))
        floats = [cast(emit, *each, FLOAT) for each in zip(values, kinds, strict=True)]
        result = (builder.fcmp_unordered if relation == "!=" else builder.fcmp_ordered)(relation, *floats)
        if kinds == (FLOAT, FLOAT):
            return result
        # Python compares an int with a float exactly. Rounding the int matters only if it makes them equal.
        is_exact = fits_in(emit, values[kinds[0] == FLOAT], FLOAT_BITS + 1)
        is_sure = builder.or_(is_exact, builder.fcmp_unordered("!=", *floats))
        return emit.choose(
            is_sure, lambda: result, lambda: ask_python(emit, function, kinds, values, BOOL), True
        )

    return Plan(BOOL, build)


def same_item(left: Any, right: Any) -> Plan | None:
    """How Python compares the items of sequences: an object equals itself, whatever its __eq__ says."""
    equal = planned([comparison], operator.eq, left, right)
    if not (equal and isinstance(left, ObjectType) and isinstance(right, ObjectType)):
        return equal

    def build(emit: Emitter, *values: Any) -> Any:
        is_same = emit.builder.icmp_unsigned("==", *values)
        return emit.choose(is_same, lambda: cgutils.true_bit, lambda: equal.build(emit, *values))

    return Plan(BOOL, build)


def _tuples(function: Any, left: Any, right: Any) -> Plan | None:
    """The first items that differ decide. If there are none, the lengths do."""
    plans = [
        (same_item(*pair), planned([comparison], function, *pair)) for pair in zip(left, right, strict=False)
    ]

    def build(emit: Emitter, *tuples: Any, index: int = 0) -> Any:
        if index == len(plans):
            return constant(function(len(left), len(right))).build(emit)
        same, decide = plans[index]
        assert same and decide
        items = [emit.builder.extract_value(each, index) for each in tuples]
        if function in (operator.eq, operator.ne):
            decide = constant(function is operator.ne)
        return emit.choose(
            same.build(emit, *items),
            lambda: build(emit, *tuples, index=index + 1),
            lambda: decide.build(emit, *items),
        )

    return Plan(BOOL, build) if all(map(all, plans)) else None


def extreme(function: Any, *kinds: Any) -> Plan | None:
    """`min` and `max` of two or more values. Of equal values, and beside NaN, the first is kept."""
    if len(kinds) < 2:
        return None
    before = extreme(function, *kinds[:-1]) if len(kinds) > 2 else Plan(kinds[0], lambda emit, value: value)
    if before is None:
        return None
    is_better = comparison(operator.lt if function is min else operator.gt, kinds[-1], before.result)
    result = cpu_target.typing_context.unify_pairs(*map(types.unliteral, (before.result, kinds[-1])))

    def build(emit: Emitter, *values: Any) -> Any:
        assert is_better is not None
        best, last = before.build(emit, *values[:-1]), values[-1]
        candidates = cast(emit, last, kinds[-1], result), cast(emit, best, before.result, result)
        return emit.builder.select(is_better.build(emit, last, best), *candidates)

    return Plan(result, build) if is_better and result is not None else None
