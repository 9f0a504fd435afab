"""Cases in which Numba's own meaning is not Python's. Each gives the same result or error, or is refused."""

# ruff: noqa: E711, F821

import math
import signal
import statistics
from collections import deque
from typing import NamedTuple, cast

import numpy as np
import pytest
from both_engines import OVERFLOW, outcome

import sojourn
from sojourn.foundation.compilable import Compilable, NotCompilable, entry_point
from sojourn.foundation.compiler import compile_object

MASK = 2**64 - 1


class Job(Compilable):
    size: int = 0


class Batch(Job):
    count: int = 0

    def __len__(self) -> int:
        return self.count


class Key(Compilable):
    number: int

    def __init__(self, number):
        self.number = number

    def __eq__(self, other: "Key | None") -> bool:
        return other is not None and self.number == other.number


def rotated(bits: int, count: int) -> int:
    return (bits << count | bits >> 64 - count) & MASK


class Generators(Compilable):
    """Random number generators as people write them by hand."""

    MODULUS = 2**64
    state: int = 12345
    prime_state: int = 123456789012
    split_state: int = 0x9E3779B97F4A7C15
    shift_state: int = 88172645463325252

    @entry_point
    def masked_and_shifted(self) -> int:
        self.state = ((self.state * 6364136223846793005 + 1) & 0xFFFFFFFFFFFFFFFF) >> 11
        return self.state

    @entry_point
    def modulo_two_to_the_64(self) -> float:
        self.state = (self.state * 6364136223846793005 + 1442695040888963407) % self.MODULUS
        return (self.state >> 11) / 2**53

    @entry_point
    def modulo_a_prime(self) -> float:
        self.prime_state = (self.prime_state * 2307085864) % 9223372036854775783
        return self.prime_state / 9223372036854775783

    def split_mix_bits(self) -> int:
        self.split_state = (self.split_state + 0x9E3779B97F4A7C15) & MASK
        z = self.split_state
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 & MASK
        z = (z ^ z >> 27) * 0x94D049BB133111EB & MASK
        return z ^ z >> 31

    @entry_point
    def split_mix(self) -> float:
        return rotated(self.split_mix_bits(), 17) / 2**64

    @entry_point
    def xor_shift(self) -> int:
        x = self.shift_state
        x ^= x << 13
        x &= MASK
        x ^= x >> 7
        x ^= (x << 17) & MASK
        self.shift_state = x
        return x % 1000


class Unchecked(Compilable):
    safety_checks = False
    ring: list[float]

    def __init__(self):
        self.ring = [10.0, 20.0, 30.0]

    def before(self, index: int) -> float:
        return self.ring[index - 1]

    def square(self, number: int) -> int:
        return number * number

    def spin(self, turns: int) -> float:
        level = 0.5
        while turns != 0:
            level, turns = 3.9 * level * (1 - level), turns - 1
        return level


