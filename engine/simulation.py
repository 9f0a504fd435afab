"""The main program. Every model, ours or yours, is a subclass of Simulation. Read `main_loop` first."""

import math
import secrets
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from ..eventlists.base import EventList
from ..eventlists.registry import new_event_list
from ..foundation.compilable import entry_point, event_routine, permanent
from ..foundation.errors import SojournError, unknown_name
from .clock import Clock, TimeDrivenClock
from .counters import TimeAverage
from .fields import counters_in
from .run_control import RunControl
from .scheduler import Scheduler
from .streams import Stream, checked_seed, stream_from
from .tracing import TracedEvent, failed_event

EventListChoice = str | type[EventList] | EventList

ENGINES = ("python", "compiled", "auto")
# An experiment puts its seed, event list and time step here. So they reach even a model whose `__init__` does
# not pass them on.
imposed_options: ContextVar[dict[str, Any] | None] = ContextVar("imposed_options", default=None)
# It may also ask to be shown each Simulation that is made, before the rest of the model's `__init__` runs.
when_made: ContextVar[Callable[[Any], None] | None] = ContextVar("when_made", default=None)


@permanent
class Simulation(RunControl):
    """The base class of an event-driven model. It has the clock, the scheduler and the main loop.

    In a subclass, state variables and statistical counters are fields, and event routines are methods.

    Args:
        seed: A whole number that fixes all random numbers. Without one, a seed is chosen at random.
        event_list: The name of an event list, or a subclass or an instance of `EventList`.
        time_step: Makes the clock time-driven: it advances by this much at a time.

    Attributes:
        clock: The simulation clock. `clock.now` is the current time.
        scheduler: Schedules, holds and cancels events.
        seed: The seed in use.
        events_run: The number of events so far.
        safety_checks: Set it to False in a tested subclass, to compile that without index checks.

    Example:
        >>> class Bell(sojourn.Simulation):
        ...     def initialize(self):
        ...         self.rings = 0
        ...         self.scheduler.schedule_after(1.0, self.ring)
        ...
        ...     @sojourn.event_routine
        ...     def ring(self):
        ...         self.rings += 1
        ...         self.scheduler.schedule_after(1.0, self.ring)
        ...
        ...     def report(self):
        ...         return {"rings": self.rings}
        >>> Bell().run(until=3.5)
        {'rings': 3}
    """

    def __init__(
        self, *, seed: int | None = None, event_list: EventListChoice = "heap", time_step: float | None = None
    ) -> None:
        if imposed := imposed_options.get():
            imposed_options.set(None)  # They are not meant for a second Simulation that this one makes.
            seed = imposed.get("seed", seed)
            event_list = imposed.get("event_list", event_list)
            time_step = imposed.get("time_step", time_step)
        self.seed = secrets.randbits(32) if seed is None else checked_seed(seed)
        clock = Clock() if time_step is None else TimeDrivenClock(time_step)
        super().__init__(Scheduler(clock, new_event_list(event_list)))
        self._is_initialized = False
        self._stream_names: set[str] = set()
        if watch := when_made.get():
            watch(self)

    @entry_point
    def main_loop(self, until: float, most_moves: int) -> bool:
        """Find the most imminent event, advance the clock to it, and call its routine. True if not done."""
        scheduler, clock = self.scheduler, self.clock
        event_list = scheduler.event_list
        for _ in range(most_moves):
            if self.is_stopped or scheduler.pending == 0:
                return False
            event_time = event_list.first().time
            if event_time > until:
                return False
            if clock.advance_toward(event_time):
                self.events_run += 1
                scheduler.run_first()
        return not self.is_stopped

    def initialize(self) -> None:
        """The initialization routine. Override it to set the state and to schedule the first events.

        It is called once, before the first event, and is never compiled.

        Example:
            >>> class Shop(sojourn.Simulation):
            ...     def initialize(self):
            ...         self.scheduler.schedule(8.0, self.stop)
            >>> Shop().step().time
            8.0
        """

    def report(self) -> dict[str, Any]:
        """The report generator. Override it to turn the statistical counters into results.

        Returns:
            The results by name. `run` returns them too.

        Example:
            >>> class Shop(sojourn.Simulation):
            ...     def report(self):
            ...         return {"hours": self.clock.now}
            >>> Shop().run(until=8)
            {'hours': 8.0}
        """
        return {}

    def reset_statistics(self) -> None:
        """End the warm-up: reset each Tally, TimeAverage and histogram that the model holds, at any depth.

        An experiment with a warm-up calls this. If the model also counts in plain numbers or lists, override
        it: call `super().reset_statistics()`, and then reset those. It is never compiled.

        Example:
            >>> class Shop(sojourn.Simulation):
            ...     def initialize(self):
            ...         self.waits, self.lost = sojourn.Tally(), 3
            ...         self.waits.add(2.5)
            ...
            ...     def reset_statistics(self):
            ...         super().reset_statistics()
            ...         self.lost = 0
            >>> shop = Shop()
            >>> results = shop.run(until=60)
            >>> shop.reset_statistics()
            >>> shop.waits.count, shop.lost
            (0, 0)
        """
        self.clock.measured_from = self.clock.now
        for counter in counters_in(self).values():
            if isinstance(counter, TimeAverage):
                counter.reset(self.clock.now)
            else:
                counter.reset()

    @event_routine
    def stop(self) -> None:
        """End `run` after the current event. A later call of `run` continues from there.

        An event routine may call it, and it may be scheduled as an event itself.

        Example:
            >>> simulation = sojourn.Simulation()
            >>> ticket = simulation.scheduler.schedule(2.0, simulation.stop)
            >>> results = simulation.run(until=10)
            >>> simulation.clock.now
            2.0
        """
        self.is_stopped = True

    def run(
        self,
        until: float | None = None,
        *,
        events: int | None = None,
        stop_when: Callable[[], bool] | None = None,
        trace: Callable[[TracedEvent], object] | None = None,
        engine: str | None = None,
    ) -> dict[str, Any]:
        """Run until one of the limits is reached, `stop` is called, or no event is left.

        Args:
            until: The time at which to stop. Events at exactly this time are run.
            events: The number of events to run in this call.
            stop_when: A function that is called after every event. The run stops when it returns True.
            trace: A function that is given every event after it has run. `trace=print` shows them.
            engine: "python" runs interpreted, as a new simulation does by default. "compiled" runs machine
                code, or raises an error that lists what to change. "auto" compiles if it can and if that
                saves time, and otherwise prints one line that says why not. A simulation that has been
                compiled stays compiled.

        Returns:
            What `report` returns.

        Example:
            >>> simulation = sojourn.Simulation()
            >>> ticket = simulation.scheduler.schedule(2.0, print, "hello")
            >>> simulation.run(until=10)
            hello
            {}
        """
        if until is not None and not until >= self.clock.now:
            raise SojournError(f"Cannot run until {until!r}: it is already {self.clock.now!r}.")
        if events is not None and not (events >= 0 and events % 1 == 0):
            raise SojournError(f"The number of events must be a whole number from 0, not {events!r}.")
        self.prepare(engine)
        end = math.inf if until is None else float(until)
        last_event = math.inf if events is None else self.events_run + int(events)
        try:
            self._run_without_report(end, last_event, stop_when, trace, engine == "auto")
        except Exception as error:
            if not type(self).__module__.startswith("sojourn."):
                error.add_note(f"This happened {place_of_failure(self, error)}.")
            raise
        return self.report()

    def step(self) -> TracedEvent | None:
        """Run one event.

        Returns:
            The event, with its `time`, `name`, `subject` and `priority`, or None if no event is left.

        Example:
            >>> simulation = sojourn.Simulation()
            >>> ticket = simulation.scheduler.schedule(2.0, simulation.stop)
            >>> event = simulation.step()
            >>> event.time, event.name
            (2.0, 'stop')
        """
        traced: list[TracedEvent] = []
        self.prepare()
        self._run_singly(math.inf, self.events_run + 1, None, traced.append)
        return traced[0] if traced else None

    def prepare(self, engine: str | None = None) -> None:
        """Call `initialize` if that has not been done, and run no event. `run` and `step` call this.

        Args:
            engine: With "compiled", also compile the simulation.

        Example:
            >>> class Shop(sojourn.Simulation):
            ...     def initialize(self):
            ...         self.scheduler.schedule(8.0, self.stop)
            >>> shop = Shop()
            >>> shop.prepare()
            >>> shop.scheduler.pending
            1
        """
        if engine is not None and engine not in ENGINES:
            raise unknown_name("engine", engine, ENGINES)
        if not hasattr(self, "_is_initialized"):
            raise SojournError(f"{type(self).__name__}.__init__ must call super().__init__() first.")
        self.is_stopped = False
        if not self._is_initialized:
            self._is_initialized = True
            self.initialize()
        if engine == "compiled":
            from ..foundation.compiler import compile_object

            compile_object(self)
        elif engine == "python" and hasattr(self, "_native_view_of"):
            raise SojournError("This simulation is already compiled. Make a new one to run it interpreted.")

    def stream(self, name: str, distribution: Any) -> Stream:
        """Make a stream of random numbers. Give each random quantity of a model its own stream.

        Args:
            name: A name that no other stream of this simulation has. The numbers depend only on this name
                and on the seed, so adding another stream does not change them.
            distribution: A value from `sojourn.distribution`, or a frozen SciPy distribution. A list, an
                array or a column of a trace gives its numbers in order, once. A `Stream` is used as it is.

        Returns:
            A `Stream`. Its method `draw` gives the next number.

        Example:
            >>> gaps = sojourn.Simulation(seed=1).stream("gaps", sojourn.distribution("exp(mean=2)"))
            >>> gaps.draw() > 0
            True
            >>> sojourn.Simulation().stream("sizes", [2.0, 0.7, 0.2]).draw()
            2.0
        """
        if name in self._stream_names:
            raise SojournError(f"There is already a stream named {name!r}; two would draw the same numbers.")
        self._stream_names.add(name)
        return stream_from(distribution, self.seed, name)


def place_of_failure(simulation: Simulation, error: BaseException) -> str:
    """The words that say in which event an exception was raised."""
    event = f", {name}," if (name := failed_event(error)) else ""
    time = f"{simulation.clock.now:.10g}"
    return f"in event {simulation.events_run:,}{event} at time {time}, with seed {simulation.seed}"
