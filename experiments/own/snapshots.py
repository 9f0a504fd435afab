"""Copies of the values that a model holds: to compare two moments, to change a value, and to put it back."""

from __future__ import annotations

import math
from collections.abc import Iterable, MutableMapping, MutableSequence
from typing import Any

import numpy as np

from ...engine.counters import Histogram, Tally, TimeAverage
from ...engine.fields import COUNTERS, Field, fields_within
from ...engine.percentiles import LogHistogram
from ...engine.simulation import Simulation
from ...foundation.arrays import COLLECTIONS
from ...foundation.compiler.program.names import names_in

NUMBERS = (int, float, np.integer, np.floating)
CONTENTS = slice(None)  # As the key of a field, it stands for all that a collection holds.
Snapshot = dict[str, Field]  # by name, each with a copy of its value


def snapshot_of(simulation: Simulation) -> Snapshot:
    """The numbers, collections and counters in the model, and in the globals that its report names."""
    report: Any = type(simulation).report
    module = getattr(report, "__globals__", {})
    named = [name for name in names_in(report) if name in module] if module else []
    fields = fields_within(
        simulation, [Field(f"global {name}", module[name], module, name) for name in named]
    )
    kinds = (*NUMBERS, *COLLECTIONS, *COUNTERS)
    return {each.name: copied(each) for each in fields if isinstance(each.value, kinds)}


def copied(field: Field) -> Field:
    value = field.value
    if isinstance(value, (*NUMBERS, *COUNTERS, tuple, frozenset)):
        return field
    if isinstance(value, list | MutableSequence):
        return Field(field.name, list(value), value, CONTENTS)
    return Field(field.name, value.copy() if hasattr(value, "copy") else dict(value), value, CONTENTS)


def put(field: Field, value: Any) -> None:
    """Store a value. A collection gets new contents, so that all who refer to it see the change."""
    _, _, owner, key = field
    if isinstance(value, (*COUNTERS, frozenset)) or isinstance(owner, tuple | frozenset):
        return
    if isinstance(owner, np.ndarray):
        if owner.flags.writeable:
            owner[...] = value
    elif key is not CONTENTS:
        if isinstance(owner, MutableMapping | MutableSequence):
            owner[key] = value
        elif not isinstance(owner, COLLECTIONS) and getattr(owner, key) is not value:
            (setattr if isinstance(owner, type) else object.__setattr__)(owner, key, value)
    elif isinstance(owner, MutableSequence):
        if list(owner) != value:
            owner.clear()
            owner.extend(value)
    elif isinstance(owner, MutableMapping | set) and len(owner) != len(value):
        owner.clear()
        owner.update(value)


def disturb(fields: Iterable[Field]) -> None:
    """Give each field another value. The changes differ, so that they do not cancel in a ratio or a sum."""
    for index, field in enumerate(fields, 1):
        value = field.value
        if isinstance(value, NUMBERS) and not isinstance(value, bool):
            put(field, (2 * value if math.isfinite(value) else 0) + index)
        elif isinstance(value, TimeAverage):
            value.area_before = 2 * value.area_before + index
        elif isinstance(value, Tally | Histogram | LogHistogram):
            value.add(index + abs(getattr(value, "sum", 0)))
        elif isinstance(value, np.ndarray):
            put(field, 2 * value + index)
        elif isinstance(value, list):
            are_numbers = all(isinstance(each, NUMBERS) for each in value)
            changed = [2 * each + place for place, each in enumerate(value, 1)] if are_numbers else value[1:]
            put(field, [*changed, changed[-1]] if are_numbers and value else changed)
        elif isinstance(value, set | dict) and value:
            field.owner.remove(next(iter(value))) if isinstance(value, set) else field.owner.popitem()


def differs(name: str, first: Snapshot, second: Snapshot) -> bool:
    if name not in first or name not in second:
        return not isinstance((first.get(name) or second[name]).value, COUNTERS)
    old, new = first[name].value, second[name].value
    if isinstance(new, COUNTERS):
        return False
    if isinstance(old, np.ndarray) or isinstance(new, np.ndarray):
        return not np.array_equal(old, new, equal_nan=np.asarray(new).dtype.kind == "f")
    if isinstance(new, dict):
        return len(old) != len(new)  # Its values are fields of their own.
    if isinstance(new, list | tuple) and not all(isinstance(each, NUMBERS) for each in new):
        return not isinstance(old, list | tuple) or len(old) != len(new)  # So are the fields of its objects.
    return bool(old != new and (old == old or new == new))  # NaN equals nothing, not even itself.