class Cases(sojourn.Simulation):
    job: Job | None
    jobs: list[Job]
    keys: list[Key | None]
    queues: list[list[float]]
    unchecked: Unchecked
    generators: Generators
    tally: sojourn.Tally
    line: sojourn.Stream
    calls: int
    recent: deque[int]

    def __init__(self):
        super().__init__(seed=1)
        self.job, self.jobs, self.keys = None, [Job(), Batch()], [Key(1), None, Key(1), Key(2)]
        self.queues, self.unchecked, self.generators = [[1.0], []], Unchecked(), Generators()
        self.recent = deque()
        self.tally, self.line, self.calls = sojourn.Tally(), sojourn.Stream(lambda count: [1.0]), 0

    @entry_point
    def equals_none(self, index: int) -> int:
        return (self.job == None) + 2 * (self.job != None) + 4 * (self.jobs[index % 2] == None)

    @entry_point
    def equal_by_method(self, index: int) -> int:
        key = self.keys[index]
        return (
            (key == self.keys[0]) + 2 * (self.keys[1] != key) + 4 * (key == None) + 8 * self.keys.index(key)
        )

    @entry_point
    def truth_by_length_of_subclass(self, count: int) -> int:
        cast(Batch, self.jobs[1]).count = count - 1
        return bool(self.jobs[0]) + 2 * (not self.jobs[1])

    def find(self, size: int) -> Job:
        for job in self.jobs:
            if job.size == size:
                return job
        return None

    @entry_point
    def none_against_its_annotation(self, size: int) -> bool:
        return self.find(size) is None

    @entry_point
    def unassigned_list(self, length: int) -> int:
        for queue in self.queues:
            if len(queue) == length:
                found = queue
        return len(found)

    @entry_point
    def assigned_while_read(self, number: int) -> int:
        first = self.jobs[0].size = number + 1
        return first + (first := 5) * (first if (number := number - 1) else 2) + number

    @entry_point
    def number_or_none(self, limit: int) -> float:
        chosen = None
        for index in range(limit):
            chosen = index
        return self.unchecked.ring[chosen] + chosen

    @entry_point
    def index_from_the_end_without_checks(self, index: int) -> float:
        return self.unchecked.before(index)

    @entry_point
    def past_the_end_inside_sojourn(self, end: int) -> int:
        self.tally.add_all(self.queues[0], end**20)
        self.line.position = -(end**20)
        return self.tally.count + (end > 1 and self.line.draw() > 0)

    @entry_point
    def deque_changed_in_a_backward_loop(self, turn: int) -> int:
        self.recent.clear()
        for each in range(3):
            self.recent.append(each)
        for each in reversed(self.recent):
            if each == turn:
                self.recent.popleft()
        return len(self.recent)

    def start(self, depth: int) -> int:
        return 0 if depth == 0 else self.finish(depth)

    def finish(self, depth: int) -> int:
        return 1 + self.start(depth - 1)

    @entry_point
    def recursion(self, case: int) -> int:
        return self.start(-1 if case % 2 == 0 else 200)  # after the error, the count of calls starts afresh

    @entry_point
    def square(self, number: int, has_checks: bool) -> int:
        return number * number if has_checks else self.unchecked.square(number)

    @entry_point
    def first_of_range(self, start: int, stop: int) -> int:
        for each in range(start, stop):
            return each
        return 0

    @entry_point
    def wrong_cast(self) -> int:
        return cast(Batch, self.jobs[0]).count

    @entry_point
    def spin(self, turns: int, has_checks: bool) -> float:
        if not has_checks:
            return self.unchecked.spin(turns)
        for _ in range(turns):
            for _ in range(3):
                self.calls = (self.calls * 31 + 7) % 1000003
        return self.calls


def compiled_cases():
    cases = Cases()
    compile_object(cases)
    return cases


@pytest.mark.parametrize(
    "name",
    [
        *("equals_none", "equal_by_method", "truth_by_length_of_subclass", "none_against_its_annotation"),
        *("unassigned_list", "assigned_while_read", "number_or_none", "index_from_the_end_without_checks"),
        *("past_the_end_inside_sojourn", "recursion", "deque_changed_in_a_backward_loop"),
    ],
)
def test_the_same_result_or_the_same_error(name):
    plain, compiled = (getattr(each, name) for each in (Cases(), compiled_cases()))
    for number in range(4):
        expected, found = outcome(plain, number), outcome(compiled, number)
        assert found[:2] == expected[:2], number


@pytest.mark.parametrize(
    "name", ["masked_and_shifted", "modulo_two_to_the_64", "modulo_a_prime", "split_mix", "xor_shift"]
)
def test_hand_written_generators_give_the_same_numbers(name):
    plain, compiled = Generators(), compiled_cases().generators
    assert [getattr(compiled, name)() for _ in range(200)] == [getattr(plain, name)() for _ in range(200)]
    for field in Generators.__annotations__:
        assert getattr(compiled, field) == getattr(plain, field)


