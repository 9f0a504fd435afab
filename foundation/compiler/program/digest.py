"""A digest of everything that a program's machine code depends on. It names that code in the cache.

The digest is made from live functions and values and not from files, so it also sees an edit in a notebook
or to a constant in another module.
"""

from __future__ import annotations

import functools
import hashlib
import inspect
import numbers
import os
from collections import deque
from collections.abc import Sequence
from enum import Enum, EnumType
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ...compilable import Compilable
from ..shapes import annotations_of
from .names import TABLES, is_library, is_ours, names_in, outer_names
from .reach import Reach

# Tests set this, so that an index out of range in our own code is an error and not a wrong number.
CHECK_EVERYTHING = os.environ.get("SOJOURN_SAFETY_CHECKS") == "1"


def digest_of(classes: Sequence[type], reach: Reach, more: Any) -> str:
    """The digest of these classes, of the constants that their compiled code reads, and of `more`."""
    seen: list[Any] = list(classes)
    constants = _describe(
        [reach.constants.labels, reach.constants.values, list(reach.class_constants())], seen
    )
    return _hashed([[_class_digest(kind) for kind in classes], constants, more])


def _hashed(description: Any) -> str:
    return hashlib.sha256(repr(description).encode()).hexdigest()


def _class_digest(kind: type) -> str:
    return _our_class_digest(kind) if all(map(_is_settled, kind.__mro__)) else _digest_now(kind)


def _is_settled(kind: type) -> bool:
    return is_ours(kind) or not issubclass(kind, Compilable) and kind.__module__ in ("builtins", "typing")


def _digest_now(kind: type) -> str:
    return _hashed([CHECK_EVERYTHING, _describe(kind, [])])


_our_class_digest = functools.cache(_digest_now)


def _describe(value: Any, seen: list[Any], attributes: tuple[str, ...] = ()) -> Any:
    """A value as nested lists of text. Of a module, only the `attributes` count."""
    if isinstance(value, Enum):
        return [value.name, _describe(type(value), seen)]
    if value is None or isinstance(value, numbers.Number | str | bytes):
        return repr(value)
    if isinstance(value, tuple | list | deque):
        return [
            type(value).__name__,
            getattr(value, "_fields", ()),
            [_describe(each, seen) for each in value],
        ]
    if isinstance(value, frozenset | set):
        return sorted((_describe(each, list(seen)) for each in value), key=repr)
    if isinstance(value, np.ndarray):
        return _describe(value.tolist(), seen)
    if isinstance(value, dict):
        return [[_describe(key, seen), _describe(each, seen)] for key, each in value.items()]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_varnames, _describe(value.co_consts, seen)]
    if isinstance(value, property | staticmethod):
        return _describe(value.fget if isinstance(value, property) else value.__func__, seen)
    if isinstance(value, ModuleType):
        used = {name: vars(value)[name] for name in attributes if name in vars(value)}
        rest = {name: tuple(each for each in attributes if each != name) for name in used}
        return [value.__name__, [_describe_fixed(each, seen, rest[name]) for name, each in used.items()]]
    name = getattr(value, "__qualname__", type(value).__qualname__)
    if any(value is each for each in seen):
        return name
    seen.append(value)
    if isinstance(value, FunctionType):
        return [name, _describe_function(value, seen)]
    if isinstance(value, EnumType):
        members: Any = value.__members__
        own = [
            {key: each for key, each in vars(member).items() if key[:2] != "__"}
            for member in members.values()
        ]
        methods = [[each.__name__, sorted(vars(each))] for each in value.__mro__ if not is_library(each)]
        return [
            value.__module__,
            name,
            [each.__name__ for each in value.__mro__],
            methods,
            _describe(own, seen),
        ]
    if isinstance(value, type) and issubclass(value, Compilable):
        return [name, [_describe_class(each, seen) for each in value.__mro__ if each.__module__ != "typing"]]
    return [
        name,
        getattr(value, "__module__", None) if isinstance(value, type) or inspect.isbuiltin(value) else None,
    ]


def _describe_fixed(value: Any, seen: list[Any], attributes: tuple[str, ...] = ()) -> Any:
    """Leaves out what a list or dict holds. It may be a growing log, and `Reach` has those that matter."""
    return type(value).__name__ if isinstance(value, TABLES) else _describe(value, seen, attributes)


def _describe_class(kind: type, seen: list[Any]) -> Any:
    if kind is object:
        return None
    members = [
        (name, _describe_fixed(member, seen))
        for name, member in vars(kind).items()
        if name != "__init__" and (not name.startswith("__") or isinstance(member, FunctionType))
    ]
    return [kind.__module__, kind.__qualname__, _describe_annotations(kind, seen), members]


def _describe_annotations(owner: Any, seen: list[Any]) -> Any:
    """With the members of each Enum in them, whose order decides how they are stored."""
    if is_ours(owner) and not isinstance(owner, type):
        return repr(inspect.get_annotations(owner))
    annotations = annotations_of(owner)
    parts, enums = list(annotations.values()), []
    while parts:
        part = parts.pop()
        parts += getattr(part, "__args__", ())
        if isinstance(part, EnumType):
            enums.append(part)
    return [repr(annotations), _describe(enums, seen)]


def _describe_function(function: FunctionType, seen: list[Any]) -> Any:
    marks = sorted(vars(function))
    if is_library(function):  # it cannot be compiled, and following it would take long
        return [function.__module__, marks]
    outline = [function.__module__, marks, _describe_annotations(function, seen)]
    outline.append(_describe(function.__defaults__, seen))
    if "is_interpreted" in marks:
        return outline
    names = tuple(names_in(function))
    used = [(name, _describe_fixed(each, seen, names)) for name, each in outer_names(function).items()]
    return [outline, _describe(function.__code__, seen), used]
