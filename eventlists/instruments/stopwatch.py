"""Times each single operation of an event list, interpreted or compiled."""

from __future__ import annotations

import ctypes
import time

from ...foundation.compilable import Compilable, interpreted
from ...foundation.intrinsics import call_c, is_compiled
from ..base import Event, EventList
from ..libraries.library_list import address_of
from .wrapper import Wrapper

# The system's finest clock, for C's clock_gettime. Windows has no such function.
CLOCK = getattr(time, "CLOCK_MONOTONIC_RAW", None)


class Timespec(Compilable):
    """The struct in which clock_gettime gives the time."""

    seconds: int
    nanoseconds: int

    def __init__(self) -> None:
        self.seconds = self.nanoseconds = 0


class Stopwatch(Wrapper):
    """An event list that notes how long each operation takes. That includes one reading of the clock."""

    durations: list[int]  # in nanoseconds
    clock_function: int
    clock: int
    reading: Timespec

    def __init__(self, wrapped: EventList) -> None:
        super().__init__(wrapped)
        self.durations = []
        self.clock_function = 0 if CLOCK is None else address_of(ctypes.CDLL(None).clock_gettime)
        self.clock = CLOCK or 0
        self.reading = Timespec()

    def insert(self, event: Event) -> None:
        began = self.now()
        self.wrapped.insert(event)
        self.durations.append(self.now() - began)

    def first(self) -> Event:
        began = self.now()
        event = self.wrapped.first()
        self.durations.append(self.now() - began)
        return event

    def remove_first(self) -> Event:
        began = self.now()
        event = self.wrapped.remove_first()
        self.durations.append(self.now() - began)
        return event

    def cancel(self, event: Event) -> None:
        began = self.now()
        self.wrapped.cancel(event)
        self.durations.append(self.now() - began)

    def now(self) -> int:
        if is_compiled() and self.clock_function != 0:
            call_c(self.clock_function, self.clock, self.reading)
            return self.reading.seconds * 1_000_000_000 + self.reading.nanoseconds
        return self.now_in_python()

    @interpreted
    def now_in_python(self) -> int:
        return time.perf_counter_ns()
