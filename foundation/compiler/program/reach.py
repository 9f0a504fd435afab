"""The functions that compiled code can call, and the constants that they read.

Machine code holds the value that a global or a class attribute had when it was compiled. To notice a change,
we must know which ones it reads, even when the code comes from the cache. So this module follows names
through the bytecode. It goes by name alone, and may therefore find a little too much, but never too little.
"""

from __future__ import annotations

import functools
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from types import FunctionType, ModuleType
from typing import Any

from ..shapes import ObjectOf, layout
from .names import (
    MISSING,
    code_within,
    dotted_names,
    follow,
    is_library,
    is_method_of,
    is_ours,
    look_up,
    marked,
    members,
    names_in,
)
from .watch import Watch

# Python calls these for operators, so their names do not appear in the code that uses them.
OPERATOR_METHODS = tuple(f"__{each}__" for each in ("len", "bool", "lt", "gt", "le", "ge", "eq", "ne"))


class Reach:
    """All that the entry points and event routines of some classes can lead to."""

    def __init__(self, classes: Sequence[type]) -> None:
        self.functions: dict[FunctionType, type | None] = {}  # each with the class that defines it, if any
        self.attributes: set[str] = set()  # the names of the fields, methods and constants that they use
        self.named_by_users: dict[FunctionType, type | None] = {}  # those that users' code may call
        self.constants = Watch()  # what users' functions take from outside themselves
        self.users_classes = [each for each in classes if not is_ours(each)]
        self._members: dict[str, dict[tuple[int, type], tuple[Any, type]]] = {}
        for kind in classes:
            for name, (member, owner) in members(kind).items():
                self._members.setdefault(name, {})[id(member), owner] = member, owner
        self._watched: set[tuple[int, tuple[str, ...]]] = set()
        self._waiting: deque[FunctionType] = deque()

        for function, owner in marked(classes, "is_entry_point") + marked(classes, "is_event_routine"):
            self._add(function, owner, is_named_by_user=not is_ours(function))
            self.attributes.add(function.__name__)
        self._use(OPERATOR_METHODS, is_named_by_user=False)
        while self._waiting:
            self._read(self._waiting.popleft())

    def _add(self, member: Any, owner: type | None, is_named_by_user: bool) -> None:
        if isinstance(member, staticmethod):
            member, owner = member.__func__, None
        function = member.fget if isinstance(member, property) else member
        if not isinstance(function, FunctionType) or "is_interpreted" in vars(function):
            return
        if function not in self.functions and (owner is not None or not is_library(function)):
            self.functions[function] = owner
            self._waiting.append(function)
        if is_named_by_user and function in self.functions and not is_ours(function):
            self.named_by_users[function] = self.functions[function]

    def _use(self, names: Iterable[str], is_named_by_user: bool) -> None:
        for name in names:
            if is_named_by_user or name not in self.attributes:
                self.attributes.add(name)
                for member, owner in self._members.get(name, {}).values():
                    self._add(member, owner, is_named_by_user)

    def _read(self, function: FunctionType) -> None:
        names, owner = names_in(function), self.functions[function]
        self._use(names, is_named_by_user=not is_ours(function))
        if "super" in names and owner is not None:
            heirs = [each for each in self.users_classes if issubclass(each, owner)] or [owner]
            for base in (base for each in heirs for base in each.__mro__[each.__mro__.index(owner) + 1 :]):
                for name in names:
                    self._add(vars(base).get(name), base, is_named_by_user=False)
        if is_ours(function):
            for name in names:
                self._add(function.__globals__.get(name), None, is_named_by_user=False)
            return
        for path, _ in dotted_names(function):
            holder = follow(function, path[:-1]) if len(path) > 1 else None
            owner = holder if is_method_of(holder, path[-1]) else None
            self._add(follow(function, path), owner, is_named_by_user=True)
            self._watch_name(function, path)
            if isinstance(module := follow(function, path), ModuleType):  # as in `options = settings`
                for name in (each for each in names if each in vars(module)):
                    self._watch_name(function, (*path, name))

    def _watch_name(self, function: FunctionType, path: tuple[str, ...]) -> None:
        first, is_global = look_up(function, path[0]), path[0] in function.__globals__
        in_closure = path[0] in function.__code__.co_freevars
        is_standard = isinstance(first, ModuleType) and first.__name__ in ("math", "numpy")
        key = (id(function if in_closure else function.__globals__), path)
        if (is_global or in_closure) and not is_standard and key not in self._watched:
            self._watched.add(key)
            read = functools.partial(follow, function, path)
            if len(path) == 1 and not in_closure:
                read = functools.partial(function.__globals__.get, path[0], MISSING)  # the same, but quicker
            self.constants.add(".".join(path), read)

    def names(self) -> set[str]:
        """All that these functions may read by name. A text counts too, as in `attrgetter("weight")`."""
        codes = (code for function in self.functions for code in code_within(function.__code__))
        return self.attributes | {each for code in codes for each in code.co_consts if isinstance(each, str)}

    def class_constants(self) -> Iterator[tuple[str, Any]]:
        """The attributes of users' classes that these functions may read, other than fields."""
        for kind in self.users_classes:
            for name, (member, owner) in members(kind).items():
                is_field = name in layout(ObjectOf(kind))
                if name in self.attributes and not is_field and owner is not object and not is_ours(owner):
                    yield name, member


def reach_of(classes: Sequence[type]) -> Reach:
    return _our_reach(tuple(classes)) if all(map(is_ours, classes)) else Reach(classes)


_our_reach = functools.lru_cache(maxsize=64)(Reach)
