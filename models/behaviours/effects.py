"""What a station's behaviours mean for the rest of Sojourn: for loads, intervals and the checks on a run.

Other layers ask these questions instead of looking at the keys, so they need no change for a new behaviour.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from ..description.distributions.base import Distribution
from ..description.parts.source import Source

Flows = list[tuple[Source, float]]  # the sources whose jobs come to a station, each with their rate there


@dataclass(frozen=True)
class Timer:
    """An event that repeats. A run is refused if one job would need too many of them."""

    key: str  # the key to name in that error
    interval: float  # the mean time between two of these events
    runs_during: Literal["service", "gaps between arrivals"]


@dataclass
class Effects:
    """The defaults describe a station with no behaviours. Each behaviour changes what it must."""

    # How much work the station can do when its queue is long.
    servers: float | None  # the mean number on duty; None is unlimited
    speed: float
    availability: float = 1.0  # the share of its time on duty in which a server can work
    time_away_per_job: float = 0.0
    # More time for each job, which depends on the mix of classes. With True, it must give a lower bound.
    switchover_time: Callable[[Flows, bool], float] | None = None
    jobs_per_service: int = 1
    has_downtime: bool = False  # servers stop at times that do not depend on the jobs

    # What can happen to a job.
    loses_jobs: bool = False  # it can leave the system unserved, even if the station has room
    hands_over_jobs: bool = False  # it can move to another station unserved
    waits_for_room: bool = False  # if the station is full, it can wait somewhere else
    never_rejects: bool = False  # and it does so for as long as it takes
    delays_service: bool = False  # it can wait although there are more servers than jobs
    interrupts_service: bool = False  # it can wait again after its service has begun
    strands_jobs: bool = False  # the last jobs of a run can be left waiting for ever

    # Random times besides the service times.
    delays: dict[str, Distribution] = field(default_factory=dict)  # that hold up the queue, by their label
    rare_event_gaps: list[float] = field(default_factory=list)  # mean gaps; a run must see many such events
    timers: list[Timer] = field(default_factory=list)
    starts_with_run: bool = False  # some random cycle begins when the run does
