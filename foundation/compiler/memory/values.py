"""Turns Python values into the words of native memory, and back."""

from __future__ import annotations

import numbers
import operator
import struct
from abc import ABC, abstractmethod
from enum import Enum
from types import MethodType
from typing import Any

from ...compilable import Compilable
from ...intrinsics import float_bits
from .. import shapes
from ..large_ints import INT64
from ..program import Program
from ..program.graph import routine_owner
from ..shapes import (
    BOOL,
    FLOAT,
    INT,
    LARGE_INT,
    MEMBER,
    NONE,
    OBJECT,
    ROUTINE,
    SUBJECT,
    SUBJECT_KINDS,
    WORD,
    EnumOf,
    ListOf,
    ObjectOf,
    OptionalOf,
    Shape,
)
from .views import float_at, word_at

ANY_OBJECT = ObjectOf(Compilable)
# The kind of a subject is the first of these that its value is an instance of.
SUBJECT_TESTS = (
    (NONE, type(None)),
    (BOOL, bool),
    (INT, numbers.Integral),
    (FLOAT, numbers.Real),
    (MEMBER, Enum),
)


class Values(ABC):
    """The base class of `Memory`. An object or a list is stored as its address, which only that knows."""

    _program: Program

    @abstractmethod
    def _address_of(self, value: Any, shape: ObjectOf | ListOf) -> int: ...
    @abstractmethod
    def _object_at(self, address: int, shape: ObjectOf) -> Any: ...
    @abstractmethod
    def _list_at(self, address: int) -> Any: ...

    def encode(self, value: Any, shape: Shape) -> int:
        """A value as one word."""
        if isinstance(shape, ObjectOf):
            return 0 if value is None else self._address_of(value, shape)
        if isinstance(shape, ListOf):
            return self._address_of(value, shape)
        if isinstance(shape, EnumOf):
            if not isinstance(value, shape.kind | None):
                raise TypeError(f"A compiled {shape} cannot hold a value of type {type(value).__name__}.")
            return shapes.member_word(value)
        if shape == FLOAT:
            return float_bits(value)
        word = 0 if shape == NONE else int(bool(value)) if shape == BOOL else operator.index(value)
        if word not in INT64:
            raise OverflowError(f"{word} needs more than the 64 bits of a compiled int.")
        return word

    def decode(self, word: int, shape: Shape) -> Any:
        """The value that a word stands for."""
        if isinstance(shape, ObjectOf):
            return None if word == 0 else self._object_at(word, shape)
        if isinstance(shape, ListOf):
            return self._list_at(word)
        if isinstance(shape, EnumOf):
            return shapes.member_of(word, shape.kind)
        if shape == FLOAT:
            return struct.unpack("d", struct.pack("q", word))[0]
        return None if shape == NONE else bool(word) if shape == BOOL else word

    def read(self, address: int, shape: Shape) -> Any:
        first = word_at(address).value
        if shape == ROUTINE:
            owner = self.decode(word_at(address + WORD).value, ANY_OBJECT)
            return None if owner is None else MethodType(self._program.routines[first - 1][0], owner)
        if shape == SUBJECT or isinstance(shape, OptionalOf):
            return self.read(address + WORD, _shape_of_subject(SUBJECT_KINDS[first]))
        if shape == LARGE_INT:
            return (word_at(address + WORD).value << 64) + first % (1 << 64)
        return self.decode(first, shape)

    def write(self, address: int, shape: Shape, value: Any) -> None:
        if shape is FLOAT and type(value) is float:  # The first four cases are only short cuts.
            float_at(address).value = value
        elif shape is INT and type(value) is int and value in INT64:
            word_at(address).value = value
        elif shape is BOOL or type(shape) is ObjectOf or type(shape) is ListOf:
            word_at(address).value = bool(value) if shape is BOOL else self.encode(value, shape)
        elif value is None and shape in (ROUTINE, SUBJECT):
            word_at(address).value = word_at(address + WORD).value = 0
        elif shape == ROUTINE:
            self.write(address + WORD, ANY_OBJECT, routine_owner(value))
            functions = [function for function, _ in self._program.routines]
            word_at(address).value = 1 + functions.index(value.__func__)
        elif shape == SUBJECT or isinstance(shape, OptionalOf):
            if isinstance(shape, OptionalOf):
                kind = NONE if value is None else shape.item
            else:
                kind = next((name for name, test in SUBJECT_TESTS if isinstance(value, test)), OBJECT)
            self.write(address + WORD, _shape_of_subject(kind), value)
            word_at(address).value = SUBJECT_KINDS.index(kind)
        elif shape == LARGE_INT:  # the low word, which ctypes cuts from the number, comes first
            word_at(address + WORD).value = self.encode(operator.index(value) >> 64, INT)
            word_at(address).value = operator.index(value)
        else:
            word_at(address).value = self.encode(value, shape)


def _shape_of_subject(kind: str) -> Shape:
    return ANY_OBJECT if kind == OBJECT else EnumOf(Enum) if kind == MEMBER else kind
