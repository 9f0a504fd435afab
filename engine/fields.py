"""Finds the values and the statistical counters that a model holds, however deep they lie in its objects."""

from __future__ import annotations

import contextlib
import functools
import numbers
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from enum import Enum
from types import MemberDescriptorType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from ..eventlists.base import EventList
from ..foundation.arrays import COLLECTIONS
from ..foundation.compilable import Compilable
from ..foundation.pool import Pool
from .clock import Clock
from .counters import Histogram, Tally, TimeAverage
from .percentiles import LogHistogram
from .scheduler import Scheduler
from .streams import Stream

COUNTERS = (Tally, TimeAverage, Histogram, LogHistogram)
# These hold no results of a model, so we do not look inside them.
_MACHINERY = (Clock, Scheduler, EventList, Stream, Pool, Enum, type)
_PACKAGE = __name__.partition(".")[0]
_LIBRARIES = {*sys.stdlib_module_names, _PACKAGE, "numpy", "scipy", "pandas", "polars", "matplotlib"}
_ENGINE_FIELDS = {"seed", "events_run", "is_stopped", "_is_initialized", "_stream_names", "_pause_hooks"}
_ENGINE_FIELDS |= {"_moves_between_pauses", "_native_memory", "_native_address"}


class Field(NamedTuple):
    """A value with its place. `key` names an attribute of `owner`, or is an index or a key in it."""

    name: str  # such as "stations[2].waits"
    value: Any
    owner: Any
    key: Any


def counters_in(model: object) -> dict[str, Any]:
    """Each Tally, TimeAverage, Histogram and LogHistogram that the model holds, by its name."""
    return {each.name: each.value for each in fields_within(model) if isinstance(each.value, COUNTERS)}


def fields_within(model: object, more: Iterable[Field] = ()) -> Iterator[Field]:
    """The model's fields, then the fields and the items of those, and so on. Each object comes only once.

    A list of numbers is given as a whole, and so is a statistical counter. `more` are further fields to
    start from.
    """
    waiting = deque([*attributes_of(model), *more])
    seen = {id(model): model}  # Holding an object keeps another from getting its id.
    while waiting:
        field = waiting.popleft()
        value = field.value
        if value is None or isinstance(value, float | int | str | np.generic):
            yield field
        elif id(value) not in seen:
            seen[id(value)] = value
            yield field
            if has_fields(value):
                waiting.extend(attributes_of(value, f"{field.name}."))
            elif isinstance(value, COLLECTIONS):
                waiting.extend(_items_of(value, field.name))


def has_fields(value: object) -> bool:
    """Whether this object is a part of a model, such as a station or a customer."""
    kind: Any = type(value)
    return _is_class_of_parts(kind)


@functools.lru_cache(maxsize=1024)
def _is_class_of_parts(kind: type) -> bool:
    if issubclass(kind, (*COUNTERS, *_MACHINERY)):
        return False
    if issubclass(kind, Compilable | SimpleNamespace):
        return True
    return kind.__module__.partition(".")[0] not in _LIBRARIES and not issubclass(kind, COLLECTIONS)


def attributes_of(owner: object, prefix: str = "") -> Iterator[Field]:
    """The fields of one object, compiled or not. They include the values that it takes from its class."""
    own = getattr(owner, "__dict__", {})
    for name, value in own.items():
        if name not in _ENGINE_FIELDS:
            yield Field(prefix + name, value, owner, name)
    own_class: Any = type(owner)
    for name, kind in _declared_in(own_class).items():
        if name not in own:
            with contextlib.suppress(AttributeError):  # a slot that has no value yet
                yield Field(prefix + name, getattr(owner, name), kind or owner, name)


@functools.lru_cache(maxsize=1024)
def _declared_in(kind: type) -> dict[str, type | None]:
    """Attributes that are not in an object's `__dict__`: each with the class that holds its value, if any."""
    found: dict[str, type | None] = {}
    for base in reversed(kind.__mro__[:-1]):
        is_compiled = "_native_view_of" in vars(base)
        for name, member in vars(base).items():
            if name.startswith("__") or name in _ENGINE_FIELDS or base is Compilable:
                continue
            if isinstance(member, property if is_compiled else MemberDescriptorType):
                found[name] = None
            elif not is_compiled and isinstance(member, (numbers.Number, *COUNTERS, *COLLECTIONS)):
                found[name] = base
    return found


def _items_of(items: Any, name: str) -> Iterator[Field]:
    if isinstance(items, Mapping):
        for key, value in items.items():
            yield Field(f"{name}[{key.name if isinstance(key, Enum) else key}]", value, items, key)
    elif not isinstance(items, np.ndarray) or items.dtype == object:
        for index, value in enumerate(items):
            if not (value is None or isinstance(value, float | int | str | np.generic)):
                yield Field(f"{name}[{index}]", value, items, index)
