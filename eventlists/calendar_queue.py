"""Calendar queue (Brown, 1988), with resizing.

Idea: time is cut into days of equal length, and a year of days is a ring of buckets. An event is written
on its day's page, whatever its year. The length of a day and of the year follow the events pending.
Invariant: `today` holds every event before the end of the current day. Any other is on its day's page.
Costs: O(1) amortised while a day holds a few events, and O(log n) amortised at worst.

Brown keeps every page sorted, which is O(n) an operation once events crowd into one day. Here a page stays
unsorted until its day comes, and then goes to the front, which is O(log n) however crowded.
"""

from typing import Any

from ..foundation.compilable import cold, permanent
from .base import Event, EventList
from .buckets import Batch, Buckets, bucket_picture, scale_for, span_label
from .front import Front

EVENTS_A_DAY = 6  # the aim, near the front of the queue
CROWDED = 8 * EVENTS_A_DAY
FEWEST_DAYS = 4
SAMPLE = 64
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
    planned_size: int  # the size at the last resize
    waste: int  # steps since then that a better length of day might have saved

    def __init__(self) -> None:
        self.today = Front()
        self.pages = Buckets(FEWEST_DAYS)
        self.batch = Batch()
        self.origin = 0.0
        self.scale = 1.0
        self.day = self.size = self.planned_size = self.waste = 0

    def __len__(self) -> int:
        return self.size

    def insert(self, event: Event) -> None:
        self.file(event)
        self.size += 1
        if self.size > 2 * self.planned_size + EVENTS_A_DAY or self.is_wasteful():
            self.resize()

    def first(self) -> Event:
        while len(self.today) == 0:
            if self.size < self.planned_size // 2 or self.is_wasteful():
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

    def file(self, event: Event) -> None:
        day = self.day_of(event.time)
        if day > self.day:
            self.pages.add(self.page_of(day), event)
        else:
            self.today.insert(event)
            self.waste += len(self.today) > CROWDED

    def turn_page(self) -> None:
        self.day += 1
        self.pages.prefetch_chunk(self.page_of(self.day + 6), 0)
        self.pages.prefetch_chunk(self.page_of(self.day + 4), 1)
        self.pages.prefetch_events(self.page_of(self.day + 2))
        events = self.batch.events
        self.pages.empty_into(self.page_of(self.day), events)
        for event in events:
            self.file(event)  # one of a later year goes back on the page
        self.waste += len(events) - len(self.today) + (len(self.today) == 0)
        events.clear()

    def is_wasteful(self) -> bool:
        """A resize takes O(n) steps, so it is paid for once more than that have been wasted."""
        return self.waste > 2 * self.size + SAMPLE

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
        days = FEWEST_DAYS
        while days * EVENTS_A_DAY < self.size:
            days *= 2
        self.pages.set_count(days)
        self.day = 0
        for event in events:
            self.file(event)
        events.clear()
        self.planned_size = self.size
        self.waste = 0

    def choose_scale(self) -> None:
        """Fit the days to the earliest quarter of a sample, which no far-off event can disturb."""
        count = min(SAMPLE, self.size)
        for index in range(count):
            self.today.insert(self.batch.events[index * self.size // count])
        time, rank = self.batch.latest, count
        for index in range(1, count + 1):
            sampled = self.today.remove_first().time
            if count < 4 * index and index < rank and sampled > self.origin:
                time, rank = sampled, index
        if time > self.origin:
            self.scale = scale_for(self.size * rank / count / EVENTS_A_DAY, self.origin, time)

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
