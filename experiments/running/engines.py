"""The choice of engine.

Compiled code is much faster than interpreted code, but compiling takes some seconds. engine/choosing.py
decides whether and when the engine `auto` compiles.
"""

from __future__ import annotations

import json
import re
import time
from collections.abc import Iterator, Sequence
from typing import Self

from ...engine.choosing import AutoEngine
from ...engine.simulation import EventListChoice
from ...eventlists.registry import BUILT_IN, event_list_class, event_list_name
from ...foundation import progress
from ...foundation.compilable import NotCompilable
from ...foundation.compiler import compile_object, is_native, slowness
from ...foundation.errors import SojournError, option, unknown_name
from ...models.building.inputs import Inputs
from ...models.description.model import Model
from ...models.lindley.run import LindleyRun, why_not_lindley
from ...models.runs import EventRun, Run
from .restarting import RestartableRun, kind_of_run, take_spare

ENGINES = ("auto", "python", "compiled", "lindley")
DEFAULT_EVENT_LIST = "heap"
# An interpreted job never takes less. If compiling saves time even at this speed, it is done at once.
MIN_SECONDS_PER_JOB: dict[type[Run], float] = {EventRun: 5e-6, LindleyRun: 2e-6}
SECONDS_TO_COPY_AN_OBJECT = 1e-4  # into the memory of the compiled code
SECONDS_BETWEEN_REPORTS = 0.002
MAX_SPARE_TRACE = 100_000  # jobs; a spare run keeps its trace in memory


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
        self._auto: AutoEngine | None = None  # It watches the latest run that was built.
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
        trace = self.run.inputs.trace
        if self._restartable and error is None and (trace is None or len(trace.arrivals) <= MAX_SPARE_TRACE):
            self._restartable.keep_as_spare(self._kind)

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
        if self._auto:
            self._auto.finish()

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
        elif self._engine != "python" and not (self._auto and self._auto.refusal):
            variant = f"{self.event_list_name} {structure_of(inputs.model)}"
            self._auto = auto = AutoEngine(self.run.root, variant, earlier=self._auto)
            users = sum(source.population or 0 for source in inputs.model.sources)
            at_least = ((self._jobs or 0) + users) * MIN_SECONDS_PER_JOB[self._run_class] * slowness()
            per_run = max(at_least, min(auto.seconds_per_run, default=0.0))
            self._compile_if_quicker_than(auto, per_run * (self._repeats - self._runs_done))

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
        if (auto := self._auto) and auto.is_undecided:
            seconds = auto.seconds_left(done, self._repeats - self._runs_done)
            # Objects that the run has made must be copied. If that costs more than it saves, it waits.
            if (saved := seconds - SECONDS_TO_COPY_AN_OBJECT * run.objects) > 0:
                self._compile_if_quicker_than(auto, saved)

    def _compile_if_quicker_than(self, auto: AutoEngine, seconds: float) -> None:
        auto.compile_if_quicker_than(seconds)
        if auto.refusal:
            self.run.warnings.append(f"This ran interpreted, and would be faster compiled. {auto.refusal}")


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
