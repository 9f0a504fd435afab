"""Functions that become one or a few machine instructions in compiled code.

The bodies here are for the interpreter. The instructions are in compiler/translation/operations/.
"""

import math
import struct
from typing import Any, TypeVar

import numpy as np

from .errors import SojournError

T = TypeVar("T")
_pack_float, _unpack_int = struct.Struct("d").pack, struct.Struct("q").unpack


def float_bits(value: float) -> int:
    """The 64 bits of a float as an integer: the sign, then the exponent, then the fraction.

    Positive floats are in the same order as their bits, so a radix structure can use the bits as its key.

    Args:
        value: Any float.

    Returns:
        A signed 64-bit integer. It is negative if the float has a minus sign, as -0.0 has.

    Example:
        >>> hex(sojourn.float_bits(1.0))
        '0x3ff0000000000000'
        >>> sojourn.float_bits(0.1) < sojourn.float_bits(0.2)
        True
    """
    return _unpack_int(_pack_float(value))[0]


def bit_length(value: int) -> int:
    """The number of binary digits in an integer. This is `int.bit_length` for compiled code.

    Args:
        value: An integer that fits in 64 bits. Its sign is ignored.

    Returns:
        The position of the highest 1 bit, counted from 1. It is 0 for 0.

    Example:
        >>> sojourn.bit_length(0b101100 ^ 0b101001)  # the highest bit in which two keys differ
        3
    """
    return value.bit_length()


def wrapping_add(first: int, second: int) -> int:
    """The sum as 64 bits hold it, for random number generators and hashes."""
    return (first + second + (1 << 63)) % (1 << 64) - (1 << 63)


def is_compiled() -> bool:
    """True in compiled code."""
    return False


def pick(condition: bool, if_true: T, if_false: T) -> T:
    """A choice without a branch, for conditions that the processor cannot predict."""
    return if_true if condition else if_false


def prefetch(item: object) -> None:
    """Ask the processor to fetch an object into its cache, because its fields will be read soon.

    This never changes a result, and it does nothing in interpreted code.

    Args:
        item: A Compilable object, such as an event. None is harmless.

    Example:
        >>> sojourn.prefetch(sojourn.Event(time=2.5))
    """


def prefetch_item(items: list[Any], index: int) -> None:
    """Hint that `items[index]` will be read soon. An index past the end is harmless."""


def call_c(function: int, number: int, item: T) -> T:
    """Call the C function at this address as `void *function(int64_t number, void *item)`.

    Only compiled code can do this. C sees an object as a pointer to a struct of its fields. If the function
    returns such a pointer, the result is that object. Otherwise the result must not be used.
    """
    raise SojournError("Only compiled code can call a C function.")


def move_below(
    pivot: float, keys: list[float], items: list[T], lower_keys: list[float], lower_items: list[T]
) -> None:
    """Move each key that is below the pivot, and its item, to the end of two other lists.

    This is the partition step of quicksort. Both parts keep their order. Compiled code does it with vector
    instructions, up to eight keys at a time.

    Args:
        pivot: Keys that are less than this are moved.
        keys: The keys. Those that are not moved stay in this list.
        items: One item for each key, such as its event.
        lower_keys: Another list, which receives the keys that are moved.
        lower_items: Another list, as long as `lower_keys`, which receives their items.

    Example:
        >>> times, jobs, early_times, early_jobs = [3.0, 1.0, 4.0, 1.5], [1, 2, 3, 4], [], []
        >>> sojourn.move_below(3.0, times, jobs, early_times, early_jobs)
        >>> early_times, early_jobs, times, jobs
        ([1.0, 1.5], [2, 4], [3.0, 4.0], [1, 3])
    """
    if len(keys) != len(items) or len(lower_keys) != len(lower_items):
        raise ValueError("move_below needs one item for each key")
    pairs = list(zip(keys, items, strict=True))
    keys.clear()
    items.clear()
    for key, item in pairs:
        to_keys, to_items = (lower_keys, lower_items) if key < pivot else (keys, items)
        to_keys.append(key)
        to_items.append(item)


def count_above(keys: list[float], key: float) -> int:
    """Count the keys that are greater than a given one. Compiled code compares up to eight at a time.

    For a short list this is faster than a search, because it has no branch that is hard to predict.

    Args:
        keys: Any floats, in any order.
        key: The float to compare them with.

    Returns:
        How many of `keys` are greater than `key`.

    Example:
        >>> sojourn.count_above([9.0, 4.0, 2.0, 1.0], 2.0)
        2
    """
    count = 0
    for each in keys:
        count += each > key
    return count


SUMMED_AT_ONCE = 16


def summarize(values: list[float], count: int, origin: float) -> tuple[float, float, float, float]:
    """Of the first `count` values: the sums of value - origin and of its square, the least, and the most.

    Compiled code uses vector instructions. It keeps 16 partial sums, of every 16th value each, and adds those
    in order at the end. The same is done here, so that every engine and processor gives the same last bit.
    """
    if count > len(values):
        raise IndexError("list index out of range")
    used = np.frombuffer(struct.pack(f"{count}d", *values[:count]))  # twice as fast as np.array
    terms = np.zeros((2, (count // SUMMED_AT_ONCE + 1) * SUMMED_AT_ONCE))
    np.subtract(used, origin, out=terms[0, :count])
    np.square(terms[0], out=terms[1])
    partial_sums = terms.reshape(2, -1, SUMMED_AT_ONCE).cumsum(axis=1)[:, -1]
    total, squares = partial_sums.cumsum(axis=1)[:, -1].tolist()
    if count == 0:
        return total, squares, math.inf, -math.inf
    return total, squares, float(used[used.argmin()]), float(used[used.argmax()])
