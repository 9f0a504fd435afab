"""Finds out whether a user's code can read or change anything outside its model.

Code can only get at what its functions name, and at what those values lead to. We follow all of that, and
accept only what is known to be harmless: `math`, but not `random`, `time` or `open`. What the code could
change, such as a global list or a class attribute, is remembered, so that a change is noticed.
"""

from __future__ import annotations

import abc
import builtins
import dataclasses
import dis
import enum
import functools
import math
import operator
import typing
from collections import deque
from collections.abc import Iterator
from types import FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from ...engine.streams import Stream
from ...foundation import compilable
from ...foundation.compiler import is_native
from ...foundation.compiler.program.names import code_within, dotted_names, follow, is_ours
from ...foundation.pool import Pool
from ...models.description.distributions.base import RandomInput
from ...models.description.distributions.forms import distribution

UNCHANGING = {type(None), bool, int, float, complex, str, bytes, range, np.float64, np.int64, np.ufunc}
CONTAINERS = (list, tuple, dict, set, frozenset, deque)
_BUILT_IN = """abs all any bool dict divmod enumerate filter float format frozenset int isinstance iter len
    list map max min next object pow print range repr reversed round set sorted str sum super tuple zip"""
_FROM_NUMPY = "array average cumsum max mean median min ones percentile quantile std sum var zeros"
HARMLESS = [
    *(getattr(builtins, name) for name in _BUILT_IN.split()),
    *(getattr(np, name) for name in _FROM_NUMPY.split()),
    *filter(callable, vars(math).values()),
    *(deque, SimpleNamespace, abc.ABC, typing.Generic, enum.Enum, enum.IntEnum, distribution),
]
# Instructions that change a name outside the function, or that find values which we cannot follow.
REFUSED_INSTRUCTIONS = {"STORE_GLOBAL", "DELETE_GLOBAL", "IMPORT_NAME", "LOAD_BUILD_CLASS"}
# A restarted model has its streams and pools filled in advance. These attributes would show that.
INNER_WORKINGS = {"block", "block_size", "position", "supply", "ready", "refill", "next_block", "frozen"}
INNER_WORKINGS |= {"take_from_supply", "spare", "made", "specimen", "event_list"}


class NotRestartable(Exception):
    """The model must be built anew for each replication. The text says why."""


