"""Keeps a real Python list the same as its compiled copy.

Compiled code works on its own copy of a list. The Python list may live on beside it: the caller who passed it
in still has it, or a dict of results does. And between runs a list field gives out a real list, because
`json`, `heapq` and much else accept nothing else. Such a list is *shared*. It is copied to native memory when
compiled code takes over, and back when Python does. Once nobody else holds it, it is forgotten.
"""

from __future__ import annotations

import contextlib
import gc
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

from ...compilable import Compilable
from ..program.names import is_library, is_ours, members, names_in, outer_names
from .native_list import NativeList


class Pair(NamedTuple):
    native: NativeList
    items: Any  # the Python list or deque

    def holders(self) -> int:
        return sys.getrefcount(self.items)


NO_OTHER_HOLDERS = Pair(None, []).holders()  # type: ignore[arg-type]


class SharedLists:
    """The shared lists of one compiled model.

    Sojourn's own models need none, and have `shares` false. If a model `lends`, each list that Python reads
    between two runs becomes a shared one.
    """

    def __init__(self, shares: bool, lends: bool) -> None:
        self._shares, self._lends = shares, lends
        self._is_adding = False
        self._pairs: dict[int, Pair] = {}  # by the address of the compiled list
        self._addresses: dict[int, int] = {}  # by the id of the Python list
        self.is_running = False
        # A run may call Python after every event, and must not copy a long list each time. So it copies
        # only those that this Python code can reach. They are found when it is first called.
        self._reachable: set[int] | None = None
        self._find_reachable: Callable[[], set[int]] = set

    def add(self, native: NativeList, items: Any) -> None:
        self._pairs[native.address] = Pair(native, items)
        self._addresses[id(items)] = native.address
        if self._reachable is not None:
            self._reachable.add(native.address)

    @contextlib.contextmanager
    def adding(self) -> Iterator[None]:
        """Lists are moved in inside this block. Two fields that hold one list get one compiled copy."""
        was_adding, self._is_adding, count = self._is_adding, True, len(self._pairs)
        try:
            yield
        except BaseException:
            self._forget(list(self._pairs)[count:])
            raise
        finally:
            self._is_adding = was_adding
        if not (self._shares or was_adding):
            self._forget(list(self._pairs))

    def native_of(self, items: Any) -> NativeList | None:
        """The compiled copy of a Python list, if it has one."""
        return self._pairs[self._addresses[id(items)]].native if id(items) in self._addresses else None

    def for_python(self, native: NativeList) -> Any:
        """What Python gets when it reads a field that holds this list."""
        if self.is_running:
            is_shared = self._reachable is not None and native.address in self._reachable
            return self._pairs[native.address].items if is_shared else native
        if native.address not in self._pairs:
            if not self._lends:
                return native
            self.add(native, native.copy())
        return self._pairs[native.address].items

    @contextlib.contextmanager
    def running(self, reachable_ids: Callable[[], set[int]]) -> Iterator[None]:
        """Compiled code has the lists inside this block. `reachable_ids` is as `ids_within_reach`."""
        self._copy_to_native(self._pairs)
        self._find_reachable = lambda: {
            self._addresses[each] for each in reachable_ids() & self._addresses.keys()
        }
        self.is_running = True
        try:
            yield
        finally:
            self.is_running, self._reachable, self._find_reachable = False, None, set
            self._copy_to_python(self._pairs)

    def call_python(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call Python code during a run. It finds its lists up to date, and may change them."""
        if self._reachable is None:
            self._reachable = self._find_reachable() if self._pairs else set()
        if self._reachable:
            self._copy_to_python(self._reachable)
        try:
            return function(*arguments)
        finally:
            if self._reachable:
                self._copy_to_native(self._reachable)

    def call_compiled(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """The opposite of `call_python`, for Python code that it has called."""
        self._copy_to_native(self._reachable or ())
        try:
            return function(*arguments)
        finally:
            self._copy_to_python(self._reachable or ())

    def _copy_to_python(self, addresses: Iterable[int]) -> None:
        for native, items in [self._pairs[each] for each in addresses]:
            fresh = native[:]
            # The ints in a list[float] stay ints for as long as compiled code leaves the list alone.
            if not (native.holds_numbers and list(items) == fresh):
                items.clear()
                items.extend(fresh)

    def _copy_to_native(self, addresses: Iterable[int]) -> None:
        for address in list(addresses):
            self._pairs[address].native.replace(self._pairs[address].items)
        self.forget_unheld(addresses)

    def mark(self) -> list[Pair]:
        """The lists that are shared now, for `go_back_to`."""
        self.forget_unheld()
        return list(self._pairs.values())

    def go_back_to(self, mark: list[Pair]) -> None:
        """The compiled lists have been restored. Forget the Python lists that were given out since."""
        if self._pairs:
            kept = set(map(id, mark))
            self._forget([address for address, pair in self._pairs.items() if id(pair) not in kept])
            self._copy_to_python(self._pairs)

    def forget_unheld(self, addresses: Iterable[int] | None = None) -> None:
        """Drop the Python lists that only we hold. That may free the lists inside them, so it is repeated."""
        among = list(self._pairs if addresses is None else addresses)
        while unheld := [each for each in among if self._pairs[each].holders() <= NO_OTHER_HOLDERS]:
            self._forget(unheld)
            among = [each for each in among if each in self._pairs]

    def _forget(self, addresses: list[int]) -> None:
        for address in addresses:
            del self._addresses[id(self._pairs.pop(address).items)]
            if self._reachable:
                self._reachable.discard(address)


def ids_within_reach(code: Iterable[Any], objects: Iterable[Any], classes: Sequence[type]) -> set[int]:
    """The ids of all that these functions can get at, other than through the fields of compiled objects.

    `objects` are the model's, and `classes` are theirs. An attribute counts if one of the functions names it.
    """
    attributes: dict[str, list[Any]] = {}
    for each in objects:
        for name, value in vars(each).items():
            if not name.startswith("_native_"):
                attributes.setdefault(name, []).append(value)
    for kind in classes:
        for name, (member, _) in members(kind).items():
            attributes.setdefault(name, []).append(member)

    found: dict[int, Any] = {}
    stack = list(code)
    while stack:
        value = stack.pop()
        if id(value) in found or isinstance(value, ModuleType | NativeList):
            continue
        found[id(value)] = value
        if isinstance(value, FunctionType):
            names = [] if is_library(value) else names_in(value)
            texts = [each for each in value.__code__.co_consts if isinstance(each, str)]  # for getattr
            stack += [each for name in (*names, *texts) for each in attributes.pop(name, ())]
            stack += [*(value.__closure__ or ()), value.__defaults__]
            if names and not is_ours(value):
                outer = outer_names(value).values()
                modules = [vars(each) for each in outer if isinstance(each, ModuleType)]
                stack += [*outer, *(each.get(name) for each in modules for name in names)]
        elif isinstance(value, type):
            if value in classes:
                stack += [getattr(value, name, None) for name in ("__init__", "__post_init__")]
            elif not (is_library(value) or is_ours(value) or issubclass(value, Compilable)):
                stack += [*vars(value).values(), *value.__bases__]
        elif not hasattr(type(value), "_native_view_of"):
            stack += filter(gc.is_tracked, gc.get_referents(value))
    return set(found)
