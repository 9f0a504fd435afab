"""What the radix heap and the quickheap share: buckets that hold a copy of each event's time.

In a large list, nearly every read of an event misses the processor's cache. These two structures move an
event many times, so they move only its time and a reference to it, and do not touch the event itself until it
reaches the front.

The price is that an event does not know where its entry is. So `cancel` only marks the event, and the entry
is dropped later: when it reaches the front, or when the whole structure is rebuilt.
"""

from __future__ import annotations

from ...foundation.compilable import Compilable, cold, hot, permanent
from ...foundation.intrinsics import prefetch, prefetch_item
from ..base import Event, EventList
from .front import Front

IN_BUCKET, NOT_IN_BUCKET = -1, 0  # values of an event's `place`; in the front it is never negative
MIN_WASTED_STEPS = 16
ITEMS_PER_CACHE_LINE = 8


class KeyedBucket(Compilable):
    """Unsorted entries. Entry i is `times[i]` and `events[i]`."""

    times: list[float]
    events: list[Event]

    def __init__(self) -> None:
        self.times = []
        self.events = []

    def __len__(self) -> int:
        return len(self.times)

    def add(self, time: float, event: Event) -> None:
        self.times.append(time)
        self.events.append(event)

    def clear(self) -> None:
        self.times.clear()
        self.events.clear()

    def drop_cancelled(self) -> int:
        """Keep one entry for each pending event, and mark it as taken. Return how many were dropped."""
        times, events = self.times, self.events
        count, kept = len(times), 0
        for index in range(count):
            event = events[index]
            if is_pending(times[index], event):
                event.place = NOT_IN_BUCKET
                times[kept], events[kept] = times[index], event
                kept += 1
        for _ in range(count - kept):
            times.pop()
            events.pop()
        return count - kept

    def prefetch_end(self) -> None:
        """Ask for the memory that the next entries will go to."""
        prefetch_item(self.times, len(self.times) + ITEMS_PER_CACHE_LINE)
        prefetch_item(self.events, len(self.times) + ITEMS_PER_CACHE_LINE)

    def prefetch_events(self) -> None:
        for event in self.events:
            prefetch(event)

    def contents(self) -> list[Event]:
        """The pending events, each once."""
        entries = zip(self.times, self.events, strict=True)
        return list({id(event): event for time, event in entries if is_pending(time, event)}.values())


def is_pending(time: float, event: Event) -> bool:
    """Whether an entry is still valid. Its event may have been cancelled, and even inserted again.

    An event that is inserted again with the same time has two valid entries. That does no harm: taking
    either of them changes the event's `place`, which makes the other one invalid.
    """
    event.count_comparisons(1)
    return event.place == IN_BUCKET and event.time == time


@permanent
class KeyedBucketList(EventList):
    """An event list whose earliest events are in order in a front, while the others wait in buckets."""

    front: Front
    buckets: list[KeyedBucket]
    taken: list[Event]  # used only in rebuild
    size: int
    wasted_steps: int  # entries of cancelled events, and inserts into a crowded front

    def __init__(self, bucket_count: int) -> None:
        self.front = Front()
        self.buckets = [KeyedBucket() for _ in range(bucket_count)]
        self.taken = []
        self.size = self.wasted_steps = 0
        self.reset()

    # A subclass defines these three.

    def reset(self) -> None:
        """Start again, with empty buckets."""
        raise NotImplementedError

    def put(self, time: float, event: Event) -> None:
        """Add an entry to the right bucket, or call `put_in_front`."""
        raise NotImplementedError

    def refill_front(self) -> None:
        """Move the earliest entries of the buckets to the front, or at least toward it."""
        raise NotImplementedError

    def __len__(self) -> int:
        return self.size

    @hot
    def insert(self, event: Event) -> None:
        self.size += 1
        event.place = IN_BUCKET
        self.put(event.time, event)
        if event.place != IN_BUCKET and self.front.is_crowded():
            self.waste_step()

    def first(self) -> Event:
        while len(self.front) == 0:
            self.refill_front()
        return self.front.first()

    def remove_first(self) -> Event:
        while len(self.front) == 0:
            self.refill_front()
        self.size -= 1
        return self.front.remove_first()

    def cancel(self, event: Event) -> None:
        self.size -= 1
        if event.place == IN_BUCKET:
            event.place = NOT_IN_BUCKET
            self.waste_step()
        else:
            self.front.cancel(event)

    def move_to_front(self, bucket: KeyedBucket) -> None:
        """Empty a bucket into the front, which must be empty."""
        if self.wasted_steps > 0:
            self.wasted_steps -= bucket.drop_cancelled()
        self.front.fill(bucket.times, bucket.events)
        bucket.clear()

    def put_in_front(self, time: float, event: Event) -> None:
        if is_pending(time, event):
            self.front.insert(event)
        else:
            self.wasted_steps -= 1

    def waste_step(self) -> None:
        self.wasted_steps += 1
        if self.wasted_steps > self.size + MIN_WASTED_STEPS:
            self.rebuild()

    @cold
    def rebuild(self) -> None:
        """Drop the cancelled entries and empty the front. The n wasted steps pay for these O(n) steps."""
        taken = self.taken
        self.front.empty_into(taken)
        for bucket in self.buckets:
            bucket.drop_cancelled()
            for event in bucket.events:
                taken.append(event)
            bucket.clear()
        self.reset()
        for event in taken:
            event.place = IN_BUCKET
            self.put(event.time, event)
        taken.clear()
        self.wasted_steps = 0

    def check(self) -> None:
        self.front.check()
        waiting = {id(event) for bucket in filter(len, self.buckets) for event in bucket.contents()}
        assert len(self.front) + len(waiting) == self.size, "the size is wrong"
