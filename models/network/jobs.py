"""The entities: jobs, and the classes that they belong to."""

from __future__ import annotations

from math import inf, nan
from typing import TYPE_CHECKING

from ...engine.sets import Ranked
from ...engine.streams import Stream
from ...foundation.compilable import Compilable, permanent

if TYPE_CHECKING:
    from ..behaviours.second_order import Entry
    from ..routing.fork_join import Join
    from .routing import Router
    from .servers import Server
    from .sources import Population
    from .station import Station

# A limit on waits is multiplied by this. Otherwise rounding could make a job late that waited just so long.
WITHIN_MARGIN = 1 + 1e-9


@permanent
class JobClass(Compilable):
    index: int
    priority: float
    weight: float
    sizes: Stream | None  # for a size that stays with the job through all stations
    deadlines: Stream | None
    needs: Stream | None
    estimates: Stream | None
    within: float  # the limit of its service level
    router: Router  # to the first station
    population: Population | None

    def __init__(self, index: int, priority: float, weight: float, router: Router) -> None:
        self.index = index
        self.priority = priority
        self.weight = weight
        self.sizes = None
        self.deadlines = self.needs = self.estimates = None
        self.within = inf
        self.router = router
        self.population = None

    def draw_needs(self, job: Job) -> None:
        """Give a job of this class what a station that backfills must know of it."""
        job.needs = 1 if self.needs is None else int(self.needs.draw())
        job.estimate = inf if self.estimates is None else self.estimates.draw()


class Job(Ranked):
    """One customer. Job objects are reused, so a field holds an old value until the job first needs it."""

    number: int
    job_class: JobClass
    priority: float
    deadline: float
    own_size: float  # from its source or a trace; a station with its own `service` draws another
    # From entering the system to leaving it.
    first_class: JobClass  # the class that it entered with
    entry_time: float  # NaN if each job makes only one visit, so that the network keeps no totals
    total_wait: float
    total_service: float
    first_start: float = nan  # NaN until its first service begins
    # The current visit to a station.
    station: Station
    arrival_time: float
    start_time: float  # NaN until its service begins
    size: float
    remaining: float  # the part of its size that is not yet done
    waiting_since: float
    wait: float
    service_time: float
    server: Server
    row: int  # in the job log
    # Links for a queue, a bulk or a skew heap. A job is in only one of these at a time.
    next: Job | None
    previous: Job | None
    # For the behaviours that need them. Not set in __init__: Python is slower with over 30 attributes.
    own_patience: float = inf  # from a trace
    patience: float = inf
    patience_timer: int = 0
    bulk_timer: int = 0
    has_been_worked_on: bool = False  # at this visit; only a station with switchovers keeps this
    retries: int = 0
    step: int = 0  # its position on a fixed route
    join: Join | None = None  # set while it is only a part of a job
    part: int = 0  # which part it is, from 0
    refusal_time: float = nan  # These two lead to the stations that have refused it; see overflow.py.
    last_refusal: int = 0
    destination: Station | None = None
    push_out_entry: Entry | None = None
    jockeying_entry: Entry | None = None
    class_at_entry: int = 0  # the class whose place it holds at a station with `class_capacity`
    lag_at_arrival: float = 0.0
    needs: int = 1  # the servers that it holds at a station that backfills
    estimate: float = inf  # of its size; infinity means none
    expected_time: float = 0.0  # the service time that such a station plans with

    def __init__(self) -> None:
        super().__init__()
        self.number = self.row = 0
        self.priority = self.own_size = self.size = self.remaining = 0.0
        self.deadline = inf
        self.total_wait = self.total_service = 0.0
        self.arrival_time = self.waiting_since = self.wait = self.service_time = 0.0
        self.entry_time = self.start_time = nan
        self.job_class = self.first_class = self.station = self.server = None  # type: ignore[assignment]
        self.next = self.previous = None

    def __repr__(self) -> str:
        return f"job {self.number}"
