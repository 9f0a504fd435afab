"""How a simulation calls its main loop: for many events between two pauses, or for one event at a time.

None of this changes which events run, or their order. The main loop itself is in simulation.py.
"""

import contextlib
import math
import sys
import time
import weakref
from collections.abc import Callable, Sequence
from typing import Any

from ..foundation import progress
from ..foundation.compilable import Compilable, entry_point
from ..foundation.errors import SojournError
from .clock import Clock
from .scheduler import Scheduler
from .tracing import TracedEvent, next_event

SECONDS_BETWEEN_PAUSES = 0.05  # The main loop pauses this often, to report progress and to allow Ctrl-C.
MAX_EVENTS_IN_NO_TIME = 1_000_000
_already_said: weakref.WeakKeyDictionary[type, set[str]] = weakref.WeakKeyDictionary()


def _report_progress() -> None:
    progress.report("Simulating")


class RunControl(Compilable):
    """The state of a run, and the private methods behind `Simulation.run` and `Simulation.step`."""

    clock: Clock
    scheduler: Scheduler
    events_run: int
    is_stopped: bool

    def __init__(self, scheduler: Scheduler) -> None:
        self.clock, self.scheduler = scheduler.clock, scheduler
        self.events_run = 0
        self.is_stopped = False
        self._moves_between_pauses = 256
        self._pause_hooks: list[Callable[[], None]] = [_report_progress]  # called at each pause

    def main_loop(self, until: float, most_moves: int) -> bool:
        raise NotImplementedError

    @entry_point
    def _schedule_first_event(self, ticket: int, time: float) -> None:
        """An experiment calls this in place of `initialize`, when it starts a compiled model again."""
        self.scheduler.schedule_held(ticket, time)

    def _run_without_report(
        self,
        until: float,
        last_event: float = math.inf,
        stop_when: Callable[[], bool] | None = None,
        trace: Callable[[TracedEvent], object] | None = None,
        may_compile: bool = False,
    ) -> bool:
        """Returns False if `last_event` or `stop_when` ended the run."""
        with self._running(stop_when, trace) as (stop_when, trace):
            if may_compile and not hasattr(self, "_native_view_of"):
                is_done = self._run_and_choose_engine(until, last_event, stop_when, trace)
            elif stop_when is None and trace is None:
                is_done = self._run_with_pauses(until, last_event)
            else:
                is_done = self._run_singly(until, last_event, stop_when, trace)
        if is_done and not self.is_stopped and until < math.inf:
            self.clock.rest_at(until)
        return is_done

    def _running(self, *callbacks: Any) -> contextlib.AbstractContextManager[Sequence[Any]]:
        """A compiled model has its lists to itself inside this block, and lends them to the callbacks."""
        memory = vars(self).get("_native_memory")
        return contextlib.nullcontext(callbacks) if memory is None else memory.run(*callbacks)

    def _run_and_choose_engine(self, until: float, last_event: float, *callbacks: Any) -> bool:
        from .choosing import AutoEngine

        if any(callbacks):
            self._say_why("stop_when= and trace= call Python after every event, so compiling would not pay")
            return self._run_singly(until, last_event, *callbacks)
        auto, start, first_event = AutoEngine(self), self.clock.now, self.events_run

        def pause() -> None:
            of_time = (self.clock.now - start) / (until - start) if until > start else 0.0
            done = max(of_time, (self.events_run - first_event) / (last_event - first_event))
            if auto.compile_if_quicker_than(auto.seconds_left(done)):
                rest_of_run.enter_context(self._running())
            elif obstacle := auto.first_obstacle:
                self._say_why(f'it cannot be compiled. {obstacle} engine="compiled" lists what to change')

        with contextlib.ExitStack() as rest_of_run:
            self._pause_hooks.append(pause)
            rest_of_run.callback(self._pause_hooks.remove, pause)
            is_done = self._run_with_pauses(until, last_event)
        auto.finish()
        if auto.is_undecided:
            self._say_why("the run was too short for compiling to pay")
        return is_done

    def _say_why(self, reason: str) -> None:
        """Once for each class and reason, so that a thousand replications do not give a thousand lines."""
        if reason not in (said := _already_said.setdefault(type(self), set())):
            said.add(reason)
            print(f"{type(self).__name__} runs interpreted: {reason}.", file=sys.stderr)

    def _run_with_pauses(self, until: float, last_event: float) -> bool:
        """Run many events at a time. Returns False if it stopped because `last_event` was reached."""
        until = self.clock.last_instant_by(until)
        mark, marked_at = self._progress_mark(), self.events_run
        while self.events_run < last_event:
            began = time.perf_counter()
            if not self.main_loop(until, int(min(self._moves_between_pauses, last_event - self.events_run))):
                return True
            is_quick = time.perf_counter() - began < SECONDS_BETWEEN_PAUSES
            moves = self._moves_between_pauses
            self._moves_between_pauses = min(2 * moves, 1 << 20) if is_quick else max(moves // 2, 1)
            if mark != self._progress_mark():
                mark, marked_at = self._progress_mark(), self.events_run
            elif last_event == math.inf:
                self._refuse_endless_instant(self.events_run - marked_at)
            for hook in self._pause_hooks:
                hook()
        return False

    def _run_singly(
        self,
        until: float,
        last_event: float,
        stop_when: Callable[[], bool] | None,
        trace: Callable[[TracedEvent], object] | None,
    ) -> bool:
        until = self.clock.last_instant_by(until)
        while self.events_run < last_event:
            before = self.events_run
            event = next_event(self.scheduler) if trace else None
            goes_on = self.main_loop(until, 1)
            if self.events_run > before:
                if trace and event:
                    trace(event._replace(time=self.clock.now))
                if stop_when and stop_when():
                    return False
            if not goes_on:
                return True
        return False

    def _progress_mark(self) -> object:
        """A value that keeps changing unless the model is in an endless loop."""
        return self.clock.now

    def _refuse_endless_instant(self, events: int) -> None:
        if events > MAX_EVENTS_IN_NO_TIME + 10 * len(self.scheduler.notices):
            raise SojournError(
                f"{events:,} events have run without the clock moving: the model has a loop that takes no "
                "time. Give some step of it a positive duration."
            )
