"""A constant as Numba is given it. A table such as `RATES = [0.5, 1, 2]` becomes a tuple.

A tuple cannot be long, and its rows cannot differ in length. Such a table becomes a constant list.
"""

from __future__ import annotations

from collections import deque
from enum import Enum, Flag
from typing import Any

import numpy as np

from ...shapes import BOOL, FLOAT, INT, EnumOf, ListOf, Shape
from .enums import Member

SEQUENCES = (list, tuple, deque, np.ndarray)
MAX_ITEMS_IN_A_TUPLE = 200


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
        if value.dtype.kind == "f" and value.dtype != np.float64:
            raise NotATable(f"NumPy calculates with a {value.dtype} in another precision")
        value = value.tolist()
    if not isinstance(value, SEQUENCES):
        return value
    is_tuple = isinstance(value, tuple)
    if not is_tuple and len(_leaves(value)) > MAX_ITEMS_IN_A_TUPLE and (table := Table.of(value)):
        return table
    items = _like(value, [frozen(each) for each in value])
    if is_tuple and not is_looped_over:
        return items
    if not _has_one_type(items):
        items = _with_floats(items)
    is_plain = is_tuple or all(isinstance(each, int | float) for each in _leaves(items))
    if items and is_plain and _has_one_type(items):
        return items
    if table := Table.of(value):
        return table
    raise NotATable("its items are not all numbers, or all members of one Enum, or all rows of those")


class Table:
    """A constant list, which lowering/lists.py writes into the machine code."""

    def __init__(self, items: Any, shape: ListOf) -> None:
        self.items = items
        self.shape = shape

    @classmethod
    def of(cls, items: Any) -> Table | None:
        """None if the items have no common type."""
        shape = _common_shape([items])
        return cls(items, shape) if isinstance(shape, ListOf) else None


def _common_shape(values: list[Any]) -> Shape | None:
    values = [each.tolist() if isinstance(each, np.generic | np.ndarray) else each for each in values]
    kinds = set(map(type, values))
    if kinds and all(issubclass(each, SEQUENCES) for each in kinds):
        item = _common_shape([item for each in values for item in each])
        return None if item is None else ListOf(item, is_table=True)
    if len(kinds) == 1 and isinstance(values[0], Enum) and not isinstance(values[0], Flag):
        return EnumOf(kinds.pop())
    if not kinds <= {bool, int, float} or any(
        type(each) is int and each.bit_length() > 63 for each in values
    ):
        return None
    return FLOAT if float in kinds else BOOL if kinds == {bool} else INT


def _like(original: Any, items: list[Any]) -> tuple[Any, ...]:
    return original._make(items) if hasattr(original, "_fields") else tuple(items)


def _leaves(value: Any) -> list[Any]:
    return [leaf for each in value for leaf in _leaves(each)] if isinstance(value, SEQUENCES) else [value]


def _has_one_type(items: tuple[Any, ...]) -> bool:
    def type_of(value: Any) -> Any:
        return (
            (type(value), *map(type_of, value))
            if isinstance(value, tuple)
            else getattr(value, "kind", getattr(value, "shape", type(value)))
        )

    return len(set(map(type_of, items))) <= 1


def _with_floats(value: Any) -> Any:
    if isinstance(value, tuple):
        return _like(value, [_with_floats(each) for each in value])
    return float(value) if type(value) in (int, bool) and float(value) == value else value
