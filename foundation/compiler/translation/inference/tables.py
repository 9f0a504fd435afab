"""A constant as Numba is given it. A table such as `RATES = [0.5, 1, 2]` becomes a tuple."""

from __future__ import annotations

from collections import deque
from enum import Enum, Flag
from typing import Any

import numpy as np

from .enums import Member

SEQUENCES = (list, tuple, deque, np.ndarray)
MAX_ITEMS = 1000  # Numba's limit for a tuple


class NotATable(Exception):
    """Its message ends the sentence "compiled code cannot use TABLE, because ..."."""


def frozen(value: Any, is_looped_over: bool = False) -> Any:
    """A member or a sequence, as Numba can hold it.

    Items that a loop or a variable index reaches must all have one type. So ints among floats become floats,
    except in a tuple that is used as a record, as in `count, rate = SETTINGS`.
    """
    if isinstance(value, Enum) and not isinstance(value, Flag):
        return Member.of(value)
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if not isinstance(value, SEQUENCES):
        return value
    is_tuple = isinstance(value, tuple)
    items = _like(value, [frozen(each) for each in value])
    if (is_looped_over or not is_tuple) and not _has_one_type(items):
        items = _with_floats(items)
    if not is_tuple or is_looped_over:
        if not _has_one_type(items):
            raise NotATable("its items differ in type or in length")
        if not is_tuple and not all(isinstance(each, int | float) for each in _leaves(items)):
            raise NotATable("it holds other things than numbers and the members of an Enum")
    if len(_leaves(items)) > MAX_ITEMS and not is_tuple:
        raise NotATable(f"it has more than {MAX_ITEMS:,} items")
    return items


def _like(original: Any, items: list[Any]) -> tuple[Any, ...]:
    return original._make(items) if hasattr(original, "_fields") else tuple(items)


def _leaves(value: Any) -> list[Any]:
    return [leaf for each in value for leaf in _leaves(each)] if isinstance(value, tuple) else [value]


def _has_one_type(items: tuple[Any, ...]) -> bool:
    def type_of(value: Any) -> Any:
        return (
            (type(value), *map(type_of, value))
            if isinstance(value, tuple)
            else getattr(value, "kind", type(value))
        )

    return len(set(map(type_of, items))) <= 1


def _with_floats(value: Any) -> Any:
    if isinstance(value, tuple):
        return _like(value, [_with_floats(each) for each in value])
    return float(value) if type(value) in (int, bool) and float(value) == value else value
