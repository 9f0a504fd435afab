"""No list that claims O(log n) goes quadratic, overflows the stack, or keeps what was cancelled.

Work is counted in calls and loop turns of Python, so it includes a walk over empty buckets, which compares
nothing, and it is the same on every machine.
"""

import heapq
import inspect
import math
import random
import sys

import pytest
from hurtful_times import HURTFUL, SCALABLE, hurtful

from sojourn import Event
from sojourn.bench.heapq_list import HeapqList
from sojourn.eventlists.instruments.footprint import python_bytes
from sojourn.eventlists.registry import BUILT_IN, new_event_list

SMALL, LARGE = 128, 1024


def fill_hold_drain(event_list, first_times, increments):
    """Gives the keys in the order of their removal. Looking early tempts a list to commit itself."""
    removed = []
    for serial, time in enumerate(first_times):
        event_list.insert(Event(time, serial))
        if serial in (0, len(first_times) // 2):
            event_list.first()
    for serial, increment in enumerate(increments, len(first_times)):
        event = event_list.remove_first()
        removed.append((event.time, event.order))
        event.time, event.order = event.time + increment, serial
        event_list.insert(event)
    while len(event_list):
        event = event_list.remove_first()
        removed.append((event.time, event.order))
    return removed


def expected_order(first_times, increments):
    keys = sorted((time, serial) for serial, time in enumerate(first_times))
    removed = [
        heapq.heapreplace(keys, (keys[0][0] + increment, serial))
        for serial, increment in enumerate(increments, len(first_times))
    ]
    return removed + sorted(keys)


def lines_per_event(name, pattern, size):
    times = [each.tolist() for each in hurtful(pattern, size)]
    lines = 0

    def count(frame, kind, argument):
        nonlocal lines
        lines += 1
        return count

    tracer = sys.gettrace()
    sys.settrace(count)
    try:
        removed = fill_hold_drain(new_event_list(name), *times)
    finally:
        sys.settrace(tracer)
    assert removed == expected_order(*times)
    return lines / size


def growth(name, pattern):
    """With eight times the events, O(log n) costs 1.4 times as much for each, and O(n) eight times."""
    return lines_per_event(name, pattern, LARGE) / lines_per_event(name, pattern, SMALL)


@pytest.mark.parametrize("pattern", HURTFUL)
@pytest.mark.parametrize("name", SCALABLE)
def test_work_grows_slowly(name, pattern):
    if (name, pattern) == ("radix", "crowding to the end"):
        # Its bound is the 63 bits of a time, and not log n. These times need up to 50 moves each, but only
        # once there are enough of them to use every bit. From there on, the work must hardly grow at all.
        assert lines_per_event(name, pattern, 4 * LARGE) < 1.2 * lines_per_event(name, pattern, LARGE)
    else:
        assert growth(name, pattern) < 2


@pytest.mark.parametrize("name", SCALABLE)
def test_negative_times_and_both_zeros(name):
    first_times, increments = [-3.5, 0.0, -0.0, 5e-324, -1e300, 2.0, -5e-324] * 20, [0.0, 1.25, 2.5] * 100
    removed = fill_hold_drain(new_event_list(name), first_times, increments)
    assert removed == expected_order(first_times, increments)


@pytest.mark.parametrize("name", SCALABLE)
def test_many_ties_on_neighbouring_floats(name):
    rng, step = random.Random(1), math.ulp(1e15)
    first_times = [1e15 + step * rng.randrange(6) for _ in range(300)]
    increments = [step * rng.randrange(4) for _ in range(2000)]
    removed = fill_hold_drain(new_event_list(name), first_times, increments)
    assert removed == expected_order(first_times, increments)


@pytest.mark.parametrize("name", ["radix", "quickheap", "wheel"])
def test_a_look_at_a_distant_event_does_not_send_all_others_to_the_front(name):
    event_list, rng = new_event_list(name), random.Random(1)
    event_list.insert(Event(1e18, 0))
    event_list.first()
    for serial in range(1, 2000):
        now = event_list.remove_first().time if serial > 500 else 0.0
        event_list.insert(Event(now + rng.random(), serial))
    assert len(event_list.front) < 100 < len(event_list)


@pytest.mark.parametrize("name", BUILT_IN)
def test_an_event_that_is_set_again_for_the_same_time_leaves_once(name):
    event_list, events = new_event_list(name), [Event(1.0 + serial, serial) for serial in range(100)]
    for event in events:
        event_list.insert(event)
    for serial, event in enumerate(events * 3, 100):
        event_list.cancel(event)
        event.order = serial
        event_list.insert(event)
    assert [event_list.remove_first() for _ in range(len(event_list))] == events


def test_the_count_does_show_a_quadratic_list():
    assert growth("linked-list", "reversed") > 6


@pytest.mark.parametrize("times", [range(3000), range(3000, 0, -1)], ids=["sorted", "reversed"])
@pytest.mark.parametrize("name", ["tree", "pairing", "splay"])
def test_a_deep_tree_needs_no_stack(name, times):
    event_list = new_event_list(name)
    events = [Event(float(time), serial) for serial, time in enumerate(times)]
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(len(inspect.stack(0)) + 40)
    try:
        for event in events:
            event_list.insert(event)
        event_list.check()
        event_list.picture()
        event_list.cancel(events.pop(1))
        removed = [event_list.remove_first() for _ in events]
    finally:
        sys.setrecursionlimit(limit)
    assert removed == sorted(events)


@pytest.mark.parametrize("choice", [*BUILT_IN, HeapqList])
def test_cancelled_events_do_not_pile_up(choice):
    generator, event_list = random.Random(1), new_event_list(choice)
    events = [Event(generator.random(), serial) for serial in range(50)]
    for event in events:
        event_list.insert(event)
    event_list.first()
    for serial in range(50, 10_000):
        event = generator.choice(events)
        event_list.cancel(event)
        event.time, event.order = generator.random() * serial, serial
        event_list.insert(event)
    assert python_bytes(event_list, events) < 20_000  # one word for each of the cancelled would be 80,000
    assert [event_list.remove_first() for _ in events] == sorted(events)
