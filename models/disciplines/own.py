"""The queues that ask a user's `DisciplineRule` which job is next."""

from typing import cast

from ...engine.clock import Clock
from ...foundation.errors import SojournError
from ...foundation.pool import Pool
from ..building.inputs import Inputs
from ..building.own_rules import UsersUnits, new_rule
from ..description import model as description
from ..description.rules.base import DisciplineRule, JobInfo
from ..description.rules.loading import OwnRule, defines
from ..network.jobs import Job
from .base import QueueDiscipline, RankedDiscipline


class OwnDiscipline:
    """Makes the kind of queue that the user's rule needs."""

    @staticmethod
    def for_station(described: description.Station, clock: Clock, inputs: Inputs) -> QueueDiscipline:
        own = cast(OwnRule, described.discipline)
        rule = cast(DisciplineRule, new_rule(own, f"discipline at {described.name}", inputs))
        kind = RankedByRule if defines(type(rule), "rank") else ChosenByRule
        return kind(rule, UsersUnits(clock, inputs))


class RankedByRule(RankedDiscipline):
    rule: DisciplineRule
    units: UsersUnits
    info: JobInfo

    def __init__(self, rule: DisciplineRule, units: UsersUnits) -> None:
        super().__init__()
        self.rule, self.units, self.info = rule, units, JobInfo()

    def rank_of(self, job: Job) -> float:
        self.units.describe(job, job.arrival_time, job.size, self.info)
        self.rule.now = self.units.now()
        rank = self.rule.rank(self.info)
        if rank is None or rank != rank:
            raise SojournError("The method rank of your discipline must return a number, not None or NaN.")
        return rank


class ChosenByRule(QueueDiscipline):
    rule: DisciplineRule
    units: UsersUnits
    waiting: list[Job]  # in order of arrival
    infos: list[JobInfo]  # one for each waiting job
    offered: list[JobInfo]  # a copy of `infos`, which the rule may sort or shorten without harm
    spare_infos: Pool[JobInfo]

    def __init__(self, rule: DisciplineRule, units: UsersUnits) -> None:
        super().__init__()
        self.rule, self.units = rule, units
        self.waiting, self.infos, self.offered = [], [], []
        self.spare_infos = Pool(JobInfo)

    def add(self, job: Job) -> None:
        info = self.spare_infos.take()
        self.units.describe(job, job.arrival_time, job.size, info)
        place = self.count
        while place > 0 and self.waiting[place - 1].tie > job.tie:  # It lost its server when a shift ended.
            place -= 1
        self.waiting.insert(place, job)
        self.infos.insert(place, info)
        self.count += 1

    def remove_next(self) -> Job:
        self.offered.clear()
        for info in self.infos:
            self.offered.append(info)
        self.rule.now = self.units.now()
        chosen = self.rule.choose(self.offered)
        for place in range(self.count):
            if self.infos[place] is chosen:
                return self.remove_at(place)
        raise SojournError("The method choose of your discipline must return one of the jobs in its list.")

    def remove(self, job: Job) -> None:
        self.remove_at(self.waiting.index(job))

    def remove_at(self, place: int) -> Job:
        self.count -= 1
        self.spare_infos.give_back(self.infos.pop(place))
        return self.waiting.pop(place)

    def jobs(self) -> list[Job]:
        return list(self.waiting)
