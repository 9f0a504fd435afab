"""The rules for floats, and for the functions of `math`.

Most call the same C function as Python does. If its result is not finite, Python itself is asked, since that
is where it may raise.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types

from ..inference.number_types import BOOL, FLOAT, INT, is_number
from ..lowering.emit import DOUBLE, INT64, Emitter
from .plans import (
    Plan,
    ask_python,
    by_numba,
    call_c_function,
    cast,
    constant,
    converting,
    error_of,
    fail_as_python,
    in_python,
)

INSTRUCTIONS = {operator.add: "fadd", operator.sub: "fsub", operator.mul: "fmul", operator.neg: "fneg"}
ROUNDING: dict[Any, str] = {
    int: "trunc",
    math.trunc: "trunc",
    math.floor: "floor",
    math.ceil: "ceil",
    round: "rint",
}
ROUNDING[np.int64] = "trunc"
OF_TWO_NUMBERS = (operator.pow, pow, math.pow, math.atan2, math.fmod, math.copysign)


def _on_floats(kinds: Any, count: int, result: Any, build: Callable[..., Any]) -> Plan | None:
    """The plan that converts `count` numbers to floats, and then gives them to `build`."""
    if len(kinds) != count or not all(map(is_number, kinds)):
        return None
    return converting(kinds, [FLOAT] * count, Plan(result, build))


def c_math(emit: Emitter, name: str, *values: Any) -> Any:
    """Call the C library. The optimiser may not put `x * x` for `pow(x, 2)`: the last bit can differ."""
    if name in ("sqrt", "fabs", "copysign", *ROUNDING.values()):  # these are exact on every processor
        return call_c_function(emit, f"llvm.{name}.f64", DOUBLE, *values)
    call = call_c_function(emit, name, DOUBLE, *values)
    for attribute in ("nobuiltin", "readnone", "nounwind"):
        call.callee.attributes.add(attribute)
    return call


def is_below(emit: Emitter, value: Any, limit: float) -> Any:
    """`abs(value) < limit`, which is false for NaN."""
    return emit.builder.fcmp_ordered("<", c_math(emit, "fabs", value), DOUBLE(limit))


def arithmetic(function: Any, *kinds: Any) -> Plan | None:
    """`+`, `-` and `*`."""
    return _on_floats(
        kinds, len(kinds), FLOAT, lambda emit, *values: getattr(emit.builder, INSTRUCTIONS[function])(*values)
    )


def division(function: Any, *kinds: Any) -> Plan | None:
    """`/`, `//` and `%`."""
    plan = by_numba(function, FLOAT, FLOAT)

    def build(emit: Emitter, left: Any, right: Any) -> Any:
        assert plan is not None
        fail_as_python(emit, emit.builder.fcmp_ordered("==", right, DOUBLE(0)), function, 1.0, 0.0)
        return (
            emit.builder.fdiv(left, right) if function is operator.truediv else plan.build(emit, left, right)
        )

    return _on_floats(kinds, 2, FLOAT, build)


def to_float(function: Any, *kinds: Any) -> Plan | None:
    """`float(x)`, `float("inf")` and `+x`."""
    match kinds:
        case [types.StringLiteral(literal_value=text)] if not error_of(function, text):
            return constant(function(text))
    return _on_floats(kinds, 1, FLOAT, lambda emit, value: value)


def to_int(function: Any, *kinds: Any) -> Plan | None:
    """`int`, `round`, `math.floor`, `math.ceil` and `math.trunc`."""

    def build(emit: Emitter, value: Any) -> Any:
        whole = value if ROUNDING[function] == "trunc" else c_math(emit, ROUNDING[function], value)
        return emit.choose(
            is_below(emit, value, 2.0**63),
            lambda: emit.builder.fptosi(whole, INT64),
            lambda: ask_python(emit, function, kinds, [value], INT),
            likely=True,
        )

    return Plan(INT, build) if kinds == (FLOAT,) else None


def to_int_unchecked(function: Any, *kinds: Any) -> Plan | None:
    """`int(x)` as the machine does it, for a float that is known to fit."""
    return _on_floats(kinds, 1, INT, lambda emit, value: emit.builder.fptosi(value, INT64))


def c_function(function: Any, *kinds: Any) -> Plan | None:
    """`**`, `abs`, and each function of `math` that Python takes from the C library."""

    def build(emit: Emitter, *values: Any) -> Any:
        floats = [cast(emit, *each, FLOAT) for each in zip(values, kinds, strict=True)]
        result = c_math(emit, "fabs" if function is abs else function.__name__, *floats)
        if function in (abs, math.fabs, math.copysign):
            return result
        return emit.choose(
            is_below(emit, result, math.inf),
            lambda: result,
            lambda: ask_python(emit, function, kinds, values, FLOAT),
            likely=True,
        )

    is_admitted = len(kinds) == 1 + (function in OF_TWO_NUMBERS) and all(map(is_number, kinds))
    return Plan(FLOAT, build) if is_admitted else None


def angle(function: Any, *kinds: Any) -> Plan | None:
    """`math.degrees` and `math.radians`, each of which multiplies by a constant."""
    return _on_floats(kinds, 1, FLOAT, lambda emit, value: emit.builder.fmul(value, DOUBLE(function(1.0))))


def classify(function: Any, *kinds: Any) -> Plan | None:
    """`math.isnan`, `math.isinf` and `math.isfinite`."""

    def build(emit: Emitter, value: Any) -> Any:
        if function is math.isnan:
            return emit.builder.fcmp_unordered("uno", value, value)
        relation = "==" if function is math.isinf else "<"
        return emit.builder.fcmp_ordered(relation, c_math(emit, "fabs", value), DOUBLE(math.inf))

    return _on_floats(kinds, 1, BOOL, build)


def is_close(function: Any, *kinds: Any) -> Plan | None:
    """`math.isclose`. Its two tolerances arrive as the third and fourth operands."""

    def build(emit: Emitter, first: Any, second: Any, relative: Any, absolute: Any) -> Any:
        builder = emit.builder
        is_wrong = builder.or_(*(builder.fcmp_ordered("<", each, DOUBLE(0)) for each in (relative, absolute)))
        fail_as_python(emit, is_wrong, lambda: math.isclose(1, 1, rel_tol=-1))
        distance, is_near = c_math(emit, "fabs", builder.fsub(first, second)), ir.IntType(1)(0)
        for limit in (*(c_math(emit, "fabs", builder.fmul(relative, x)) for x in (first, second)), absolute):
            is_near = builder.or_(is_near, builder.fcmp_ordered("<=", distance, limit))
        are_finite = builder.and_(is_below(emit, first, math.inf), is_below(emit, second, math.inf))
        return builder.or_(builder.fcmp_ordered("==", first, second), builder.and_(are_finite, is_near))

    return _on_floats(kinds, 4, BOOL, build)


def left_to_python(function: Any, *kinds: Any) -> Plan | None:
    """Functions for which Python has an algorithm of its own. A trial call gives the type of the result."""
    samples = [1.0 if each == FLOAT else 1 for each in kinds]
    if not all(map(is_number, kinds)) or error_of(function, *samples):
        return None
    if isinstance(function, np.ufunc) and not all(types.unliteral(each) in (INT, FLOAT) for each in kinds):
        return None  # NumPy calculates on bools in 16 bits, and not at all on very large ints
    result = function(*samples)

    def type_of(number: Any) -> Any:
        return BOOL if isinstance(number, bool | np.bool_) else FLOAT if isinstance(number, float) else INT

    kind = types.Tuple([*map(type_of, result)]) if isinstance(result, tuple) else type_of(result)
    return in_python(function, kinds, kind)


def logarithm_to_base(function: Any, *kinds: Any) -> Plan | None:
    """`math.log(x, base)`, which Python calculates as `log(x) / log(base)`."""
    logarithms, divide = (
        [c_function(function, each) for each in kinds],
        division(operator.truediv, FLOAT, FLOAT),
    )

    def build(emit: Emitter, *values: Any) -> Any:
        assert divide is not None
        return divide.build(
            emit, *(plan.build(emit, x) for plan, x in zip(logarithms, values, strict=True) if plan)
        )

    return Plan(FLOAT, build) if len(kinds) == 2 and all(logarithms) else None
