"""Finds the objects that a model holds, and checks that each field holds what it declares."""

from __future__ import annotations

import numbers
from collections import deque
from collections.abc import Iterator
from enum import Enum
from types import FunctionType
from typing import Any, NamedTuple

from ...compilable import Compilable, NotCompilable
from ..large_ints import INT64
from ..shapes import (
    BOOL,
    FLOAT,
    INT,
    LARGE_INT,
    ROUTINE,
    SUBJECT,
    EnumOf,
    ListOf,
    ObjectOf,
    OptionalOf,
    Shape,
    layout,
)
from .advice import SUBJECTS, set_on_object, unmarked_routine
from .names import MISSING, TABLES, is_ours, members
from .obstacles import Obstacle

NUMBERS: dict[Shape, type] = {INT: numbers.Integral, FLOAT: numbers.Real, BOOL: numbers.Integral}
NUMBERS[LARGE_INT] = numbers.Integral
PLAIN: dict[type, Shape] = {int: INT, float: FLOAT, bool: BOOL}
# What compiled code takes from the class, and so would not see on an object.
CLASS_MEMBERS = (numbers.Real, FunctionType, Enum, tuple, *TABLES)
Found = list[tuple[Any, ObjectOf]]  # objects, each with its own shape


class Fault(NamedTuple):
    """Something wrong with an attribute of an object."""

    reason: str
    owner: type | None
    name: str
    only_if_used: bool  # whether it is harmless when compiled code never uses the attribute

    def obstacle(self) -> Obstacle:
        if self.owner is None or is_ours(self.owner):
            return Obstacle(self.reason)
        return Obstacle.in_class(self.reason, self.owner, self.name)


class _Place(NamedTuple):
    """The field in which a value was found."""

    holder: ObjectOf | None = None
    name: str = ""
    is_item: bool = False

    def fault(self, problem: str) -> Fault:
        if self.holder is None:
            return Fault(f"the value {problem}", None, "", False)
        field = layout(self.holder)[self.name]
        title = f"{'an item of ' * self.is_item}{self.holder.kind.__name__}.{self.name}"
        if field.shape == SUBJECT:
            title = "the subject of a scheduled event"
        return Fault(f"{title} {problem}", field.owner, self.name, is_moved_on_demand(field.shape))


def is_moved_on_demand(shape: Shape) -> bool:
    """Whether such a field is compiled only if compiled code uses it. Otherwise it may hold anything."""
    if isinstance(shape, ListOf):
        return shape.is_deque or is_moved_on_demand(shape.item)
    if isinstance(shape, ObjectOf):
        return any(map(is_moved_on_demand, shape.arguments))
    return isinstance(shape, EnumOf | OptionalOf)


def walk(
    value: Any, shape: Shape, faults: list[Fault], used: set[str] | None = None
) -> Iterator[tuple[Any, ObjectOf]]:
    """Every Python object that `value` leads to, once each. What is wrong is added to `faults`.

    `used` are the attributes that compiled code uses, once they are known.
    """
    seen: set[int] = set()
    lists: dict[int, Shape] = {}
    stack = [(value, shape, _Place())]
    while stack:
        value, shape, place = stack.pop()
        if problem := _problem_with(value, shape):
            faults.append(place.fault(problem))
        elif isinstance(shape, ListOf) and not hasattr(value, "take_over"):
            if (other := lists.setdefault(id(value), shape)) != shape:
                faults.append(place.fault(f"is declared as {shape}, but the same list is also a {other}."))
            items = _samples(value) if shape.item in NUMBERS else value
            of_item = _Place(place.holder, place.name, True)
            stack += [(each, shape.item, of_item) for each in items]
        elif shape == ROUTINE and value is not None:
            try:
                stack.append((routine_owner(value), ObjectOf(Compilable), place))
            except NotCompilable as error:
                faults.append(_unmarked(value, str(error)))
        elif shape == SUBJECT and isinstance(value, Compilable):
            stack.append((value, ObjectOf(Compilable), place))
        elif isinstance(shape, ObjectOf) and value is not None and id(value) not in seen:
            if hasattr(value, "_native_view_of"):
                continue
            if value.why_interpreted:
                raise NotCompilable(value.why_interpreted)
            seen.add(id(value))
            actual = ObjectOf(type(value), shape.arguments)
            fields = layout(actual)
            if undeclared := vars(value).keys() - fields.keys():
                faults += _hidden_members(value, undeclared)
            yield value, actual
            for name, field in fields.items():
                held = getattr(value, name, MISSING)
                # The first two tests are only short cuts, for the commonest cases.
                if PLAIN.get(type(held)) is field.shape and (type(held) is not int or held in INT64):
                    continue
                if held is None and (type(field.shape) is ObjectOf or field.shape in (ROUTINE, SUBJECT)):
                    continue
                if used is None or name in used or not is_moved_on_demand(field.shape):
                    stack.append((held, field.shape, _Place(actual, name)))


