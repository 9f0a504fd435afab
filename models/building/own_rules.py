"""Makes the object of a user's rule for one run, and tells it about jobs in the model's own units."""

from math import isnan

from ...engine.clock import Clock
from ...engine.streams import Drawable, Stream, random_stream
from ...foundation.compilable import Compilable
from ...foundation.errors import SojournError
from ..description.rules.base import JobInfo, Rule
from ..description.rules.loading import OwnRule
from ..network.jobs import Job
from .inputs import Inputs


def new_rule(own: OwnRule, place: str, inputs: Inputs) -> Rule:
    """`place` is part of the names of the rule's streams, so that each use of the rule has other numbers."""
    names: set[str] = set()

    def make_stream(name: str, distribution: Drawable) -> Stream:
        if name in names:
            raise SojournError(f"{own} already has a stream named {name!r}; two would draw the same numbers.")
        names.add(name)
        inputs.is_random = True
        return random_stream(distribution, inputs.seed, f"{name} for the {place}")

    rule = own.rule_class()
    rule.class_names = [source.name for source in inputs.model.sources]
    rule._make_stream = make_stream
    rule.initialize()
    del rule._make_stream
    return rule


class UsersUnits(Compilable):
    """A run may count in ticks (see ticks.py). This converts to the units in which the model was written."""

    clock: Clock
    # A tick is numerator / denominator. Dividing last gives the float that is nearest to the exact decimal.
    numerator: float
    denominator: float
    speed_scale: float

    def __init__(self, clock: Clock, inputs: Inputs) -> None:
        self.clock = clock
        self.numerator, self.denominator = map(float, inputs.ticks.tick.as_integer_ratio())
        self.speed_scale = float(inputs.ticks.speed_scale)

    def time(self, ticks: float) -> float:
        return ticks * self.numerator / self.denominator

    def now(self) -> float:
        return self.time(self.clock.now)

    def describe(self, job: Job, arrival_time: float, size: float, info: JobInfo) -> None:
        info.number = job.number
        info.job_class = job.job_class.index
        info.priority = job.priority
        info.arrival_time = self.time(arrival_time)
        info.entry_time = self.time(arrival_time if isnan(job.entry_time) else job.entry_time)
        info.deadline = self.time(job.deadline)
        info.size_if_known = size * self.numerator / (self.denominator * self.speed_scale)
