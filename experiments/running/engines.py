"""The choice of engine.

Compiled code is much faster than interpreted code, but compiling takes some seconds. So the engine `auto`
starts interpreted and measures its own speed. It compiles, even in the middle of a run, as soon as the
remaining work would take longer than compiling. The time that earlier runs spent interpreted counts too; see
foundation/compiler/deciding.py.
"""

from __future__ import annotations

import json
import re
import time
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Self

from ...engine.simulation import EventListChoice
from ...eventlists.registry import BUILT_IN, event_list_class, event_list_name
from ...foundation import progress
from ...foundation.compilable import NotCompilable
from ...foundation.compiler import InterpretedTime, compile_object, is_native, slowness
from ...foundation.errors import SojournError, option, unknown_name
from ...models.building.inputs import Inputs
from ...models.description.model import Model
from ...models.lindley.run import LindleyRun, why_not_lindley
from ...models.runs import EventRun, Run
from .restarting import RestartableRun, keep_spare, kind_of_run, take_spare

ENGINES = ("auto", "python", "compiled", "lindley")
DEFAULT_EVENT_LIST = "heap"
# An interpreted job never takes less. If compiling saves time even at this speed, it is done at once.
MIN_SECONDS_PER_JOB: dict[type[Run], float] = {EventRun: 5e-6, LindleyRun: 2e-6}
SECONDS_TO_COPY_AN_OBJECT = 1e-4  # into the memory of the compiled code
SECONDS_BETWEEN_REPORTS = 0.002
MIN_SECONDS_TIMED = 0.02  # a shorter measurement of the speed is not reliable


