"""4-ary heap, arranged to suit the processor's cache.

Idea: a heap with four children to a node is half as deep as a binary one. The times are copied into an
array of their own, so four siblings share a cache line, and the earliest is picked without a branch.
Invariant: no event is earlier than its parent. Slots past the last event hold an infinite time.
Costs: insert, remove_first and cancel are O(log n). Looking at the first event is O(1).
"""

import math
from typing import Any

from ..foundation.compilable import permanent
from ..foundation.intrinsics import pick, prefetch, prefetch_item
from .base import UNUSED, Event, EventList

ROOT = 3  # so that every group of siblings starts at a multiple of 4


def parent_of(slot: int) -> int:
    return (slot >> 2) + 2


def first_child_of(slot: int) -> int:
    return (slot - 2) << 2


@permanent
class FourAryHeap(EventList):
    times: list[float]
    events: list[Event]
    end: int  # the first free slot

    def __init__(self) -> None:
        self.times = [math.inf] * (ROOT + 1)
        self.events = [UNUSED] * (ROOT + 1)
        self.end = ROOT

    def __len__(self) -> int:
        return self.end - ROOT

    def insert(self, event: Event) -> None:
        while len(self.times) <= self.end | 3:  # room for the whole group of siblings
            self.times.append(math.inf)
            self.events.append(event)
        self.end += 1
        self.sift_up(event, event.time, self.end - 1)

    def first(self) -> Event:
        return self.events[ROOT]

    def remove_first(self) -> Event:
        first = self.events[ROOT]
        self.remove_at(ROOT)
        prefetch(self.events[ROOT])
        return first

    def cancel(self, event: Event) -> None:
        self.remove_at(event.place)

    def remove_at(self, hole: int) -> None:
        """Remove the event in a slot. The last event, which is probably late, then rises from a leaf."""
        self.end -= 1
        last, time = self.events[self.end], self.times[self.end]
        self.times[self.end] = math.inf
        if hole != self.end:
            self.sift_up(last, time, self.sink_to_leaf(hole))

    def sink_to_leaf(self, hole: int) -> int:
        """Move the earliest child into the hole until the hole is a leaf, and return that leaf."""
        times, events = self.times, self.events
        below = first_child_of(hole)
        while below < self.end:
            grandchildren = first_child_of(below)
            prefetch_item(times, grandchildren)
            prefetch_item(times, grandchildren + 8)
            prefetch_item(events, below)

            # Branch-free, because the processor cannot predict which of the four children is the earliest.
            a, b, c, d = times[below], times[below + 1], times[below + 2], times[below + 3]
            b_wins, d_wins = b < a, d < c
            left, right = pick(b_wins, b, a), pick(d_wins, d, c)
            right_wins = right < left
            earliest = pick(right_wins, below + 2 + d_wins, below + b_wins)
            if (a == b) | (left == right) | (right_wins & (c == d)):
                earliest = self.earliest_of_tied(below)

            child = events[earliest]
            child.count_comparisons(3)
            times[hole], events[hole] = times[earliest], child
            child.place = hole
            hole = earliest
            below = first_child_of(hole)
        return hole

    def earliest_of_tied(self, siblings: int) -> int:
        """The slot of the earliest sibling when times are equal. This reads the events, for their order."""
        earliest = siblings
        for slot in range(siblings + 1, min(siblings + 4, self.end)):
            if self.events[slot] < self.events[earliest]:
                earliest = slot
        return earliest

    def sift_up(self, event: Event, time: float, hole: int) -> None:
        times, events = self.times, self.events
        while hole > ROOT:
            above = parent_of(hole)
            event.count_comparisons(1)
            if times[above] < time or (times[above] == time and events[above].order < event.order):
                break
            parent = events[above]
            times[hole], events[hole] = times[above], parent
            parent.place = hole
            hole = above
        times[hole], events[hole] = time, event
        event.place = hole

    def empty_into(self, taken: list[Event]) -> None:
        """Move all events to the end of `taken`, in no particular order."""
        for slot in range(ROOT, self.end):
            taken.append(self.events[slot])
            self.times[slot] = math.inf
        self.end = ROOT

    def contents(self) -> list[Event]:
        return self.events[ROOT : self.end]

    def check(self) -> None:
        for slot, event in enumerate(self.contents(), ROOT):
            assert event.place == slot and self.times[slot] == event.time, "an event has lost its place"
            assert slot == ROOT or self.events[parent_of(slot)] < event, "an event is earlier than its parent"
        assert all(map(math.isinf, self.times[self.end :])), "a free slot has a time"

    def picture(self) -> dict[str, Any]:
        return {"kind": "heap", "arity": 4, "events": self.contents()}
