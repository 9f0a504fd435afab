"""Functions whose bodies the translator copies into a caller (see translation/constants.py).

They need no source of the caller's. So `min(self.times)` compiles even in a class that was made by `exec`.
"""

from collections.abc import Sequence
from typing import Any


def total(items: Sequence[Any], start: Any = 0) -> Any:
    return sum(items, start)


def least(items: Sequence[Any]) -> Any:
    return min(items)


def greatest(items: Sequence[Any]) -> Any:
    return max(items)


def is_any(items: Sequence[Any]) -> bool:
    return any(items)


def are_all(items: Sequence[Any]) -> bool:
    return all(items)


# By the built-in function and the number of its arguments.
FOR_BUILTINS: dict[tuple[Any, int], Any] = {
    (sum, 1): total,
    (sum, 2): total,
    (min, 1): least,
    (max, 1): greatest,
    (any, 1): is_any,
    (all, 1): are_all,
}


# A constant dict is compiled as a tuple of keys and a tuple of values.


def item_of(keys: Sequence[Any], values: Sequence[Any], key: Any) -> Any:
    for index in range(len(keys)):
        if keys[index] == key:
            return values[index]
    raise KeyError("the key is not in the table")


def member_with(values: Sequence[Any], members: Sequence[Any], value: Any) -> Any:
    """`Status(value)`, for an Enum."""
    for index in range(len(values)):
        if values[index] == value:
            return members[index]
    raise ValueError("the Enum has no member with this value")


def get(keys: Sequence[Any], values: Sequence[Any], key: Any, default: Any = None) -> Any:
    for index in range(len(keys)):
        if keys[index] == key:
            return values[index]
    return default