class Surroundings:
    """The Python values that a model's code can get at."""

    def __init__(self) -> None:
        self._seen: dict[int, Any] = {id(each): each for each in HARMLESS}
        self._copies: list[tuple[Any, list[Any]]] = []  # each value that could change, with its contents
        self._arrays: list[tuple[Any, Any]] = []

    def have_changed(self) -> bool:
        """Whether any of the values has changed since it was added."""
        changed = (not _is_same(_contents(value), old) for value, old in self._copies)
        return any(changed) or any(array.tobytes() != old.tobytes() for array, old in self._arrays)

    def undo_changes(self) -> None:
        """Give each value the contents that it had when it was added."""
        for array, old in self._arrays:
            if array.flags.writeable:
                array[...] = old
        for value, old in [each for each in self._copies if not _is_same(_contents(each[0]), each[1])]:
            entries = zip(old[: len(old) // 2], old[len(old) // 2 :], strict=False)
            if isinstance(value, type):
                for name in _members(value).keys() - old[: len(old) // 2]:
                    delattr(value, name)
                for name, member in entries:
                    if vars(value).get(name, self) is not member:
                        setattr(value, name, member)
            else:
                value.clear()
                fill = value.update if isinstance(value, dict | set) else value.extend
                fill(entries if isinstance(value, dict) else old)

    def add(self, *values: Any) -> None:
        """Add these values and all that they lead to. Raises NotRestartable if one may not be harmless."""
        waiting = list(values)
        while waiting:
            value = waiting.pop()
            if type(value) not in UNCHANGING and id(value) not in self._seen:
                self._seen[id(value)] = value
                waiting += self._parts_of(value)

    def _parts_of(self, value: Any) -> list[Any]:
        if isinstance(value, type):
            return self._parts_of_class(value)
        if isinstance(value, FunctionType):
            if value.__module__ == compilable.__name__:
                return []
            return [*_named_by(value), value.__defaults__, value.__kwdefaults__, vars(value)]
        if isinstance(value, property):
            return [value.fget, value.fset, value.fdel]
        if isinstance(value, MethodType | staticmethod | classmethod):
            return [value.__func__, getattr(value, "__self__", None)]
        if type(value) is functools.partial:
            return [value.func, value.args, value.keywords]
        if type(value) is np.ndarray and value.dtype.kind in "biuf":
            self._arrays.append((value, value.copy()))
            return []
        if is_native(value) or (isinstance(value, RandomInput) and is_ours(type(value))):
            return []  # The snapshot restores the first, and the second is frozen.
        if type(value) in CONTAINERS:
            return self._remember(value)
        if hasattr(value, "__dict__") and not isinstance(
            value, (compilable.Compilable, Iterator, *CONTAINERS)
        ):
            return [type(value), vars(value)]
        raise NotRestartable(f"it uses a {type(value).__name__}")

    def _parts_of_class(self, kind: type) -> list[Any]:
        if issubclass(kind, Exception) and (is_ours(kind) or kind.__module__ == "builtins"):
            return []
        if is_ours(kind) and issubclass(kind, compilable.Compilable):
            self._remember(kind)
            return []
        is_plain = type(kind) in (type, abc.ABCMeta, enum.EnumType) and kind is not ModuleType
        if not is_plain or is_ours(kind) or issubclass(kind, Stream | Pool):
            raise NotRestartable(f"it uses the class {kind.__name__}")
        self._remember(kind)
        parts = [
            *kind.__bases__,
            *(each for name, each in _members(kind).items() if not _is_pythons(name, each)),
        ]
        for field in dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ():
            parts += [
                each for each in (field.default, field.default_factory) if each is not dataclasses.MISSING
            ]
        return parts

    def _remember(self, value: Any) -> list[Any]:
        if not isinstance(value, tuple | frozenset):
            self._copies.append((value, _contents(value)))
        return _contents(value)


def _members(kind: type) -> dict[str, Any]:
    """From Python 3.14 on, a class has entries for its annotations, which change when those are read."""
    return {name: each for name, each in vars(kind).items() if not name.startswith("__annotat")}


def _contents(value: Any) -> list[Any]:
    """The items of a collection. For a dict or a class, these are its keys and then its values."""
    value = _members(value) if isinstance(value, type) else value
    return [*value, *value.values()] if hasattr(value, "values") else list(value)


def _is_same(new: list[Any], old: list[Any]) -> bool:
    return len(new) == len(old) and all(map(operator.is_, new, old))


def _is_pythons(name: str, member: Any) -> bool:
    """Whether Python itself put this member into a class, as it does for a dataclass or an Enum."""
    function = getattr(member, "__func__", member)
    function = getattr(function, "__wrapped__", function) if name == "__repr__" else function
    if isinstance(function, FunctionType):
        is_generated = function.__code__.co_qualname.startswith(("__create_fn__.", "Enum."))
        return is_generated or function.__module__ == dataclasses.__name__
    is_special = name.startswith("_") and name.endswith("_")
    is_c_method = (
        name.startswith("__") and callable(member) and getattr(member, "__objclass__", None) is not int
    )
    return name == "_abc_impl" or (is_special and not is_c_method)


def _named_by(function: FunctionType) -> Iterator[Any]:
    """The values that a function takes from outside itself."""
    for code in code_within(function.__code__):
        is_of_self = False
        for each in dis.get_instructions(code):
            name = str(each.argval)
            is_refused = each.opname in REFUSED_INSTRUCTIONS
            if each.opname in ("STORE_DEREF", "DELETE_DEREF"):
                is_refused = name in function.__code__.co_freevars
            elif each.opcode in dis.hasname and each.opname != "LOAD_GLOBAL":
                is_special = name.startswith("_") and name.endswith("_") and name != "__init__"
                is_refused |= is_special or name.startswith("_native") or name in ("mro", "gi_frame")
                is_refused |= name in INNER_WORKINGS and not is_of_self
            if is_refused:
                raise NotRestartable(f"{function.__qualname__} uses {name}")
            # From Python 3.13 on, one instruction may load two variables.
            last = each.argval[-1] if "_LOAD_FAST" in each.opname else name
            is_of_self = ("LOAD_FAST" in each.opname or each.opname == "LOAD_DEREF") and last == "self"
    for path, _ in dotted_names(function):
        values = [follow(function, path[:length]) for length in range(1, len(path) + 1)]
        yield next((each for each in values if not isinstance(each, ModuleType)), values[-1])
