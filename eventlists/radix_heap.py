"""Radix heap (Ahuja, Mehlhorn, Orlin and Tarjan, 1990).

Idea: the clock never goes back, so an event can be placed by how far it is from the last time taken out.
Bucket i holds the times whose highest bit that differs from `last` is bit i. To go on, take the lowest bucket
that is not empty, make its earliest time the new `last`, and place its events again. Each goes to a lower
bucket, and all the other buckets stay as they are.
Invariant: the front holds the events up to `last`. Every other event is in the bucket that its bits give.
Costs: insert and cancel are O(1) amortised. An event is moved at most 63 times, and usually O(log n) times.

The paper's keys are integers. Here they are the bits of the times, which have the same order as the times.
"""

from typing import Any

from ..foundation.compilable import hot, permanent
from ..foundation.intrinsics import bit_length, float_bits
from .base import Event
from .parts.keyed_buckets import KeyedBucketList
from .parts.pictures import bits_label, bucket_picture, front_row

BITS = 63  # of a positive float
SMALL = 16  # A bucket with no more entries than this goes to the front whole.
PREFETCHED = 32  # The events of a bucket with no more entries than this will be needed soon.


@permanent
class RadixHeap(KeyedBucketList):
    last: float  # It starts at 0, so negative times go to the front.
    occupied: int  # Bit i is set if bucket i has entries.

    def __init__(self) -> None:
        super().__init__(BITS)

    def reset(self) -> None:
        self.last = 0.0
        self.occupied = 0

    def bucket_of(self, time: float) -> int:
        return bit_length(float_bits(time) ^ float_bits(self.last)) - 1

    @hot
    def put(self, time: float, event: Event) -> None:
        event.count_comparisons(1)
        if time <= self.last:
            self.put_in_front(time, event)
        else:
            index = self.bucket_of(time)
            self.buckets[index].add(time, event)
            self.occupied |= 1 << index

    def refill_front(self) -> None:
        lowest_bit = self.occupied & -self.occupied
        self.occupied -= lowest_bit
        bucket = self.buckets[bit_length(lowest_bit) - 1]
        if len(bucket) <= PREFETCHED:
            bucket.prefetch_events()
        earliest = latest = bucket.times[0]
        for time in bucket.times:
            earliest, latest = min(earliest, time), max(latest, time)
        bucket.events[0].count_comparisons(2 * len(bucket))
        if len(bucket) <= SMALL:
            self.last = latest
            self.move_to_front(bucket)
        else:
            self.last = earliest
            for index in range(len(bucket)):
                self.put(bucket.times[index], bucket.events[index])
            bucket.clear()

    def check(self) -> None:
        KeyedBucketList.check(self)
        assert all(event.time <= self.last for event in self.front.contents()), "the front has a late event"
        for index, bucket in enumerate(self.buckets):
            assert (len(bucket) > 0) == bool(self.occupied >> index & 1), "a bucket's bit is wrong"
            for time in bucket.times:
                assert time > self.last and self.bucket_of(time) == index, "an entry is in the wrong bucket"

    def picture(self) -> dict[str, Any]:
        rows = [front_row(self.front.contents())]
        for index, bucket in enumerate(self.buckets):
            if events := bucket.contents():
                span = bits_label(float_bits(events[0].time) >> index, index)
                rows.append({"label": f"Bit {index}", "buckets": [bucket_picture(span, events)]})
        return {"kind": "buckets", "rows": rows}
