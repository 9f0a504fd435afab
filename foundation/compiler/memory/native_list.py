"""A compiled list or deque, as Python sees it during a run."""

from __future__ import annotations

import ctypes
import operator
from collections import deque
from collections.abc import Callable, Iterable, Iterator, MutableSequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..shapes import BOOL, FLOAT, INT, WORD, ListOf, ObjectOf, Shape
from .allocator import aligned_words
from .prefaulting import prefault

DATA, LENGTH, ROOM = range(3)  # the words of a list's header
BLOCK_SIZE = 3  # A deque has this word too. It is its room, plus the words that `popleft` has left behind.
MAX_ITEMS_COPIED = 1 << 18  # a longer list hands over its memory, and not a copy


class ListMemory(Protocol):
    """What a list needs from the `Memory` that owns it."""

    def encode(self, value: Any, shape: Shape) -> int: ...
    def decode(self, word: int, shape: Shape) -> Any: ...
    def new_objects(self, kind: Callable[[], Any], shape: ObjectOf, count: int) -> NDArray[np.int64]: ...


class NativeList(MutableSequence[Any]):
    """A header in native memory that points to a NumPy array of words."""

    def __init__(self, memory: ListMemory, shape: ListOf, address: int) -> None:
        self._memory = memory
        self.shape = shape
        self._item = shape.item
        self.holds_numbers = shape.item in (INT, FLOAT, BOOL)
        self._dtype = np.dtype(np.float64 if shape.item == FLOAT else np.int64)
        self.address = address
        self._header = (ctypes.c_int64 * 3).from_address(self.address)
        self.block: NDArray[Any] = np.empty(0, self._dtype)

    @property
    def _words(self) -> NDArray[Any]:
        """The memory from the first item on."""
        return self.block

    @property
    def room(self) -> int:
        return len(self.block)

    def take_over(self, values: NDArray[Any]) -> None:
        self._use(np.ascontiguousarray(values.astype(self._dtype, casting="same_kind", copy=False)))
        self._header[LENGTH] = len(values)

    def hand_over(self) -> NDArray[Any]:
        values = self._words[: self._header[LENGTH]]
        self._header[LENGTH] = 0
        if len(values) <= MAX_ITEMS_COPIED:
            return values.copy()
        self._use(np.empty(0, self._dtype))
        return values

    def move_to(self, words: NDArray[np.int64]) -> None:
        """Keep the items in this memory from now on."""
        block, length = words.view(self._dtype), len(self)
        block[:length] = self._words[:length]
        self._use(block)

    def make_room(self, more: int = 1) -> None:
        length = len(self)
        if length + more > len(self._words):
            self.move_to(aligned_words(max(length + more, 2 * length, self._least_room())))

    def reserve(self, more: int) -> None:
        self.make_room(more)
        prefault(self._words)

    def _least_room(self) -> int:
        return 8

    def _use(self, words: NDArray[Any]) -> None:
        self.block = words
        self._header[DATA] = words.ctypes.data
        self._header[ROOM] = len(words)

    def _append_words(self, words: NDArray[Any]) -> None:
        self.make_room(len(words))
        self._words[len(self) : len(self) + len(words)] = words
        self._header[LENGTH] += len(words)

    def add_new(self, kind: Callable[[], Any], count: int) -> None:
        assert isinstance(self._item, ObjectOf)
        self._append_words(self._memory.new_objects(kind, self._item, count))

    def _encode(self, value: Any) -> Any:
        return value if self._item == FLOAT else self._memory.encode(value, self._item)

    def _decode(self, word: Any) -> Any:
        return float(word) if self._item == FLOAT else self._memory.decode(int(word), self._item)

    def _as_words(self, values: Iterable[Any]) -> NDArray[Any]:
        words = list(values) if self._item in (FLOAT, INT) else [self._encode(each) for each in values]
        try:
            return np.array(words or np.empty(0, self._dtype)).astype(self._dtype, casting="same_kind")
        except TypeError:
            raise TypeError(f"A compiled {self.shape} was given an item of another type.") from None

    def extend(self, values: Iterable[Any]) -> None:
        if values := list(values):
            self._append_words(self._as_words(values))

    def replace(self, values: Iterable[Any]) -> None:
        """Hold these values in place of the present ones, or stay unchanged if one of them does not fit."""
        words = self._as_words(values)
        self.clear()
        self._append_words(words)

    def copy(self) -> Any:
        return self[:]

    def append(self, value: Any) -> None:
        self.extend([value])

    def clear(self) -> None:
        self._header[LENGTH] = 0

    def __len__(self) -> int:
        return self._header[LENGTH]

    def __iter__(self) -> Iterator[Any]:
        index = 0
        while index < self._header[LENGTH]:
            yield self._decode(self._words[index])
            index += 1

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._words[: len(self)], dtype=dtype, copy=copy)

    def __getitem__(self, index: Any) -> Any:
        found = self._words[: len(self)][index]
        if not isinstance(index, slice):
            return self._decode(found)
        return found.tolist() if self._item in (FLOAT, INT) else [self._decode(word) for word in found]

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
        self.replace(items)

    def __add__(self, other: Iterable[Any]) -> list[Any]:
        return [*self, *other]

    def __radd__(self, other: Iterable[Any]) -> list[Any]:
        return [*other, *self]

    def __eq__(self, other: object) -> bool:
        return self.copy() == (other.copy() if isinstance(other, NativeList) else other)

    def __repr__(self) -> str:
        return repr(self.copy())


class NativeDeque(NativeList):
    """`popleft` moves the start of the list forward through its block of memory, so it costs O(1)."""

    maxlen = None
    ROOM_FOR_A_BUSY_QUEUE = 4096

    @property
    def _words(self) -> NDArray[Any]:
        return self.block[len(self.block) - self._header[ROOM] :]

    def _least_room(self) -> int:
        # Python does not reuse the start of a block as compiled code does, so the doubling needs a limit.
        return min(max(8, 2 * len(self.block)), self.ROOM_FOR_A_BUSY_QUEUE)

    def _use(self, words: NDArray[Any]) -> None:
        super()._use(words)
        ctypes.c_int64.from_address(self.address + WORD * BLOCK_SIZE).value = len(words)

    def copy(self) -> Any:
        return deque(self[:])

    def popleft(self) -> Any:
        if not self:
            raise IndexError("pop from an empty deque")
        first = self[0]
        self._header[DATA] += WORD
        self._header[LENGTH] -= 1
        self._header[ROOM] -= 1
        return first

    def appendleft(self, value: Any) -> None:
        self.insert(0, value)

    def extendleft(self, values: Iterable[Any]) -> None:
        self[:0] = list(values)[::-1]

    def rotate(self, steps: int = 1) -> None:
        items = self.copy()
        items.rotate(steps)
        self.replace(items)
