import gc
import math
import random
import weakref

import numpy as np
import pytest

from sojourn.foundation.arrays import reserve
from sojourn.foundation.compilable import (
    Compilable,
    EventSubject,
    NotCompilable,
    Routine,
    entry_point,
    event_routine,
    interpreted,
)
from sojourn.foundation.compiler import compile_object, is_native
from sojourn.foundation.pool import Pool


class Node(Compilable):
    value: float
    next: "Node | None"

    def __init__(self):
        self.value, self.next = 0.0, None


class Shape(Compilable):
    SIDES = 0
    size: float

    def __init__(self, size):
        self.size = size

    def area(self) -> float:
        return self.size * self.size

    @property
    def twice(self) -> float:
        return 2 * self.area()


class Triangle(Shape):
    SIDES = 3

    def area(self) -> float:
        return Shape.area(self) / 2


def halve(number: float, times: int = 1) -> float:
    return number if times == 0 else halve(number / 2, times=times - 1)


class Sampler(Compilable):
    """A little of everything that the compilable style allows."""

    shapes: list[Shape]
    grid: list[list[int]]
    numbers: list[float]
    alias: list[float]
    nodes: Pool[Node]
    head: Node | None
    flag: bool
    routine: Routine
    subject: EventSubject

    def __init__(self):
        self.shapes, self.grid = [Shape(2), Triangle(3)], [[1, 2], [3]]
        self.numbers = self.alias = [1.5]
        self.nodes, self.head, self.flag = Pool(Node), None, False
        self.routine, self.subject = self.record, 2
        self.notes = []

    @event_routine
    def record(self, number: float) -> None:
        self.numbers.append(number)

    @interpreted
    def in_python(self, node: Node, flag: bool) -> float:
        self.notes.append(f"{node.value} {flag}")
        return node.value + 1

    @entry_point
    def everything(self, count: int) -> float:
        total = 0.0
        for index, shape in enumerate(self.shapes):
            total += index * shape.twice + shape.SIDES + self.grid[index][-1]
        last = None
        for index in range(count):
            node = self.nodes.take()
            node.value, node.next = index / 4, last
            last = node
            self.numbers.append(halve(index, 2) + math.gamma(2.5) + index // 3 + (-index) % 5)
        self.head = last
        while last is not None:
            total += last.value
            last = last.next
        self.numbers.insert(1, self.numbers.pop(0))
        self.numbers.remove(1.5)
        self.routine(self.subject)
        self.flag = bool(self.alias) and self.head is not None
        if self.head:
            total += self.in_python(self.head, self.flag)
        return max(total, 0.0) + self.alias[count - 2 * count]

    @entry_point
    def fill(self, count: int) -> None:
        self.make_room(count)

    @interpreted
    def make_room(self, count: int) -> None:
        reserve(self.numbers, count)

    @entry_point
    def fail(self, how: int) -> float:
        if how == 0:
            return self.numbers[5]
        if how == 1:
            return self.head.value
        if how == 2:
            return 1 / (how - 2)
        if how == 3:
            self.subject = self.shapes[0]
            self.routine(self.subject)
        raise KeyError("mine")


def test_compiled_and_interpreted_agree_and_the_objects_stay_readable():
    plain, compiled = Sampler(), Sampler()
    compile_object(compiled)
    assert is_native(compiled) and not is_native(plain)
    assert compiled.everything(100) == pytest.approx(plain.everything(100), rel=1e-14)
    assert list(compiled.numbers) == pytest.approx(plain.numbers, rel=1e-14)
    assert compiled.alias is compiled.numbers
    assert (compiled.notes, compiled.flag, compiled.head.next.value) == (plain.notes, True, 24.5)
    assert isinstance(compiled.shapes[1], Triangle) and compiled.routine == compiled.record


@pytest.mark.parametrize("error", [IndexError, AttributeError, ZeroDivisionError, TypeError, KeyError])
def test_mistakes_raise_in_compiled_code_and_do_not_crash(error):
    sampler = Sampler()
    compile_object(sampler)
    with pytest.raises(error):
        sampler.fail([IndexError, AttributeError, ZeroDivisionError, TypeError, KeyError].index(error))


def test_an_error_in_an_interpreted_method_reaches_the_caller():
    sampler = Sampler()
    compile_object(sampler)
    sampler.notes = None
    with pytest.raises(AttributeError, match="append"):
        sampler.everything(3)


class Base(Compilable):
    count: int
    name: str

    def __init__(self):
        self.count, self.name, self.undeclared = 0, "x", 1


class CutsAFloat(Base):
    @entry_point
    def run(self) -> None:
        self.count += 0.5


class ReturnsAFloat(Base):
    @entry_point
    def run(self) -> int:
        return self.count / 2


class MakesAList(Base):
    @entry_point
    def run(self) -> None:
        self.count = len([1, self.count])


class MakesAnObject(Base):
    @entry_point
    def run(self) -> None:
        Node()


class Prints(Base):
    @entry_point
    def run(self) -> None:
        print(self.count)


class UsesText(Base):
    @entry_point
    def run(self) -> None:
        self.count = len(self.name)


class UsesUndeclared(Base):
    @entry_point
    def run(self) -> None:
        self.count = self.undeclared


class LacksAnnotation(Base):
    def add(self, number):
        self.count += number

    @entry_point
    def run(self) -> None:
        self.add(1)


class DrawsWithoutAStream(Base):
    @entry_point
    def run(self) -> None:
        self.count = int(random.random())


class UsesNumpy(Base):
    @entry_point
    def run(self) -> None:
        self.count = len(np.zeros(3))


class HoldsTheWrongType(Base):
    def __init__(self):
        self.count = 0.5


class HidesAConstant(Base):
    rate = 1.0

    def __init__(self):
        self.count, self.rate = 0, 2.0

    @entry_point
    def run(self) -> float:
        return self.rate


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        (CutsAFloat, "count is declared as int but is given a value of type float"),
        (ReturnsAFloat, "result is declared as int"),
        (MakesAList, "cannot make a list"),
        (MakesAnObject, r"Pool\(Node\)"),
        (Prints, r"cannot call print"),
        (UsesText, "name has a type that only Python can hold"),
        (UsesUndeclared, "undeclared is not declared"),
        (LacksAnnotation, "parameter 'number' annotated"),
        (DrawsWithoutAStream, "from a stream"),
        (UsesNumpy, r"cannot use numpy.zeros"),
        (HoldsTheWrongType, "declared as int but holds a float"),
        (HidesAConstant, "rate is set on the object"),
    ],
)
def test_what_cannot_compile_is_told_in_plain_words(kind, words):
    thing = kind()
    with pytest.raises(NotCompilable, match=words) as caught:
        compile_object(thing)
    assert len(str(caught.value)) < 500 and not is_native(thing)


FACTOR = 2


class ReadsAGlobal(Compilable):
    @entry_point
    def run(self) -> int:
        return FACTOR


def test_a_changed_constant_is_compiled_again(monkeypatch):
    for factor in (2, 3):
        monkeypatch.setitem(globals(), "FACTOR", factor)
        thing = ReadsAGlobal()
        compile_object(thing)
        assert thing.run() == factor


def test_a_large_finished_graph_is_freed_before_the_next_is_made():
    gc.disable()
    try:
        first = Sampler()
        compile_object(first)
        first.fill(1 << 25)
        first = weakref.ref(first)
        assert first() is not None  # it is part of a cycle
        compile_object(Sampler())
        assert first() is None
    finally:
        gc.enable()
