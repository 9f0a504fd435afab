"""Moves objects into native memory. The Python objects become live views of it, so nothing is copied back."""

from __future__ import annotations

import ctypes
import functools
import inspect
import numbers
import operator
import struct
import weakref
from types import FunctionType, MethodType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compilable import Compilable, NotCompilable, float_bits
from . import shapes
from .machine import MachineCode, running
from .native_list import NativeList, aligned_words
from .places import LIST_HEADER_WORDS
from .program import Program, routine_owner, walk
from .shapes import (
    BOOL,
    FLOAT,
    INT,
    NONE,
    OBJECT,
    ROUTINE,
    SUBJECT,
    SUBJECT_KINDS,
    WORD,
    ListOf,
    ObjectOf,
    Shape,
)

SLAB_WORDS = 4096
GROW_LIST = ""  # the name under which compiled code asks for a larger list
_ANY_OBJECT = ObjectOf(Compilable)
_word_at = ctypes.c_int64.from_address


def is_native(value: object) -> bool:
    return hasattr(value, "_native_view_of")


def native_bytes(view: Any) -> int:
    """The memory of the whole graph that a compiled object belongs to."""
    return view._native_memory.bytes_in_use()


class Memory:
    """Owns all the native memory of one object graph, and frees it when the last view is gone."""

    def __init__(self, program: Program, code: MachineCode) -> None:
        self._program = program
        self._code = code
        self._slabs: list[NDArray[np.int64]] = []
        self._next_free = self._slab_end = 0
        self._object_words = 0
        self._objects: dict[int, Any] = {}
        self._views_of_copies: weakref.WeakValueDictionary[int, Any] = weakref.WeakValueDictionary()
        self._lists: dict[int, NativeList] = {}
        self._adopted_lists: dict[int, NativeList] | None = None  # by id: a shared list stays shared
        self._fixed_block = self.allocate(program.places.words)

    def allocate(self, words: int) -> int:
        if self._next_free + WORD * words > self._slab_end:
            self._slabs.append(aligned_words(max(words, SLAB_WORDS)))
            self._next_free = self._slabs[-1].ctypes.data
            self._slab_end = self._next_free + self._slabs[-1].nbytes
        self._next_free += WORD * words
        self._object_words += words
        return self._next_free - WORD * words

    def _fixed_place(self, kind: type, field: str = "") -> int | None:
        offset = self._program.places.offsets.get((kind, field))
        return None if offset is None else self._fixed_block + offset

    def bytes_in_use(self) -> int:
        """Objects and lists, with the room that the lists have to spare."""
        return WORD * (self._object_words + sum(each.room for each in self._lists.values()))

    def adopt_graph(self, root: Any, shape: ObjectOf = _ANY_OBJECT) -> None:
        found = list(walk(root, shape, "a field"))
        for _, actual in found:
            if actual.kind not in self._program.tags:
                raise NotCompilable(
                    f"A {actual} was made after compiling, when the model held none. Take it from a Pool."
                )
            if self._fixed_place(actual.kind) in self._objects:
                raise NotCompilable(f"A second {actual} was made after compiling. Make it before.")
        # All get their addresses first, since they may point to one another.
        contents = [self._turn_into_view(each, actual) for each, actual in found]
        self._adopted_lists = {}
        try:
            for (_, actual), values in zip(found, contents, strict=True):
                for name, field in shapes.layout(actual).items():
                    if isinstance(field.shape, ListOf) and (place := self._fixed_place(actual.kind, name)):
                        assert id(values[name]) not in self._adopted_lists, "one list cannot have two places"
                        self._native_list(values[name], field.shape, place)
            for (each, actual), values in zip(found, contents, strict=True):
                for name, field in shapes.layout(actual).items():
                    self.write(each._native_address + field.offset, field.shape, values[name])
        finally:
            self._adopted_lists = None

    def _turn_into_view(self, value: Any, shape: ObjectOf) -> dict[str, Any]:
        values = {name: getattr(value, name) for name in shapes.layout(shape)}
        address = self._fixed_place(shape.kind) or self.allocate(shapes.size_in_words(shape))
        _word_at(address).value = self._program.tags[shape.kind]
        for name in values:
            vars(value).pop(name, None)
        vars(value).update(_native_memory=self, _native_address=address)
        value.__class__ = _view_class(shape)
        self._objects[address] = value
        return values

    def copies(self, original: Any, shape: ObjectOf, count: int) -> NDArray[np.int64] | None:
        """The addresses of new copies; None if copies would share a list or an object, or lose a value."""
        actual = ObjectOf(type(original), shape.arguments)
        fields = shapes.layout(actual)
        values = [getattr(original, name, ()) for name in fields]
        if vars(original).keys() - fields or not all(isinstance(v, numbers.Real | None) for v in values):
            return None
        words = shapes.size_in_words(actual)
        pattern = (ctypes.c_int64 * words).from_address(self.encode(original, shape))
        slab = aligned_words(words * count)
        slab.reshape(count, words)[:] = pattern[:]
        self._slabs.append(slab)
        self._object_words += words * count
        # Falling addresses, so that popping from the end walks through memory forwards.
        return slab.ctypes.data + WORD * words * np.arange(count - 1, -1, -1, dtype=np.int64)

    def encode(self, value: Any, shape: Shape) -> int:
        """A value as one word."""
        if isinstance(shape, ObjectOf):
            if value is None:
                return 0
            if not is_native(value):
                self.adopt_graph(value, shape)
            if not isinstance(value, shape.kind) or vars(value)["_native_memory"] is not self:
                raise NotCompilable(f"A {type(value).__name__} is not a {shape} of this compiled model.")
            return vars(value)["_native_address"]
        if isinstance(shape, ListOf):
            return self._native_list(value, shape).address
        if shape == FLOAT:
            return float_bits(value)
        return 0 if shape == NONE else int(bool(value)) if shape == BOOL else operator.index(value)

    def _native_list(self, items: Any, shape: ListOf, address: int | None = None) -> NativeList:
        if isinstance(items, NativeList):
            if self._lists.get(items.address) is not items:
                raise NotCompilable("A list of one compiled model cannot be given to another.")
            return items
        adopted = {} if self._adopted_lists is None else self._adopted_lists
        native = adopted.get(id(items))
        if native is None:
            native = adopted[id(items)] = NativeList(self, shape, address or self.allocate(LIST_HEADER_WORDS))
            self._lists[native.address] = native
            native.extend(items)
        return native

    def decode(self, word: int, shape: Shape) -> Any:
        if isinstance(shape, ObjectOf):
            return None if word == 0 else self._object_at(word, shape)
        if isinstance(shape, ListOf):
            return self._lists[word]
        if shape == FLOAT:
            return struct.unpack("d", struct.pack("q", word))[0]
        return None if shape == NONE else bool(word) if shape == BOOL else word

    def _object_at(self, address: int, shape: ObjectOf) -> Any:
        view = self._objects.get(address)
        if view is None:
            view = self._views_of_copies.get(address)
        if view is None:
            kind = self._program.classes[_word_at(address).value]
            view_class: Any = _view_class(ObjectOf(kind, shape.arguments))
            view = self._views_of_copies[address] = object.__new__(view_class)
            view._native_memory, view._native_address = self, address
        return view

    def assign(self, view: Any, name: str, field: shapes.Field, value: Any) -> None:
        if self._fixed_place(view._native_view_of.kind, name) and value is not getattr(view, name):
            raise NotCompilable(f"The list {view._native_view_of}.{name} can be changed, but not replaced.")
        self.write(view._native_address + field.offset, field.shape, value)

    def read(self, address: int, shape: Shape) -> Any:
        first = _word_at(address).value
        if shape == ROUTINE:
            owner = self.decode(_word_at(address + WORD).value, _ANY_OBJECT)
            return None if owner is None else MethodType(self._program.routines[first - 1][0], owner)
        if shape == SUBJECT:
            kind = SUBJECT_KINDS[first]
            return self.read(address + WORD, _ANY_OBJECT if kind == OBJECT else kind)
        return self.decode(first, shape)

    def write(self, address: int, shape: Shape, value: Any) -> None:
        if shape == ROUTINE:
            owner = None if value is None else routine_owner(value)
            self.write(address + WORD, _ANY_OBJECT, owner)
            functions = [function for function, _ in self._program.routines]
            _word_at(address).value = 0 if owner is None else 1 + functions.index(value.__func__)
        elif shape == SUBJECT:
            tests = ((NONE, type(None)), (BOOL, bool), (INT, numbers.Integral), (FLOAT, numbers.Real))
            kind = next((name for name, test in tests if isinstance(value, test)), OBJECT)
            self.write(address + WORD, _ANY_OBJECT if kind == OBJECT else kind, value)
            _word_at(address).value = SUBJECT_KINDS.index(kind)
        else:
            _word_at(address).value = self.encode(value, shape)

    # A call in either direction passes a buffer of words: the object, then the arguments.
    # The result is written over them.

    def enter(self, view: Any, method: FunctionType, arguments: tuple[Any, ...]) -> Any:
        """Python calls an entry point."""
        signature = _signature(method, view._native_view_of)
        words = (ctypes.c_int64 * (2 + 2 * len(arguments)))(view._native_address)
        place = ctypes.addressof(words) + WORD
        for shape, value in zip(signature.parameters.values(), arguments, strict=True):
            self.write(place, shape, value)
            place += WORD * shapes.words_in(shape)
        outer = getattr(running, "memory", None)
        running.memory = self
        try:
            self._code.call([each for each, _ in self._program.entry_points].index(method), words)
        finally:
            running.memory = outer
        return self.read(ctypes.addressof(words), signature.result)

    def answer(self, name: str, address: int) -> None:
        """Compiled code calls an interpreted method."""
        if name == GROW_LIST:
            self._lists[_word_at(address).value].make_room()
            return
        view = self.read(address, _ANY_OBJECT)
        method = getattr(view, name)
        signature = _signature(method.__func__, view._native_view_of)
        arguments, place = [], address + WORD
        for shape in signature.parameters.values():
            arguments.append(self.read(place, shape))
            place += WORD * shapes.words_in(shape)
        self.write(address, signature.result, method(*arguments))


