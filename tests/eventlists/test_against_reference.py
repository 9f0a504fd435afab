"""Each list beside a plain sorted one, on whatever operations and times Hypothesis thinks of."""

import math

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from sojourn import Event
from sojourn.bench.heapq_list import HeapqList
from sojourn.eventlists.checking.trial import ListCaller
from sojourn.eventlists.registry import BUILT_IN, new_event_list

COMPILABLE = [name for name in BUILT_IN if name != "sortedcontainers"]
gaps = st.one_of(
    st.integers(0, 3).map(float),
    st.floats(0, 10),
    st.floats(0, 1e300),
    st.sampled_from([5e-324, 1e-300, 1e-9, 1e15]),
)
priorities = st.sampled_from([0, 0, 1, 127])
not_empty = precondition(lambda self: self.reference)


class BesideSortedList(RuleBasedStateMachine):
    def __init__(self, choice, compiled):
        super().__init__()
        self.caller = ListCaller(new_event_list(choice), compiled)
        self.reference = []  # (time, order, event), in order
        self.spare = []
        self.now = 0.0
        self.serial = 0

    def put(self, time, priority):
        event = self.spare.pop() if self.spare else self.caller.new_event()
        self.serial += 1
        event.time, event.order = time, (priority << 56) + self.serial
        self.reference.append((event.time, event.order, event))
        self.reference.sort()
        self.caller.insert(event)

    @rule(gap=gaps, priority=priorities)
    def insert(self, gap, priority):
        self.put(self.now + gap, priority)

    @rule(gap=gaps, step=gaps, count=st.integers(20, 120), stride=st.sampled_from([1, -1, 7]))
    def insert_many(self, gap, step, count, stride):
        """Enough at once to resize a calendar, spread a rung, or overflow the front."""
        for index in range(count):
            self.put(self.now + gap + step * (index * stride % count), 0)

    @not_empty
    @rule(which=st.integers(0), priority=priorities, is_next=st.booleans())
    def insert_beside_another(self, which, priority, is_next):
        time = self.reference[which % len(self.reference)][0]
        self.put(math.nextafter(time, math.inf) if is_next else time, priority)

    @not_empty
    @rule()
    def first(self):
        assert self.caller.first() is self.reference[0][-1]

    @not_empty
    @rule(count=st.sampled_from([1, 1, 5, 40, 1000]))
    def remove_first(self, count):
        for _ in range(min(count, len(self.reference))):
            self.now, order, event = self.reference.pop(0)
            assert self.caller.remove_first() is event
            assert (event.time, event.order) == (self.now, order)
            self.spare.append(event)

    @not_empty
    @rule(which=st.integers(0), count=st.sampled_from([1, 1, 30]))
    def cancel(self, which, count):
        for _ in range(min(count, len(self.reference))):
            *_, event = self.reference.pop(which % len(self.reference))
            self.caller.cancel(event)
            self.spare.append(event)

    @invariant()
    def is_sound(self):
        assert self.caller.size() == len(self.reference)
        self.caller.event_list.check()

    def teardown(self):
        self.remove_first(len(self.reference))


def hold_to_reference(choice, compiled, examples):
    run_state_machine_as_test(
        lambda: BesideSortedList(choice, compiled),
        settings=settings(
            max_examples=examples,
            stateful_step_count=25,
            derandomize=True,
            database=None,
            deadline=None,
            suppress_health_check=list(HealthCheck),
        ),
    )


@pytest.mark.parametrize("choice", [*BUILT_IN, HeapqList])
def test_interpreted(choice):
    hold_to_reference(choice, False, 15)


@pytest.mark.parametrize("choice", COMPILABLE)
def test_compiled(choice):
    hold_to_reference(choice, True, 5)


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_picture_holds_each_pending_event_once(name):
    machine = BesideSortedList(name, compiled=False)
    machine.insert_many(gap=1.0, step=0.5, count=100, stride=7)
    machine.remove_first(5)
    machine.insert_many(gap=0.0, step=9.0, count=20, stride=1)
    machine.remove_first(40)
    machine.cancel(which=11, count=3)
    *_, again = machine.reference[-1]  # It is cancelled, and set again for the same time.
    machine.caller.cancel(again)
    machine.caller.insert(again)
    parts = [machine.caller.event_list.picture()]
    for part in parts:
        parts.extend(part.values() if isinstance(part, dict) else part if isinstance(part, list) else ())
    assert sorted(part for part in parts if isinstance(part, Event)) == [
        each[-1] for each in machine.reference
    ]
