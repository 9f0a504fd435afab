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
from collections.abc import Container, Sequence
from enum import Enum, EnumType
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ...compilable import Compilable
from ..large_ints import INT64
from ..shapes import annotations_of
from .names import TABLES, is_library, is_ours, names_in, outer_names
from .reach import Reach

# Tests set this, so that an index out of range in our own code is an error and not a wrong number.
CHECK_EVERYTHING = os.environ.get("SOJOURN_SAFETY_CHECKS") == "1"


def digest_of(classes: Sequence[type], reach: Reach, more: Any) -> str:
    """The digest of these classes, of the constants that their compiled code reads, and of `more`."""
    names = reach.names() if reach.users_classes else None
    constants = [reach.constants.labels, reach.constants.values, list(reach.class_constants())]
    of_classes = [
        _our_class_digest(kind) if all(map(_is_settled, kind.__mro__)) else _class_digest(kind, names)
        for kind in classes
    ]
    return _hashed([of_classes, _Description(classes, names).of(constants), more])


def _hashed(description: Any) -> str:
    return hashlib.sha256(repr(description).encode()).hexdigest()


def _is_settled(kind: type) -> bool:
    return is_ours(kind) or not issubclass(kind, Compilable) and kind.__module__ in ("builtins", "typing")


def _class_digest(kind: type, names: Container[str] | None = None) -> str:
    return _hashed([CHECK_EVERYTHING, _Description([], names).of(kind)])


_our_class_digest = functools.cache(_class_digest)


class _Description:
    """Describes values. `names` are all that compiled code may read, or None if any name may be read."""

    def __init__(self, seen: Sequence[Any], names: Container[str] | None) -> None:
        self._seen, self._names = list(seen), names

    def of(self, value: Any, attributes: tuple[str, ...] = ()) -> Any:
        """A value as nested lists of text. Of a module, only the `attributes` count."""
        if isinstance(value, Enum):
            return [value.name, self.of(type(value))]
        if value is None or isinstance(value, numbers.Number | str | bytes):
            return repr(value)
        if isinstance(value, tuple | list | deque):
            return [type(value).__name__, getattr(value, "_fields", ()), [self.of(each) for each in value]]
        if isinstance(value, frozenset | set):
            return sorted((_Description(self._seen, self._names).of(each) for each in value), key=repr)
        if isinstance(value, np.ndarray):
            return self.of(value.tolist())
        if isinstance(value, dict):
            return [[self.of(key), self.of(each)] for key, each in value.items()]
        if isinstance(value, CodeType):
            return [value.co_code, value.co_names, value.co_varnames, self.of(value.co_consts)]
        if isinstance(value, property | staticmethod):
            return self.of(value.fget if isinstance(value, property) else value.__func__)
        if isinstance(value, ModuleType):
            used = {name: vars(value)[name] for name in attributes if name in vars(value)}
            rest = {name: tuple(each for each in attributes if each != name) for name in used}
            return [value.__name__, [self._of_named(name, each, rest[name]) for name, each in used.items()]]
        name = getattr(value, "__qualname__", type(value).__qualname__)
        if any(value is each for each in self._seen):
            return name
        self._seen.append(value)
        if isinstance(value, FunctionType):
            return [name, self._of_function(value)]
        if isinstance(value, EnumType):
            return [name, self._of_enum(value)]
        if isinstance(value, type) and issubclass(value, Compilable):
            return [name, [self._of_class(each) for each in value.__mro__ if each.__module__ != "typing"]]
        has_module = isinstance(value, type) or inspect.isbuiltin(value)
        return [name, getattr(value, "__module__", None) if has_module else None]

    def _of_named(self, name: str, value: Any, attributes: tuple[str, ...] = ()) -> Any:
        """A global or an attribute, without what may change while the machine code stays the same.

        A list or dict may be a growing log, and `Reach` has those that matter. A number that compiled code
        never names may be a counter of runs.
        """
        is_number = type(value) is float or (type(value) is int and value in INT64)
        if is_number and self._names is not None and name not in self._names:
            return "a number"
        return type(value).__name__ if isinstance(value, TABLES) else self.of(value, attributes)

    def _of_enum(self, kind: Any) -> Any:
        members = kind.__members__.values()
        own = [{key: each for key, each in vars(member).items() if key[:2] != "__"} for member in members]
        methods = [[each.__name__, sorted(vars(each))] for each in kind.__mro__ if not is_library(each)]
        return [kind.__module__, [each.__name__ for each in kind.__mro__], methods, self.of(own)]

    def _of_class(self, kind: type) -> Any:
        if kind is object:
            return None
        members = [
            (name, self._of_named(name, member))
            for name, member in vars(kind).items()
            if name != "__init__" and (not name.startswith("__") or isinstance(member, FunctionType))
        ]
        return [kind.__module__, kind.__qualname__, self._of_annotations(kind), members]

    def _of_annotations(self, owner: Any) -> Any:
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
        return [repr(annotations), self.of(enums)]

    def _of_function(self, function: FunctionType) -> Any:
        marks = sorted(vars(function))
        if is_library(function):  # it cannot be compiled, and following it would take long
            return [function.__module__, marks]
        outline = [function.__module__, marks, self._of_annotations(function)]
        outline.append(self.of(function.__defaults__))
        if "is_interpreted" in marks:
            return outline
        names = tuple(names_in(function))
        used = [(name, self._of_named(name, each, names)) for name, each in outer_names(function).items()]
        return [outline, self.of(function.__code__), used]
