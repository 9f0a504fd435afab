"""Unsorted buckets of events, from which any event can be cancelled at once.

All buckets share one array of slots, which is divided into chunks of one cache line each. A bucket is a stack
of chunks. So adding an event compares nothing and follows no pointer. An event's `place` is minus the index
of its slot. The sign tells an event in a bucket from an event in the front, whose place is not negative.
"""

from __future__ import annotations

import itertools
import math

from ...foundation.compilable import Compilable, cold, permanent
from ...foundation.intrinsics import prefetch, prefetch_item
from ..base import UNUSED, Event

CHUNK_BITS = 3
CHUNK = 1 << CHUNK_BITS
EMPTY = 0  # The end of a bucket that has no chunks. Chunk 0 is never used.
MAX_SCALE = 1e300


def chunk_of(slot: int) -> int:
    return slot >> CHUNK_BITS


def starts_chunk(slot: int) -> bool:
    return slot & (CHUNK - 1) == 0


def scale_for(buckets: float, earliest: float, latest: float) -> float:
    """Buckets per unit of time. The result is positive and finite for any two different times."""
    return max(min(buckets / (latest - earliest), MAX_SCALE), 1 / MAX_SCALE)


@permanent
class Buckets(Compilable):
    ends: list[int]  # for each bucket, the slot after its last event
    slots: list[Event]
    end_below: list[int]  # for each chunk, where its bucket would end if this chunk were taken away
    owners: list[int]  # for each chunk, the bucket that it belongs to
    spare_chunks: list[int]

    def __init__(self, count: int) -> None:
        self.ends = [EMPTY] * count
        self.slots = [UNUSED] * CHUNK
        self.end_below = [EMPTY]
        self.owners = [0]
        self.spare_chunks = []

    def __len__(self) -> int:
        return len(self.ends)

    def set_count(self, count: int) -> None:
        """Add buckets at the end, or drop empty ones from it."""
        while len(self.ends) < count:
            self.ends.append(EMPTY)
        while len(self.ends) > count:
            self.ends.pop()

    def add(self, bucket: int, event: Event) -> None:
        slot = self.ends[bucket]
        if starts_chunk(slot):
            if not self.spare_chunks:
                self.make_chunk(event)
            chunk = self.spare_chunks.pop()
            self.end_below[chunk] = slot
            self.owners[chunk] = bucket
            slot = chunk * CHUNK
        self.slots[slot] = event
        event.place = -slot
        self.ends[bucket] = slot + 1

    @cold
    def make_chunk(self, filler: Event) -> None:
        self.spare_chunks.append(len(self.owners))
        self.owners.append(0)
        self.end_below.append(EMPTY)
        while len(self.slots) < CHUNK * len(self.owners):
            self.slots.append(filler)

    def remove(self, event: Event) -> None:
        """Take an event out. The last event of the same bucket moves into its slot."""
        slot = -event.place
        bucket = self.owners[chunk_of(slot)]
        last = self.ends[bucket] - 1
        self.slots[slot] = self.slots[last]
        self.slots[slot].place = -slot
        if starts_chunk(last):
            self.spare_chunks.append(chunk_of(last))
            last = self.end_below[chunk_of(last)]
        self.ends[bucket] = last

    def empty_into(self, bucket: int, taken: list[Event]) -> None:
        end = self.ends[bucket]
        self.ends[bucket] = EMPTY
        while end != EMPTY:
            chunk = chunk_of(end - 1)
            for slot in range(chunk * CHUNK, end):
                taken.append(self.slots[slot])
            self.spare_chunks.append(chunk)
            end = self.end_below[chunk]

    # A large queue spends most of its time waiting for memory, unless it asks for the memory early. It asks
    # first for the top chunks of a bucket, and a little later for the events in them.

    def prefetch_chunk(self, bucket: int, depth: int) -> None:
        end = self.ends[bucket]
        for _ in range(depth):
            end = self.end_below[chunk_of(max(end - 1, 0))]
        prefetch_item(self.slots, end - 1)
        prefetch_item(self.end_below, chunk_of(end - 1))

    def prefetch_events(self, bucket: int) -> None:
        end = self.ends[bucket]
        while end != EMPTY:
            chunk = chunk_of(end - 1)
            for slot in range(chunk * CHUNK, end):
                prefetch(self.slots[slot])
            end = self.end_below[chunk]

    def in_use(self) -> list[int]:
        """The buckets that are not empty."""
        return list(itertools.compress(itertools.count(), self.ends[:]))

    def contents(self, bucket: int) -> list[Event]:
        events: list[Event] = []
        end = self.ends[bucket]
        while end != EMPTY:
            chunk = chunk_of(end - 1)
            events[:0] = self.slots[chunk * CHUNK : end]
            end = self.end_below[chunk]
        return events

    def check(self) -> int:
        """Check the invariants, and return the number of events."""
        count = chunks = 0
        for bucket in self.in_use():
            events = self.contents(bucket)
            for event in events:
                assert self.slots[-event.place] is event, "an event has lost its place"
                assert self.owners[chunk_of(-event.place)] == bucket, "a chunk has the wrong owner"
            count += len(events)
            chunks += math.ceil(len(events) / CHUNK)
        assert 1 + chunks + len(self.spare_chunks) == len(self.owners), "a chunk is lost"
        return count


@permanent
class Batch(Compilable):
    """Events that are being moved from one part of a queue to another."""

    events: list[Event]
    earliest: float
    latest: float

    def __init__(self) -> None:
        self.events = []
        self.earliest = self.latest = 0.0

    def find_span(self) -> None:
        """Set `earliest` and `latest` to the lowest and the highest time in the batch."""
        earliest = latest = self.events[0].time
        for event in self.events:
            event.count_comparisons(2)
            earliest = min(earliest, event.time)
            latest = max(latest, event.time)
        self.earliest, self.latest = earliest, latest
