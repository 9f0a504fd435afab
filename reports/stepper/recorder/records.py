"""What is recorded about each event. Times and sizes are in the user's units."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

MAX_LISTED = 100  # So many jobs, servers or future events are listed. The rest are only counted.
MAX_IDLE_SHOWN = 12  # At a station with more servers than this, the idle ones are left out.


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


class PartName(str):
    """The name of one part of a job, such as 3a. `whole` is the job, or the larger part, that it is from."""

    whole: Label


Label = int | PartName  # a job's number, or the name of a part
Value = bool | int | float | str | Listing | None


class Scheduled(NamedTuple):
    """An event, as it was when it went into the event list."""

    serial: int  # Events are numbered from 0, in the order of insertion.
    time: float
    name: str  # The name of its event routine.
    subject: Value  # What the event is about, such as the number of a job.


class JobState(NamedTuple):
    label: Value
    job_class: str = ""
    size: float | None = None
    left: float | None = None  # How much of its size remains to be served.


class ServerState(NamedTuple):
    number: int  # It is 0 if the jobs share the servers.
    # A server is idle, busy, switching, held, blocked, broken or away. A job's share is shared or paused.
    status: str
    jobs: tuple[JobState, ...] = ()
    note: str = ""  # such as its skills, or the job that holds it


class StationState(NamedTuple):
    name: str
    servers: Listing
    queue: Listing
    is_shared: bool = False  # If the jobs share the servers, there is no queue.


class Operation(NamedTuple):
    """One call of the event list, or several in a row. `comparisons` and `pictures` are by list."""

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
    area: float | None = None  # The area under N(t), the number in system.
    work: float | None = None
    # The rest describes the event that led to this state.
    subject: Value = None
    outcome: str = ""
    story: str = ""
    moves: list[tuple[int, int]] = field(default_factory=list)  # the routes of a network that jobs took


class Call(NamedTuple):
    """A routine that ran during an event."""

    code: Any
    lines: frozenset[int]


@dataclass
class Step:
    """An event and the state after it. Step 0 is the initialization."""

    number: int
    clock: float
    name: str
    state: State
    work_before: float | None  # The unfinished work U(t) just before the routine ran.
    future: Listing
    scheduled: int  # How many events have been inserted so far.
    operations: list[Operation]
    calls: tuple[Call, ...]

    @property
    def size(self) -> int:
        """Roughly how many numbers this step holds."""
        state = self.state
        values = [*state.variables.values(), *state.counters.values(), self.future]
        jobs = sum(2 + station.servers.total + station.queue.total for station in state.stations)
        listed = sum(1 + len(each.members) if isinstance(each, Listing) else 1 for each in values)
        return listed + jobs + sum(each.size for operation in self.operations for each in operation.pictures)
