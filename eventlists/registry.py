"""Event lists by name, and a user's own from a file or a class."""

from __future__ import annotations

import functools
import hashlib
import inspect
import sys
import traceback
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from ..foundation.errors import SojournError, printable, quoted, unknown_name
from .base import EventList
from .wrapper import Wrapper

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
}
OPERATIONS = ("insert", "first", "remove_first", "cancel", "__len__")
OWN_MODULE = "event_list_"  # begins the module name of a user's file

Choice = str | type  # a built-in name, "path/to/file.py:Class", or a class


def event_list_class(choice: Choice) -> type[EventList]:
    """To send a choice to another process, send the choice itself and not this class."""
    if isinstance(choice, type):
        return _as_event_list(choice)
    if not isinstance(choice, str):
        raise SojournError(f"An event list is a name, FILE.py:Class or a class, not {quoted(repr(choice))}.")
    if choice.lower() in BUILT_IN:
        module, _, name = BUILT_IN[choice.lower()].partition(":")
        return getattr(import_module(f".{module}", __package__), name)
    file, _, name = choice.rpartition(":")  # the last colon, since a Windows path has one too
    if file.lower().endswith(".py"):
        return _as_event_list(_class_in_file(file, name))
    if choice.lower().endswith(".py"):
        return _as_event_list(_class_in_file(choice, ""))
    raise SojournError(f"{unknown_name('event list', choice, BUILT_IN)} Or give your own as FILE.py:Class.")


def new_event_list(choice: Choice | EventList) -> EventList:
    """An empty list of the chosen kind. One that is already made is given back as it is."""
    if not isinstance(choice, str | type) and hasattr(choice, "remove_first"):
        if isinstance(choice, Wrapper):
            choice.when_taken()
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


def describe_failure(error: BaseException) -> str:
    """An exception from a user's code, with the last line of theirs that it passed through."""
    text = f"{type(error).__name__}: {printable(error)[:300]}".removesuffix(": ")
    ours = (__name__.partition(".")[0], *sys.stdlib_module_names)
    places = [
        f" ({printable(Path(frame.f_code.co_filename).name)}, line {line})"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] not in ours
    ]
    return text + (places[-1] if places else "")


def is_from_own_file(error: BaseException) -> bool:
    """Whether it passed through the code of a file that `run_file` ran."""
    frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
    return any(frame.f_globals.get("__name__", "").startswith(OWN_MODULE) for frame in frames)


@functools.cache
def _as_event_list(kind: type) -> type[EventList]:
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
    path = Path(file).expanduser()
    try:
        source = path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise SojournError(f"Cannot read the event list's file {quoted(file, 200)}: {reason}.") from error
    module = run_file(path.resolve(), source)
    found = getattr(module, name, None)
    if inspect.isclass(found):
        return found
    lists = [
        key
        for key, each in vars(module).items()
        if inspect.isclass(each) and each.__module__ == module.__name__ and hasattr(each, "insert")
    ]
    problem = f"{quoted(file, 200)} has no class {quoted(name)}" if name else "Name the class too"
    fix = f"Try {printable(file)}:{lists[0]}" if lists else "The file defines no event list"
    raise SojournError(f"{problem}. {fix}.")


@functools.cache
def run_file(path: Path, source: bytes) -> Any:
    """Cached by content, so a file runs once, and again after an edit."""
    # The name is the same in every process, and never that of a module which the file could hide.
    module = ModuleType(f"{OWN_MODULE}{hashlib.sha256(bytes(path)).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    sys.path.append(str(path.parent))  # it may import the files beside it
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise SojournError(f"Cannot load {quoted(path, 200)}: {describe_failure(error)}") from error
    finally:
        sys.path.remove(str(path.parent))
    return module
