"""Quickheap with buckets (Navarro and Paredes, 2010; Breitling, Groot Koerkamp and Williams, 2026).

Idea: run quicksort, but only as far as is needed to find the first event. Split the events at a pivot, then
split the earlier part again, and so on until that part is small. The pivots are kept on a stack, and the
events between two pivots wait unsorted in a bucket. A split reads its bucket from start to end, so it suits
the processor's cache and its vector instructions.
Invariant: the pivots decrease. Bucket i holds times from `pivots[i]` up to, but not including,
`pivots[i - 1]`. The front holds all the times below the last pivot.
Costs: O(log n) expected and amortised for insert and remove_first. Cancel is O(1) amortised.

New events first collect in an inbox, because finding the buckets of many events at once is faster.
"""

import math
from typing import Any

from ..foundation.compilable import cold, hot, permanent
from ..foundation.intrinsics import count_above, move_below
from .base import Event
from .parts.front import MAX_SORTED
from .parts.keyed_buckets import KeyedBucket, KeyedBucketList
from .parts.pictures import bucket_picture, front_row

MAX_DEPTH = 48  # Good pivots never need so many buckets. At this depth, the front takes a bucket of any size.
MAX_INBOX = 64
MAX_CACHED = 5000  # So many events stay in the processor's cache without being asked for.
SMALL = 32  # A bucket with no more entries than this is not split.
LARGE = 200  # For a bucket with more entries than this, a better pivot is worth its cost.


@permanent
class QuickHeap(KeyedBucketList):
    pivots: list[float]  # one for each bucket in use: the earliest time that the bucket may hold
    inbox: KeyedBucket
    destinations: list[KeyedBucket]  # used only in empty_inbox
    random_state: int

    def __init__(self) -> None:
        self.pivots = []
        super().__init__(MAX_DEPTH + 1)
        self.inbox = self.buckets[MAX_DEPTH]
        self.destinations = [self.inbox] * MAX_INBOX
        self.random_state = 1

    def reset(self) -> None:
        self.pivots.clear()
        self.pivots.append(-math.inf)

    @hot
    def put(self, time: float, event: Event) -> None:
        event.count_comparisons(1)
        if time < self.pivots[-1]:
            self.put_in_front(time, event)
        else:
            self.inbox.add(time, event)
            if len(self.inbox) == MAX_INBOX:
                self.empty_inbox()

    @cold
    def empty_inbox(self) -> None:
        times, events = self.inbox.times, self.inbox.events
        for index in range(len(times)):
            events[index].count_comparisons(len(self.pivots))
            self.destinations[index] = self.buckets[count_above(self.pivots, times[index])]
        for index in range(len(times)):
            bucket = self.destinations[index]
            bucket.prefetch_end()
            bucket.add(times[index], events[index])
        self.inbox.clear()

    @cold
    def refill_front(self) -> None:
        self.prefetch_last_bucket()  # It was asked for before, but the processor may drop such requests.
        self.empty_inbox()
        if len(self.pivots) == 1:  # Bucket 0 must stay, for the latest events.
            self.split()
        self.split_down_to(MAX_SORTED)
        self.move_to_front(self.last_bucket())
        self.pivots.pop()
        # Prepare the next bucket now, so that its events come from memory while the front is used up.
        self.split_down_to(SMALL)
        self.prefetch_last_bucket()

    def prefetch_last_bucket(self) -> None:
        if self.size > MAX_CACHED and len(self.last_bucket()) <= MAX_SORTED:
            self.last_bucket().prefetch_events()

    def split_down_to(self, size: int) -> None:
        while len(self.last_bucket()) > size and len(self.pivots) < MAX_DEPTH:
            if not self.split():
                break

    def last_bucket(self) -> KeyedBucket:
        return self.buckets[len(self.pivots) - 1]

    def split(self) -> bool:
        """Move the earlier part of the last bucket to a new one. Return whether that can be split again."""
        bucket, lower = self.last_bucket(), self.buckets[len(self.pivots)]
        pivot = self.choose_pivot(bucket)
        move_earlier(pivot, bucket, lower)
        has_earlier_times = len(lower) > 0
        if not has_earlier_times:  # The pivot is the earliest time, so move the events that have that time.
            end_of_bucket = self.pivots[-2] if len(self.pivots) > 1 else math.inf
            pivot = min(just_after(pivot), end_of_bucket)
            move_earlier(pivot, bucket, lower)
        self.pivots.append(self.pivots[-1])
        self.pivots[-2] = pivot
        return has_earlier_times

    def choose_pivot(self, bucket: KeyedBucket) -> float:
        """The median of three random times. For a large bucket, it is the median of three such medians."""
        pivot = self.sample_median(bucket)
        if len(bucket) > LARGE:
            bucket.events[0].count_comparisons(4)
            pivot = median(pivot, self.sample_median(bucket), self.sample_median(bucket))
        return pivot

    def sample_median(self, bucket: KeyedBucket) -> float:
        bucket.events[0].count_comparisons(4)
        return median(self.random_time(bucket), self.random_time(bucket), self.random_time(bucket))

    def random_time(self, bucket: KeyedBucket) -> float:
        """The list has a small generator of its own, so that it never takes a number from the model's."""
        self.random_state = (self.random_state * 1_664_525 + 1_013_904_223) & 0xFFFF_FFFF
        return bucket.times[self.random_state * len(bucket) >> 32]

    def check(self) -> None:
        KeyedBucketList.check(self)
        ends = [math.inf, *self.pivots]
        assert ends == sorted(ends, reverse=True), "the pivots are out of order"
        assert all(event.time < ends[-1] for event in self.front.contents()), "the front has a late event"
        assert all(time >= ends[-1] for time in self.inbox.times), "the inbox has an event of the front"
        for level, bucket in enumerate(self.buckets[:MAX_DEPTH]):
            for time in bucket.times:
                assert ends[level + 1] <= time < ends[level], "an entry is in the wrong bucket"

    def picture(self) -> dict[str, Any]:
        rows, inbox = [front_row(self.front.contents())], self.inbox.contents()
        for level in reversed(range(len(self.pivots))):
            start = self.pivots[level]
            if level > 0:
                span = f"{start:.4g} to {self.pivots[level - 1]:.4g}"
            else:
                span = f"{start:.4g} to inf" if math.isfinite(start) else "any time"
            # An event that was cancelled and set again for the same time may have an entry in both places.
            bucket = bucket_picture(
                span, [each for each in self.buckets[level].contents() if each not in inbox]
            )
            rows.append({"label": f"Level {level}", "buckets": [bucket]})
        rows.append({"label": "Inbox", "buckets": [bucket_picture("not yet placed", inbox)]})
        return {"kind": "buckets", "rows": rows}


def move_earlier(pivot: float, bucket: KeyedBucket, lower: KeyedBucket) -> None:
    bucket.events[0].count_comparisons(len(bucket))
    move_below(pivot, bucket.times, bucket.events, lower.times, lower.events)


def median(a: float, b: float, c: float) -> float:
    return max(min(a, b), min(max(a, b), c))


def just_after(time: float) -> float:
    """A time that is later by one or two of the smallest steps that a float can take."""
    return time + max(abs(time) * 2.0**-52, 5e-324)
