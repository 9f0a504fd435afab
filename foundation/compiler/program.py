"""The classes in one object graph, and a digest of everything that their machine code depends on."""

from __future__ import annotations

import functools
import hashlib
import inspect
import numbers
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

from ..compilable import Compilable, NotCompilable
from .places import Places
from .shapes import BOOL, FLOAT, INT, ROUTINE, SUBJECT, ListOf, ObjectOf, Shape, annotations_of, layout

PACKAGE = __name__.partition(".")[0]
# Tests set this, so that an index out of range in our own code is an error and not a wrong number.
CHECK_EVERYTHING = os.environ.get("SOJOURN_SAFETY_CHECKS") == "1"
NUMBERS = {INT: numbers.Integral, FLOAT: numbers.Real, BOOL: numbers.Integral}
_ABSENT = object()


class Program:
    """A closed set of classes. A class's tag, and an event routine's number, is its index here."""

    def __init__(self, instances: Counter[type], generic: Iterable[ObjectOf]) -> None:
        self.classes = sorted(instances, key=lambda kind: (kind.__module__, kind.__qualname__))
        self.places = Places(kind for kind in self.classes if instances[kind] == 1)
        self.tags = {kind: tag for tag, kind in enumerate(self.classes)}
        self.routines = self._marked("is_event_routine")
        self.entry_points = self._marked("is_entry_point")
        described = [[_class_digest(kind) for kind in self.classes], sorted(map(str, generic))]
        placed = [(self.tags[kind], field) for kind, field in self.places.offsets]
        self.digest = hashlib.sha256(repr([described, placed]).encode()).hexdigest()

    @classmethod
    def of(cls, root: Compilable, also: Iterable[type] = ()) -> Program:
        shapes = [shape for _, shape in walk(root, ObjectOf(type(root)), "the model")]
        instances = Counter(shape.kind for shape in shapes)
        instances.update(dict.fromkeys(also, 2))  # any number of them
        return cls(instances, {shape for shape in shapes if shape.arguments and not is_ours(shape.kind)})

    @property
    def method_count(self) -> int:
        members = {id(member): member for kind in self.classes for member, _ in _members(kind).values()}
        return sum(isinstance(member, FunctionType) for member in members.values())

    def present(self, kind: type) -> list[type]:
        """The classes that an object declared as `kind` can really have."""
        return [each for each in self.classes if issubclass(each, kind)]

    def distance_to(self, owner: ObjectOf, name: str) -> int | None:
        """From an object to what its field holds, where both have fixed places."""
        held = layout(owner)[name].shape
        values = self.present(held.kind) if isinstance(held, ObjectOf) and not held.optional else []
        return self.places.distance(self.present(owner.kind), name, values)

    def _marked(self, mark: str) -> list[tuple[FunctionType, type]]:
        found = (
            (member, owner)
            for kind in self.classes
            for name, (member, owner) in _members(kind).items()
            if isinstance(member, FunctionType) and mark in vars(member)
        )
        return list(dict.fromkeys(found))


def is_ours(thing: Any) -> bool:
    return thing.__module__.partition(".")[0] == PACKAGE


def is_checked(function: FunctionType, owner: type | None) -> bool:
    return CHECK_EVERYTHING or (not is_ours(function) and getattr(owner, "safety_checks", True))


@functools.cache
def _members(kind: type) -> dict[str, tuple[Any, type]]:
    return {name: (member, each) for each in reversed(kind.__mro__) for name, member in vars(each).items()}


def walk(value: Any, shape: Shape, place: str) -> Iterator[tuple[Any, ObjectOf]]:
    """Every Python object that `value` leads to, once each, checking that each field holds what it says."""
    seen: set[int] = set()
    stack = [(value, shape, place)]
    while stack:
        value, shape, place = stack.pop()
        if isinstance(shape, ListOf):
            if hasattr(value, "take_over"):
                continue
            _require(isinstance(value, list), value, shape, place)
            items = {type(each): each for each in value}.values() if shape.item in NUMBERS else value
            stack.extend((each, shape.item, f"an item of {place}") for each in items)
        elif isinstance(shape, ObjectOf):
            if value is None or id(value) in seen or hasattr(value, "_native_view_of"):
                continue
            _require(isinstance(value, shape.kind), value, shape, place)
            if value.why_interpreted:
                raise NotCompilable(value.why_interpreted)
            seen.add(id(value))
            actual = ObjectOf(type(value), shape.arguments)
            _refuse_hidden_members(value, actual)
            yield value, actual
            name = actual.kind.__name__
            for key, each in layout(actual).items():
                stack.append((getattr(value, key, _ABSENT), each.shape, f"{name}.{key}"))
        elif shape == ROUTINE:
            if value is not None:
                stack.append((routine_owner(value), ObjectOf(Compilable), place))
        elif shape == SUBJECT:
            if value is not None and not isinstance(value, numbers.Real):
                stack.append((value, ObjectOf(Compilable), "an event's subject"))
        else:
            _require(isinstance(value, NUMBERS[shape]), value, shape, place)


