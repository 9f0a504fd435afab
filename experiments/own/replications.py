"""Runs replications of a user's model: make it, run the warm-up, reset its counters, run on, and report."""

from __future__ import annotations

import contextlib
import io
import math
import random
import sys
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from ...engine.simulation import EventListChoice, Simulation
from ...eventlists.registry import event_list_name
from ...foundation import progress
from ...foundation.compilable import NotCompilable
from ...foundation.compiler import compile_object, is_native
from ...foundation.errors import SojournError, is_command_line, option
from ..running.engines import DEFAULT_EVENT_LIST
from ..running.plan import Plan
from ..running.restarting import FIRST_MOVES_BETWEEN_PAUSES, take_spare
from .failures import failure
from .model import OwnModel
from .reported import numbers_in
from .restarting import RestartableModel
from .rising import Course
from .warmup_check import Findings, WarmupCheck

T = TypeVar("T")
SEEDS = 1 << 32  # A model may pass its seed on to `numpy.random.seed`, which takes no larger one.
MAX_EVENTS_WITHOUT_END = 5_000_000
MAX_EVENTS_REPEATED = 2_000_000  # to find the line at which compiled code failed
_one_at_a_time = threading.RLock()


@dataclass
class Block:
    """What some replications gave."""

    reports: list[dict[str, float]] = field(default_factory=list)
    not_numbers: set[str] = field(default_factory=set)  # the other entries of the reports
    events: int = 0
    stopped: int = 0  # how many stopped themselves before the end of the run
    findings: Findings = field(default_factory=Findings)
    courses: list[dict[str, Course]] = field(default_factory=list)  # of each TimeAverage after a warm-up
    engine: str = "python"
    event_list: str = DEFAULT_EVENT_LIST

    def add(self, other: Block) -> None:
        self.reports += other.reports
        self.courses += other.courses
        self.not_numbers |= other.not_numbers
        self.events += other.events
        self.stopped += other.stopped
        self.findings.add(other.findings)
        self.engine, self.event_list = other.engine, other.event_list


def replicate(model: OwnModel, plan: Plan, numbers: range) -> Block:
    """Make the replications with these numbers. This may run in a worker process."""
    block, check = Block(), WarmupCheck()
    until = plan.until or math.inf
    with isolated():
        for done, run in enumerate(replications(model, plan, numbers)):
            run.report_progress(done, len(numbers))
            simulation = run.simulation
            if plan.warmup:
                check.start(simulation)
                run.finish_warmup(plan.warmup)
                run.call("reset_statistics", check.end_warmup)
            run.advance_to(until)
            block.reports.append(run.figures(block.not_numbers))
            block.events += simulation.events_run
            block.stopped += simulation.is_stopped and simulation.clock.now < until
            if plan.warmup:
                block.courses.append(check.courses())
                check.finish(block.reports[-1])
    engine = "compiled" if is_native(simulation) else "python"
    return replace(
        block,
        findings=check.findings,
        engine=engine,
        event_list=event_list_name(simulation.scheduler.event_list),
    )


def replications(model: OwnModel, plan: Plan, numbers: range) -> Iterator[Replication]:
    """Each must be over before the next is asked for, because they may all be one compiled object."""
    seeds = [plan.seed_of(number) % SEEDS if number else plan.seed for number in numbers]
    restarted = 0
    if plan.engine != "python" and plan.replications > 1:
        # After any exception the rest are built anew. If the model is at fault, that raises the error again.
        with contextlib.suppress(Exception, SystemExit):
            kind: Any = (model, plan.event_list)
            restartable = take_spare(kind) or RestartableModel(model, _event_list(plan))
            restartable.expect(seeds)
            for seed in seeds:
                yield Replication(model, plan, seed, restartable.restart(seed))
                restarted += 1
            restartable.keep_as_spare(kind)
    yield from (Replication(model, plan, seed) for seed in seeds[restarted:])


def _event_list(plan: Plan) -> EventListChoice | None:
    """None lets the model's class choose."""
    return (
        None
        if isinstance(plan.event_list, str) and plan.event_list == DEFAULT_EVENT_LIST
        else plan.event_list
    )


