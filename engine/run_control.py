"""How a simulation calls its main loop: for many events between two pauses, or for one event at a time.

None of this changes which events run, or their order. The main loop itself is in simulation.py.
"""

import contextlib
import math
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from ..foundation.compilable import Compilable
from ..foundation.errors import SojournError
from .clock import Clock
from .scheduler import Scheduler
from .tracing import TracedEvent, failed_event, next_event

SECONDS_BETWEEN_PAUSES = 0.05  # The main loop pauses this often, to report progress and to allow Ctrl-C.
MAX_EVENTS_IN_NO_TIME = 1_000_000


class RunControl(Compilable):
    """The private methods behind `Simulation.run` and `Simulation.step`."""

    if TYPE_CHECKING:  # Simulation has all of these.
        clock: Clock
        scheduler: Scheduler
        seed: int
        events_run: int
        is_stopped: bool
        _moves_between_pauses: int
        _pause_hooks: list[Callable[[], None]]

        def main_loop(self, until: float, most_moves: int) -> bool: ...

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

    def _place_of_failure(self, error: BaseException) -> str:
        event = f", {name}," if (name := failed_event(error)) else ""
        return f"in event {self.events_run:,}{event} at time {self.clock.now:.10g}, with seed {self.seed}"

    def _running(self, *callbacks: Any) -> contextlib.AbstractContextManager[Sequence[Any]]:
        """A compiled model has its lists to itself inside this block, and lends them to the callbacks."""
        memory = vars(self).get("_native_memory")
        return contextlib.nullcontext(callbacks) if memory is None else memory.run(*callbacks)

    def _run_and_choose_engine(self, until: float, last_event: float, *callbacks: Any) -> bool:
        from .choosing import AutoEngine

        start, first_event = self.clock.now, self.events_run

        def share_done() -> float:
            of_time = (self.clock.now - start) / (until - start) if until > start else 0.0
            return max(of_time, (self.events_run - first_event) / (last_event - first_event))

        def pause() -> None:
            if auto.compile_if_it_pays():
                rest_of_run.enter_context(self._running())

        auto = AutoEngine(self, share_done)
        with contextlib.ExitStack() as rest_of_run:
            if any(callbacks):
                auto.reason = (
                    "stop_when= and trace= call Python after every event, so compiling would not pay"
                )
                is_done = self._run_singly(until, last_event, *callbacks)
            else:
                self._pause_hooks.append(pause)
                rest_of_run.callback(self._pause_hooks.remove, pause)
                is_done = self._run_with_pauses(until, last_event)
        auto.finish()
        return is_done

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
