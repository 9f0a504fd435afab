"""Hierarchical timing wheel (Varghese and Lauck, 1987).

Idea: write a time in digits, as a clock writes hours, minutes and seconds, and keep a wheel of slots for each
digit. An event goes on the wheel of the highest digit in which its time differs from the hand's, in the slot
for that digit. When the hand reaches a slot, the events in it move down to finer wheels. An event that is
cancelled before then has never been sorted or moved, so this is the usual structure for timeouts.
Invariant: the front holds the events up to the hand. Every other event is in the slot that its digits give.
Costs: insert and cancel are O(1). An event is moved at most 13 times, and usually two or three times.

The paper's hand moves one tick at a time. Here the digits are groups of bits of the float itself, so there is
no length of tick to choose, and the hand jumps over the empty slots.
"""

from typing import Any

from ..foundation.compilable import cold, permanent
from ..foundation.intrinsics import bit_length, float_bits
from .base import Event, EventList
from .parts.buckets import Batch, Buckets
from .parts.front import Front
from .parts.pictures import bits_label, bucket_picture, front_row

DIGIT_BITS = 5
SLOTS = 1 << DIGIT_BITS  # on each wheel
WHEELS = 13  # enough for the 63 bits of a positive float
SMALL = 16  # A slot with no more events than this goes to the front whole.


@permanent
class TimingWheel(EventList):
    hand: float  # It starts at 0, so negative times go to the front.
    front: Front
    slots: Buckets  # those of wheel 0, which is the finest, then those of wheel 1, and so on
    occupied: list[int]  # For each wheel, bit i is set if slot i may have events.
    batch: Batch
    size: int
    crowded_inserts: int

    def __init__(self) -> None:
        self.hand = 0.0
        self.front = Front()
        self.slots = Buckets(WHEELS * SLOTS)
        self.occupied = [0] * WHEELS
        self.batch = Batch()
        self.size = self.crowded_inserts = 0

    def __len__(self) -> int:
        return self.size

    def insert(self, event: Event) -> None:
        self.size += 1
        self.put(event)
        if event.place >= 0 and self.front.is_crowded():
            self.crowded_inserts += 1
            if self.crowded_inserts > self.size:
                self.turn_back()

    def first(self) -> Event:
        while len(self.front) == 0:
            self.advance()
        return self.front.first()

    def remove_first(self) -> Event:
        self.first()
        self.size -= 1
        return self.front.remove_first()

    def cancel(self, event: Event) -> None:
        if event.place < 0:
            self.slots.remove(event)
        else:
            self.front.cancel(event)
        self.size -= 1

    def slot_of(self, time: float) -> int:
        bits = float_bits(time)
        wheel = (bit_length(bits ^ float_bits(self.hand)) - 1) // DIGIT_BITS
        return wheel * SLOTS + (bits >> wheel * DIGIT_BITS) % SLOTS

    def put(self, event: Event) -> None:
        event.count_comparisons(1)
        if event.time <= self.hand:
            self.front.insert(event)
        else:
            slot = self.slot_of(event.time)
            self.slots.add(slot, event)
            self.occupied[slot // SLOTS] |= 1 << slot % SLOTS

    def advance(self) -> None:
        """Move the hand into the next slot that is in use, and move that slot's events down."""
        wheel = 0
        while self.occupied[wheel] == 0:
            wheel += 1
        lowest_bit = self.occupied[wheel] & -self.occupied[wheel]
        self.occupied[wheel] -= lowest_bit
        batch = self.batch
        self.slots.empty_into(wheel * SLOTS + bit_length(lowest_bit) - 1, batch.events)
        if len(batch.events) > 0:  # All of them may have been cancelled.
            batch.find_span()
            self.hand = batch.latest if len(batch.events) <= SMALL else batch.earliest
            self.put_batch()

    def put_batch(self) -> None:
        for event in self.batch.events:
            self.put(event)
        self.batch.events.clear()

    @cold
    def turn_back(self) -> None:
        """Start again from time 0. The hand has run far ahead, so that most new events go to the front."""
        self.front.empty_into(self.batch.events)
        for slot in range(WHEELS * SLOTS):
            self.slots.empty_into(slot, self.batch.events)
            self.occupied[slot // SLOTS] = 0
        self.hand = 0.0
        self.crowded_inserts = 0
        self.put_batch()

    def check(self) -> None:
        self.front.check()
        assert self.slots.check() + len(self.front) == self.size, "the size is wrong"
        assert all(event.time <= self.hand for event in self.front.contents()), "the front has a late event"
        for slot in self.slots.in_use():
            for event in self.slots.contents(slot):
                assert event.time > self.hand and self.slot_of(event.time) == slot, "wrong slot for an event"
                assert self.occupied[slot // SLOTS] >> slot % SLOTS & 1, "a slot's bit is not set"

    def picture(self) -> dict[str, Any]:
        rows = [front_row(self.front.contents())]
        for wheel in range(WHEELS):
            contents = [self.slots.contents(wheel * SLOTS + digit) for digit in range(SLOTS)]
            used = [digit for digit in range(SLOTS) if contents[digit]]
            if used:
                low_bits = wheel * DIGIT_BITS
                start = float_bits(self.hand) >> low_bits & -SLOTS
                buckets = [
                    bucket_picture(bits_label(start + digit, low_bits), contents[digit])
                    for digit in range(used[0], used[-1] + 1)
                ]
                rows.append({"label": f"Wheel {wheel}", "buckets": buckets})
        return {"kind": "buckets", "rows": rows}
