"""Event lists by name."""

from importlib import import_module

from ..foundation.errors import unknown_name
from .base import EventList

BUILT_IN = {
    "heap": "heap:BinaryHeap",
}


def event_list_class(choice: str | type[EventList]) -> type[EventList]:
    if isinstance(choice, type):
        return choice
    if choice not in BUILT_IN:
        raise unknown_name("event list", choice, BUILT_IN)
    module, _, name = BUILT_IN[choice].partition(":")
    return getattr(import_module(f".{module}", __package__), name)


def event_list_name(choice: str | type[EventList]) -> str:
    return choice if isinstance(choice, str) else choice.__name__
