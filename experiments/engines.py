"""The choice of engine. `auto` times the interpreter, and compiles midway if that will finish sooner."""

from __future__ import annotations

import time

from ..engine.simulation import EventListChoice
from ..eventlists.registry import event_list_class, event_list_name
from ..foundation import progress
from ..foundation.compilable import NotCompilable
from ..foundation.compiler import compile_object, is_native, seconds_to_compile, slowness
from ..foundation.errors import SojournError, unknown_name
from ..models.inputs import Inputs
from ..models.runs import EventRun, LindleyRun, Run, why_not_lindley

ENGINES = ("auto", "python", "compiled", "lindley")
DEFAULT_EVENT_LIST = "heap"
# The least that a job takes interpreted. A run that pays for compiling even at this rate is not timed first.
SECONDS_PER_JOB = {EventRun: 5e-6, LindleyRun: 2e-6}
SECONDS_TO_MOVE_AN_OBJECT = 1e-4
SHORTEST_TIMING = 0.02


class Engine:
    """Starts a run, reports its progress, and compiles it if and when that pays.

    `until` is in the user's unit. `repeats` is how many such runs this process is about to make.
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
        self.run = _start(inputs, jobs, engine, event_list)
        self.run.log.is_on = keeps_jobs
        self.run.on_look = self._look
        self._event_list = event_list
        self._jobs, self._repeats = jobs, repeats
        self._until = None if until is None else inputs.ticks.time(until)
        self._may_compile = engine in ("auto", "lindley")
        self._cost_of_compiling = 0.0
        if engine == "compiled":
            try:
                compile_object(self.run.root)
            except NotCompilable as error:
                raise NotCompilable(
                    f"The compiled engine cannot run this. {error}\nUse --engine python."
                ) from None
        elif self._may_compile:
            users = sum(source.population or 0 for source in inputs.model.sources)
            per_job = SECONDS_PER_JOB[type(self.run)] * slowness()
            self._compile_if_shorter_than(((jobs or 0) + users) * repeats * per_job)
        self._began = time.perf_counter()

    @property
    def name(self) -> str:
        if isinstance(self.run, LindleyRun):
            return "lindley"
        return "compiled" if is_native(self.run.root) else "python"

    @property
    def event_list_name(self) -> str | None:
        if isinstance(self.run, LindleyRun):
            return None
        return event_list_name(self._event_list)

    def _look(self) -> None:
        run = self.run
        done = max(
            run.arrived / self._jobs if self._jobs else 0.0, run.now / self._until if self._until else 0.0
        )
        progress.report("Simulating", min(done, 1.0))
        elapsed = time.perf_counter() - self._began
        if self._may_compile and elapsed > SHORTEST_TIMING:
            # Once all have arrived, or before any has, assume that it goes on as long again.
            remaining = elapsed * (self._repeats / done - 1) if 0 < done < 1 else elapsed
            self._compile_if_shorter_than(remaining - SECONDS_TO_MOVE_AN_OBJECT * run.objects)

    def _compile_if_shorter_than(self, seconds: float) -> None:
        if seconds <= self._cost_of_compiling:
            return
        try:
            self._cost_of_compiling = seconds_to_compile(self.run.root, seconds)
            if seconds > self._cost_of_compiling:
                self._may_compile = False
                compile_object(self.run.root)
        except NotCompilable as error:
            self._may_compile = False
            self.run.warnings.append(f"This ran interpreted, and would be faster compiled. {error}")


def _start(inputs: Inputs, jobs: int | None, engine: str, event_list: EventListChoice) -> Run:
    if engine not in ENGINES:
        raise unknown_name("engine", engine, ENGINES)
    obstacle = why_not_lindley(inputs)
    if engine == "lindley" and obstacle:
        raise SojournError(
            f"The lindley engine runs one FIFO server with unlimited room, and this model has {obstacle}. "
            "Use --engine auto."
        )
    # Whoever names an event list wants to see it used.
    is_default_list = isinstance(event_list, str) and event_list == DEFAULT_EVENT_LIST
    if not (engine == "lindley" or (engine == "auto" and not obstacle and is_default_list)):
        return EventRun(inputs, jobs, event_list)
    run = LindleyRun(inputs, jobs)
    if not is_default_list:
        if isinstance(event_list, str):
            event_list_class(event_list)
        run.warnings.append("The lindley engine has no event list, so the one named was not used.")
    return run
