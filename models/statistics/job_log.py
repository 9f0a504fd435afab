"""Per-job records, kept only when they are asked for."""

from math import nan

import numpy as np
from numpy.typing import NDArray

from ...foundation.arrays import as_array
from ...foundation.compilable import Compilable, cold, permanent
from ..network.jobs import Job
from ..network.outcomes import COMPLETED, IN_SYSTEM

WHOLE_COLUMNS = ("job", "job_class", "station", "server", "outcome")
TIME_COLUMNS = ("arrival", "start", "end", "wait")

Columns = dict[str, NDArray[np.generic]]


@permanent
class JobLog(Compilable):
    """A row for each visit, in order of arrival. A time that has not come is NaN, and no server is 0."""

    is_on: bool
    job: list[int]
    job_class: list[int]
    station: list[int]
    server: list[int]
    outcome: list[int]
    arrival: list[float]
    size: list[float]
    start: list[float]
    end: list[float]
    wait: list[float]
    # If a job can make several visits, they do not show how it left or what its total wait was.
    keeps_exits: bool
    exits: list[float]  # for each: the job's number, its outcome, the time, and its total wait

    def __init__(self) -> None:
        self.is_on = self.keeps_exits = False
        self.exits = []
        for name in (*WHOLE_COLUMNS, *TIME_COLUMNS, "size"):
            setattr(self, name, [])

    @cold
    def add_row(self, job: int, job_class: int, station: int, arrival: float, size: float) -> int:
        self.job.append(job)
        self.job_class.append(job_class)
        self.station.append(station)
        self.server.append(0)
        self.outcome.append(IN_SYSTEM)
        self.arrival.append(arrival)
        self.size.append(size)
        self.start.append(nan)
        self.end.append(nan)
        self.wait.append(nan)
        return len(self.job) - 1

    def note_start(self, job: Job, server: int) -> None:
        self.start[job.row] = job.start_time
        self.server[job.row] = server
        self.size[job.row] = job.size  # a bulk gives all its jobs one size

    def note_end(self, row: int, outcome: int, now: float, wait: float) -> None:
        self.outcome[row] = outcome
        if outcome == COMPLETED:
            self.end[row] = now
            self.wait[row] = wait

    @cold
    def note_exit(self, job: Job, outcome: int, now: float) -> None:
        self.exits.append(float(job.number))
        self.exits.append(float(outcome))
        self.exits.append(now)
        self.exits.append(job.total_wait)

    def columns(self) -> Columns:
        whole = {name: as_array(getattr(self, name), np.int64) for name in WHOLE_COLUMNS}
        return whole | {name: as_array(getattr(self, name)) for name in (*TIME_COLUMNS, "size")}
