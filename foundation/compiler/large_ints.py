"""Finds where `int` must mean more than 64 bits.

A hand-written random number generator keeps numbers up to 2**64 - 1, which a signed word cannot hold. It
gives itself away by a constant of that size, such as its mask. So in a user's function that has such a
constant, `int` means 128 bits: for its parameters, for its result, and for the fields that it assigns.
"""

from __future__ import annotations

import dis
import inspect
from types import FunctionType
from typing import Any

from ..compilable import DEFINED

PACKAGE = __name__.partition(".")[0]
INT64 = range(-(1 << 63), 1 << 63)
NEVER_COMPILED = ("__init__", "initialize", "report")


def has_large_constant(function: Any) -> bool:
    """Whether a user's function has an int of more than 64 bits, or names a constant that is one."""
    if not isinstance(function, FunctionType) or str(function.__module__).partition(".")[0] == PACKAGE:
        return False
    code = function.__code__
    owner = DEFINED.get((function.__module__, function.__qualname__.rpartition(".")[0]))
    named = [function.__globals__.get(name) for name in code.co_names]
    named += [inspect.getattr_static(owner, name, None) for name in code.co_names]
    return any(type(each) is int and each not in INT64 for each in (*code.co_consts, *named))


def large_fields(kind: type) -> set[str]:
    """The names of the attributes that such methods of this class assign."""
    return {
        instruction.argval
        for name, member in vars(kind).items()
        if name not in NEVER_COMPILED and has_large_constant(member)
        for instruction in dis.get_instructions(member)
        if instruction.opname == "STORE_ATTR"
    }
