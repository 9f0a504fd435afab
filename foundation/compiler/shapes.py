"""What annotations mean to the compiler: the layout of a class and the signature of a method."""

from __future__ import annotations

import functools
import inspect
import sys
import typing
from collections.abc import Callable
from dataclasses import dataclass, field
from types import NoneType, SimpleNamespace, UnionType
from typing import Any, TypeVar

from ..compilable import DEFINED, Compilable, EventSubject, NotCompilable, Routine

WORD = 8  # bytes; an object is its class's tag in one word, and then its fields
INT, FLOAT, BOOL, NONE, ROUTINE, SUBJECT = "int", "float", "bool", "None", "Routine", "EventSubject"
OBJECT = "object"
SUBJECT_KINDS = (NONE, INT, FLOAT, BOOL, OBJECT)  # a subject is the index of its kind, and then its value
ALLOWED = "int, float, bool, a Compilable class (or that | None), or a list of those"


@dataclass(frozen=True)
class ListOf:
    item: Shape

    def __str__(self) -> str:
        return f"list[{self.item}]"


@dataclass(frozen=True)
class ObjectOf:
    kind: type
    arguments: tuple[Shape, ...] = ()
    optional: bool = field(default=False, compare=False)

    def __str__(self) -> str:
        return self.kind.__name__ + (f"[{', '.join(map(str, self.arguments))}]" if self.arguments else "")

    @property
    def bindings(self) -> dict[Any, Shape]:
        return dict(zip(getattr(self.kind, "__parameters__", ()), self.arguments, strict=False))


@dataclass(frozen=True)
class OptionalOf:
    """`int | None`, `float | None` or `bool | None`. It is stored as an event's subject is."""

    item: str

    def __str__(self) -> str:
        return f"{self.item} | None"


Shape = str | ListOf | ObjectOf | OptionalOf


@dataclass(frozen=True)
class Field:
    shape: Shape
    offset: int
    owner: type  # the class that first declares it


@dataclass(frozen=True)
class Signature:
    parameters: dict[str, Shape]
    result: Shape


def words_in(shape: Shape) -> int:
    return 2 if shape in (ROUTINE, SUBJECT) or isinstance(shape, OptionalOf) else 1


def shape_of(annotation: Any, bindings: dict[Any, Shape]) -> Shape | None:
    """None for an annotation that only Python can hold."""
    for known, shape in (
        (int, INT),
        (float, FLOAT),
        (bool, BOOL),
        (Routine, ROUTINE),
        (EventSubject, SUBJECT),
    ):
        if annotation == known:
            return shape
    if annotation is NoneType:
        return NONE
    if isinstance(annotation, TypeVar):
        return bindings.get(annotation)
    origin = typing.get_origin(annotation) or annotation
    inner = [shape_of(each, bindings) for each in typing.get_args(annotation)]
    parts = tuple(each for each in inner if each is not None)
    if len(parts) < len(inner):
        return None
    if origin in (UnionType, typing.Union):
        first, *others = (each for each in parts if each != NONE)
        return (
            ObjectOf(first.kind, first.arguments, True)
            if isinstance(first, ObjectOf) and not others
            else None
        )
    if origin is list and len(parts) == 1 and parts[0] != NONE and words_in(parts[0]) == 1:
        return ListOf(parts[0])
    if isinstance(origin, type) and issubclass(origin, Compilable):
        return ObjectOf(origin, parts)
    return None


@functools.cache
def annotations_of(owner: Any) -> dict[str, Any]:
    """A class's or function's own annotations. One that cannot be evaluated stays text."""
    names = owner.__globals__ if inspect.isfunction(owner) else vars(sys.modules.get(owner.__module__, sys))
    hints = {}
    for name, annotation in inspect.get_annotations(owner).items():
        holder = SimpleNamespace(__annotations__={name: annotation})
        try:
            hints[name] = typing.get_type_hints(holder, names, _Nearby(owner, names), True)[name]
        except (NameError, TypeError, AttributeError):
            hints[name] = str(annotation)
    return hints


class _Nearby(dict[str, Any]):
    """Compilable classes that an annotation names though its module has no such global."""

    def __init__(self, owner: Any, module_names: dict[str, Any]) -> None:
        package = owner.__module__.partition(".")[0]
        for (module, qualified), kind in list(DEFINED.items()):
            scope = qualified.rpartition(".")[0]
            is_local = module == owner.__module__ and bool(scope) and owner.__qualname__.startswith(scope)
            if is_local:
                self[kind.__name__] = kind
            elif not scope and module.partition(".")[0] == package and qualified not in module_names:
                self.setdefault(qualified, kind)


@functools.cache
def layout(shape: ObjectOf) -> dict[str, Field]:
    """Where each field lies. A base class's fields come first, so its methods work on a subclass."""
    fields: dict[str, Field] = {}
    offset = WORD
    for kind in reversed(shape.kind.__mro__):
        for name, annotation in annotations_of(kind).items():
            declared = shape_of(annotation, shape.bindings)
            if declared is None or declared == NONE:
                continue
            if name not in fields:
                fields[name] = Field(declared, offset, kind)
                offset += WORD * words_in(declared)
            elif declared != fields[name].shape:
                raise NotCompilable(f"{kind.__name__}.{name} is declared again with another type.")
    for base in shape.kind.__bases__:
        inherited = layout(ObjectOf(base, shape.arguments)) if issubclass(base, Compilable) else {}
        if any(fields.get(name) != each for name, each in inherited.items()):
            raise NotCompilable(f"{shape} inherits fields from two classes; compiled classes allow one.")
    return fields


def size_in_words(shape: ObjectOf) -> int:
    return 1 + sum(words_in(each.shape) for each in layout(shape).values())


def signature_of(function: Callable[..., Any], bindings: dict[Any, Shape], is_method: bool) -> Signature:
    """Without `self`. A function with no return annotation returns None."""
    hints = annotations_of(function)
    title = function.__qualname__.rpartition("<locals>.")[2]
    parameters = {}
    for parameter in list(inspect.signature(function).parameters.values())[is_method:]:
        name = parameter.name
        if parameter.kind is not parameter.POSITIONAL_OR_KEYWORD:
            raise NotCompilable(f"{title} takes '{parameter}'; compiled methods take plain parameters only.")
        shape = shape_of(hints.get(name), bindings)
        if shape is None:
            raise NotCompilable(f"{title} needs its parameter '{name}' annotated as one of: {ALLOWED}.")
        parameters[name] = shape
    result = shape_of(hints.get("return", NoneType), bindings)
    if result is None:
        raise NotCompilable(f"{title} must be annotated to return None or one of: {ALLOWED}.")
    return Signature(parameters, result)


def find(kind: type, name: str) -> tuple[Any, type] | None:
    """A class attribute, and the class that defines it."""
    return next(((vars(each)[name], each) for each in kind.__mro__ if name in vars(each)), None)
