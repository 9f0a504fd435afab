"""The study of a user's model: a pilot that checks it and chooses the engine, and then the replications."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from ...engine.choosing import SHORTEST_TIMING, AutoEngine
from ...engine.simulation import Simulation
from ...foundation.compilable import NotCompilable
from ...foundation.compiler import compile_object, is_native
from ...foundation.errors import SojournError, for_caller
from ..estimation.estimates import Estimate
from ..estimation.stopping import more_replications
from ..running.engines import DEFAULT_EVENT_LIST
from ..running.plan import Plan
from ..studies.base import Study, Task
from ..studies.pilot import Pilot
from .estimates import SHARED_STATE, estimate_from
from .history import history_of
from .model import OwnModel
from .replications import Block, Replication, isolated, replicate, replications
from .restarting import can_restart

TASKS_IN_A_ROUND, MAX_REPLICATIONS_IN_A_TASK = 16, 250
PILOT_EVENTS = 500
SECONDS_TO_RESTART, SECONDS_TO_BUILD = 0.0002, 0.002  # what a compiled replication costs besides its events
SPEEDUP = 30  # of compiled code, roughly
RUNS_FOR_A_PRECISION = 10  # a guess that is used only to decide whether to compile
NOT_COMPILED = "This ran interpreted, and would be faster compiled."


@dataclass(frozen=True)
class OwnPilot(Pilot):
    """Here a "job" is a whole replication."""

    unrepeatable: tuple[str, ...] = ()  # the figures that differ between two runs with the same seed


class OwnStudy(Study):
    """It has one round, or with a precision as many rounds as that needs."""

    def __init__(self, own: OwnModel, plan: Plan) -> None:
        own.require_all_parameters()
        self.own, self.plan, self.runs = own, plan, plan.replications
        self.model = None  # type: ignore[assignment]  # It has no description of stations and sources.
        self.jobs = self.runs * (RUNS_FOR_A_PRECISION if plan.precision else 1)
        self._runs_in_a_task = 1

    def structure(self) -> str:
        return self.own.name

    def run_pilot(self, jobs_in_all: float) -> Pilot:
        event_list = self.plan.event_list
        is_reusable = isinstance(event_list, str | type)
        plan = replace(
            self.plan, engine="python", event_list=event_list if is_reusable else DEFAULT_EVENT_LIST
        )
        with isolated(is_silent=True):
            unrepeatable = _unrepeatable_figures(self.own, plan) if self.runs > 1 else ()
            run = Replication(self.own, plan, plan.seed)
            engine, seconds, warnings = _choose_engine(run, self.plan.engine, jobs_in_all)
        if type(run.simulation).run is not Simulation.run:
            warnings.append(
                f"{self.own.name} has its own method `run`, and an experiment does not call it. Put what "
                "comes before the first event in `initialize`, and what comes after the last in `report`."
            )
        return OwnPilot(engine, 1, seconds, tuple(warnings), unrepeatable)

    def seconds_per_task(self, pilot: Pilot) -> float:
        return pilot.seconds_per_job * self._runs_in_a_task

    def rounds(self, pilot: Pilot) -> Iterator[list[Task]]:
        assert isinstance(pilot, OwnPilot)
        plan: Plan | None = replace(self.plan, engine=pilot.engine)
        self._done = Block()
        while plan is not None:
            numbers = range(len(self._done.reports), plan.replications)
            size = min(math.ceil(len(numbers) / TASKS_IN_A_ROUND), MAX_REPLICATIONS_IN_A_TASK)
            self._runs_in_a_task = size
            yield [
                partial(replicate, self.own, plan, numbers[at : at + size])
                for at in range(0, len(numbers), size)
            ]
            self.estimate = estimate_from(self.own, plan, self._done, pilot.unrepeatable)
            plan = more_replications(plan, self.estimate, self._done.events)
        self.estimate = self.with_history(self.estimate)
        del self._done  # to free the memory

    def take(self, outcome: Block) -> None:
        self._done.add(outcome)

    def with_history(self, estimate: Estimate) -> Estimate:
        """Let a result of this study make its runs again, for the charts over time."""
        result = estimate.result
        runs = result.details["run"]["replications"]
        as_run = replace(self.plan, replications=runs, engine=result.engine)
        make_history = partial(history_of, self.own, as_run, result.details["simulation"]["events"] / runs)
        return replace(estimate, result=replace(result, _make_history=make_history))


def _unrepeatable_figures(model: OwnModel, plan: Plan) -> tuple[str, ...]:
    """Replications are independent only if a run leaves nothing behind that changes the next one.

    So the start of the first replication is made twice, with the start of the second in between.
    """

    def start_of(number: int) -> tuple[tuple[float, int], dict[str, float]]:
        (run,) = replications(model, plan, range(number, number + 1))
        run.advance_to(plan.until or math.inf, PILOT_EVENTS)
        place = run.simulation.clock.now, run.simulation.events_run
        try:
            return place, run.figures()
        except SojournError:  # So early in a run, a report may well divide by zero.
            return place, {}

    (place, figures), _, (place_again, again) = start_of(0), start_of(1), start_of(0)
    if place != place_again:
        raise SojournError(
            f"{model.name} does not repeat itself with the same seed, so its replications may depend on each "
            f"other. {SHARED_STATE}"
        )
    return tuple(name for name in figures if repr(figures[name]) != repr(again.get(name)))


def _choose_engine(run: Replication, asked: str, runs: float) -> tuple[str, float, list[str]]:
    """The engine for so many runs like this one, the seconds that each will take, and any warning.

    If it compiles the model, the worker processes find the machine code in the cache.
    """
    restarts = asked != "python" and run.plan.replications > 1 and can_restart(run.model)
    overhead = SECONDS_TO_RESTART if restarts else SECONDS_TO_BUILD
    auto, until, events = AutoEngine(run.simulation), run.plan.until or math.inf, PILOT_EVENTS
    while True:  # If the end of the run is not known, this goes on until it is clear that compiling pays.
        done = 1.0 if run.advance_to(until, events) else run.simulation.clock.now / until
        seconds, events = auto.time.seconds / (done or 0.5), 2 * events
        if done == 1 or auto.time.seconds > SHORTEST_TIMING:
            if asked == "auto" and seconds > overhead:
                auto.compile_if_quicker_than((seconds - overhead) * runs)
            if done or asked != "auto" or not auto.is_undecided:
                break
    if asked == "compiled":
        with contextlib.suppress(NotCompilable):  # The first replication raises that error again.
            compile_object(run.simulation)
    if is_native(run.simulation) or asked == "compiled":
        return asked, overhead + seconds / SPEEDUP, []
    if obstacle := auto.first_obstacle:
        how = for_caller('engine="compiled"', f"`sojourn check {run.model.location}`")
        return "python", seconds, [f"{NOT_COMPILED} {obstacle} {how} lists what to change."]
    if asked == "auto":
        auto.finish(max(seconds - overhead, 0.0) * runs)
    return "python", seconds, []
