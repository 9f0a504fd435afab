"""What the names in a function or a class stand for, and whose code they belong to."""

from __future__ import annotations

import builtins
import contextlib
import dis
import functools
import inspect
import numbers
import os
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ...compilable import Compilable

PACKAGE = __name__.partition(".")[0]
MISSING: Any = object()
TABLES = (list, dict, set, deque, np.ndarray)  # values that can change while their name stays as it is
Method = tuple[FunctionType, type]  # with the class that defines it


def is_ours(thing: Any) -> bool:
    """Whether a class or function is part of Sojourn."""
    return (thing.__module__ or "").partition(".")[0] == PACKAGE


def is_library(thing: Any) -> bool:
    """Whether a class or function is from Python's library, or is unannotated code of an installed one."""
    if (thing.__module__ or "").partition(".")[0] in sys.stdlib_module_names:
        file = getattr(getattr(thing, "__code__", None), "co_filename", None)
        # The name is not enough, because a user may call a file queue.py.
        return file is None or file.startswith(("<frozen", os.path.dirname(os.__file__)))
    in_library = isinstance(thing, FunctionType) and is_installed(thing.__code__.co_filename)
    return in_library and not inspect.get_annotations(thing) and "." not in thing.__qualname__


def is_installed(file: str) -> bool:
    """Whether a file belongs to an installed library, which its user cannot change."""
    return "site-packages" in file or "dist-packages" in file


def members(kind: type) -> dict[str, tuple[Any, type]]:
    """Each attribute of a class, with the class that defines it."""
    return _our_members(kind) if is_ours(kind) else _members_now(kind)


def _members_now(kind: type) -> dict[str, tuple[Any, type]]:
    return {name: (member, each) for each in reversed(kind.__mro__) for name, member in vars(each).items()}


_our_members = functools.cache(_members_now)


def class_attribute(kind: type, name: str) -> Any:
    """What a class has under this name, as it is written in the class body. MISSING if there is nothing."""
    return members(kind).get(name, (MISSING,))[0]


def is_static(kind: type, name: str) -> bool:
    return isinstance(inspect.getattr_static(kind, name, None), staticmethod | type)


def is_method_of(holder: Any, name: str) -> bool:
    """Whether a function that is named as `holder.name` is a method of a Compilable, and so takes `self`."""
    return isinstance(holder, type) and issubclass(holder, Compilable) and not is_static(holder, name)


def marked(classes: Iterable[type], mark: str) -> list[Method]:
    """The methods that a decorator such as @event_routine has marked."""
    found = (each for kind in classes for each in members(kind).values())
    return list(
        dict.fromkeys(each for each in found if type(each[0]) is FunctionType and mark in vars(each[0]))
    )


def code_within(code: CodeType) -> Iterator[CodeType]:
    """The code itself, and that of the lambdas, generator expressions and functions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from code_within(constant)


def names_in(function: FunctionType) -> list[str]:
    """The globals and the attributes that a function names."""
    return list(dict.fromkeys(name for code in code_within(function.__code__) for name in code.co_names))


def outer_names(function: FunctionType) -> dict[str, Any]:
    """The globals that a function names, and the variables that it takes from an enclosing function."""
    names = [*(each for each in names_in(function) if each in function.__globals__), "__name__"]
    found = {name: look_up(function, name) for name in (*names, *function.__code__.co_freevars)}
    return {name: value for name, value in found.items() if value is not MISSING}


def look_up(function: FunctionType, name: str) -> Any:
    """The value of a name that is not local to the function, or MISSING."""
    outer = function.__code__.co_freevars
    if name not in outer:
        return function.__globals__.get(name, vars(builtins).get(name, MISSING))
    with contextlib.suppress(ValueError):  # it has no value yet
        return (function.__closure__ or ())[outer.index(name)].cell_contents
    return MISSING


def attribute_of(value: Any, name: str) -> Any:
    """An attribute that can be compiled in as a constant, such as `Status.IDLE` or `settings.rate`."""
    if isinstance(value, ModuleType | type):
        return getattr(value, name, MISSING)
    if isinstance(value, Enum):
        return value.value if name == "value" else vars(value).get(name, MISSING)
    if value is MISSING or isinstance(value, (Compilable, numbers.Number, str, FunctionType, *TABLES)):
        return MISSING
    found = inspect.getattr_static(value, name, MISSING)
    is_slot = inspect.ismemberdescriptor(found) or name in getattr(type(value), "_fields", ())
    return getattr(value, name, MISSING) if is_slot or not hasattr(type(found), "__get__") else MISSING


def follow(function: FunctionType, path: Sequence[str]) -> Any:
    """The value of a dotted name, such as ("settings", "RATE"), or MISSING."""
    return functools.reduce(attribute_of, path[1:], look_up(function, path[0]))


@functools.lru_cache(maxsize=512)
def _instructions(code: CodeType) -> list[dis.Instruction]:
    """Reading bytecode is slow, and each replication of a model would do it again."""
    return list(dis.get_instructions(code))


def dotted_names(function: FunctionType) -> Iterator[tuple[tuple[str, ...], int]]:
    """Each use of a name from outside the function, with its constant attributes, and its line."""
    for code in code_within(function.__code__):
        outer = set(code.co_freevars) & set(function.__code__.co_freevars)
        path: tuple[str, ...] = ()
        line = code.co_firstlineno
        for each in _instructions(code):
            is_attribute = each.opname in ("LOAD_ATTR", "LOAD_METHOD")
            if path and is_attribute and follow(function, (*path, each.argval)) is not MISSING:
                path += (each.argval,)
            elif each.opname != "EXTENDED_ARG":
                if path:
                    yield path, line
                is_outer = each.opname == "LOAD_GLOBAL" or (
                    each.opname == "LOAD_DEREF" and each.argval in outer
                )
                # From Python 3.12 on, `super()` loads `__class__`, which the source does not name.
                is_outer &= (path, each.argval) != (("super",), "__class__")
                path = (each.argval,) if is_outer else ()
                line = (each.positions and each.positions.lineno) or line