class Replication:
    """One run. Make and use it inside `isolated`. With the engine "auto" it is compiled if it can be."""

    def __init__(self, model: OwnModel, plan: Plan, seed: int, restarted: Simulation | None = None) -> None:
        self.model, self.plan, self.seed = model, plan, seed
        if restarted is not None:
            self.simulation = restarted
            return
        seed_shared_generators(seed)
        try:
            self.simulation = model.make(seed, _event_list(plan))
        except (Exception, SystemExit) as error:
            raise failure(model, seed, None, "__init__", error) from error
        self.call("initialize", self.simulation.prepare)
        if plan.engine != "python":
            try:
                compile_object(self.simulation)
                self.simulation._moves_between_pauses = FIRST_MOVES_BETWEEN_PAUSES
            except NotCompilable as error:
                if plan.engine == "compiled":
                    raise NotCompilable(f"{error}\nOr use {option('engine', 'python')}.") from None

    def call(self, stage: str, function: Callable[[], T]) -> T:
        """Call a function that runs the user's method `stage`, or their event routines if that is empty."""
        try:
            return function()
        except (MemoryError, BrokenPipeError):
            raise
        except (Exception, SystemExit) as error:
            if not stage:
                self._repeat_interpreted()
            raise failure(self.model, self.seed, self.simulation, stage, error) from error

    def advance_to(self, until: float, events: float = math.inf) -> bool:
        """Run to this time, or for so many events. Return True if no event is left to run by that time."""
        simulation = self.simulation
        if simulation.is_stopped:
            return True
        limit = MAX_EVENTS_WITHOUT_END if self.plan.until is None else math.inf
        last_event = min(simulation.events_run + events, limit)
        is_done = self.call("", lambda: simulation._run_without_report(until, last_event))
        if not is_done and simulation.events_run >= limit:
            raise SojournError(
                f"{self.model.name} has not stopped after {limit:,} events. Say how long to run with "
                f"{option('until')}. If it does stop later, give {option('until', 'inf')}."
            )
        return is_done

    def finish_warmup(self, warmup: float) -> None:
        simulation = self.simulation
        self.advance_to(warmup)
        if simulation.is_stopped or not simulation.scheduler.pending:
            raise SojournError(
                f"With seed {self.seed}, {self.model.name} ended within the warm-up, so nothing is left to "
                f"measure. Shorten {option('warmup', warmup)}. A model that ends by itself seldom needs one."
            )

    def figures(self, not_numbers: set[str] | None = None) -> dict[str, float]:
        return self.call("report", lambda: numbers_in(self.simulation.report(), not_numbers))

    def report_progress(self, done: int, total: int) -> None:
        """This is replication `done` of `total`, counted from 0."""
        clock, until = self.simulation.clock, self.plan.until or math.inf
        progress.report("Simulating", done / total)
        self.simulation._pause_hooks = [
            lambda: progress.report("Simulating", (done + clock.now / until) / total)
        ]

    def _repeat_interpreted(self) -> None:
        """Compiled code has no traceback. The same run raises the same exception interpreted, with one."""
        events = self.simulation.events_run
        if is_native(self.simulation) and events <= MAX_EVENTS_REPEATED:
            plan = replace(self.plan, engine="python", event_list=DEFAULT_EVENT_LIST)
            with contextlib.redirect_stdout(io.StringIO()):
                run = Replication(self.model, plan, self.seed)
                if plan.warmup and plan.warmup < self.simulation.clock.now:
                    run.advance_to(plan.warmup)
                    run.simulation.reset_statistics()
                run.advance_to(math.inf, events - run.simulation.events_run)


def seed_shared_generators(seed: int) -> None:
    """A model may draw from `random` or `numpy.random`. Its seed must fix those numbers too."""
    random.seed(seed)
    np.random.seed(seed % SEEDS)


@contextlib.contextmanager
def isolated(is_silent: bool = False) -> Iterator[None]:
    """Keeps a user's model from disturbing the rest of the program.

    The shared random generators get their state back afterwards, and only one thread uses them at a time.
    On the command line, what the model prints goes to standard error, to keep it apart from the results.
    """
    with _one_at_a_time:
        output: Any = io.StringIO() if is_silent else sys.stderr if is_command_line() else sys.stdout
        states = random.getstate(), np.random.get_state()
        try:
            with contextlib.redirect_stdout(output):
                yield
        finally:
            random.setstate(states[0])
            np.random.set_state(states[1])
