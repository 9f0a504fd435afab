"""Trace routines: looking inside a simulation between events."""

from __future__ import annotations

import traceback
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from .scheduler import SERIAL_BITS, Notice, Scheduler

if TYPE_CHECKING:
    from collections.abc import Callable


class TracedEvent(NamedTuple):
    """One event, as `Simulation.step` returns it and as `Simulation.run` gives it to `trace`.

    Attributes:
        time: When the event happens.
        routine: The event routine.
        subject: The argument of the routine, or None.
        priority: The priority with which it was scheduled.
    """

    time: float
    routine: Callable[..., None]
    subject: Any
    priority: int

    @property
    def name(self) -> str:
        """The name of the event routine.

        Example:
            >>> simulation = sojourn.Simulation()
            >>> ticket = simulation.scheduler.schedule(2.0, simulation.stop)
            >>> simulation.step().name
            'stop'
        """
        return getattr(self.routine, "__name__", repr(self.routine))

    def __str__(self) -> str:
        return f"{self.time:12.6g}  {self.name}" + ("" if self.subject is None else f"({self.subject})")


def traced(notice: Notice) -> TracedEvent:
    return TracedEvent(notice.time, notice.routine, notice.subject, notice.order >> SERIAL_BITS)


def next_event(scheduler: Scheduler) -> TracedEvent | None:
    return traced(cast(Notice, scheduler.event_list.first())) if scheduler.pending else None


def failed_event(error: BaseException) -> str:
    """The event in whose routine this exception was raised, such as "departure(3)".

    The text is empty if it was raised outside an event, or in compiled code.
    """
    for frame, _ in traceback.walk_tb(error.__traceback__):
        if frame.f_code is Scheduler.run_first.__code__ and "subject" in frame.f_locals:
            routine, subject = frame.f_locals["routine"], frame.f_locals["subject"]
            name = TracedEvent(0.0, getattr(routine, "func", routine), subject, 0).name
            if subject is None:
                return name
            shown = f"{subject:.6g}" if isinstance(subject, float | int) else type(subject).__name__
            return f"{name}({shown})"
    return ""


def future_events(scheduler: Scheduler) -> list[TracedEvent]:
    """The pending events in the order in which they will run. The event list is not touched."""
    spare, link = set(), scheduler.spare
    while link is not None:
        spare.add(link.ticket)
        link = link.next_spare
    pending = [notice for notice in scheduler.notices if notice.ticket not in spare and not notice.is_held]
    return [traced(notice) for notice in sorted(pending, key=lambda notice: (notice.time, notice.order))]
