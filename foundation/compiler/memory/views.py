"""The classes that Python objects have once they are compiled. Each field is a window on native memory."""

from __future__ import annotations

import ctypes
import functools
import inspect
from types import FunctionType
from typing import Any

from .. import shapes
from ..large_ints import INT64
from ..program import is_ours
from ..shapes import BOOL, FLOAT, INT, ListOf, ObjectOf

PLAIN_TYPES: dict[shapes.Shape, type] = {INT: int, FLOAT: float, BOOL: bool}
word_at, float_at = ctypes.c_int64.from_address, ctypes.c_double.from_address


@functools.cache
def view_class(shape: ObjectOf, left_in_python: frozenset[str]) -> type:
    """A subclass with a property for each field, whose entry points call machine code."""
    kind: Any = shape.kind
    members: dict[str, Any] = {"_native_view_of": shape, "__slots__": (), "__module__": kind.__module__}
    members |= {"__qualname__": kind.__qualname__, "__reduce_ex__": _refuse_copy}
    for name, field in shapes.layout(shape).items():
        if name not in left_in_python:
            members[name] = _field_view(name, field)
    for name, method in inspect.getmembers_static(kind, inspect.isfunction):
        if "is_entry_point" in vars(method):
            members[name] = _entry_view(method)
        elif "makes_room" in vars(method):
            members[name] = _room_view(method)
    if is_ours(kind):
        return type(kind)(kind.__name__, (kind,), members)

    def set_attribute(view: Any, name: str, value: Any) -> None:
        if not isinstance(members.get(name), property):
            view._native_memory.admit_attribute(view, name)
        kind.__setattr__(view, name, value)

    def set_class_attribute(_: type, name: str, value: Any) -> None:
        setattr(kind, name, value)  # `type(self).count += 1` means the user's class

    metaclass: Any = type("ViewClass", (type(kind),), {})
    made = metaclass(kind.__name__, (kind,), members | {"__setattr__": set_attribute})
    metaclass.__setattr__ = set_class_attribute
    return made


def _refuse_copy(view: Any, protocol: int) -> None:
    raise TypeError(f"A compiled {type(view).__name__} cannot be copied or pickled; read its fields instead.")


def _field_view(name: str, field: shapes.Field) -> property:
    offset, shape = field.offset, field.shape

    def get(view: Any) -> Any:
        return view._native_memory.read(view._native_address + offset, shape)

    def put(view: Any, value: Any) -> None:
        view._native_memory.assign(view, name, field, value)

    # The usual kinds of field are several times faster with functions of their own.
    if isinstance(shape, ObjectOf | ListOf):
        return property(
            lambda view: view._native_memory.decode(word_at(view._native_address + offset).value, shape), put
        )
    if shape not in PLAIN_TYPES:
        return property(get, put)
    plain = PLAIN_TYPES[shape]
    number_at: Any = float_at if shape == FLOAT else word_at

    def put_number(view: Any, value: Any) -> None:
        if type(value) is plain and (plain is not int or value in INT64):
            number_at(view._native_address + offset).value = value
        else:
            put(view, value)

    if shape == BOOL:
        return property(lambda view: word_at(view._native_address + offset).value != 0, put_number)
    return property(lambda view: number_at(view._native_address + offset).value, put_number)


def _entry_view(method: FunctionType) -> Any:
    parameters = inspect.signature(method)
    count = len(parameters.parameters) - 1

    @functools.wraps(method)
    def call(view: Any, *arguments: Any, **keywords: Any) -> Any:
        if keywords or len(arguments) != count:
            bound = parameters.bind(view, *arguments, **keywords)
            bound.apply_defaults()
            arguments = bound.args[1:]
        return view._native_memory.enter(view, method, arguments)

    return call


def _room_view(method: FunctionType) -> Any:
    @functools.wraps(method)
    def call(view: Any, *arguments: Any) -> Any:
        return view._native_memory.make_room(view, method, arguments)

    return call
