"""The workloads do what they say, and what is measured on them is right."""

import heapq
import math

import numpy as np
import pytest
from scipy import stats

from sojourn import Event, compare_event_lists
from sojourn.bench.runs import Setup, count_comparisons
from sojourn.bench.workloads.generated import WORKLOADS, Hold
from sojourn.bench.workloads.increments import INCREMENTS, draw
from sojourn.eventlists.heap import BinaryHeap
from sojourn.eventlists.instruments.counting import ComparisonCounter
from sojourn.eventlists.registry import new_event_list

DISTRIBUTIONS = {
    "exp": stats.expon().cdf,
    "uniform": stats.uniform(0, 2).cdf,
    "biased": stats.uniform(0.9, 0.2).cdf,
    "bimodal": lambda x: 0.9 * np.clip(1.5 * x, 0, 1) + 0.1 * np.clip(1.5 * x - 10, 0, 1),
    "triangular": stats.triang(1, 0, 1.5).cdf,
    "pareto": stats.pareto(1.5, scale=1 / 3).cdf,
}


def filled(name, size, choice="heap", engine="python", increments="exp"):
    workload = Setup(choice, engine, WORKLOADS[name], size).empty_workload()
    workload.supply(draw(increments, size, 1, ties=name == "ties"))
    workload.fill(size)
    return workload


@pytest.mark.parametrize("name", INCREMENTS)
def test_increments_follow_their_law(name):
    assert stats.kstest(draw(name, 10, 1).increments, DISTRIBUTIONS[name]).pvalue > 0.001


@pytest.mark.parametrize("name", INCREMENTS)
def test_hold_starts_in_its_steady_shape(name):
    """The times left to the pending events are distributed alike at the start and many holds later."""
    workload = filled("hold", 2000, increments=name)
    before = [event.time for event in workload.events]
    workload.run(10_000)
    after = [event.time - workload.now for event in workload.events]
    assert stats.ks_2samp(before, after).pvalue > 0.001


def test_the_checksum_is_that_of_the_right_order():
    workload, numbers = filled("hold", 50), draw("exp", 50, 1)
    workload.run(1000)
    keys, checksum = sorted((time, serial) for serial, time in enumerate(numbers.first_times)), 0
    for serial in range(50, 1050):
        _, removed = heapq.heapreplace(keys, (keys[0][0] + numbers.increments[serial], serial))
        checksum = (checksum * 1_000_003 + removed) % 2**32
    assert workload.checksum == checksum


@pytest.mark.parametrize("name", WORKLOADS)
def test_lists_and_engines_do_the_same_work(name):
    checksums = set()
    for choice, engine in (("heap", "python"), ("calendar", "python"), ("heap", "compiled")):
        workload = filled(name, 100, choice, engine)
        workload.run(1001)
        checksums.add(workload.checksum)
    assert len(checksums) == 1 and checksums != {0}


def test_up_down_empties_and_fills():
    workload, lengths = filled("up-down", 3), []
    for _ in range(8):
        workload.run(1)
        lengths.append(len(workload.event_list))
    assert lengths == [2, 1, 0, 1, 2, 3, 2, 1]


def test_nine_timers_in_ten_are_cancelled():
    class Counting(BinaryHeap):
        cancels = 0

        def cancel(self, event):
            self.cancels += 1
            super().cancel(event)

    workload = filled("timers", 100, Counting)
    workload.run(1000)
    assert (workload.event_list.cancels, len(workload.event_list)) == (900, 100)


def test_ties_are_many():
    workload = filled("ties", 1000)
    workload.run(3000)
    assert len({event.time for event in workload.events}) < 50


def test_the_whole_model_keeps_an_event_for_nearly_every_user():
    workload = filled("model", 500)
    workload.run(20_000)
    assert 450 < len(workload.event_list) <= 500
    assert workload.model.clock.now == pytest.approx(10_000 / 500, rel=0.05)  # two events a visit


def test_phold_keeps_its_messages_and_spreads_them():
    workload = filled("phold", 320)
    workload.run(16_000)
    assert len(workload.event_list) == 320
    assert workload.model.clock.now == pytest.approx(16_000 / 320, rel=0.03)  # a message takes 1 on average
    held = np.bincount([event.subject for event in workload.events])
    assert len(held) == 20 and held.min() < 16 < held.max()


def comparisons(choice, engine, size=64):
    return count_comparisons(Setup(choice, engine, Hold, size), draw("exp", size, 1), budget=1000)


def test_comparisons_are_those_of_theory(short_repeats):
    assert comparisons("unsorted-list", "python") == 63
    # With exponential increments a new event is equally likely at each rank.
    assert comparisons("linked-list", "python") == pytest.approx(63 / 2 + 63 / 64, rel=0.05)
    assert math.log2(64) < comparisons("heap", "python") < 2 * math.log2(64) + 2


@pytest.mark.parametrize(
    "name", ["heap", "tree", "splay", "heap4", "calendar", "ladder", "radix", "quickheap", "wheel"]
)
def test_both_ways_of_counting_agree(name, short_repeats):
    """Interpreted, the times themselves count. Compiled, a list that compares copies of them must say so."""
    workload = Hold(new_event_list(name), 200, counts=True)  # as it is compiled, without the compiling
    workload.supply(draw("exp", 200, 1))
    workload.fill(200)
    workload.run(workload.warm_up_steps)
    before = workload.comparisons()
    workload.run(workload.steps)
    declared = (workload.comparisons() - before) / workload.operations
    assert declared == pytest.approx(comparisons(name, "python", 200), rel=0.02)


def test_counting_leaves_events_as_they_were():
    counter = ComparisonCounter(BinaryHeap())
    for serial in range(3):
        counter.insert(Event(1.0, serial))
    assert counter.comparisons == 2
    assert type(counter.remove_first().time) is float


def test_the_timed_run_has_nothing_that_counts():
    assert {type(event) for event in filled("hold", 5).events} == {Event}


@pytest.mark.parametrize("kind", ["hold", "model"])
@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_a_heap_takes_a_word_an_event(engine, kind, short_repeats):
    found = compare_event_lists("heap", workload=kind, sizes=1024, engine=engine, repeats=1, budget=1000)
    assert 8 <= found.rows[-1].bytes_per_event < 10
