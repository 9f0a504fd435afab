"""The types of NumPy arrays, and bulk work between arrays and the list fields of a `Compilable`.

The functions are for interpreted methods. A compiled object's lists do this work without a loop.
"""

from collections.abc import Callable, Mapping, MutableSequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
Floats = NDArray[np.float64]
COLLECTIONS = (list, MutableSequence, tuple, set, frozenset, Mapping, np.ndarray)


def load(items: list[Any], values: NDArray[Any]) -> None:
    """Replace a list's numbers with an array's. A compiled object's list takes the array over."""
    if type(items) is list:
        items[:] = values.tolist()
    else:
        items.take_over(values)  # type: ignore[attr-defined]


def as_array(items: list[Any], dtype: type = np.float64) -> NDArray[Any]:
    """A list's numbers as an array, which is to be read or copied before the list next changes."""
    return np.asarray(items, dtype=dtype)


def hand_over(items: list[float]) -> NDArray[np.float64]:
    """Empty a list, and return its numbers as an array that is the caller's own."""
    if type(items) is not list:
        return items.hand_over()  # type: ignore[attr-defined]
    values = np.array(items, dtype=np.float64)
    items.clear()
    return values


def reserve(items: list[Any], count: int) -> None:
    """Make room for `count` more items at once, so that a compiled list is not moved as it grows."""
    if type(items) is not list:
        items.reserve(count)  # type: ignore[attr-defined]


def add_new(items: list[T], kind: Callable[[], T], count: int) -> None:
    """Append `count` new objects, each as `kind()` makes it."""
    if type(items) is list:
        items.extend(kind() for _ in range(count))
    else:
        items.add_new(kind, count)  # type: ignore[attr-defined]
