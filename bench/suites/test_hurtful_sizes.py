"""The lists that claim O(log n), compiled, at sizes too large for the tests. Each is compared with `heap`."""

import functools
import gc
from time import perf_counter

import numpy as np
import pytest
from hurtful_times import HURTFUL, SCALABLE, hurtful

from sojourn.bench.workloads.generated import Hold
from sojourn.bench.workloads.increments import RandomNumbers
from sojourn.eventlists.registry import event_list_class
from sojourn.foundation.compilable import entry_point
from sojourn.foundation.compiler import compile_object

FAR_FROM_QUADRATIC = 10  # times the heap's time; at these sizes an O(n) list would take thousands


@functools.cache
def with_drain(name):
    """The list's class, with one more method. Adding it to the workload would make that a user's model,
    whose lists are copied to Python and back at every call."""

    class Draining(event_list_class(name)):
        safety_checks = False

        @entry_point
        def drain(self, count: int) -> bool:
            """Whether so many events left in order, and then there were none."""
            before = self.remove_first()
            for _ in range(count - 1):
                event = self.remove_first()
                if not before < event:
                    return False
                before = event
            return len(self) == 0

    return Draining


def fill_hold_drain(name, first_times, increments, holds):
    """Nanoseconds an event, and the checksum."""
    gc.collect()
    size = len(first_times)
    workload = Hold(with_drain(name)(), size, counts=False)
    compile_object(workload)
    workload.supply(RandomNumbers(increments, first_times, None))
    began = perf_counter()
    workload.fill(size)
    workload.run(holds)
    assert workload.event_list.drain(size)
    return (perf_counter() - began) * 1e9 / (size + holds), workload.checksum


@functools.cache
def on_pattern(name, pattern, size=2**18):
    return fill_hold_drain(name, *hurtful(pattern, size), holds=size)


@functools.cache
def on_ten_million(name):
    return fill_hold_drain(name, np.random.default_rng(1).exponential(1, 10**7), np.ones(1), holds=0)


@pytest.mark.parametrize("name", SCALABLE[1:])
def test_hurtful_times(benchmark, compare, name):
    ours = benchmark.pedantic(lambda: {pattern: on_pattern(name, pattern) for pattern in HURTFUL}, rounds=1)
    heap = {pattern: on_pattern("heap", pattern) for pattern in HURTFUL}
    assert [ours[pattern][1] for pattern in HURTFUL] == [heap[pattern][1] for pattern in HURTFUL]
    worst = max(HURTFUL, key=lambda pattern: ours[pattern][0] / heap[pattern][0])
    title = f"`{name}` at its worst ({worst}), 2^18 pending: `heap`"
    compare(title, ours[worst][0], heap[worst][0], "ns/event", at_most=FAR_FROM_QUADRATIC)


@pytest.mark.parametrize("name", SCALABLE[1:])
def test_up_to_ten_million_and_back(benchmark, compare, name):
    (ours, checksum), (heap, expected) = benchmark.pedantic(on_ten_million, [name]), on_ten_million("heap")
    assert checksum == expected
    compare(f"`{name}`, up to 10^7 and back: `heap`", ours, heap, "ns/event", at_most=FAR_FROM_QUADRATIC)
