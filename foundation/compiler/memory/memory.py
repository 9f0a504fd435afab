"""Moves objects into native memory. The Python objects become live views of it, so nothing is copied back."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...compilable import NotCompilable
from .. import shapes
from ..places import header_words
from ..program import Program
from ..program.graph import Fault, Found, walk
from ..program.obstacles import refusal
from ..shapes import (
    BOOL,
    FLOAT,
    INT,
    WORD,
    ListOf,
    ObjectOf,
    Shape,
)
from . import pooled
from .allocator import Allocator
from .constants import Constants
from .native_list import NativeDeque, NativeList
from .shared_lists import SharedLists
from .values import ANY_OBJECT, Values
from .views import view_class, word_at


def is_native(value: object) -> bool:
    """Whether this object has been compiled."""
    return hasattr(value, "_native_view_of")


def native_bytes(view: Any) -> int:
    """The memory of the whole graph that a compiled object belongs to."""
    return view._native_memory.bytes_in_use()


def has_users_code(view: Any) -> bool:
    """Whether the graph that a compiled object belongs to has a class that is not Sojourn's."""
    return view._native_memory._has_users_code


class Memory(Values):
    """Owns all the native memory of one object graph, and frees it when the last view is gone."""

    def __init__(self, program: Program, constants: Constants, lends_lists: bool) -> None:
        self._program = program
        self._constants = constants
        self._has_users_code = bool(program.reach.users_classes)
        self._shared = SharedLists(shares=self._has_users_code, lends=lends_lists)
        self.allocator = Allocator()
        self.objects: dict[int, Any] = {}
        self._views_of_copies: weakref.WeakValueDictionary[int, Any] = weakref.WeakValueDictionary()
        self._lists: dict[int, NativeList] = {}
        self._left_in_python = program.fields_left_in_python
        self._fixed_block = self.allocator.allocate(program.places.words)
        # The calls of methods marked `makes_room`. They are noted only if there is a Snapshot.
        self.room_made: list[tuple[Any, Callable[..., Any], Sequence[Any]]] | None = None

    def _fixed_place(self, kind: type, field: str = "") -> int | None:
        offset = self._program.places.offsets.get((kind, field))
        return None if offset is None else self._fixed_block + offset

    def bytes_in_use(self) -> int:
        """Objects and lists, with the room that the lists have to spare."""
        return WORD * (self.allocator.words + sum(each.room for each in self._lists.values()))

    # What a Snapshot needs.

    @property
    def lists(self) -> list[NativeList]:
        return list(self._lists.values())

    def mark(self) -> tuple[Any, ...]:
        """What has been allocated so far, for `free_since`."""
        return self.allocator.words, self.allocator.mark(), dict(self.objects), dict(self._lists)

    def free_since(self, mark: tuple[Any, ...]) -> None:
        words, allocated, objects, lists = mark
        if self.allocator.words != words or len(self.objects) != len(objects):
            self.allocator.free_since(allocated)
            self.objects, self._lists = dict(objects), dict(lists)
            self._views_of_copies.clear()

    def make_room(self, view: Any, method: Callable[..., Any], arguments: Sequence[Any]) -> Any:
        """Call a method that is marked `makes_room`, and note the call. Those that it makes are not noted."""
        calls, self.room_made = self.room_made, None
        try:
            result = method(view, *arguments)
        finally:
            self.room_made = calls
        if calls is not None:
            calls.append((view, method, arguments))
        return result

    # Moving objects in.

    def adopt(self, root: Any, found: Found) -> None:
        """Move an object, and all that it holds. `found` are the objects that the program was made from."""
        if any(self._left_in_python(shape) for _, shape in found):
            self._adopt_graph(root, ANY_OBJECT)  # Some of them may stay in Python, so we search again.
        else:
            with self._shared.adding():
                self._move(found)
        self._shared.forget_unheld()

    def _adopt_graph(self, root: Any, shape: Shape) -> None:
        faults: list[Fault] = []
        found = list(walk(root, shape, faults, self._program.reach.attributes))
        if obstacles := self._program.obstacles_among(faults):
            raise refusal(obstacles)
        for _, actual in found:
            if actual.kind not in self._program.tags:
                raise NotCompilable(
                    f"A {actual} was made after compiling, when the model held none. Take it from a Pool."
                )
            if self._fixed_place(actual.kind) in self.objects:
                raise NotCompilable(f"A second {actual} was made after compiling. Make it before.")
        with self._shared.adding():
            self._move(found)

    def _move(self, found: Found) -> None:
        # All get their addresses first, since they may point to one another.
        contents = [self._turn_into_view(each, actual) for each, actual in found]
        placed = []
        for (_, actual), values in zip(found, contents, strict=True):
            for name, held in shapes.list_fields(actual).items():
                if name in values and (place := self._fixed_place(actual.kind, name)):
                    value = values[name]
                    assert self._shared.native_of(value) is None, "one list cannot have two places"
                    placed.append((self._new_list(value, held, place), value))
        for native, value in placed:
            native.extend(value)
        for (each, actual), values in zip(found, contents, strict=True):
            fields, address = shapes.layout(actual), each._native_address
            for name, value in values.items():
                field = fields[name]
                self.write(address + field.offset, field.shape, value)

    def _turn_into_view(self, value: Any, shape: ObjectOf) -> dict[str, Any]:
        left = self._left_in_python(shape)
        values = {name: getattr(value, name) for name in shapes.layout(shape) if name not in left}
        address = self._fixed_place(shape.kind) or self.allocator.allocate(shapes.size_in_words(shape))
        word_at(address).value = self._program.tags[shape.kind]
        own = vars(value)
        for name in values:
            if own.pop(name, self) is self:
                self._constants.note_default(shape.kind, name)
        own.update(_native_memory=self, _native_address=address)
        object.__setattr__(value, "__class__", view_class(shape, left))
        self.objects[address] = value
        return values

    def _new_list(self, items: Any, shape: ListOf, address: int) -> NativeList:
        native = self._lists[address] = (NativeDeque if shape.is_deque else NativeList)(self, shape, address)
        self._shared.add(native, items)
        return native

    def new_objects(self, kind: Callable[[], Any], shape: ObjectOf, count: int) -> NDArray[np.int64]:
        """The addresses of `count` new objects, each as `kind()` makes it."""
        if pooled.makes_equal_objects(kind):
            original = kind()
            actual = ObjectOf(type(original), shape.arguments)
            if pooled.can_be_copied(original, shapes.layout(actual).keys() - self._left_in_python(actual)):
                return self.allocator.copies(
                    self.encode(original, shape), shapes.size_in_words(actual), count
                )
        made = [kind() for _ in range(count)]
        self._adopt_graph(made, ListOf(shape))
        return np.array([self.encode(each, shape) for each in made], dtype=np.int64)

    # What `Values` needs.

    def _address_of(self, value: Any, shape: ObjectOf | ListOf) -> int:
        if isinstance(shape, ListOf):
            return self._native_list(value, shape).address
        if not is_native(value):
            self._adopt_graph(value, shape)
        if not isinstance(value, shape.kind) or vars(value)["_native_memory"] is not self:
            raise NotCompilable(f"A {type(value).__name__} is not a {shape} of this compiled model.")
        return vars(value)["_native_address"]

    def _native_list(self, items: Any, shape: ListOf) -> NativeList:
        native = items if isinstance(items, NativeList) else self._shared.native_of(items)
        if native is None:
            is_shareable = isinstance(items, shape.kind) and getattr(items, "maxlen", None) is None
            items = items if is_shareable else shape.kind(items)  # a tuple or an array is only copied
            with self._shared.adding():
                native = self._new_list(items, shape, self.allocator.allocate(header_words(shape)))
                native.extend(items)
        if self._lists.get(native.address) is not native:
            raise NotCompilable("A list of one compiled model cannot be given to another.")
        if native.shape != shape and (native.holds_numbers or shape.item in (INT, FLOAT, BOOL)):
            raise NotCompilable(f"A compiled {native.shape} cannot also be a {shape}. Give it a copy.")
        return native

    def _list_at(self, address: int) -> Any:
        return self._shared.for_python(self._lists[address])

    def _object_at(self, address: int, shape: ObjectOf) -> Any:
        view = self.objects.get(address)
        if view is None:
            view = self._views_of_copies.get(address)
        if view is None:
            actual = ObjectOf(self._program.classes[word_at(address).value], shape.arguments)
            kind: Any = view_class(actual, self._left_in_python(actual))
            view = self._views_of_copies[address] = object.__new__(kind)
            vars(view).update(_native_memory=self, _native_address=address)
        return view

    # What a view needs.

    def assign(self, view: Any, name: str, field: shapes.Field, value: Any) -> None:
        """Python sets a field."""
        is_placed = type(field.shape) is ListOf and self._fixed_place(view._native_view_of.kind, name)
        if is_placed and value is not getattr(view, name):
            raise NotCompilable(f"The list {view._native_view_of}.{name} can be changed, but not replaced.")
        self.write(view._native_address + field.offset, field.shape, value)

    def admit_attribute(self, view: Any, name: str) -> None:
        """Python is about to set an attribute that is not a compiled field."""
        self._constants.refuse_hiding(view._native_view_of.kind, name)
        self.objects[view._native_address] = view  # the attribute lives in the view, which must now be kept
