"""A study is the work behind one result, such as one point of a sweep.

A study only describes its work, as tasks. parallel/dispatch.py decides where they are done.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ...models.description.model import Model
from ...theory.solve import solve
from ..estimation.estimates import Estimate
from ..running.engines import structure_of
from .pilot import Pilot

# A task is a function without arguments. It must be possible to pickle it, and also what it returns.
Task = Callable[[], Any]

NOTHING_RANDOM = "Nothing here is random, so all replications would be the same. Only one was made."


class Study:
    """The base class. A subclass must define `rounds`."""

    model: Model
    estimate: Estimate  # is final when `rounds` has ended
    runs = 1  # about how many runs it will make
    jobs = 0  # about how many jobs it will simulate in all

    def rounds(self, pilot: Pilot) -> Iterator[list[Task]]:
        """Yield lists of independent tasks. Each round is finished before the generator continues."""
        raise NotImplementedError

    def take(self, outcome: Any) -> None:
        """Receive what one task returned. The outcomes come in the order of the tasks."""
        self.estimate = outcome

    def structure(self) -> str:
        """Studies with the same structure run the same code, so they share one pilot run."""
        return structure_of(self.model)

    def run_pilot(self, jobs_in_all: float) -> Pilot:
        """Make the pilot run for all studies of this structure, which simulate so many jobs together."""
        return Pilot(engine="auto", repeats=1, seconds_per_job=0.0)

    def seconds_per_task(self, pilot: Pilot) -> float:
        """About how much time this process saves if another process does one task."""
        return 0.0


class TheoryStudy(Study):
    """The exact solution of a model."""

    def __init__(self, model: Model, at: float | None = None) -> None:
        self.model, self.at = model, at

    def rounds(self, pilot: Pilot) -> Iterator[list[Task]]:
        yield [partial(_solve, self.model, self.at)]


def _solve(model: Model, at: float | None) -> Estimate:
    return Estimate(solve(model, at=at))
