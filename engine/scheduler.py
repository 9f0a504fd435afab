"""The event scheduler. It works with any event list.

It has five operations: schedule an event, hold it for an interval, cancel it, hold it indefinitely, and
schedule an event that is held.
"""

from __future__ import annotations

from math import inf
from typing import cast

from ..eventlists.base import Event, EventList
from ..foundation.compilable import Compilable, EventSubject, Routine, cold, interpreted, permanent
from ..foundation.errors import SojournError
from ..foundation.pool import Pool
from .clock import Clock

# Events at the same time run in order of priority, and then in the order in which they were scheduled.
# `Event.order` holds both: the priority in its high bits, and a serial number in its low bits.
SERIAL_BITS = 56
LAST_PRIORITY = 127
# A ticket is a number that identifies a scheduled event. It is the index of the event's notice, plus a
# multiple of SLOTS that grows whenever the notice is reused. So an old ticket never refers to a new event.
SLOTS = 1 << 27
NO_TICKET = 0


class Notice(Event):
    """An event notice: the time of an event, the routine to call, and the argument to call it with."""

    routine: Routine
    subject: EventSubject
    ticket: int
    is_held: bool
    next_spare: Notice | None

    def __init__(self) -> None:
        super().__init__()
        self.routine = None  # type: ignore[assignment]
        self.subject = None
        self.ticket = NO_TICKET
        self.is_held = False
        self.next_spare = None


