"""Chooses the fields of a user's simulation to show, and gives each a name such as "stations[2].busy"."""

from __future__ import annotations

import inspect
import itertools
import re
from collections import deque
from collections.abc import Collection, Iterator
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from ....engine.clock import Clock
from ....engine.counters import Histogram, Tally, TimeAverage
from ....engine.fields import attributes_of, has_fields
from ....engine.percentiles import LogHistogram
from ....engine.resource import Resource
from ....engine.scheduler import Scheduler
from ....engine.sets import Fifo, RankedSet
from ....engine.simulation import Simulation
from ....engine.streams import Stream
from ....foundation.errors import printable
from ....foundation.pool import Pool

MAX_ITEMS = 16  # So many objects of one list are shown with their fields.
MAX_DEPTH = 4
MAX_EARLY_WALKS = 200  # So many times the fields are searched for a name during the initialization.
MACHINERY = (Simulation, Scheduler, Clock, Stream, Pool, LogHistogram, np.random.Generator, Iterator)
COUNTERS_AND_SETS = (Tally, TimeAverage, Histogram, Fifo, RankedSet)
NAMED_LIKE_A_QUEUE = re.compile(r"(queue|waiting|(\b|_)lines?(\b|_)|buffer)[^.]*$")


class QueueOf(NamedTuple):
    """Stands for the queue of a Resource, which is drawn together with its servers."""

    resource: Resource


class Fields:
    """Objects that a list or a dict holds at the start, such as stations, are parts of the model.

    A part keeps its name for good, and its fields are shown. Objects that come later, such as customers, are
    shown only by a label.
    """

    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self._parts: dict[str, list[tuple[str, Any]]] = {}  # by the name of the list that held them
        self._names: dict[int, str] = {}  # of the parts, by id
        self._is_first_reading, self._early_walks = True, 0
        self.fixed_lists: set[str] = set()  # They still hold just their parts, so they need no column.
        self.notes: dict[str, str] = {}

    def name_of(self, value: object) -> str | None:
        # The initialization routine schedules events for parts before the first reading has named them.
        if self._is_first_reading and self._early_walks < MAX_EARLY_WALKS and _is_object(value):
            self._early_walks += 1
            self._walk()
        return self._names.get(id(value))

    def read(self) -> list[tuple[str, Any]]:
        found = self._walk()
        self._is_first_reading = False
        return found

    def _walk(self) -> list[tuple[str, Any]]:
        if self._is_first_reading:
            self._parts, self._names, self.fixed_lists, self.notes = {}, {}, set(), {}
        return list(self._of_object(self._simulation, "", ()))

    def _of_object(self, owner: object, prefix: str, holders: tuple[int, ...]) -> Iterator[tuple[str, Any]]:
        for name, value, place, _ in attributes_of(owner):
            if isinstance(owner, Resource) and name == "waiting":
                yield prefix + name, QueueOf(owner)
            elif place is owner and not name.startswith("_") and _is_state(value):
                yield from self._of_value(prefix + printable(name), value, (*holders, id(owner)))

    def _of_value(self, name: str, value: Any, holders: tuple[int, ...]) -> Iterator[tuple[str, Any]]:
        if len(holders) > MAX_DEPTH or id(value) in holders or id(value) in self._names:
            yield name, value
        elif _is_object(value):
            # A deeper object is opened only if it has a queue or a counter. A job just gets a label.
            if len(holders) == 1 or any(_is_container(each.value) for each in attributes_of(value)):
                yield from self._of_object(value, f"{name}.", holders)
            else:
                yield name, value
        elif isinstance(value, list | tuple | dict):
            yield from self._of_items(name, value, (*holders, id(value)))
        else:
            yield name, value

    def _of_items(self, name: str, value: Any, holders: tuple[int, ...]) -> Iterator[tuple[str, Any]]:
        pairs = value.items() if isinstance(value, dict) else enumerate(value)
        items = [
            (f"{name}[{printable(key.name if isinstance(key, Enum) else key)}]", each)
            for key, each in itertools.islice(pairs, MAX_ITEMS)
        ]
        are_containers = bool(items) and all(_is_container(each) for _, each in items)
        may_hold_parts = self._is_first_reading and bool(items) and not NAMED_LIKE_A_QUEUE.search(name)
        if may_hold_parts and all(_is_object(each) and id(each) not in self._names for _, each in items):
            self._parts[name] = items
            self._names |= {id(each): item for item, each in reversed(items)}
            self.fixed_lists.add(name)
        if len(value) > MAX_ITEMS and (are_containers or name in self._parts):
            self.notes[name] = f"Only the first {MAX_ITEMS} of the {len(value):,} items of {name} are shown."
        if are_containers and name not in self._parts:
            for item, each in items:
                yield from self._of_value(item, each, holders)
            return
        yield name, value
        if parts := self._parts.get(name):
            if [id(each) for _, each in parts] != [id(each) for _, each in items]:
                self.fixed_lists.discard(name)
            for item, each in parts:
                yield from self._of_object(each, f"{item}.", holders)


def members_if_queue(name: str, value: Any) -> Collection[Any] | None:
    if isinstance(value, Fifo):
        return list(value)
    if isinstance(value, RankedSet):
        return sorted(value.members)
    if isinstance(value, deque) or (isinstance(value, list) and NAMED_LIKE_A_QUEUE.search(name)):
        return value
    return None


def _is_state(value: Any) -> bool:
    if isinstance(value, list | tuple) and value:  # A list of streams is input too.
        value = value[0]
    elif isinstance(value, dict) and value:
        value = next(iter(value.values()))
    is_input = hasattr(value, "draws") or type(value).__module__ == "random"
    return not (is_input or callable(value) or inspect.ismodule(value) or isinstance(value, MACHINERY))


def _is_object(value: Any) -> bool:
    return not isinstance(value, COUNTERS_AND_SETS) and has_fields(value)


def _is_container(value: Any) -> bool:
    return isinstance(value, (*COUNTERS_AND_SETS, deque, list))
