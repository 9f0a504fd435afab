"""The rules for ints. A result is Python's, or an OverflowError if compiled code cannot hold it."""

from __future__ import annotations

import math
import operator
from typing import Any

from numba.core import cgutils, types

from ...calculating import TOO_LARGE
from ..inference.number_types import BOOL, FLOAT, INT, LARGE, Either, WideInt, is_int
from ..lowering.emit import DOUBLE, INT64, Emitter
from .conversions import FLOAT_BITS, fits_in, resized, widened
from .floats import c_math, is_below
from .plans import Plan, ask_python, by_numba, cast, fail_as_python, in_python

MAX_BITS = 512  # for a value that is about to be masked
INSTRUCTIONS = {operator.add: "add", operator.sub: "sub", operator.mul: "mul", operator.neg: "neg"}
INSTRUCTIONS |= {operator.and_: "and_", operator.or_: "or_", operator.xor: "xor", operator.invert: "not_"}
BITWISE = (operator.and_, operator.or_, operator.xor)


def bits_of(kind: Any) -> int:
    return kind.bits if isinstance(kind, WideInt) else 64


def _is_large(*kinds: Any) -> bool:
    return any(isinstance(each, WideInt) and each.is_large for each in kinds)


def _result_type(*kinds: Any) -> Any:
    return LARGE if _is_large(*kinds) else INT


def _literal(kind: Any) -> int | None:
    return kind.literal_value if isinstance(kind, types.IntegerLiteral) else None


def _exactly(function: Any, *kinds: Any) -> Plan | None:
    """An operation in as many bits as its result can need, so that it cannot overflow."""
    if not all(map(is_int, kinds)):
        return None
    if function in (operator.lshift, operator.rshift):
        return _shift(function, *kinds)
    if function is operator.pow:
        square = _exactly(operator.mul, kinds[0], kinds[0]) if _literal(kinds[1]) == 2 else None
        return square and Plan(square.result, lambda emit, base, _: square.build(emit, base, base))
    sizes = [bits_of(each) for each in kinds]
    bits = sum(sizes) if function is operator.mul else max(sizes) + (function not in BITWISE)

    def build(emit: Emitter, *values: Any) -> Any:
        return getattr(emit.builder, INSTRUCTIONS[function])(*(widened(emit, each, bits) for each in values))

    return Plan(INT if bits == 64 else WideInt(bits, _is_large(*kinds)), build)


def _shift(function: Any, kind: Any, count_kind: Any) -> Plan:
    is_left = function is operator.lshift
    longest = min(max(_literal(count_kind) or 64, 1), LARGE.bits) if is_left else bits_of(kind) - 1
    bits = bits_of(kind) + longest * is_left

    def build(emit: Emitter, value: Any, count: Any) -> Any:
        builder = emit.builder
        value, count = widened(emit, value, bits), cast(emit, count, count_kind, INT)
        fail_as_python(emit, builder.icmp_signed("<", count, INT64(0)), function, 1, -1)
        is_longer = builder.icmp_signed(">", count, INT64(longest))
        if is_left:
            emit.fail_if(
                builder.and_(is_longer, cgutils.is_not_null(builder, value)), OverflowError, TOO_LARGE
            )
        count = widened(emit, builder.select(is_longer, INT64(longest), count), bits)
        return builder.shl(value, count) if is_left else builder.ashr(value, count)

    return Plan(INT if bits == 64 else WideInt(bits, _is_large(kind)), build)


def before_mask(function: Any, *kinds: Any) -> Plan | None:
    """An operation whose result only goes into `&` or `%`. It may have more than 64 bits until then."""
    plan = _exactly(function, *kinds)
    return plan if plan and bits_of(plan.result) <= MAX_BITS and not _are_bools(*kinds) else None


def _are_bools(*kinds: Any) -> bool:
    return all(isinstance(each, types.Boolean) for each in kinds)


def arithmetic(function: Any, *kinds: Any) -> Plan | None:
    """`+`, `-`, `*`, `**2`, the shifts and the bitwise operators."""
    exact = _exactly(function, *kinds)
    if exact is None:
        return None
    if function in BITWISE and _are_bools(*kinds):
        return Plan(BOOL, lambda emit, *values: getattr(emit.builder, INSTRUCTIONS[function])(*values))
    if function in (operator.add, operator.sub, operator.mul) and max(map(bits_of, kinds)) == 64:
        return Plan(INT, lambda emit, *values: _with_overflow_flag(emit, INSTRUCTIONS[function], values))
    has_small_mask = function is operator.and_ and any((_literal(each) or 0) > 0 for each in kinds)
    result = INT if has_small_mask else _result_type(*kinds)
    return Plan(result, lambda emit, *values: resized(emit, exact.build(emit, *values), bits_of(result)))


def _with_overflow_flag(emit: Emitter, instruction: str, values: Any) -> Any:
    both = getattr(emit.builder, f"s{instruction}_with_overflow")(*(widened(emit, v, 64) for v in values))
    emit.fail_if(emit.builder.extract_value(both, 1), OverflowError, TOO_LARGE)
    return emit.builder.extract_value(both, 0)


def unchanged(function: Any, *kinds: Any) -> Plan | None:
    """`+n`, `int(n)`, `round(n)` and the like, which only turn a bool into an int."""
    if len(kinds) != 1 or not is_int(kinds[0]):
        return None
    result = _result_type(*kinds)
    return Plan(result, lambda emit, value: cast(emit, value, kinds[0], result))