@pytest.mark.parametrize("has_checks", [True, False])
def test_an_int_that_overflows_raises_and_names_the_line(has_checks):
    cases = compiled_cases()
    assert cases.square(3037000499, has_checks) == 3037000499**2
    assert outcome(cases.square, 3037000500, has_checks) == OVERFLOW
    with pytest.raises(OverflowError, match=r"in compiled square \(.*test_same_meaning.py, line \d+\)"):
        cases.square(2**32, has_checks)


def test_a_range_too_long_to_count_raises_and_is_not_taken_for_empty():
    cases = compiled_cases()
    assert cases.first_of_range(1, 2**63 - 1) == 1
    assert outcome(cases.first_of_range, -1, 2**63 - 1) == OVERFLOW


def test_a_wrong_cast_raises_before_memory_is_read():
    with pytest.raises(TypeError, match="cast to Batch"):
        compiled_cases().wrong_cast()


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer that sends a signal")
@pytest.mark.parametrize("has_checks", [True, False])
def test_ctrl_c_stops_a_loop(has_checks):
    cases = compiled_cases()
    cases.calls = -1

    def interrupt(number, frame):
        raise KeyboardInterrupt

    handler = signal.signal(signal.SIGVTALRM, interrupt)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
        with pytest.raises(KeyboardInterrupt):
            cases.spin(2**62, has_checks)  # this would take centuries
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
    assert cases.spin(1, True) >= 0


class Ticket(Job):
    def __eq__(self, other: Job) -> bool:
        return True


class Growing(Batch):
    @property
    def count(self) -> int:
        return 2 * self.size


class Watched(Compilable):
    size: int = 0

    def __setattr__(self, name, value):
        super().__setattr__(name, 2 * value)


class Refused(Compilable):
    jobs: list[Job]
    watched: Watched

    def __init__(self):
        self.jobs, self.watched = [Job(), Ticket(), Growing()], Watched()


def equal_by_subclass(self) -> bool:
    return self.jobs[0] == self.jobs[1]


def same_type(self) -> bool:
    return type(self.jobs[0]) is type(self.jobs[1])


def same_number(self) -> bool:
    return self.jobs[0].size is self.jobs[1].size


def object_and_number(self) -> bool:
    return self.jobs[0] == 0


def range_of_float(self) -> bool:
    return len(range(self.jobs[0].size / 2)) > 0


TENTH = np.float32(0.1)


def single_precision(self) -> bool:
    return TENTH * 3 > 0.3


def unknown_function(self) -> bool:
    return statistics.NormalDist(0, 1).cdf(math.e) > 0


def deleted_variable(self) -> bool:
    flag = True
    del flag
    return flag


def assignment_with_a_hook(self) -> bool:
    self.watched.size = 1
    return True


class Reversed(NamedTuple):
    rank: int

    def __lt__(self, other):
        return self.rank > other.rank


LOW, HIGH = Reversed(1), Reversed(2)


def tuple_with_its_own_order(self) -> bool:
    return LOW < HIGH


def field_that_a_subclass_calculates(self) -> bool:
    return cast(Batch, self.jobs[2]).count > 0


def counter():
    count = 0

    def assigns_nonlocal(self) -> bool:
        nonlocal count
        count += 1
        return count > 1

    return assigns_nonlocal


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (equal_by_subclass, "Ticket defines __eq__, but it is compared as a Job"),
        (same_type, "type"),
        (same_number, r"cannot use 'is' on \(int, int\)"),
        (object_and_number, r"cannot use '==' on \(Job, int\)"),
        (range_of_float, r"cannot use range\(\) on \(float\)"),
        (single_precision, "float32"),
        (unknown_function, "NormalDist"),
        (deleted_variable, "del flag"),
        (assignment_with_a_hook, "__setattr__"),
        (tuple_with_its_own_order, "Reversed, since it defines __lt__"),
        (field_that_a_subclass_calculates, "Growing calculates it"),
        (counter(), "nonlocal"),
    ],
)
def test_what_would_differ_is_refused(method, words):
    kind = type("Refused", (Refused,), {"run": entry_point(method), "__module__": __name__})
    with pytest.raises(NotCompilable, match=words):
        compile_object(kind())
