"""What is kept of each event. Times and sizes are in the user's units."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

MAX_LISTED = 100  # of a queue, a station's servers or the future events; the rest are only counted


class Listing(NamedTuple):
    """The first members of a set, and how many it has in all."""

    members: tuple[Any, ...]
    total: int

    @classmethod
    def of(cls, members: Iterable[Any], total: int, convert: Callable[[Any], Any] | None = None) -> Listing:
        first = islice(members, MAX_LISTED)
        return cls(tuple(first if convert is None else map(convert, first)), total)

    @property
    def left_out(self) -> int:
        return self.total - len(self.members)


Value = bool | int | float | str | Listing | None


class Scheduled(NamedTuple):
    """An event, as it was when it went into the event list."""

    serial: int  # from 0, in order of insertion
    time: float
    name: str  # of its routine
    subject: Value  # a job's number, or whatever else it is about


class JobState(NamedTuple):
    label: Value
    job_class: str = ""
    size: float | None = None
    left: float | None = None  # of its size


class ServerState(NamedTuple):
    number: int  # 0 where jobs share the servers
    status: str  # idle, busy, blocked, broken or away; or, of a job, shared or paused
    jobs: tuple[JobState, ...] = ()


class StationState(NamedTuple):
    name: str
    servers: Listing
    queue: Listing
    is_shared: bool = False  # then nobody queues


class Operation(NamedTuple):
    """A call of the event list, or several of one kind in a row. The last two have an entry for each list."""

    name: str
    event: Scheduled
    calls: int
    comparisons: tuple[int, ...]
    pictures: tuple[Any, ...]


@dataclass
class State:
    """The model between two events."""

    variables: dict[str, Value] = field(default_factory=dict)
    counters: dict[str, Value] = field(default_factory=dict)
    stations: list[StationState] = field(default_factory=list)
    in_system: float | None = None
    area: float | None = None  # under N(t)
    work: float | None = None
    # About the event that led here.
    subject: Value = None
    outcome: str = ""
    story: str = ""


class Call(NamedTuple):
    """A routine that ran during an event."""

    code: Any
    lines: frozenset[int]


@dataclass
class Step:
    """An event and all that it left behind. Step 0 is the initialization."""

    number: int
    clock: float
    name: str
    state: State
    work_before: float | None  # U(t) at this clock, before the routine ran
    future: Listing
    scheduled: int  # how many events have been inserted so far
    operations: list[Operation]
    calls: tuple[Call, ...]

    @property
    def size(self) -> int:
        """About how many numbers were read to make it."""
        state = self.state
        values = [*state.variables.values(), *state.counters.values(), self.future]
        jobs = sum(2 + station.servers.total + station.queue.total for station in state.stations)
        listed = sum(1 + len(each.members) if isinstance(each, Listing) else 1 for each in values)
        return listed + jobs + sum(each.size for operation in self.operations for each in operation.pictures)
