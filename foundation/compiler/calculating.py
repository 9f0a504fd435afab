"""Python's end of a calculation that compiled code hands over. `operations.plans.ask_python` is the other.

Compiled code does the common cases itself. It hands over the rare ones, such as `math.log(0)`, and so gets
exactly the result or the error that Python gives.
"""

import functools
import pkgutil
import struct
import sys
from typing import Any

TOO_LARGE = (
    "the result does not fit in the 64 bits of a compiled int (from -2**63 to 2**63 - 1). "
    "Use a float, mask the result to fewer bits, or use engine='python'"
)
_function_named = functools.cache(pkgutil.resolve_name)
_pack_float = struct.Struct("d").pack


def calculate(name: str, layout: str, *arguments: Any) -> bytes:
    """Call the function of this name, and give its result as machine words.

    `layout` has a letter for each number in the result: "f" for a float, and "i" or "w" for an int of one
    or two words. An argument that is a tuple is an int of several words, the highest first.
    """
    numbers = [_from_words(each) if type(each) is tuple else each for each in arguments]
    result = _function_named(name)(*numbers)
    return _as_bytes(layout, result) if len(layout) == 1 else b"".join(map(_as_bytes, layout, result))


def _from_words(words: tuple[int, ...]) -> int:
    return functools.reduce(lambda high, low: (high << 64) + low, words)


def _as_bytes(letter: str, number: Any) -> bytes:
    if isinstance(number, complex):
        raise ValueError(
            "a negative number to a fractional power is complex, which compiled code cannot hold"
        )
    if letter == "f":
        return _pack_float(number)
    try:
        return int(number).to_bytes(8 if letter == "i" else 16, sys.byteorder, signed=True)
    except OverflowError:
        raise OverflowError(TOO_LARGE) from None
