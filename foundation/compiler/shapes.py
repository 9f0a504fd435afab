"""What annotations mean to the compiler: the layout of a class and the signature of a method."""

from __future__ import annotations

import functools
import inspect
import operator
import sys
import typing
import zlib
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, EnumType, Flag
from itertools import takewhile
from types import NoneType, SimpleNamespace, UnionType
from typing import Any, TypeVar

from ..compilable import DEFINED, Compilable, EventSubject, NotCompilable, Routine
from .large_ints import has_large_constant, large_fields

WORD = 8  # bytes; an object is its class's tag in one word, and then its fields
INT, FLOAT, BOOL, NONE, ROUTINE, SUBJECT = "int", "float", "bool", "None", "Routine", "EventSubject"
OBJECT, MEMBER = "object", "member"
LARGE_INT = "int of 128 bits"  # large_ints.py says where `int` means this
# A subject is two words: the index of its kind here, and then its value.
SUBJECT_KINDS = (NONE, INT, FLOAT, BOOL, OBJECT, MEMBER)
MEMBER_BITS = 24  # the low bits of a member's word give its place in its Enum, and the others name the Enum
ALLOWED = "int, float, bool, an Enum or a Compilable class (each also with | None), or a list or deque"
DATACLASS_METHODS = ("__eq__", "__lt__", "__le__", "__gt__", "__ge__")


@dataclass(frozen=True)
class ListOf:
    item: Shape
    is_deque: bool = False
    is_table: bool = False  # a constant in the machine code, which must not be changed or kept in a field

    def __str__(self) -> str:
        return f"{'table' if self.is_table else self.kind.__name__}[{self.item}]"

    @property
    def kind(self) -> type:
        return deque if self.is_deque else list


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


@dataclass(frozen=True)
class EnumOf:
    """A member of an Enum, or None."""

    kind: type[Enum]

    def __str__(self) -> str:
        return self.kind.__name__


Shape = str | ListOf | ObjectOf | OptionalOf | EnumOf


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
    return 2 if shape in (ROUTINE, SUBJECT, LARGE_INT) or isinstance(shape, OptionalOf) else 1


def as_annotated(shape: Shape) -> Shape:
    return INT if shape == LARGE_INT else shape


def member_word(member: Enum | None) -> int:
    """A member as one word, which is the same in every process. None is 0."""
    if member is None:
        return 0
    return (_enum_number(type(member)) << MEMBER_BITS) + 1 + list(type(member)).index(member)


def member_of(word: int, kind: type[Enum]) -> Enum | None:
    """The member that a word stands for. `kind` is its Enum, or `Enum` itself if that is not known."""
    candidates = [kind]
    while word and _enum_number(kind := candidates.pop()) != word >> MEMBER_BITS:
        candidates += kind.__subclasses__()
    return list(kind)[word % (1 << MEMBER_BITS) - 1] if word else None


def _enum_number(kind: type[Enum]) -> int:
    return zlib.crc32(ascii([kind.__module__, kind.__qualname__, *kind.__members__]).encode())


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
        if others:
            return None
        if isinstance(first, ObjectOf):
            return ObjectOf(first.kind, first.arguments, True)
        if first in (INT, FLOAT, BOOL):
            return OptionalOf(str(first))
        return first if type(first) is EnumOf else None
    if isinstance(origin, EnumType) and origin.__members__ and not issubclass(origin, Flag):
        return EnumOf(origin)  # type: ignore[arg-type]
    if origin in (list, deque) and len(parts) == 1 and parts[0] != NONE and words_in(parts[0]) == 1:
        return ListOf(parts[0], is_deque=origin is deque)
    if isinstance(origin, type) and issubclass(origin, Compilable):
        return ObjectOf(origin, parts)
    return None


@functools.cache
def annotations_of(owner: Any) -> dict[str, Any]:
    """A class's or function's own annotations. One that cannot be evaluated stays text."""
    names = owner.__globals__ if inspect.isfunction(owner) else vars(sys.modules.get(owner.__module__, sys))
    hints, annotations = {}, inspect.get_annotations(owner)
    nearby = _nearby_classes(owner, names) if annotations else {}
    for name, annotation in annotations.items():
        holder = SimpleNamespace(__annotations__={name: annotation})
        try:
            hints[name] = typing.get_type_hints(holder, names, nearby, True)[name]
        except (NameError, TypeError, AttributeError):
            hints[name] = str(annotation)
    return hints


