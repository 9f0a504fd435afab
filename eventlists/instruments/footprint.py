"""Measures the memory of an interpreted event list."""

import gc
import sys
from collections.abc import Iterable
from types import FunctionType, ModuleType

from ..base import Event


def python_bytes(event_list: object, events: Iterable[Event]) -> int:
    """The bytes of every object that the list refers to, except the events with their times and orders."""
    seen = {id(part) for event in events for part in (event, event.time, event.order)}
    total = 0
    found = [event_list]
    while found:
        new = {id(each): each for each in found if id(each) not in seen}
        seen.update(new)
        owned = [each for each in new.values() if not isinstance(each, type | ModuleType | FunctionType)]
        # CPython keeps an instance's attributes outside what getsizeof reports: one word for each.
        total += sum(
            sys.getsizeof(each) + 8 * len(gc.get_referents(each)) * _is_instance(each) for each in owned
        )
        found = gc.get_referents(*owned)
    return total


def _is_instance(value: object) -> bool:
    return type(value).__dictoffset__ != 0
