"""Has another core get the memory of a large new array from the system, before it is first written.

The system gives a page of memory only when it is first used, and that takes about as long as filling it.
"""

import ctypes
import mmap
import sys
import threading
from typing import Any

from numpy.typing import NDArray

MIN_BYTES = 1 << 23
BYTES_AT_ONCE = 1 << 21  # During one request, no other thread can allocate memory.
MADV_POPULATE_WRITE = 23  # from Linux's <sys/mman.h>


def prefault(array: NDArray[Any]) -> None:
    """The array can be used at once, because the request does not change its contents."""
    if sys.platform == "linux" and array.nbytes >= MIN_BYTES:
        threading.Thread(target=_request_pages, args=[array]).start()


def _request_pages(array: NDArray[Any]) -> None:
    """Linux before 5.14 declines the request, which does no harm."""
    madvise, end = ctypes.CDLL(None).madvise, array.ctypes.data + array.nbytes
    for start in range(array.ctypes.data + -array.ctypes.data % mmap.PAGESIZE, end, BYTES_AT_ONCE):
        madvise(ctypes.c_void_p(start), ctypes.c_size_t(min(BYTES_AT_ONCE, end - start)), MADV_POPULATE_WRITE)