def _nearby_classes(owner: Any, module_names: dict[str, Any]) -> dict[str, type]:
    """Compilable classes that an annotation names though its module has no such global."""
    path = (owner.__module__ or "").split(".")  # a function made by exec may have no module

    def nearness(kind: type) -> int:
        return sum(takewhile(bool, map(operator.eq, path, kind.__module__.split("."))))

    local: dict[str, type] = {}
    in_package: dict[str, type] = {}
    for (module, qualified), kind in list(DEFINED.items()):
        scope = qualified.rpartition(".")[0]
        if scope and module == owner.__module__ and owner.__qualname__.startswith(scope):
            local[kind.__name__] = kind
        elif not scope and module.partition(".")[0] == path[0] and qualified not in module_names:
            # Of two classes with one name, the one in the nearer folder is meant.
            rival = in_package.get(qualified)
            in_package[qualified] = kind if rival is None else max(rival, kind, key=nearness)
    return in_package | local


@functools.cache
def layout(shape: ObjectOf) -> dict[str, Field]:
    """Where each field lies. A base class's fields come first, so its methods work on a subclass."""
    fields: dict[str, Field] = {}
    offset = WORD
    for kind in reversed(shape.kind.__mro__):
        large = large_fields(kind)
        for name, annotation in annotations_of(kind).items():
            declared = shape_of(annotation, shape.bindings)
            if declared is None or declared == NONE:
                continue
            if name not in fields:
                declared = LARGE_INT if declared == INT and name in large else declared
                fields[name] = Field(declared, offset, kind)
                offset += WORD * words_in(declared)
            elif declared != as_annotated(fields[name].shape):
                raise NotCompilable(f"{kind.__name__}.{name} is declared again with another type.")
    for base in shape.kind.__bases__:
        inherited = layout(ObjectOf(base, shape.arguments)) if issubclass(base, Compilable) else {}
        if any(fields.get(name) != each for name, each in inherited.items()):
            raise NotCompilable(f"{shape} inherits fields from two classes; compiled classes allow one.")
    return fields


@functools.cache
def list_fields(shape: ObjectOf) -> dict[str, ListOf]:
    return {name: each.shape for name, each in layout(shape).items() if isinstance(each.shape, ListOf)}


@functools.cache
def size_in_words(shape: ObjectOf) -> int:
    return 1 + sum(words_in(each.shape) for each in layout(shape).values())


def signature_of(function: Callable[..., Any], bindings: dict[Any, Shape], is_method: bool) -> Signature:
    """Without `self`. A function with no return annotation returns None."""
    hints = annotations_of(function)
    title = function.__qualname__.rpartition("<locals>.")[2]
    if function.__code__.co_filename == "<string>" and function.__name__ in DATACLASS_METHODS and not hints:
        raise NotCompilable(
            f"{title} was made by @dataclass, and does not compile. Write @dataclass(eq=False), so that an "
            "object equals only itself. To order the objects, write a __lt__ or use min(items, key=...)."
        )
    parameters = {}
    for parameter in list(inspect.signature(function).parameters.values())[is_method:]:
        name = parameter.name
        if parameter.kind is not parameter.POSITIONAL_OR_KEYWORD:
            raise NotCompilable(
                f"{title} takes '{parameter}', but compiled methods take plain parameters only. "
                "Name each one, with no * or / among them."
            )
        shape = shape_of(hints.get(name), bindings)
        if shape is None:
            raise NotCompilable(
                f"{title} needs its parameter '{name}' annotated with a type that compiles. If it is a "
                f"number, write {name}: float, or {name}: int for an index or a count. "
                f"The types are {ALLOWED}."
            )
        parameters[name] = shape
    result = shape_of(hints.get("return", NoneType), bindings)
    if result is None:
        raise NotCompilable(
            f"{title} must be annotated to return None or one value. Keep further results in fields. "
            f"The types are {ALLOWED}."
        )
    is_called_from_outside = vars(function).keys() & {"is_entry_point", "is_event_routine", "is_interpreted"}
    if has_large_constant(function) and not is_called_from_outside and not function.__name__.startswith("__"):
        parameters = {name: LARGE_INT if each == INT else each for name, each in parameters.items()}
        result = LARGE_INT if result == INT else result
    return Signature(parameters, result)