class RunDriver:
    """Builds a run, reports its progress, and compiles it when that saves time.

    The caller advances `self.run`, inside a `with` block. After the block the run may be started again by
    another driver, unless it `keeps_jobs`. `until` is in the user's unit of time. `repeats` is how many
    such runs this process is going to make; they all share the cost of compiling.
    """

    def __init__(
        self,
        inputs: Inputs,
        *,
        jobs: int | None,
        until: float | None = None,
        engine: str = "auto",
        event_list: EventListChoice = DEFAULT_EVENT_LIST,
        keeps_jobs: bool = False,
        repeats: int = 1,
    ) -> None:
        self._run_class = _run_class(inputs, engine, event_list)
        self._jobs, self._engine, self._event_list, self._keeps_jobs = jobs, engine, event_list, keeps_jobs
        self._until = None if until is None else inputs.ticks.time(until)
        self._runs, self._runs_done, self._repeats = 1, 0, repeats
        self._may_compile = engine in ("auto", "lindley")
        self._seconds_per_run: deque[float] = deque(maxlen=3)  # the latest estimates, if interpreted
        self._timer: InterpretedTime | None = None  # while the run is interpreted, and may be compiled
        self._next_report = 0.0
        self._restartable: RestartableRun | None = None
        # Only our own event lists are known to keep all their state where a snapshot finds it.
        is_our_list = isinstance(event_list, str) and event_list in BUILT_IN
        self._may_restart = is_our_list and engine != "python" and not keeps_jobs
        if self._may_restart:
            self._kind = kind_of_run(inputs, self._run_class, jobs, event_list)
            self._restartable = take_spare(self._kind)
        self._start(inputs)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        self._end()
        if self._restartable and error is None:
            keep_spare(self._kind, self._restartable)

    def runs(self, further_seeds: Sequence[int]) -> Iterator[Run]:
        """Yield `self.run`, and then a new run for each further seed. Each must be over before the next."""
        self._runs += len(further_seeds)
        if self._restartable:
            self._restartable.expect(further_seeds)
        yield self.run
        for seed in further_seeds:
            self._end()
            self._runs_done += 1
            self._start(self.run.inputs.with_seed(seed))
            yield self.run

    def _start(self, inputs: Inputs) -> None:
        if self._restartable:
            self._restartable.restart(inputs)
            self.run: Run = self._restartable.run
        else:
            self._build(inputs)
            if self._may_restart and is_native(self.run.root):
                self._restartable = RestartableRun.of(self.run)
        if self._run_class is LindleyRun and self._event_list != DEFAULT_EVENT_LIST:
            self.run.warnings.append("The lindley engine has no event list, so the one named was not used.")
        self.run.pause_hooks.append(self.check_progress)

    def _end(self) -> None:
        self.run.pause_hooks.remove(self.check_progress)
        if self._timer:
            self._seconds_per_run.append(self._timer.seconds)
            self._timer.count()
            self._timer = None

    def _build(self, inputs: Inputs) -> None:
        if self._run_class is LindleyRun:
            self.run = LindleyRun(inputs, self._jobs)
        else:
            self.run = EventRun(inputs, self._jobs, self._event_list)
        if self._keeps_jobs:
            self.run.keep_jobs()
        if self._engine == "compiled":
            try:
                compile_object(self.run.root)
            except NotCompilable as error:
                raise NotCompilable(
                    f"The compiled engine cannot run this. {error}\nUse {option('engine', 'python')}."
                ) from None
        elif self._may_compile:
            self._timer = InterpretedTime(
                self.run.root, f"{self.event_list_name} {structure_of(inputs.model)}"
            )
            self._last_check = (0.0, 0.0)  # its time, and the fraction of the run that was done
            users = sum(source.population or 0 for source in inputs.model.sources)
            at_least = ((self._jobs or 0) + users) * MIN_SECONDS_PER_JOB[self._run_class] * slowness()
            per_run = max(at_least, min(self._seconds_per_run, default=0.0))
            self._compile_if_quicker_than(per_run * (self._repeats - self._runs_done))

    @property
    def engine_name(self) -> str:
        if isinstance(self.run, LindleyRun):
            return "lindley"
        return "compiled" if is_native(self.run.root) else "python"

    @property
    def event_list_name(self) -> str | None:
        if isinstance(self.run, LindleyRun):
            return None
        return event_list_name(self._event_list)

    def check_progress(self) -> None:
        """Report how much is done, and decide again whether to compile. The run calls this at each pause."""
        now = time.perf_counter()
        if self._restartable and now < self._next_report:
            return  # A short compiled run pauses far more often than anybody can read.
        run, self._next_report = self.run, now + SECONDS_BETWEEN_REPORTS
        done = max(
            run.arrived / self._jobs if self._jobs else 0.0, run.now / self._until if self._until else 0.0
        )
        progress.report("Simulating", (self._runs_done + min(done, 1.0)) / self._runs)
        if self._timer:
            # Objects that the run has made must be copied. If that costs more than it saves, it waits.
            saved = self._seconds_left(self._timer.seconds, done) - SECONDS_TO_COPY_AN_OBJECT * run.objects
            if saved > 0:
                self._compile_if_quicker_than(saved)

    def _seconds_left(self, elapsed: float, done: float) -> float:
        """How long the rest of this run and all the repeats would take if they stayed interpreted."""
        then, done_then = self._last_check
        if done > done_then:
            self._seconds_per_run.append((elapsed - then) / (done - done_then))
            self._last_check = (elapsed, done)
        if elapsed < MIN_SECONDS_TIMED:
            return 0.0
        if len(self._seconds_per_run) < 2 or done >= 1:
            return elapsed  # There is no estimate, so assume that half of the work is left.
        # Take the smallest estimate, because the garbage collector may have slowed the others.
        return min(self._seconds_per_run) * (self._repeats - self._runs_done - done)

    def _compile_if_quicker_than(self, seconds: float) -> None:
        try:
            if self._timer and self._timer.is_worth_compiling(seconds):
                self._timer = None
                compile_object(self.run.root)
        except NotCompilable as error:
            self._timer, self._may_compile = None, False
            self.run.warnings.append(f"This ran interpreted, and would be faster compiled. {error}")


def structure_of(model: Model) -> str:
    """The model's description with all its numbers removed. Models of one structure run the same code."""
    return re.sub(r"[-+.\d]+(e[-+]?\d+)?", "#", json.dumps(model.to_dict()))


def _run_class(inputs: Inputs, engine: str, event_list: EventListChoice) -> type[Run]:
    if engine not in ENGINES:
        raise unknown_name("engine", engine, ENGINES)
    obstacle = why_not_lindley(inputs)
    if engine == "lindley" and obstacle:
        raise SojournError(
            f"The lindley engine runs FIFO servers with unlimited room, and this model has {obstacle}. "
            f"Use {option('engine', 'auto')}."
        )
    # The Lindley path has no event list. So `auto` does not choose it for a user who has named a list.
    is_default_list = isinstance(event_list, str) and event_list == DEFAULT_EVENT_LIST
    if not (engine == "lindley" or (engine == "auto" and not obstacle and is_default_list)):
        return EventRun
    if isinstance(event_list, str) and not is_default_list:
        event_list_class(event_list)  # raises an error if the name is unknown
    return LindleyRun
