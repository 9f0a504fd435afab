"""`reset_statistics`, and the note on an exception that leaves `run`."""

import math
from collections import deque
from dataclasses import dataclass

import pytest

from sojourn import Histogram, LogHistogram, Simulation, Tally, TimeAverage, event_routine
from sojourn.engine.fields import counters_in


@dataclass(slots=True)
class Desk:
    waits: Tally
    shop: Simulation


class Shop(Simulation):
    def initialize(self):
        self._private = Tally()
        self.desks = [Desk(Tally(), self), Desk(Tally(), self)]
        self.by_kind = {"red": (Histogram(0, 2, 2), deque([LogHistogram()]))}
        self.present = TimeAverage(3)
        self.alias = self.present
        self.lost = 4


def test_every_counter_is_found_once_and_reset():
    shop = Shop()
    shop.run(until=10)
    found = counters_in(shop)
    assert set(found) == {
        *("_private", "present", "desks[0].waits", "desks[1].waits"),
        *("by_kind[red][0]", "by_kind[red][1][0]"),
    }
    for counter in found.values():
        if counter is not shop.present:
            counter.add(5)
    shop.present.update(10, 1)
    shop.reset_statistics()
    shop.run(until=14)
    assert [shop._private.count, *(desk.waits.count for desk in shop.desks)] == [0, 0, 0]
    assert found["by_kind[red][0]"].above == 0 and math.isnan(found["by_kind[red][1][0]"].percentile(50))
    assert (shop.present.mean(14), shop.clock.measured_time, shop.lost) == (1, 4, 4)


def test_an_exception_keeps_its_class_and_names_the_event_the_clock_and_the_seed():
    class Faulty(Simulation):
        def initialize(self):
            self.scheduler.schedule(2.5, self.departure, 3)

        @event_routine
        def departure(self, teller):
            [].pop()

    with pytest.raises(IndexError) as raised:
        Faulty(seed=7).run()
    assert raised.value.__notes__ == ["This happened in event 1, departure(3), at time 2.5, with seed 7."]
