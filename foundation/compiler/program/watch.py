"""Notices that a value which was compiled in as a constant has changed."""

from __future__ import annotations

import contextlib
import functools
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
        if isinstance(read(), np.ndarray):  # whose == gives an array
            read = functools.partial(_as_bytes, read)
        self.labels.append(label)
        self.values.append(_copy_of_table(read()) if with_contents else read())
        self._readers.append(read)

    def changed(self) -> str | None:
        """The label of a value that has changed, if there is one."""
        now = list(map(operator.call, self._readers))
        with contextlib.suppress(ValueError):
            if now == self.values:
                return None
        pairs = zip(self.labels, now, self.values, strict=True)
        return next((label for label, new, old in pairs if not _is_equal(new, old)), None)


def _as_bytes(read: Callable[[], Any]) -> Any:
    value = read()
    return (value.dtype.str, value.shape, value.tobytes()) if isinstance(value, np.ndarray) else value


def _is_equal(first: Any, second: Any) -> bool:
    try:
        return [first] == [second]
    except ValueError:
        return False


def _copy_of_table(value: Any, depth: int = 8) -> Any:
    if depth and type(value) in (list, tuple, set, deque):
        return type(value)(_copy_of_table(each, depth - 1) for each in value)
    if depth and isinstance(value, dict):
        return {key: _copy_of_table(each, depth - 1) for key, each in value.items()}
    return list(value) if depth and isinstance(value, list) else value
