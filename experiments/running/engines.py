"""The choice of engine. `auto` times the interpreter, and compiles midway if that will finish sooner."""

from __future__ import annotations

import time
from collections import deque

from ...engine.simulation import EventListChoice
from ...eventlists.registry import event_list_class, event_list_name
from ...foundation import progress
from ...foundation.compilable import NotCompilable
from ...foundation.compiler import compile_object, is_native, seconds_to_compile, slowness
from ...foundation.errors import SojournError, unknown_name
from ...models.building.inputs import Inputs
from ...models.runs import EventRun, LindleyRun, Run, why_not_lindley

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
        # Processor time, which other programs do not stretch.
        self._began = time.thread_time()
        self._last_look = (self._began, 0.0)
        self._paces: deque[float] = deque(maxlen=3)  # seconds for a whole run, at the pace between two looks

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
        if self._may_compile:
            self._compile_if_shorter_than(self._seconds_left(done) - SECONDS_TO_MOVE_AN_OBJECT * run.objects)

    def _seconds_left(self, done: float) -> float:
        now, (then, done_then) = time.thread_time(), self._last_look
        if done > done_then:
            self._paces.append((now - then) / (done - done_then))
            self._last_look = (now, done)
        if now - self._began < SHORTEST_TIMING:
            return 0.0
        if len(self._paces) < 2 or done >= 1:
            return now - self._began  # with nothing better to go by, as long again
        # The best recent pace, since a stretch may have been held up by the garbage collector.
        return min(self._paces) * (self._repeats - done)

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
