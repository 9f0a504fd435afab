"""Statistical counters that follow jobs from entry to exit, across all their visits."""

from math import nan

from ...foundation.compilable import Compilable, permanent
from ..network.jobs import Job
from ..network.outcomes import COMPLETED
from .job_counters import JobCounters


@permanent
class Totals(Compilable):
    """End-to-end statistical counters: for all jobs, and for each class where there are several."""

    groups: list[JobCounters]  # the first counts all jobs, and the others count one class each
    present: list[int]

    def __init__(self, classes: int) -> None:
        self.groups = [JobCounters() for _ in range(1 + classes if classes > 1 else 1)]
        self.present = [0] * len(self.groups)

    def enter(self, job: Job, now: float) -> None:
        job.first_class = job.job_class
        job.entry_time = now
        job.total_wait = 0.0
        job.total_service = 0.0
        job.first_start = job.refusal_time = nan
        self.enter_group(0, now)
        if len(self.groups) > 1:
            self.enter_group(1 + job.job_class.index, now)

    def exit(self, job: Job, outcome: int, now: float) -> None:
        self.exit_group(0, job, outcome, now)
        if len(self.groups) > 1:
            self.exit_group(1 + job.job_class.index, job, outcome, now)

    def close_period(self, now: float) -> None:
        for group in range(len(self.groups)):
            self.groups[group].close_period(now, self.present[group])

    def enter_group(self, group: int, now: float) -> None:
        self.groups[group].count_arrival(self.present[group])
        self.groups[group].count_entry(now, self.present[group])
        self.present[group] += 1

    def exit_group(self, group: int, job: Job, outcome: int, now: float) -> None:
        counters = self.groups[group]
        counters.count_time(now, self.present[group])
        self.present[group] -= 1
        if counters.has_service_level:
            counters.in_time += job.first_start - job.entry_time <= job.job_class.within
        counters.working_servers.area_before += job.total_service  # also of a job that was dropped in service
        if outcome == COMPLETED:
            response = now - job.entry_time
            counters.count_completion(self.present[group], job.total_wait, response, job.total_service)
            counters.late += now > job.deadline
        else:
            counters.count_loss(outcome, job.total_wait)
            if self.present[group] == 0 and job.entry_time == now and counters.busy_since == now:
                counters.busy_periods -= 1  # the job was refused on arrival, so it began no busy period
