"""Calendar queue (Brown, 1988), with resizing.

Idea: time is cut into days of equal length, and a year of days is a ring of buckets, like the pages of a
desk calendar. An event is written on the page of its day, whatever its year. The lengths of a day and of the
year are chosen again when the pending events change.
Invariant: `today` holds every event before the end of the current day. Every other is on its day's page.
Costs: O(1) amortised while a day holds a few events, and O(log n) amortised at worst.

Brown keeps every page sorted, which costs O(n) per operation when many events fall on one day. Here a page
stays unsorted until its day comes. Its events then go to the front, which costs O(log n) at worst.
"""

from typing import Any

from ..foundation.compilable import cold, permanent
from .base import Event, EventList
from .parts.buckets import Batch, Buckets, scale_for
from .parts.front import Front
from .parts.pictures import bucket_picture, span_label

EVENTS_PER_DAY = 6  # The length of a day is chosen so that the first days hold about this many.
CROWDED = 8 * EVENTS_PER_DAY
MIN_DAYS = 4
SAMPLE_SIZE = 64
LAST_DAY = 2.0**52  # any later day counts as this one, so that its number fits an integer


@permanent
class CalendarQueue(EventList):
    today: Front
    pages: Buckets  # as many as the year has days, which is a power of two
    batch: Batch
    origin: float  # when day 0 begins
    scale: float  # days per unit of time
    day: int
    size: int
    size_at_resize: int
    wasted_steps: int  # steps since the last resize that a better length of day might have saved

    def __init__(self) -> None:
        self.today = Front()
        self.pages = Buckets(MIN_DAYS)
        self.batch = Batch()
        self.origin = 0.0
        self.scale = 1.0
        self.day = self.size = self.size_at_resize = self.wasted_steps = 0

    def __len__(self) -> int:
        return self.size

    def insert(self, event: Event) -> None:
        self.put_in_place(event)
        self.size += 1
        if self.size > 2 * self.size_at_resize + EVENTS_PER_DAY or self.is_wasteful():
            self.resize()

    def first(self) -> Event:
        while len(self.today) == 0:
            if self.size < self.size_at_resize // 2 or self.is_wasteful():
                self.resize()
            else:
                self.turn_page()
        return self.today.first()

    def remove_first(self) -> Event:
        self.first()
        self.size -= 1
        return self.today.remove_first()

    def cancel(self, event: Event) -> None:
        if event.place < 0:
            self.pages.remove(event)
        else:
            self.today.cancel(event)
        self.size -= 1

    def day_of(self, time: float) -> int:
        return int(max(0.0, min((time - self.origin) * self.scale, LAST_DAY)))

    def page_of(self, day: int) -> int:
        return day & (len(self.pages) - 1)

    def put_in_place(self, event: Event) -> None:
        day = self.day_of(event.time)
        if day > self.day:
            self.pages.add(self.page_of(day), event)
        else:
            self.today.insert(event)
            self.wasted_steps += len(self.today) > CROWDED

    def turn_page(self) -> None:
        """Go on to the next day, and move its events to `today`."""
        self.day += 1
        self.pages.prefetch_chunk(self.page_of(self.day + 6), 0)
        self.pages.prefetch_chunk(self.page_of(self.day + 4), 1)
        self.pages.prefetch_events(self.page_of(self.day + 2))
        events = self.batch.events
        self.pages.empty_into(self.page_of(self.day), events)
        for event in events:
            self.put_in_place(event)  # An event of a later year goes back on the same page.
        self.wasted_steps += len(events) - len(self.today) + (len(self.today) == 0)
        events.clear()

    def is_wasteful(self) -> bool:
        """Whether more steps have been wasted than a resize would take, which is O(n)."""
        return self.wasted_steps > 2 * self.size + SAMPLE_SIZE

    @cold
    def resize(self) -> None:
        """Start a new calendar at the earliest event. This also skips a long stretch of empty days."""
        events = self.batch.events
        self.today.empty_into(events)
        for page in range(len(self.pages)):
            self.pages.empty_into(page, events)
        self.batch.find_span()
        self.origin = self.batch.earliest
        self.choose_scale()
        days = MIN_DAYS
        while days * EVENTS_PER_DAY < self.size:
            days *= 2
        self.pages.set_count(days)
        self.day = 0
        for event in events:
            self.put_in_place(event)
        events.clear()
        self.size_at_resize = self.size
        self.wasted_steps = 0

    def choose_scale(self) -> None:
        """Fit the length of a day to the earliest quarter of a sample, so distant events have no effect."""
        count = min(SAMPLE_SIZE, self.size)
        for index in range(count):
            self.today.insert(self.batch.events[index * self.size // count])
        time, rank = self.batch.latest, count
        for index in range(1, count + 1):
            sampled = self.today.remove_first().time
            if count < 4 * index and index < rank and sampled > self.origin:
                time, rank = sampled, index
        if time > self.origin:
            self.scale = scale_for(self.size * rank / count / EVENTS_PER_DAY, self.origin, time)

    def check(self) -> None:
        self.today.check()
        assert self.pages.check() + len(self.today) == self.size, "the size is wrong"
        for event in self.today.contents():
            assert self.day_of(event.time) <= self.day, "an event of a later day is among today's"
        for page in range(len(self.pages)):
            for event in self.pages.contents(page):
                day = self.day_of(event.time)
                assert day > self.day and self.page_of(day) == page, "an event is on the wrong page"

    def picture(self) -> dict[str, Any]:
        today = bucket_picture(span_label(self.origin, self.scale, self.day), self.today.contents(), True)
        year = [
            bucket_picture(span_label(self.origin, self.scale, day), self.pages.contents(self.page_of(day)))
            for day in range(self.day + 1, self.day + 1 + len(self.pages))
        ]
        rows = [{"label": "Today", "buckets": [today]}, {"label": "Days to come", "buckets": year}]
        return {"kind": "buckets", "rows": rows}
