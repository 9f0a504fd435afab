"""The one table of what a user's compiled code may use. Whatever is not here is refused.

Each operator or function has a list of rules, and the first rule that applies to the operands is used.
tests/foundation/compiler/test_operations.py compares every entry with Python on edge values, and fails
for an entry that it does not try.
"""

from __future__ import annotations

import builtins
import math
import operator
from typing import Any

import numpy as np

from . import comparisons, floats, integers, sequences
from .plans import Rule

ADMITTED: dict[Any, tuple[Rule, ...]] = {}


def _admit(module: Any, names: str, *rules: Rule) -> None:
    ADMITTED.update({getattr(module, name): rules for name in names.split()})


_admit(operator, "add", integers.arithmetic, floats.arithmetic, sequences.concatenation)
_admit(operator, "sub mul neg", integers.arithmetic, floats.arithmetic)
_admit(operator, "pos", integers.unchanged, floats.to_float)
_admit(operator, "truediv", integers.true_division, floats.division)
_admit(operator, "floordiv mod", integers.floor_division, floats.division)
_admit(operator, "pow", integers.arithmetic, integers.power, floats.c_function)
_admit(operator, "lshift rshift and_ or_ xor invert", integers.arithmetic)
_admit(operator, "eq ne lt le gt ge", comparisons.comparison)
_admit(operator, "is_ is_not", comparisons.identity)
_admit(operator, "not_", comparisons.truth)
_admit(operator, "contains", sequences.membership)

_admit(builtins, "bool", comparisons.truth)
_admit(builtins, "int", integers.unchanged, floats.to_int)
_admit(builtins, "float", floats.to_float)
_admit(builtins, "abs", integers.absolute, floats.c_function)
_admit(builtins, "round", integers.unchanged, floats.to_int, integers.left_to_python, floats.left_to_python)
_admit(builtins, "pow", integers.power, integers.left_to_python, floats.c_function)
_admit(builtins, "divmod", sequences.quotient_and_remainder)
_admit(builtins, "min max", comparisons.extreme)
_admit(builtins, "len", sequences.length)
_admit(builtins, "range", sequences.make_range)
_admit(builtins, "enumerate zip iter next", sequences.iteration)

_admit(math, "floor ceil trunc", integers.unchanged, floats.to_int)
_admit(math, "sqrt cbrt pow exp exp2 expm1 log2 log10 log1p erf erfc fabs fmod copysign", floats.c_function)
_admit(math, "sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh", floats.c_function)
_admit(math, "log", floats.c_function, floats.logarithm_to_base)
_admit(math, "degrees radians", floats.angle)
_admit(math, "isnan isinf isfinite", floats.classify)
_admit(math, "isclose", floats.is_close)
_admit(math, "gamma lgamma hypot remainder nextafter ulp ldexp frexp modf", floats.left_to_python)
_admit(math, "gcd lcm isqrt factorial comb perm", integers.left_to_python)

_admit(np, "int64", integers.unchanged, floats.to_int)
_admit(np, "float64", floats.to_float)
# NumPy has algorithms of its own for many of these, so each is left to NumPy. `math` is much faster.
_admit(np, "sqrt square power exp expm1 log log2 log10 log1p abs fabs sign hypot", floats.left_to_python)
_admit(np, "sin cos tan arcsin arccos arctan arctan2 sinh cosh tanh", floats.left_to_python)
_admit(np, "floor ceil trunc rint minimum maximum isnan isinf isfinite", floats.left_to_python)

# Sojourn's own code uses Numba's operations, except for these, which Numba would first have to compile.
FOR_OUR_CODE: dict[Any, tuple[Rule, ...]] = {min: ADMITTED[min], max: ADMITTED[max]}
FOR_OUR_CODE[int] = (integers.unchanged, floats.to_int_unchecked)

# The parameters that may be given by keyword, in their order. An operation gets all of them by position.
KEYWORDS: dict[Any, dict[str, Any]] = {
    round: {"number": ..., "ndigits": ...},
    enumerate: {"iterable": ..., "start": ...},
    math.isclose: {"a": ..., "b": ..., "rel_tol": 1e-9, "abs_tol": 0.0},
}

# An int may grow past 64 bits through these operators, if all that happens to it next is `&` or `%`.
MAY_PRECEDE_A_MASK = (*integers.INSTRUCTIONS, operator.lshift, operator.rshift, operator.pow)
