"""Passes the scheduler's calls to one or two event lists, and records what each operation costs."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from sortedcontainers import SortedDict

from ....engine.scheduler import Notice
from ....eventlists.base import Event, EventList
from ....eventlists.instruments.counting import ComparisonCounter
from ....eventlists.registry import event_list_name
from ....foundation.errors import SojournError, for_caller, printable
from ....foundation.own_code import describe_failure
from .pictures import MAX_DRAWN, Picture, checked_picture, sorted_view
from .records import Listing, Operation, Scheduled

if TYPE_CHECKING:
    from .view import View

MAX_PENDING = 100_000
MAX_OPERATIONS = 10  # So many are listed for one event. The last entry sums up all further ones.


class Pending(NamedTuple):
    notice: Notice
    scheduled: Scheduled
    # Each list gets its own copy, because a list stores its own data in an event's `place`.
    copies: list[Event]


class WatchedLists(EventList):
    """Gives every operation to every list. If a list returns the wrong event, the run ends with an error."""

    why_interpreted = "It is being stepped, which needs the python engine."

    def __init__(self, lists: list[EventList], view: View, takes_pictures: bool) -> None:
        self.names = [event_list_name(each) for each in lists]
        self.lists = [ComparisonCounter(each) for each in lists]
        self.view = view
        self.takes_pictures = takes_pictures
        self.pending = SortedDict()  # The key is (time, order).
        self.scheduled: list[Scheduled] = []
        self.operations: list[Operation] = []
        self.calls = 0
        self.warnings: dict[str, str] = {}  # The key is the name of the list.
        self.before_routine: Callable[[Scheduled], None] = lambda event: None

    def __len__(self) -> int:
        return len(self.pending)

    def insert(self, event: Event) -> None:
        if len(self.pending) == MAX_PENDING:
            raise SojournError(
                f"More than {MAX_PENDING:,} events are pending, which is the stepper's limit. "
                "Step a smaller model."
            )
        notice = cast(Notice, event)
        scheduled = Scheduled(len(self.scheduled), self.view.to_time(event.time), *self.view.describe(notice))
        self.scheduled.append(scheduled)
        entry = Pending(notice, scheduled, [Event(event.time, event.order) for _ in self.lists])
        self._operate("insert", entry)

    def first(self) -> Event:
        return self._operate("first", self.pending.peekitem(0)[1])

    def remove_first(self) -> Event:
        entry = self.pending.peekitem(0)[1]
        self._operate("remove_first", entry)
        self.before_routine(entry.scheduled)
        return entry.notice

    def cancel(self, event: Event) -> None:
        self._operate("cancel", self.pending[event.time, event.order])

    def future(self) -> Listing:
        return Listing.of(self.pending.values(), len(self.pending), lambda entry: entry.scheduled)

    def take_operations(self) -> list[Operation]:
        """Return the operations since the last call of this method."""
        self._picture_last_operation()
        operations, self.operations = self.operations, []
        return operations

    def give_back(self) -> EventList:
        """Return the first list, refilled with the scheduler's own events in place of the copies."""
        own = self.lists[0].wrapped
        for entry in self.pending.values():
            own.cancel(entry.copies[0])
            own.insert(entry.notice)
        return own

    def _operate(self, name: str, entry: Pending) -> Notice:
        last = self.operations[-1] if self.operations else None
        is_repeated_look = last is not None and last.name == name == "first"
        goes_with_last = is_repeated_look or len(self.operations) == MAX_OPERATIONS
        if not goes_with_last:
            self._picture_last_operation()
        costs = tuple(self._cost(index, name, entry) for index in range(len(self.lists)))
        key = (entry.notice.time, entry.notice.order)
        if name == "insert":
            self.pending[key] = entry
        elif name != "first":
            del self.pending[key]
        self.calls += 1
        if last is not None and goes_with_last:
            totals = tuple(earlier + cost for earlier, cost in zip(last.comparisons, costs, strict=True))
            together = name if last.name == name else "other operations"
            self.operations[-1] = Operation(together, entry.scheduled, last.calls + 1, totals, ())
        else:
            self.operations.append(Operation(name, entry.scheduled, 1, costs, ()))
        return entry.notice

    def _cost(self, index: int, name: str, entry: Pending) -> int:
        counter, copy = self.lists[index], entry.copies[index]
        before = counter.comparisons
        if name in ("insert", "cancel"):
            getattr(counter, name)(copy)
        elif (answer := getattr(counter, name)()) is not copy:
            raise self._wrong_answer(index, name, answer, entry)
        return counter.comparisons - before

    def _wrong_answer(self, index: int, name: str, answer: Any, right: Pending) -> SojournError:
        time = self.view.to_time(answer.time) if isinstance(answer, Event) else None
        if time == right.scheduled.time:
            fault = f"broke a tie at time {time:g} the wrong way; compare events with <, and not their times"
        else:
            gave = printable(repr(answer))[:60] if time is None else f"an event at {time:g}"
            fault = f"gave {gave}, but the earliest event is at {right.scheduled.time:g}"
        return SojournError(
            f"The event list {printable(self.names[index])} is wrong: {name}() {fault}. "
            f"Test it with {for_caller(python='`sojourn.check_event_list`', command_line='`sojourn check`')}."
        )

    def _picture_last_operation(self) -> None:
        if self.takes_pictures and self.operations and not self.operations[-1].pictures:
            pictures = tuple(map(self._picture, range(len(self.lists))))
            self.operations[-1] = self.operations[-1]._replace(pictures=pictures)

    def _picture(self, index: int) -> Picture:
        name = self.names[index]
        if len(self.pending) <= MAX_DRAWN and name not in self.warnings:
            serials = {id(entry.copies[index]): entry.scheduled.serial for entry in self.pending.values()}
            try:
                given = self.lists[index].picture()
                if given is not None:
                    return checked_picture(given, serials, self.view.to_time)
            except Exception as error:  # A faulty picture should not end the run.
                self.warnings[name] = (
                    f"The picture() of {printable(name)} cannot be drawn, so a sorted view is shown. "
                    f"{describe_failure(error)}."
                )
        return sorted_view([event.serial for event in self.future().members], len(self.pending))
