"""A compiled object's list, as Python sees it."""

from __future__ import annotations

import ctypes
import gc
import operator
from collections.abc import Callable, Iterable, MutableSequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .shapes import FLOAT, INT, WORD, ListOf, ObjectOf, Shape

DATA, LENGTH, ROOM = range(3)  # the words of a list's header
CACHE_LINE = 64
BYTES_BETWEEN_COLLECTIONS = 1 << 27
_bytes_since_collection = 0


def aligned_words(count: int) -> NDArray[np.int64]:
    """Zeroed memory that starts on a cache line."""
    global _bytes_since_collection
    raw = np.zeros(count + CACHE_LINE // WORD, dtype=np.int64)
    _bytes_since_collection += raw.nbytes
    skipped = -raw.ctypes.data % CACHE_LINE // WORD
    return raw[skipped : skipped + count]


def free_finished_graphs() -> None:
    """Python collects garbage by the count of its objects, and does not know how much memory ours hold."""
    global _bytes_since_collection
    if _bytes_since_collection > BYTES_BETWEEN_COLLECTIONS:
        _bytes_since_collection = 0
        gc.collect()


class ListMemory(Protocol):
    """What a list needs from the `Memory` that owns it."""

    def encode(self, value: Any, shape: Shape) -> int: ...
    def decode(self, word: int, shape: Shape) -> Any: ...
    def copies(self, original: Any, shape: ObjectOf, count: int) -> NDArray[np.int64] | None: ...


class NativeList(MutableSequence[Any]):
    """A header in native memory that points to a NumPy array of words."""

    def __init__(self, memory: ListMemory, shape: ListOf, address: int) -> None:
        self._memory = memory
        self._item = shape.item
        self._dtype = np.dtype(np.float64 if shape.item == FLOAT else np.int64)
        self.address = address
        self._header = (ctypes.c_int64 * 3).from_address(self.address)
        self._words: NDArray[Any] = np.empty(0, self._dtype)

    @property
    def room(self) -> int:
        return len(self._words)

    def take_over(self, values: NDArray[Any]) -> None:
        self._use(np.ascontiguousarray(values.astype(self._dtype, casting="same_kind", copy=False)))
        self._header[LENGTH] = len(values)

    def make_room(self, more: int = 1) -> None:
        length = len(self)
        if length + more > len(self._words):
            larger = aligned_words(max(length + more, 2 * length, 8)).view(self._dtype)
            larger[:length] = self._words[:length]
            self._use(larger)

    def _use(self, words: NDArray[Any]) -> None:
        self._words = words
        self._header[DATA] = words.ctypes.data
        self._header[ROOM] = len(words)

    def _append_words(self, words: NDArray[Any]) -> None:
        self.make_room(len(words))
        self._words[len(self) : len(self) + len(words)] = words
        self._header[LENGTH] += len(words)

    def add_new(self, kind: Callable[[], Any], count: int) -> None:
        assert isinstance(self._item, ObjectOf)
        addresses = self._memory.copies(kind(), self._item, count)
        if addresses is None:
            self.extend(kind() for _ in range(count))
        else:
            self._append_words(addresses)

    def _encode(self, value: Any) -> Any:
        return value if self._item == FLOAT else self._memory.encode(value, self._item)

    def _decode(self, word: Any) -> Any:
        return float(word) if self._item == FLOAT else self._memory.decode(int(word), self._item)

    def extend(self, values: Iterable[Any]) -> None:
        words = list(values) if self._item in (FLOAT, INT) else [self._encode(each) for each in values]
        if words:
            self._append_words(np.array(words).astype(self._dtype, casting="same_kind"))

    def append(self, value: Any) -> None:
        self.extend([value])

    def clear(self) -> None:
        self._header[LENGTH] = 0

    def __len__(self) -> int:
        return self._header[LENGTH]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._words[: len(self)], dtype=dtype, copy=copy)

    def __getitem__(self, index: Any) -> Any:
        found = self._words[: len(self)][index]
        return [self._decode(word) for word in found] if isinstance(index, slice) else self._decode(found)

    def __setitem__(self, index: Any, value: Any) -> None:
        if isinstance(index, slice):
            self._edit(operator.setitem, index, list(value))
        else:
            self._words[: len(self)][index] = self._encode(value)

    def __delitem__(self, index: Any) -> None:
        if index in (-1, len(self) - 1) and len(self):
            self._header[LENGTH] -= 1
        else:
            self._edit(operator.delitem, index)

    def insert(self, index: int, value: Any) -> None:
        self._edit(list.insert, index, value)

    def sort(self, *, key: Any = None, reverse: bool = False) -> None:
        self[:] = sorted(self, key=key, reverse=reverse)

    def _edit(self, change: Callable[..., None], *arguments: Any) -> None:
        items = self[:]
        change(items, *arguments)
        self.clear()
        self.extend(items)

    def __add__(self, other: Iterable[Any]) -> list[Any]:
        return [*self, *other]

    def __radd__(self, other: Iterable[Any]) -> list[Any]:
        return [*other, *self]

    def __eq__(self, other: object) -> bool:
        return self[:] == (other[:] if isinstance(other, NativeList) else other)

    def __repr__(self) -> str:
        return repr(self[:])
