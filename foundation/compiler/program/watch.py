"""Notices that a value which was compiled in as a constant has changed."""

from __future__ import annotations

import contextlib
import operator
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np


class Watch:
    """Remembers some values, and tells quickly whether one of them has changed."""

    def __init__(self) -> None:
        self.labels: list[str] = []
        self.values: list[Any] = []
        self._readers: list[Callable[[], Any]] = []

    def add(self, label: str, read: Callable[[], Any], with_contents: bool = True) -> None:
        self.labels.append(label)
        self.values.append(_copy_of_table(read()) if with_contents else read())
        self._readers.append(read)

    def read(self) -> list[Any]:
        """The values as they are now."""
        return list(map(operator.call, self._readers))

    def changed(self) -> str | None:
        """The label of a value that has changed, if there is one."""
        now = self.read()
        with contextlib.suppress(ValueError):
            if now == self.values:  # this is quick, since a value is first tested for identity
                return None
        pairs = zip(self.labels, now, self.values, strict=True)
        return next((label for label, new, old in pairs if not _is_equal(new, old)), None)


class _ArrayCopy(list[Any]):
    """The items of an array. It compares with an array as a whole, whereas an array's == gives an array."""

    __array_ufunc__ = None  # so that NumPy leaves the comparison to this class

    def __init__(self, array: Any) -> None:
        super().__init__(array.reshape(array.shape or 1).tolist())
        self._outline = (array.dtype, array.shape, array.tobytes())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, np.ndarray) and (other.dtype, other.shape, other.tobytes()) == self._outline


def _is_equal(first: Any, second: Any) -> bool:
    try:
        return [first] == [second]
    except ValueError:
        return False


def _copy_of_table(value: Any, depth: int = 8) -> Any:
    if isinstance(value, np.ndarray):
        return _ArrayCopy(value)
    if depth and isinstance(value, dict):
        return {key: _copy_of_table(each, depth - 1) for key, each in value.items()}
    for kind in (list, tuple, set, deque):
        if depth and isinstance(value, kind):
            return getattr(value, "_make", kind)(_copy_of_table(each, depth - 1) for each in value)
    return value