def routine_owner(routine: Any) -> Compilable:
    owner = getattr(routine, "__self__", None)
    if not (isinstance(owner, Compilable) and getattr(routine, "is_event_routine", False)):
        name = getattr(routine, "__qualname__", repr(routine))
        raise NotCompilable(f"{name} is scheduled, but only methods marked @event_routine compile as events.")
    return owner


def _require(condition: bool, value: Any, shape: Shape, place: str) -> None:
    if value is _ABSENT:
        raise NotCompilable(f"{place} is declared but has no value yet. Set it in __init__.")
    if not condition:
        raise NotCompilable(f"{place} is declared as {shape} but holds a {type(value).__name__}.")


def _refuse_hidden_members(value: Any, shape: ObjectOf) -> None:
    """Compiled code would read the class's constant or method, and not see the object's own."""
    members, fields = _members(shape.kind), layout(shape)
    for name in vars(value):
        if name not in fields and isinstance(members.get(name, (None,))[0], numbers.Real | FunctionType):
            raise NotCompilable(f"{shape}.{name} is set on the object. Declare it as a field, with its type.")


# The digest is made from live functions and values and not from files, so it also sees an edit in a
# notebook or to a constant in another module.


def _class_digest(kind: type) -> str:
    return _our_class_digest(kind) if all(map(_is_settled, kind.__mro__)) else _digest_now(kind)


def _is_settled(kind: type) -> bool:
    return is_ours(kind) or not issubclass(kind, Compilable) and kind.__module__ in ("builtins", "typing")


def _digest_now(kind: type) -> str:
    return hashlib.sha256(repr([CHECK_EVERYTHING, _describe(kind, [])]).encode()).hexdigest()


_our_class_digest = functools.cache(_digest_now)


def _describe(value: Any, seen: list[Any], attributes: tuple[str, ...] = ()) -> Any:
    if value is None or isinstance(value, numbers.Number | str | bytes):
        return repr(value)
    if isinstance(value, tuple | frozenset):
        parts = [_describe(each, seen) for each in value]
        return parts if isinstance(value, tuple) else sorted(parts, key=repr)
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_varnames, _describe(value.co_consts, seen)]
    if isinstance(value, property | staticmethod):
        return _describe(value.fget if isinstance(value, property) else value.__func__, seen)
    if isinstance(value, ModuleType):
        used = {name: vars(value)[name] for name in attributes if name in vars(value)}
        rest = {name: tuple(each for each in attributes if each != name) for name in used}
        return [value.__name__, [_describe(each, seen, rest[name]) for name, each in used.items()]]
    name = getattr(value, "__qualname__", type(value).__qualname__)
    if any(value is each for each in seen):
        return name
    seen.append(value)
    if isinstance(value, FunctionType):
        return [name, _describe_function(value, seen)]
    if isinstance(value, type) and issubclass(value, Compilable):
        return [name, [_describe_class(each, seen) for each in value.__mro__ if each.__module__ != "typing"]]
    return [name, _describe(dict(vars(value)).get("__module__"), seen) if isinstance(value, type) else None]


def _describe_class(kind: type, seen: list[Any]) -> Any:
    if kind is object:
        return None
    members = [
        (name, _describe(member, seen))
        for name, member in vars(kind).items()
        if name != "__init__" and (not name.startswith("__") or isinstance(member, FunctionType))
    ]
    return [kind.__module__, kind.__qualname__, repr(annotations_of(kind)), members]


def _describe_function(function: FunctionType, seen: list[Any]) -> Any:
    marks = sorted(vars(function))
    outline = [function.__module__, marks, repr(inspect.get_annotations(function))]
    outline.append(_describe(function.__defaults__, seen))
    if "is_interpreted" in marks or not _may_be_compiled(function):
        return outline
    names = function.__code__.co_names
    used = [function.__globals__.get(name) for name in names]
    used += [cell.cell_contents for cell in function.__closure__ or ()]
    return [outline, _describe(function.__code__, seen), [_describe(each, seen, names) for each in used]]


def _may_be_compiled(function: FunctionType) -> bool:
    """Library code without annotations cannot be, and following it would take long."""
    return bool(inspect.get_annotations(function)) or "site-packages" not in function.__code__.co_filename
