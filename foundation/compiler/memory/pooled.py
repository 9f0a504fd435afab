"""Decides whether a Pool's new objects may be copies of one, which is a hundred times quicker."""

import numbers
from collections.abc import Callable
from enum import Enum
from typing import Any

from ..program.names import dotted_names, is_ours, names_in
from ..shapes import ObjectOf, layout

HARMLESS_NAMES = frozenset(("super", "__init__", "math", "inf", "nan", "float"))


def makes_equal_objects(kind: Callable[[], Any]) -> bool:
    """Whether `kind()` only puts constants into fields. If it counts or draws, each object must run it."""
    if not isinstance(kind, type):
        return False
    if is_ours(kind):
        return True
    if type(kind) is not type or kind.__new__ is not object.__new__:
        return False
    allowed = HARMLESS_NAMES | layout(ObjectOf(kind)).keys()
    initializers = [vars(each)["__init__"] for each in kind.__mro__[:-1] if "__init__" in vars(each)]
    return all(
        hasattr(each, "__code__")
        and set(each.__code__.co_freevars) <= {"__class__"}
        and set(names_in(each)) <= allowed
        and all(path[0] in HARMLESS_NAMES for path, _ in dotted_names(each))
        and all(map(_is_plain, each.__defaults__ or ()))
        for each in initializers
        if not is_ours(each)
    )


def can_be_copied(original: Any, fields: set[str]) -> bool:
    """Whether a copy of its fields is a whole and separate object: one that shares no list, for example."""
    return vars(original).keys() <= fields and all(_is_plain(getattr(original, name, ())) for name in fields)


def _is_plain(value: Any) -> bool:
    return isinstance(value, numbers.Real | Enum | None)
