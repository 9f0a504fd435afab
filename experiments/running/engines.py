"""The choice of engine.

Compiled code is much faster than interpreted code, but compiling takes some seconds. So the engine `auto`
starts interpreted and measures its own speed. It compiles, even in the middle of a run, as soon as the
remaining work would take longer than compiling.
"""

from __future__ import annotations

import time
from collections import deque

from ...engine.simulation import EventListChoice
from ...eventlists.registry import event_list_class, event_list_name
from ...foundation import progress
from ...foundation.compilable import NotCompilable
from ...foundation.compiler import compile_object, is_native, seconds_to_compile, slowness
from ...foundation.errors import SojournError, option, unknown_name
from ...models.building.inputs import Inputs
from ...models.runs import EventRun, LindleyRun, Run, why_not_lindley

ENGINES = ("auto", "python", "compiled", "lindley")
DEFAULT_EVENT_LIST = "heap"
# An interpreted job never takes less. If compiling saves time even at this speed, it is done at once.
MIN_SECONDS_PER_JOB = {EventRun: 5e-6, LindleyRun: 2e-6}
SECONDS_TO_COPY_AN_OBJECT = 1e-4  # into the memory of the compiled code
MIN_SECONDS_TIMED = 0.02  # a shorter measurement of the speed is not reliable


class RunDriver:
    """Builds a run, reports its progress, and compiles it when that saves time.

    The caller advances `self.run`. `until` is in the user's unit of time. `repeats` is how many such runs
    this process is going to make; they all share the cost of compiling.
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
        self.run = _new_run(inputs, jobs, engine, event_list)
        self.run.log.is_on = keeps_jobs
        self.run.pause_hooks.append(self.check_progress)
        self._event_list = event_list
        self._jobs, self._repeats = jobs, repeats
        self._until = None if until is None else inputs.ticks.time(until)
        self._may_compile = engine in ("auto", "lindley")
        self._seconds_to_compile = 0.0
        if engine == "compiled":
            try:
                compile_object(self.run.root)
            except NotCompilable as error:
                raise NotCompilable(
                    f"The compiled engine cannot run this. {error}\nUse {option('engine', 'python')}."
                ) from None
        elif self._may_compile:
            users = sum(source.population or 0 for source in inputs.model.sources)
            per_job = MIN_SECONDS_PER_JOB[type(self.run)] * slowness()
            self._compile_if_quicker_than(((jobs or 0) + users) * repeats * per_job)
        # This is processor time, so other programs on the machine do not affect it.
        self._began = time.thread_time()
        self._last_check = (self._began, 0.0)  # its time, and the fraction of the run that was done
        self._seconds_per_run: deque[float] = deque(maxlen=3)  # the latest estimates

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
        run = self.run
        done = max(
            run.arrived / self._jobs if self._jobs else 0.0, run.now / self._until if self._until else 0.0
        )
        progress.report("Simulating", min(done, 1.0))
        if self._may_compile:
            self._compile_if_quicker_than(self._seconds_left(done) - SECONDS_TO_COPY_AN_OBJECT * run.objects)

    def _seconds_left(self, done: float) -> float:
        """How long the rest of this run and all the repeats would take if they stayed interpreted."""
        now, (then, done_then) = time.thread_time(), self._last_check
        if done > done_then:
            self._seconds_per_run.append((now - then) / (done - done_then))
            self._last_check = (now, done)
        if now - self._began < MIN_SECONDS_TIMED:
            return 0.0
        if len(self._seconds_per_run) < 2 or done >= 1:
            return now - self._began  # There is no estimate, so assume that half of the work is left.
        # Take the smallest estimate, because the garbage collector may have slowed the others.
        return min(self._seconds_per_run) * (self._repeats - done)

    def _compile_if_quicker_than(self, seconds: float) -> None:
        if seconds <= self._seconds_to_compile:
            return
        try:
            self._seconds_to_compile = seconds_to_compile(self.run.root, seconds)
            if seconds > self._seconds_to_compile:
                self._may_compile = False
                compile_object(self.run.root)
        except NotCompilable as error:
            self._may_compile = False
            self.run.warnings.append(f"This ran interpreted, and would be faster compiled. {error}")


def _new_run(inputs: Inputs, jobs: int | None, engine: str, event_list: EventListChoice) -> Run:
    if engine not in ENGINES:
        raise unknown_name("engine", engine, ENGINES)
    obstacle = why_not_lindley(inputs)
    if engine == "lindley" and obstacle:
        raise SojournError(
            f"The lindley engine runs one FIFO server with unlimited room, and this model has {obstacle}. "
            f"Use {option('engine', 'auto')}."
        )
    # The Lindley path has no event list. So `auto` does not choose it for a user who has named a list.
    is_default_list = isinstance(event_list, str) and event_list == DEFAULT_EVENT_LIST
    if not (engine == "lindley" or (engine == "auto" and not obstacle and is_default_list)):
        return EventRun(inputs, jobs, event_list)
    run = LindleyRun(inputs, jobs)
    if not is_default_list:
        if isinstance(event_list, str):
            event_list_class(event_list)  # raises an error if the name is unknown
        run.warnings.append("The lindley engine has no event list, so the one named was not used.")
    return run
