"""Finds an event list: a built-in one by its name, or a user's own from a file or a class."""

from __future__ import annotations

import functools
import re
from importlib import import_module

from ..foundation.errors import SojournError, quoted, unknown_name
from ..foundation.own_code import FILE_AND_CLASS, describe_failure, named_in_file
from .base import EventList

BUILT_IN = {
    "heap": "heap:BinaryHeap",
    "tree": "tree:AvlTree",
    "linked-list": "linked_list:LinkedList",
    "unsorted-list": "unsorted_list:UnsortedList",
    "sortedcontainers": "sorted_containers:SortedContainersList",
    "heap4": "heap4:FourAryHeap",
    "pairing": "pairing:PairingHeap",
    "splay": "splay:SplayTree",
    "calendar": "calendar_queue:CalendarQueue",
    "ladder": "ladder_queue:LadderQueue",
    "radix": "radix_heap:RadixHeap",
    "quickheap": "quickheap:QuickHeap",
    "wheel": "timing_wheel:TimingWheel",
}
OPERATIONS = ("insert", "first", "remove_first", "cancel", "__len__")

Choice = str | type  # a built-in name, "path/to/file.py:Class", the path of a library, or a class


def is_library(choice: Choice) -> bool:
    """Whether a choice is the path of a shared library, such as ./mine.so. See libraries/."""
    return isinstance(choice, str) and re.search(r"\.(so(\.\d+)*|dylib|dll)$", choice.lower()) is not None


def event_list_class(choice: Choice) -> type[EventList]:
    """The class that a choice names. To use it in another process, send the choice and not this class."""
    if isinstance(choice, type):
        return _as_event_list(choice)
    if not isinstance(choice, str):
        raise SojournError(f"An event list is a name, FILE.py:Class or a class, not {quoted(repr(choice))}.")
    if choice.lower() in BUILT_IN:
        module, _, name = BUILT_IN[choice.lower()].partition(":")
        return getattr(import_module(f".{module}", __package__), name)
    if is_library(choice):
        raise SojournError(
            f"{quoted(choice, 200)} is a library. It can be checked and timed, but it cannot run a model."
        )
    if found := FILE_AND_CLASS.fullmatch(choice):
        return _as_event_list(_class_in_file(found[1], found[2] or ""))
    raise SojournError(f"{unknown_name('event list', choice, BUILT_IN)} Or give your own as FILE.py:Class.")


def new_event_list(choice: Choice | EventList) -> EventList:
    """An empty list of the chosen kind. If the choice is already a list, it is returned as it is."""
    if not isinstance(choice, str | type) and hasattr(choice, "remove_first"):
        if hasattr(choice, "before_run"):  # See instruments/wrapper.py.
            choice.before_run()
        return choice
    kind = event_list_class(choice)  # type: ignore[arg-type]
    try:
        return kind()
    except Exception as error:
        raise SojournError(f"{kind.__name__}() failed: {describe_failure(error)}") from error


def event_list_name(choice: Choice | EventList) -> str:
    """A built-in list's name, or else the name of the class."""
    if isinstance(choice, str):
        return choice.lower() if choice.lower() in BUILT_IN else choice
    if not isinstance(choice, type):
        return event_list_name(getattr(choice, "wrapped", type(choice)))
    home = f"{choice.__module__.removeprefix(f'{__package__}.')}:{choice.__name__}"
    return next((name for name, each in BUILT_IN.items() if each == home), choice.__name__)


@functools.cache
def _as_event_list(kind: type) -> type[EventList]:
    """Check that a class has the five operations, and give it the base class if it lacks that."""
    missing = [name for name in OPERATIONS if getattr(kind, name, None) in (None, getattr(EventList, name))]
    if missing:
        raise SojournError(
            f"{kind.__name__} is not an event list: it has no {', '.join(missing)}. "
            "It needs insert(event), first(), remove_first(), cancel(event) and __len__()."
        )
    if issubclass(kind, EventList):
        return kind
    reason = f"{kind.__name__} does not derive from sojourn.EventList, so it can only run interpreted."
    members = {"why_interpreted": reason, "__module__": kind.__module__}
    return type(kind)(kind.__name__, (kind, EventList), members)  # type: ignore[misc]


def _class_in_file(file: str, name: str) -> type:
    found = named_in_file(file, name, "event list", lambda each: hasattr(each, "insert"))
    if not isinstance(found, type):
        raise SojournError(f"{quoted(name)} in {quoted(file, 200)} is not a class. Name the list's class.")
    return found
