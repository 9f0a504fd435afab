"""The event scheduler: the course's five operations on top of any event list."""

from __future__ import annotations

from math import inf
from typing import cast

from ..eventlists.base import Event, EventList
from ..foundation.compilable import Compilable, EventSubject, Routine, cold, interpreted, permanent
from ..foundation.errors import SojournError
from ..foundation.pool import Pool
from .clock import Clock

# An event's order is its priority and then a serial number: at one time, first scheduled is first run.
SERIAL_BITS = 56
LAST_PRIORITY = 127
# A ticket is a notice's slot plus a multiple of SLOTS that grows whenever the notice is reused,
# so an old ticket can never name a new event.
SLOTS = 1 << 27
NO_TICKET = 0


class Notice(Event):
    """An event as the scheduler keeps it: what to call, and with what."""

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
    clock: Clock
    event_list: EventList
    pending: int  # events in the list; those held indefinitely are not
    serial: int
    # Memory management: notices are made in bulk, and those that are done with wait in a chain for reuse.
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
        """Have `routine` called at `time`, with `subject` if there is one. Returns the event's ticket.

        Among events at one time, the lower priority number (0 to 127) runs first.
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
        if not interval >= 0:
            self._refuse_interval(interval)
        return self.schedule(self.clock.now + interval, routine, subject, priority)

    def hold(self, ticket: int, interval: float) -> None:
        """Put a pending event off by `interval`."""
        notice = self.find(ticket)
        if notice is None or notice.is_held:
            raise SojournError("Only a pending event can be held for an interval.")
        if not 0 <= interval < inf:
            self._refuse_interval(interval)
        self.hold_indefinitely(ticket)
        self.schedule_held(ticket, max(notice.time + interval, self.clock.now))

    def cancel(self, ticket: int) -> None:
        """Harmless if the event has already run or been cancelled."""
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
        """Take an event off the list until `schedule_held` puts it back."""
        notice = self.find(ticket)
        if notice is None:
            raise SojournError("An event that has run or was cancelled cannot be held.")
        if not notice.is_held:
            notice.is_held = True
            self.event_list.cancel(notice)
            self.pending -= 1

    def schedule_held(self, ticket: int, time: float) -> None:
        """It keeps its ticket and priority, and comes after the events already scheduled for `time`."""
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
        slot = ticket & (SLOTS - 1)
        if slot < len(self.notices) and self.notices[slot].ticket == ticket:
            return self.notices[slot]
        return None

    def retire(self, notice: Notice) -> None:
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
