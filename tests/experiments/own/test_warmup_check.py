"""After a warm-up, a figure is either right, or withheld, or comes with a warning."""

import statistics
from collections import Counter

import numpy as np
import pytest
from own_models import Shop, reporting

from sojourn import Histogram, Tally, simulate

SETTINGS = {"until": 120, "warmup": 40, "replications": 6, "seed": 1, "engine": "python", "workers": 1}
TOTALS, BUSY = {"served": 0}, Tally()


class Counting(Shop):
    """It keeps each kind of plain counter that students use."""

    arrivals = 0

    def initialize(self):
        super().initialize()
        self.times, self.log, self.kinds, self.longest = [], [], Counter(), 0
        self.by_size, self.sizes = np.zeros(7), Histogram(0, 7, 7)
        self.area = self.last = 0.0
        TOTALS["served"] = 0

    def arrival(self):
        self.add_area()
        super().arrival()
        self.arrivals += 1
        self.times.append(len(self.queue))
        self.log.append(object())
        self.kinds[self.busy] += 1
        self.longest = max(self.longest, len(self.queue))
        self.by_size[len(self.queue)] += 1
        self.sizes.add(len(self.queue))

    def departure(self):
        self.add_area()
        super().departure()
        TOTALS["served"] += 1

    def add_area(self):
        self.area += self.busy * (self.clock.now - self.last)
        self.last = self.clock.now


def with_figure(figure, **members):
    def report(self):
        return {"figure": figure(self) if figure else TOTALS["served"], "wait": self.waits.mean}

    result = simulate(reporting(report, Counting, **members), **SETTINGS)
    assert result.metrics["wait"].high
    return result.metrics["figure"].value, " ".join(result.warnings)


def test_the_suggested_method_resets_every_counter():
    _, warnings = with_figure(lambda self: (1 + self.arrivals) / (1 + self.area))
    assert "self.arrivals = ..." in warnings and "self.area = ..." in warnings


def reset_all(self):
    Shop.reset_statistics(self)
    self.arrivals = self.lost = 0
    self.times = []
    self.area, self.last, self.began = 0.0, self.clock.now, self.clock.now


@pytest.mark.parametrize(
    ("figure", "named"),
    [
        (lambda shop: shop.lost / shop.arrivals, "uses arrivals, lost,"),
        (lambda shop: statistics.mean(shop.times), "uses times,"),
        (lambda shop: max(shop.times), "uses times,"),
        (lambda shop: len(shop.log), "uses log,"),
        (lambda shop: shop.kinds[1] / shop.kinds.total(), "uses kinds"),
        (lambda shop: shop.longest, "uses longest,"),
        (lambda shop: shop.by_size[0] / shop.by_size.sum(), "uses by_size,"),
        (None, "uses global TOTALS"),
        (lambda shop: shop.waits.count / shop.clock.now, "Use self.clock.measured_time"),
        (lambda shop: 9 + shop.present.area(shop.clock.now) / shop.clock.now, "Use self.clock.measured_time"),
        (lambda shop: shop.sizes.counts[0] / shop.clock.now, "Use self.clock.measured_time"),
    ],
)
def test_a_figure_that_would_be_wrong_is_withheld(figure, named):
    value, warnings = with_figure(figure)
    assert value is None and named in warnings


@pytest.mark.parametrize(
    "figure",
    [
        lambda shop: shop.waits.count / shop.clock.measured_time,
        lambda shop: shop.waits.count,
        lambda shop: shop.waits.sd + shop.waits.maximum,
        lambda shop: shop.present.mean(shop.clock.now) / shop.tellers,
        lambda shop: shop.sizes.counts[0] / sum(shop.sizes.counts),
        lambda shop: shop.clock.now / 60,
    ],
)
def test_a_figure_that_is_right_has_no_warning(figure):
    value, warnings = with_figure(figure)
    assert value is not None and warnings == ""


def final_area(shop):
    shop.add_area()  # A textbook's report changes the model in this way.
    return shop.area / (shop.clock.now - shop.began)


@pytest.mark.parametrize(
    "figure",
    [
        lambda shop: shop.lost / shop.arrivals,
        lambda shop: shop.arrivals / shop.clock.measured_time,
        lambda shop: shop.arrivals,
        lambda shop: statistics.mean(shop.times),
        lambda shop: len(shop.queue) + shop.busy,
        final_area,
    ],
)
def test_a_models_own_reset_is_trusted(figure):
    value, warnings = with_figure(figure, reset_statistics=reset_all)
    assert value is not None and warnings == ""


def test_mistakes_that_remain_with_a_models_own_reset():
    value, warnings = with_figure(lambda shop: shop.arrivals / shop.clock.now, reset_statistics=reset_all)
    assert value is None and "Use self.clock.measured_time" in warnings
    assert (
        "cover only the time after" in with_figure(lambda s: s.arrivals / 120, reset_statistics=reset_all)[1]
    )
    assert "leaves log as it is" in with_figure(lambda shop: len(shop.log), reset_statistics=reset_all)[1]
    assert (
        "does not reset present, sizes, waits" in with_figure(lambda s: 1, reset_statistics=lambda s: None)[1]
    )


def test_a_global_counter_is_not_reset_and_its_figure_is_withheld():
    def serve(self):
        Counting.serve(self)
        BUSY.add(self.busy)

    def initialize(self):
        Counting.initialize(self)
        BUSY.reset()

    model = reporting(lambda self: {"busy": BUSY.mean}, Counting, serve=serve, initialize=initialize)
    result = simulate(model, **SETTINGS)
    assert result.metrics["busy"].value is None and "uses global BUSY" in result.warnings[0]


def test_the_warmup_is_what_a_hand_written_loop_does():
    def report(self):
        return {"lost": self.lost, "present": self.present.mean(self.clock.now)}

    class Seeded(reporting(report, Counting, reset_statistics=reset_all)):
        def __init__(self):
            super().__init__()
            self.seed = 1

    shop = Seeded()
    before = shop.run(until=40)
    whole = shop.run(until=120)
    metrics = simulate(Seeded, **SETTINGS | {"replications": 1}).metrics
    assert metrics["lost"].value == whole["lost"] - before["lost"] > 0
    assert metrics["present"].value == pytest.approx((120 * whole["present"] - 40 * before["present"]) / 80)


@pytest.mark.parametrize(("load", "is_warned_of"), [(0.5, False), (0.9, False), (0.99, False), (1.3, True)])
@pytest.mark.parametrize("warmup", [1, 60])
def test_only_an_overloaded_queue_is_said_to_keep_rising(load, is_warned_of, warmup):
    settings = SETTINGS | {"until": 480, "warmup": warmup, "replications": 10}
    result = simulate(Shop, parameters={"rate": 2 * load, "room": 10**6}, **settings)
    assert any("level of present keeps rising" in each for each in result.warnings) == is_warned_of
