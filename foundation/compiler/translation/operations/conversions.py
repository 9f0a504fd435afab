"""Converts between the types of number. A conversion that would give another number raises."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_cast, lower_constant

from ...calculating import TOO_LARGE
from ..inference.number_types import BOOL, FLOAT, INT, NONE, Either, WideInt, alternatives
from ..inference.object_types import SubjectType, describe
from ..lowering.emit import DOUBLE, INT64, Emitter
from .plans import by_alternative, cast

FLOAT_BITS = 53  # a float holds every int up to 2**53 exactly


def widened(emit: Emitter, value: Any, bits: int) -> Any:
    """An int or a bool, with at least as many bits as it has."""
    extend = emit.builder.zext if value.type.width == 1 else emit.builder.sext
    return extend(value, ir.IntType(bits))


def fits_in(emit: Emitter, value: Any, bits: int) -> Any:
    """Whether this many bits, of which one is the sign, can hold an int."""
    if value.type.width <= bits:
        return cgutils.true_bit
    cut = emit.builder.trunc(value, ir.IntType(bits))
    return emit.builder.icmp_signed("==", emit.builder.sext(cut, value.type), value)


def resized(emit: Emitter, value: Any, bits: int) -> Any:
    """The same int in this many bits, or an OverflowError."""
    if value.type.width <= bits:
        return widened(emit, value, bits)
    emit.fail_if(emit.builder.not_(fits_in(emit, value, bits)), OverflowError, TOO_LARGE)
    return emit.builder.trunc(value, ir.IntType(bits))


@lower_constant(WideInt)
def _large_constant(context: Any, builder: Any, kind: WideInt, value: Any) -> Any:
    return ir.IntType(kind.bits)(getattr(value, "value", value))


@lower_cast(WideInt, WideInt)
@lower_cast(WideInt, types.Integer)
@lower_cast(types.Integer, WideInt)
@lower_cast(types.Boolean, WideInt)
def _resize(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return resized(Emitter(context, builder), value, context.get_value_type(target).width)


@lower_cast(WideInt, types.Float)
def _wide_as_float(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    """Convert the highest 64 bits. Their lowest is set if any bit below is, so that the rounding is right."""
    wide = value.type
    is_negative = builder.icmp_signed("<", value, wide(0))
    size = builder.select(is_negative, builder.neg(value), value)
    extra = builder.sub(wide(wide.width - 64), builder.ctlz(size, cgutils.false_bit))
    extra = builder.select(builder.icmp_signed("<", extra, wide(0)), wide(0), extra)
    top = builder.lshr(size, extra)
    has_more = builder.zext(builder.icmp_unsigned("!=", builder.shl(top, extra), size), INT64)
    rounded = builder.uitofp(builder.or_(builder.trunc(top, INT64), has_more), DOUBLE)
    exponent = builder.add(builder.trunc(extra, INT64), INT64(1023))  # as a float's bits store it
    result = builder.fmul(rounded, builder.bitcast(builder.shl(exponent, INT64(FLOAT_BITS - 1)), DOUBLE))
    return builder.select(is_negative, builder.fneg(result), result)


@lower_cast(types.NoneType, Either)
@lower_cast(types.Number, Either)
@lower_cast(types.Boolean, Either)
@lower_cast(WideInt, Either)
def _as_either(context: Any, builder: Any, source: Any, target: Either, value: Any) -> Any:
    emit, held = Emitter(context, builder), _holder(source, target.kinds)
    return emit.as_subject(cast(emit, value, source, held), held)


def _holder(kind: Any, choices: tuple[Any, ...]) -> Any:
    """The one of the choices that can hold a value of this type, or None."""
    (own,) = alternatives(kind)
    larger = {BOOL: (INT, FLOAT), INT: (FLOAT,)}.get(own, ())
    return next((each for each in (own, *larger) if each in choices), None)


@lower_cast(Either, Either)
@lower_cast(Either, WideInt)
@lower_cast(Either, types.Number)
@lower_cast(Either, types.Boolean)
def _from_either(context: Any, builder: Any, source: Either, target: Any, value: Any) -> Any:
    emit = Emitter(context, builder)
    possible = [each for each in source.kinds if _holder(each, alternatives(target)) is not None]
    message = f"a value of type {describe(target)} is needed here, but the value is "
    errors = {
        each: message + ("None" if each == NONE else f"a {describe(each)}")
        for each in source.kinds
        if each not in possible
    }
    return by_alternative(emit, value, possible, lambda kind, held: cast(emit, held, kind, target), errors)


@lower_cast(Either, SubjectType)
def _either_as_subject(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return value


@lower_cast(WideInt, SubjectType)
def _wide_as_subject(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    emit = Emitter(context, builder)
    return emit.as_subject(resized(emit, value, 64), INT)
