"""Hands out native memory. It is taken from NumPy in large arrays, called slabs, and so Python frees it."""

from __future__ import annotations

import ctypes
import gc
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..shapes import WORD

SLAB_WORDS = 4096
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


class Allocator:
    """The memory of one graph's objects, and of the headers of its lists."""

    def __init__(self) -> None:
        self.words = 0  # how many have been handed out
        self._slabs: list[NDArray[np.int64]] = []
        self._next_free = self._slab_end = 0

    def allocate(self, words: int) -> int:
        """The address of this many zeroed words."""
        if self._next_free + WORD * words > self._slab_end:
            self._slabs.append(aligned_words(max(words, SLAB_WORDS)))
            self._next_free = self._slabs[-1].ctypes.data
            self._slab_end = self._next_free + self._slabs[-1].nbytes
        self._next_free += WORD * words
        self.words += words
        return self._next_free - WORD * words

    def copies(self, original: int, words: int, count: int) -> NDArray[np.int64]:
        """The addresses of `count` copies of the object at the address `original`."""
        slab = aligned_words(words * count)
        slab.reshape(count, words)[:] = (ctypes.c_int64 * words).from_address(original)[:]
        self._slabs.append(slab)
        self.words += words * count
        # Falling addresses, so that popping from the end walks through memory forwards.
        return slab.ctypes.data + WORD * words * np.arange(count - 1, -1, -1, dtype=np.int64)

    def words_in_use(self) -> list[NDArray[np.int64]]:
        unused = (self._slab_end - self._next_free) // WORD
        return [
            slab[: len(slab) - unused] if slab.ctypes.data + slab.nbytes == self._slab_end else slab
            for slab in self._slabs
        ]

    def mark(self) -> tuple[Any, ...]:
        """What has been allocated so far, for `free_since`."""
        return self.words, self._next_free, self._slab_end, list(self._slabs)

    def free_since(self, mark: tuple[Any, ...]) -> None:
        self.words, self._next_free, self._slab_end, slabs = mark
        self._slabs = list(slabs)
        ctypes.memset(self._next_free, 0, self._slab_end - self._next_free)
