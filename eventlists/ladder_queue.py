"""Ladder queue (Tang, Goh and Thng, 2005).

Idea: sort as late as possible. Distant events wait unsorted in the top. When they are needed, they are spread
over a rung of buckets. A bucket that is too full is spread over a finer rung, and a small one goes to the
bottom. Only the bottom is kept in order.
Invariant: times increase from the bottom, through the rungs from the lowest to the highest, to the top.
Costs: O(1) amortised for most distributions of time, and O(log n) amortised at worst.

The paper's bottom is a sorted list. Here it overflows into a heap, because tied events cannot be spread.
"""

from __future__ import annotations

import itertools
import math
from typing import Any

from ..foundation.compilable import Compilable, permanent
from .base import Event, EventList
from .parts.buckets import Batch, Buckets, scale_for
from .parts.front import Front
from .parts.pictures import bucket_picture, front_row, span_label

TOP = 0  # The top is bucket 0. The buckets of the rungs follow it.
MAX_RUNGS = 8
EVENTS_PER_BUCKET = 6
THRESHOLD = 32  # A bucket with more events than this is spread over a new rung.


class Rung(Compilable):
    start: float
    scale: float  # buckets per unit of time
    base: int  # the number of its first bucket among all the queue's
    count: int
    current: int  # the first bucket whose events have not yet been moved down

    def __init__(self) -> None:
        self.start = self.scale = 0.0
        self.base = self.count = self.current = 0

    def index_of(self, time: float) -> int:
        """The bucket for a time. The last one takes all later times. A much earlier time gives -1."""
        return int(max(-1.0, min((time - self.start) * self.scale, self.count - 1.0)))


@permanent
class LadderQueue(EventList):
    buckets: Buckets
    top_start: float  # events after this time go to the top
    rungs: list[Rung]  # The first `depth` rungs are in use. Each of them still has a bucket to give.
    depth: int
    bottom: Front
    bottom_limit: int
    batch: Batch
    size: int

    def __init__(self) -> None:
        self.buckets = Buckets(1)
        self.top_start = -math.inf
        self.rungs = [Rung() for _ in range(MAX_RUNGS)]
        self.depth = 0
        self.bottom = Front()
        self.bottom_limit = 2 * THRESHOLD
        self.batch = Batch()
        self.size = 0

    def __len__(self) -> int:
        return self.size

    def insert(self, event: Event) -> None:
        self.size += 1
        event.count_comparisons(1)
        if event.time > self.top_start:
            self.buckets.add(TOP, event)
            return
        for level in range(self.depth):
            rung = self.rungs[level]
            index = rung.index_of(event.time)
            if index >= rung.current:
                self.buckets.add(rung.base + index, event)
                return
        self.bottom.insert(event)
        if len(self.bottom) > self.bottom_limit:
            self.bottom.empty_into(self.batch.events)
            self.move_batch_down()

    def first(self) -> Event:
        while len(self.bottom) == 0:
            if self.depth == 0:
                self.take_top()
            else:
                self.take_next_bucket()
            self.move_batch_down()
        return self.bottom.first()

    def remove_first(self) -> Event:
        self.first()
        self.size -= 1
        return self.bottom.remove_first()

    def cancel(self, event: Event) -> None:
        if event.place < 0:
            self.buckets.remove(event)
        else:
            self.bottom.cancel(event)
        self.size -= 1

    def take_top(self) -> None:
        self.buckets.empty_into(TOP, self.batch.events)
        self.batch.find_span()
        self.top_start = self.batch.latest

    def take_next_bucket(self) -> None:
        rung = self.rungs[self.depth - 1]
        bucket = rung.base + rung.current
        self.buckets.empty_into(bucket, self.batch.events)
        rung.current += 1
        # Only the highest rung needs prefetching. The lower ones were just filled, so they are in the cache.
        if self.depth == 1 and rung.current + 1 < rung.count:
            self.buckets.prefetch_events(bucket + 1)
            self.buckets.prefetch_chunk(bucket + 2, 0)
        if rung.current == rung.count:
            self.depth -= 1
            self.buckets.set_count(rung.base)

    def move_batch_down(self) -> None:
        """Move the batch to a new rung if it is large and can be spread, or else to the bottom."""
        batch = self.batch
        spreads = len(batch.events) > THRESHOLD and self.depth < MAX_RUNGS
        if spreads:
            batch.find_span()
        if spreads and batch.earliest < batch.latest:
            self.spread()
        else:
            for event in batch.events:
                self.bottom.insert(event)
        # A bottom that could not be spread must double before it is tried again.
        self.bottom_limit = 2 * max(THRESHOLD, len(self.bottom))
        batch.events.clear()

    def spread(self) -> None:
        batch = self.batch
        rung = self.rungs[self.depth]
        self.depth += 1
        rung.count = len(batch.events) // EVENTS_PER_BUCKET
        rung.start = batch.earliest
        rung.scale = scale_for(rung.count, batch.earliest, batch.latest)
        rung.base = len(self.buckets)
        rung.current = 0
        self.buckets.set_count(rung.base + rung.count)
        for event in batch.events:
            self.buckets.add(rung.base + rung.index_of(event.time), event)

    def check(self) -> None:
        self.bottom.check()
        assert self.buckets.check() + len(self.bottom) == self.size, "the size is wrong"
        groups = [self.bottom.contents()]
        for rung in reversed(self.rungs[: self.depth]):
            groups += [self.buckets.contents(rung.base + index) for index in range(rung.current, rung.count)]
        for event in itertools.chain(*groups):
            assert event.time <= self.top_start, "an event that belongs in the top is below it"
        groups = [group for group in [*groups, self.buckets.contents(TOP)] if group]
        assert sum(map(len, groups)) == self.size, "an event is in a bucket that has been emptied"
        for earlier, later in itertools.pairwise(groups):
            assert max(earlier) < min(later), "the buckets are out of order"

    def picture(self) -> dict[str, Any]:
        later = "any time" if math.isinf(self.top_start) else f"after {self.top_start:.4g}"
        rows = [{"label": "Top", "buckets": [bucket_picture(later, self.buckets.contents(TOP))]}]
        for level, rung in enumerate(self.rungs[: self.depth], 1):
            buckets = [
                bucket_picture(
                    span_label(rung.start, rung.scale, index),
                    self.buckets.contents(rung.base + index),
                    index == rung.current,
                )
                for index in range(rung.count)
            ]
            rows.append({"label": f"Rung {level}", "buckets": buckets})
        return {"kind": "buckets", "rows": [*rows, front_row(self.bottom.contents(), "Bottom")]}