@functools.cache
def _signature(method: FunctionType, owner: ObjectOf) -> shapes.Signature:
    return shapes.signature_of(method, owner.bindings, is_method=True)


@functools.cache
def _view_class(shape: ObjectOf) -> type:
    members: dict[str, Any] = {"_native_view_of": shape, "__slots__": (), "__module__": shape.kind.__module__}
    members["__reduce_ex__"] = _refuse_copy
    for name, field in shapes.layout(shape).items():
        members[name] = _field_view(name, field)
    for name, method in inspect.getmembers_static(shape.kind, inspect.isfunction):
        if "is_entry_point" in vars(method):
            members[name] = _entry_view(method)
    return type(shape.kind)(shape.kind.__name__, (shape.kind,), members)


def _refuse_copy(view: Any, protocol: int) -> None:
    raise TypeError(f"A compiled {type(view).__name__} cannot be copied or pickled; read its fields instead.")


def _field_view(name: str, field: shapes.Field) -> property:
    def get(view: Any) -> Any:
        return view._native_memory.read(view._native_address + field.offset, field.shape)

    def put(view: Any, value: Any) -> None:
        view._native_memory.assign(view, name, field, value)

    return property(get, put)


def _entry_view(method: FunctionType) -> Any:
    parameters = inspect.signature(method)

    @functools.wraps(method)
    def call(view: Any, *arguments: Any, **keywords: Any) -> Any:
        bound = parameters.bind(view, *arguments, **keywords)
        bound.apply_defaults()
        return view._native_memory.enter(view, method, bound.args[1:])

    return call
