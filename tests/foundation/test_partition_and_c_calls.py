"""The primitives that the event lists need give the same results compiled as interpreted."""

import ctypes
import math
import random

import pytest

from sojourn.foundation.compilable import Compilable, entry_point
from sojourn.foundation.compiler import cache, compile_object
from sojourn.foundation.compiler.translation.operations import vectors
from sojourn.foundation.intrinsics import bit_length, call_c, count_above, move_below, summarize


class Primitives(Compilable):
    keys: list[float]
    items: list[int]
    lower_keys: list[float]
    lower_items: list[int]

    def __init__(self):
        self.keys, self.items, self.lower_keys, self.lower_items = [], [], [], []

    @entry_point
    def split(self, pivot: float) -> None:
        move_below(pivot, self.keys, self.items, self.lower_keys, self.lower_items)

    @entry_point
    def above(self, key: float) -> int:
        return count_above(self.keys, key)

    @entry_point
    def summary(self, count: int, origin: float) -> None:
        total, squares, least, most = summarize(self.keys, count, origin)
        self.lower_keys[0], self.lower_keys[1] = total, squares
        self.lower_keys[2], self.lower_keys[3] = least, most

    @entry_point
    def digits(self, value: int) -> int:
        return bit_length(value)


@pytest.mark.parametrize("lanes", [None, 1, 4, 8], ids=lambda lanes: f"{lanes} lanes")
def test_count_above_and_move_below(lanes, monkeypatch, tmp_path):
    lists, chance = Primitives(), random.Random(1)
    if lanes is not None:
        if lanes > vectors.vector_lanes():
            pytest.skip("this processor has no such vectors")
        monkeypatch.setattr(vectors, "vector_lanes", lambda: lanes)
        monkeypatch.setattr(cache, "_loaded", {})
        monkeypatch.setenv("SOJOURN_CACHE_DIR", str(tmp_path))
        compile_object(lists)
    for count in [*range(35), 1000]:
        keys, pivot = [float(chance.randrange(-5, 6)) for _ in range(count)], float(chance.randrange(-6, 7))
        lists.keys[:], lists.items[:] = keys, range(count)
        lists.lower_keys[:], lists.lower_items[:] = [9.0], [-1]
        assert lists.above(pivot) == len([key for key in keys if key > pivot])
        lists.split(pivot)
        below = [index for index in range(count) if keys[index] < pivot]
        rest = [index for index in range(count) if keys[index] >= pivot]
        assert (lists.lower_items, lists.items) == ([-1, *below], rest)
        assert (lists.lower_keys, lists.keys) == ([9, *(keys[i] for i in below)], [keys[i] for i in rest])
    lists.items.append(0)
    with pytest.raises(ValueError, match="one item for each key"):
        lists.split(0.0)


def test_summarize_gives_the_same_bits_on_both_engines():
    compile_object(compiled := Primitives())
    chance = random.Random(1)
    values = compiled.keys[:] = [chance.lognormvariate(0, 3) for _ in range(256)]
    compiled.lower_keys[:] = [0.0] * 4
    for count in [*range(40), 255, 256]:
        compiled.summary(count, 0.5)
        assert tuple(compiled.lower_keys) == summarize(values, count, 0.5)
        sums = [math.fsum((value - 0.5) ** power for value in values[:count]) for power in (1, 2)]
        extremes = [min(values[:count], default=math.inf), max(values[:count], default=-math.inf)]
        assert list(compiled.lower_keys) == pytest.approx([*sums, *extremes], rel=1e-13)


def test_compiled_bit_length_is_pythons():
    compile_object(primitives := Primitives())
    for value in (0, 1, 2, 255, 256, -1, -256, 2**63 - 1, -(2**63)):
        assert primitives.digits(value) == value.bit_length()


def test_c_sees_the_fields_and_can_return_the_object():
    class Pair(Compilable):
        first: int
        second: int

        def __init__(self):
            self.first, self.second = 3, 4

        @entry_point
        def is_returned(self, function: int, number: int) -> bool:
            return call_c(function, number, self) is self

    @ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_int64, ctypes.c_void_p)
    def add_to_second(number, address):
        fields = (ctypes.c_int64 * 2).from_address(address)
        fields[1] += number * fields[0]
        return address if number else None

    compile_object(pair := Pair())
    function = ctypes.cast(add_to_second, ctypes.c_void_p).value
    assert pair.is_returned(function, 10) and not pair.is_returned(function, 0)
    assert (pair.first, pair.second) == (3, 34)