def absolute(function: Any, *kinds: Any) -> Plan | None:
    if len(kinds) != 1 or not is_int(kinds[0]):
        return None
    result = _result_type(*kinds)

    def build(emit: Emitter, value: Any) -> Any:
        value = widened(emit, value, bits_of(kinds[0]) + 1)
        is_negative = emit.builder.icmp_signed("<", value, value.type(0))
        return resized(
            emit, emit.builder.select(is_negative, emit.builder.neg(value), value), bits_of(result)
        )

    return Plan(result, build)


def _is_power_of_two(emit: Emitter, value: Any) -> Any:
    builder = emit.builder
    has_one_bit = cgutils.is_null(builder, builder.and_(value, builder.sub(value, value.type(1))))
    return builder.and_(builder.icmp_signed(">", value, value.type(0)), has_one_bit)


def floor_division(function: Any, *kinds: Any) -> Plan | None:
    """`//` and `%`."""
    if len(kinds) != 2 or not all(map(is_int, kinds)):
        return None
    result = _result_type(*kinds[function is operator.mod :])  # a remainder is smaller than the divisor
    bits, in_64_bits = max(map(bits_of, kinds)), by_numba(function, INT, INT)

    def build(emit: Emitter, *values: Any) -> Any:
        builder = emit.builder
        left, right = (widened(emit, each, bits) for each in values)
        fail_as_python(emit, cgutils.is_null(builder, right), function, 1, 0)

        def by_bits() -> Any:
            if function is operator.mod:
                return resized(emit, builder.and_(left, builder.sub(right, right.type(1))), bits_of(result))
            return resized(emit, builder.ashr(left, builder.cttz(right, cgutils.true_bit)), bits_of(result))

        def by_instruction() -> Any:
            assert in_64_bits is not None
            answer = in_64_bits.build(emit, builder.trunc(left, INT64), builder.trunc(right, INT64))
            return widened(emit, answer, bits_of(result))

        def by_division() -> Any:
            # -2**63 // -1 is the one quotient that overflows, and the processor would trap on it.
            is_plain = builder.and_(fits_in(emit, left, 64), fits_in(emit, right, 64))
            is_plain = builder.and_(is_plain, builder.icmp_signed("!=", right, right.type(-1)))
            return emit.choose(
                is_plain,
                by_instruction,
                lambda: ask_python(emit, function, kinds, values, result),
                True,
            )

        return emit.choose(_is_power_of_two(emit, right), by_bits, by_division)

    return Plan(result, build)


def true_division(function: Any, *kinds: Any) -> Plan | None:
    """Python rounds only once. Converting the ints first does the same unless it rounds them."""
    if not all(map(is_int, kinds)):
        return None

    def build(emit: Emitter, *values: Any) -> Any:
        builder = emit.builder
        left, right = (widened(emit, each, bits_of(kind)) for each, kind in zip(values, kinds, strict=True))
        fail_as_python(emit, cgutils.is_null(builder, right), function, 1, 0)
        are_exact = builder.and_(fits_in(emit, left, FLOAT_BITS + 1), fits_in(emit, right, FLOAT_BITS + 1))
        return emit.choose(
            builder.or_(are_exact, _is_power_of_two(emit, right)),
            lambda: builder.fdiv(*(cast(emit, *each, FLOAT) for each in zip(values, kinds, strict=True))),
            lambda: ask_python(emit, function, kinds, values, FLOAT),
            likely=True,
        )

    return Plan(FLOAT, build)


def power(function: Any, *kinds: Any) -> Plan | None:
    """An int to an int power is an int, but it is a float if the exponent is negative."""
    if len(kinds) != 2 or not all(map(is_int, kinds)):
        return None
    whole, exponent = _result_type(kinds[0]), _literal(kinds[1])
    result = Either([INT, FLOAT]) if exponent is None else FLOAT if exponent < 0 else whole

    def build(emit: Emitter, *values: Any) -> Any:
        builder = emit.builder
        floats = [cast(emit, *each, FLOAT) for each in zip(values, kinds, strict=True)]
        estimate = c_math(emit, "pow", *floats)

        def as_float() -> Any:
            fail_as_python(emit, builder.fcmp_ordered("==", floats[0], DOUBLE(0)), operator.pow, 0, -1)
            return cast(emit, estimate, FLOAT, result)

        def as_int() -> Any:
            # Python could take hours over a result that we would then be unable to hold.
            emit.fail_if(builder.not_(is_below(emit, estimate, 2.0**LARGE.bits)), OverflowError, TOO_LARGE)
            is_exact = builder.and_(
                *(is_below(emit, each, 2.0**FLOAT_BITS) for each in (estimate, floats[1]))
            )
            answer = emit.choose(
                is_exact,
                lambda: widened(emit, builder.fptosi(estimate, INT64), bits_of(whole)),
                lambda: ask_python(emit, operator.pow, kinds, values, whole),
            )
            return cast(emit, answer, whole, result)

        if exponent is None:
            return emit.choose(builder.fcmp_ordered("<", floats[1], DOUBLE(0)), as_float, as_int)
        return as_float() if exponent < 0 else as_int()

    return Plan(result, build)


def left_to_python(function: Any, *kinds: Any) -> Plan | None:
    """Functions from ints to an int that are too rare in a model to deserve instructions of their own."""
    counts = {pow: [3], round: [2], math.comb: [2], math.perm: [1, 2], math.factorial: [1], math.isqrt: [1]}
    if all(map(is_int, kinds)) and len(kinds) in counts.get(function, [len(kinds)]):
        return in_python(function, kinds, _result_type(*kinds))
    return None