@permanent
class Scheduler(Compilable):
    """Keeps the future events of a simulation. Event routines reach it as `self.scheduler`."""

    clock: Clock
    event_list: EventList
    pending: int  # events in the list; those held indefinitely are not
    serial: int
    # Notices are made many at a time. Used ones wait in a linked list, from `spare`, until they are reused.
    pool: Pool[Notice]
    notices: list[Notice]  # by slot
    spare: Notice | None

    def __init__(self, clock: Clock, event_list: EventList) -> None:
        self.clock = clock
        self.event_list = event_list
        self.pending = 0
        self.serial = 0
        self.pool = Pool(Notice)
        self.notices = []
        self.spare = None

    def schedule(self, time: float, routine: Routine, subject: EventSubject = None, priority: int = 0) -> int:
        """Schedule an event at a given time.

        Args:
            time: When the event happens. It must not be in the past.
            routine: The event routine to call.
            subject: The argument for the routine. With None, the routine is called without one.
            priority: From 0 to 127. Of the events at one time, the lower number runs first. Events of equal
                priority run in the order in which they were scheduled.

        Returns:
            A ticket: a number with which the event can be cancelled or held.

        Example:
            >>> simulation = sojourn.Simulation()
            >>> ticket = simulation.scheduler.schedule(2.0, print, "hello")
            >>> simulation.step().time
            hello
            2.0
        """
        if not (self.clock.now <= time < inf and 0 <= priority <= LAST_PRIORITY):
            self._refuse(time, priority)
        notice = self.spare
        if notice is None:
            notice = self.new_notice()
        self.spare = notice.next_spare
        notice.routine = routine
        notice.subject = subject
        notice.time = time
        notice.order = (priority << SERIAL_BITS) + self.serial
        self.serial += 1
        self.pending += 1
        self.event_list.insert(notice)
        return notice.ticket

    def schedule_after(
        self, interval: float, routine: Routine, subject: EventSubject = None, priority: int = 0
    ) -> int:
        """Schedule an event some time from now.

        Args:
            interval: The time from now until the event, 0 or more.
            routine: The event routine to call.
            subject: The argument for the routine. With None, the routine is called without one.
            priority: From 0 to 127. Of the events at one time, the lower number runs first.

        Returns:
            A ticket: a number with which the event can be cancelled or held.

        Example:
            >>> simulation = sojourn.Simulation()
            >>> ticket = simulation.scheduler.schedule_after(1.5, simulation.stop)
            >>> simulation.step().time
            1.5
        """
        if not interval >= 0:
            self._refuse_interval(interval)
        return self.schedule(self.clock.now + interval, routine, subject, priority)

    def hold(self, ticket: int, interval: float) -> None:
        """Postpone a pending event.

        Args:
            ticket: The ticket of the event. It stays valid.
            interval: How much later the event will happen.

        Example:
            >>> simulation = sojourn.Simulation()
            >>> ticket = simulation.scheduler.schedule(2.0, simulation.stop)
            >>> simulation.scheduler.hold(ticket, 3.0)
            >>> simulation.step().time
            5.0
        """
        notice = self.find(ticket)
        if notice is None or notice.is_held:
            raise SojournError("Only a pending event can be held for an interval.")
        if not 0 <= interval < inf:
            self._refuse_interval(interval)
        self.hold_indefinitely(ticket)
        self.schedule_held(ticket, max(notice.time + interval, self.clock.now))

    def cancel(self, ticket: int) -> None:
        """Cancel an event. Nothing happens if it has already run or been cancelled.

        Args:
            ticket: The ticket of the event.

        Example:
            >>> simulation = sojourn.Simulation()
            >>> ticket = simulation.scheduler.schedule(2.0, simulation.stop)
            >>> simulation.scheduler.cancel(ticket)
            >>> print(simulation.step())
            None
        """
        notice = self.find(ticket)
        if notice is None:
            return
        if notice.is_held:
            notice.is_held = False
        else:
            self.event_list.cancel(notice)
            self.pending -= 1
        self.retire(notice)

    def hold_indefinitely(self, ticket: int) -> None:
        """Take an event off the event list until `schedule_held` puts it back.

        Args:
            ticket: The ticket of the event. It stays valid.

        Example:
            >>> simulation = sojourn.Simulation()
            >>> ticket = simulation.scheduler.schedule(2.0, simulation.stop)
            >>> simulation.scheduler.hold_indefinitely(ticket)
            >>> print(simulation.step())
            None
        """
        notice = self.find(ticket)
        if notice is None:
            raise SojournError("An event that has run or was cancelled cannot be held.")
        if not notice.is_held:
            notice.is_held = True
            self.event_list.cancel(notice)
            self.pending -= 1

    def schedule_held(self, ticket: int, time: float) -> None:
        """Put an event that is held indefinitely back on the event list. It keeps its priority.

        Args:
            ticket: The ticket of the event. It stays valid.
            time: The new time of the event. It runs after the events of its priority that are already
                scheduled for that time.

        Example:
            >>> simulation = sojourn.Simulation()
            >>> ticket = simulation.scheduler.schedule(2.0, simulation.stop)
            >>> simulation.scheduler.hold_indefinitely(ticket)
            >>> simulation.scheduler.schedule_held(ticket, 7.0)
            >>> simulation.step().time
            7.0
        """
        notice = self.find(ticket)
        if notice is None or not notice.is_held:
            raise SojournError("Only an event that is held indefinitely can be scheduled again.")
        if not self.clock.now <= time < inf:
            self._refuse(time, 0)
        notice.is_held = False
        notice.time = time
        notice.order = (notice.order >> SERIAL_BITS << SERIAL_BITS) + self.serial
        self.serial += 1
        self.pending += 1
        self.event_list.insert(notice)

    def has_event_now(self) -> bool:
        """Whether anything else is still to happen at this instant."""
        return self.pending > 0 and self.event_list.first().time <= self.clock.now

    def run_first(self) -> None:
        """Remove the earliest event, and call its event routine."""
        notice = cast(Notice, self.event_list.remove_first())
        self.pending -= 1
        routine, subject = notice.routine, notice.subject
        self.retire(notice)
        if subject is None:
            routine()
        else:
            routine(subject)

    def find(self, ticket: int) -> Notice | None:
        """The notice for a ticket, or None if the event has run or was cancelled."""
        slot = ticket & (SLOTS - 1)
        if slot < len(self.notices) and self.notices[slot].ticket == ticket:
            return self.notices[slot]
        return None

    def retire(self, notice: Notice) -> None:
        """Make the notice's ticket invalid, and keep the notice for reuse."""
        notice.ticket += SLOTS
        notice.next_spare = self.spare
        self.spare = notice

    @cold
    def new_notice(self) -> Notice:
        if len(self.notices) == SLOTS:
            raise SojournError("More than 134 million events are pending; the model schedules without bound.")
        notice = self.pool.take()
        notice.ticket = SLOTS + len(self.notices)
        self.notices.append(notice)
        return notice

    @interpreted
    def _refuse(self, time: float, priority: int) -> None:
        if not 0 <= priority <= LAST_PRIORITY:
            raise SojournError(f"An event's priority must be from 0 to {LAST_PRIORITY}, not {priority}.")
        if time < self.clock.now:
            raise SojournError(
                f"Cannot schedule an event at {time!r}, in the past: it is now {self.clock.now!r}."
            )
        raise SojournError(f"Cannot schedule an event at {time!r}: a time must be a finite number.")

    @interpreted
    def _refuse_interval(self, interval: float) -> None:
        raise SojournError(f"An interval must be a finite number, not negative; this one is {interval!r}.")
