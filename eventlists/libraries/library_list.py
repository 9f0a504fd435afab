"""An event list whose operations are C functions in a shared library. examples/my_event_list.c is one.

    typedef struct { double time; int64_t order; int64_t place; } Event;

    void  *sojourn_new(void);
    void   sojourn_insert(void *list, Event *event);
    Event *sojourn_first(void *list);
    Event *sojourn_remove_first(void *list);
    void   sojourn_cancel(void *list, Event *event);

C gets pointers to the very events that our own lists get, so nothing is copied or converted.
"""

from __future__ import annotations

import ctypes
import os
import timeit
from typing import Any

from ...foundation.compilable import Compilable, entry_point
from ...foundation.errors import SojournError, printable, quoted
from ...foundation.intrinsics import call_c
from ..base import Event, EventList

FUNCTIONS = ("sojourn_new", "sojourn_insert", "sojourn_first", "sojourn_remove_first", "sojourn_cancel")


class LibraryList(EventList):
    """It works only when it is compiled. `library_class` gives the subclass for one library."""

    state: int  # the address that sojourn_new returned
    insert_function: int
    first_function: int
    remove_first_function: int
    cancel_function: int
    size: int
    no_event: Event  # `call_c` always passes an event. The functions that take none never see it.

    def __init__(self, new: int, insert: int, first: int, remove_first: int, cancel: int) -> None:
        self.state = ctypes.CFUNCTYPE(ctypes.c_ssize_t)(new)()
        self.insert_function, self.first_function = insert, first
        self.remove_first_function, self.cancel_function = remove_first, cancel
        self.size = 0
        self.no_event = Event()

    def __len__(self) -> int:
        return self.size

    def insert(self, event: Event) -> None:
        self.size += 1
        call_c(self.insert_function, self.state, event)

    def first(self) -> Event:
        return call_c(self.first_function, self.state, self.no_event)

    def remove_first(self) -> Event:
        self.size -= 1
        return call_c(self.remove_first_function, self.state, self.no_event)

    def cancel(self, event: Event) -> None:
        self.size -= 1
        call_c(self.cancel_function, self.state, event)


def library_class(path: str) -> type[LibraryList]:
    """Load a library. That already runs its code, so call this only in a separate process."""
    name = quoted(path, 200)
    try:
        library = ctypes.CDLL(os.path.abspath(os.path.expanduser(path)))
    except OSError as error:
        raise SojournError(f"Cannot load the library {name}: {printable(error)}.") from None
    if missing := [each for each in FUNCTIONS if not hasattr(library, each)]:
        raise SojournError(
            f'The library {name} has no function {", ".join(missing)}. In C++ declare them extern "C", and '
            'in Rust #[no_mangle] pub extern "C". See docs/event-lists.md#in-c-c-or-rust.'
        )
    addresses = [address_of(getattr(library, each)) for each in FUNCTIONS]

    class InLibrary(LibraryList):
        def __init__(self) -> None:
            super().__init__(*addresses)

    return InLibrary


class _EmptyCalls(Compilable):
    @entry_point
    def make(self, function: int, count: int) -> None:
        for _ in range(count):
            call_c(function, 0, self)


def nanoseconds_per_call() -> float:
    """What it costs compiled code to call a C function that does nothing but return a number."""
    from ...foundation.compiler import compile_object

    calls, function, count = _EmptyCalls(), address_of(ctypes.pythonapi.Py_IsInitialized), 1_000_000
    compile_object(calls)
    return min(timeit.repeat(lambda: calls.make(function, count), number=1)) * 1e9 / count


def address_of(function: Any) -> int:
    """The address of a ctypes function, as `call_c` takes it."""
    return ctypes.cast(function, ctypes.c_void_p).value or 0