def _samples(items: Any) -> list[Any]:
    """One number of each type, and the extremes of the whole numbers."""
    kinds = set(map(type, items))
    if kinds == {int}:
        return [min(items), max(items)]
    return [items[0]] if len(kinds) == 1 else list({type(each): each for each in items}.values())


def _problem_with(value: Any, shape: Shape) -> str:
    """The end of a sentence that says why this value cannot be stored as `shape`, or nothing if it can."""
    if value is MISSING:
        return "is declared but has no value yet. Set it in __init__ or in initialize."
    if isinstance(shape, str):
        if shape == SUBJECT:
            if value is None or isinstance(value, numbers.Real | Compilable | Enum):
                return ""
            return f"is a {type(value).__name__}. {SUBJECTS}"
        if shape == INT and type(value) is int and value not in INT64:
            return "holds a number that needs more than the 64 bits of a compiled int. Use a smaller one."
        if shape == LARGE_INT and type(value) is int and value >> 64 not in INT64:
            return f"holds a number that is too large for an {shape}. Use a smaller one."
        fits = shape == ROUTINE or isinstance(value, NUMBERS[shape])
    elif isinstance(shape, ListOf):
        if getattr(value, "maxlen", None) is not None:
            return "is a deque with a maxlen. Leave that out, and call popleft() when the deque is too long."
        fits = isinstance(value, deque if shape.is_deque else list) or hasattr(value, "take_over")
    elif isinstance(shape, OptionalOf):
        return "" if value is None else _problem_with(value, shape.item)
    else:
        fits = value is None or isinstance(value, shape.kind)
    if fits:
        return ""
    if value is None:
        advice = "an empty one" if isinstance(shape, ListOf) else f"a value, or declare it as {shape} | None"
        return f"is declared as {shape} but holds None. Give it {advice}."
    held = type(value).__name__
    advice = f"Declare it as {held}, or give it" if held == "float" else "Give it"
    return f"is declared as {shape} but holds a {held}. {advice} a value of type {shape}."


def routine_owner(routine: Any) -> Compilable:
    """The object whose method a scheduled routine is."""
    owner = getattr(routine, "__self__", None)
    name = getattr(routine, "__qualname__", type(routine).__name__).rpartition("<locals>.")[2]
    if not isinstance(owner, Compilable):
        raise NotCompilable(
            f"{name} is scheduled, but only methods marked @event_routine compile as events. Make it a "
            "method of the model, or of another Compilable class, with its argument as the subject."
        )
    if not getattr(routine, "is_event_routine", False):
        raise NotCompilable(unmarked_routine(name))
    return owner


def _unmarked(routine: Any, reason: str) -> Fault:
    owner, name = getattr(routine, "__self__", None), getattr(routine, "__name__", "")
    return Fault(reason, type(owner) if isinstance(owner, Compilable) else None, name, False)


def _hidden_members(value: Any, undeclared: set[str]) -> list[Fault]:
    kind = type(value)
    hidden = [
        (name, *members(kind)[name]) for name in undeclared if hasattr(kind, name) and name in members(kind)
    ]
    return [
        Fault(set_on_object(kind, name, member), owner, name, True)
        for name, member, owner in hidden
        if isinstance(member, CLASS_MEMBERS)
    ]
