"""The base of an event list that passes each operation on to another list, and observes it."""

from typing import Any

from ..base import EventList


class Wrapper(EventList):
    wrapped: EventList

    def __init__(self, wrapped: EventList) -> None:
        self.wrapped = wrapped

    def before_run(self) -> None:
        """Called when a simulation takes this as its event list."""

    def __len__(self) -> int:
        return len(self.wrapped)

    def check(self) -> None:
        self.wrapped.check()

    def picture(self) -> dict[str, Any] | None:
        return self.wrapped.picture()
