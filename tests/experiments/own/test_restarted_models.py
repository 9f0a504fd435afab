"""A compiled model is started again only if that gives exactly what a newly built one gives.

The cases are functions that one class calls at its start and in its report, so that they share one program.
"""

import dataclasses
import enum
import itertools
import math
import random
import time
from collections import deque

import numpy as np
import pytest

import sojourn
from sojourn.experiments.own.model import own_model
from sojourn.experiments.own.replications import isolated, replications, seed_shared_generators
from sojourn.experiments.own.reported import numbers_in
from sojourn.experiments.own.settings import own_plan

RUNS = 18  # enough for the generators to be seeded all at once
LOG, TABLE, WEIGHTS, NUMBERS = [], {"gap": [0.5]}, np.ones(2), None
VISITS = 0


class Colour(enum.Enum):
    RED = 1


class Size(enum.IntEnum):
    LARGE = 2


@dataclasses.dataclass
class Settings:
    delay: float = 0.25
    notes: list = dataclasses.field(default_factory=list)


SETTINGS = Settings()


class Counts:
    opened = 0


class Customer(sojourn.Compilable):
    visits: int = 0  # The shop forgets to reset this, so the order in which the pool hands them out matters.


def nothing(shop):
    return 0


class Shop(sojourn.Simulation):
    gaps: sojourn.Stream
    services: sojourn.Stream
    customers: sojourn.Pool[Customer]
    times: list[float]
    total: float
    visits: sojourn.Tally

    def __init__(self, start=nothing, end=nothing, seed=None):
        sojourn.Simulation.__init__(self, seed=seed)
        self.start, self.end, self.notes = start, end, {"list": []}
        self.gaps = self.stream("gaps", sojourn.distribution("exp(mean=0.2)"))
        self.services = self.stream("services", sojourn.distribution("hyperexp(mean=3, cv=2)"))

    def initialize(self):
        self.customers, self.times, self.total, self.visits = sojourn.Pool(Customer), [], 0.0, sojourn.Tally()
        self.scheduler.schedule_after(self.gaps.draw(), self.arrival)
        self.start(self)

    @sojourn.event_routine
    def arrival(self) -> None:
        self.scheduler.schedule_after(self.gaps.draw(), self.arrival)
        customer = self.customers.take()
        customer.visits += 1
        self.visits.add(customer.visits)
        self.scheduler.schedule_after(self.services.draw(), self.departure, customer)

    @sojourn.event_routine
    def departure(self, customer: Customer) -> None:
        self.times.append(self.clock.now)
        self.customers.give_back(customer)

    @sojourn.event_routine
    def add(self, amount: float) -> None:
        self.total = 3 * self.total + amount + self.clock.now

    def reset_statistics(self):
        super().reset_statistics()
        self.times = []

    def report(self):
        figures = {"times": sum(self.times), "total": self.total, "visits": self.visits.mean}
        return figures | {"events": self.events_run, "end": self.end(self)}


def add_at(shop, when, amount=1.0, **more):
    return shop.scheduler.schedule(when, shop.add, amount, **more)


def several_events(shop):
    when = shop.clock.now
    for number in range(40):  # more than the first block of a stream
        when += 2 * shop.gaps.draw() / 3
        add_at(shop, 1 + when - shop.gaps.draw() / 100, float(number))
        add_at(shop, 7, float(number), priority=number % 3)
    shop.ticket = add_at(shop, 100 + shop.services.draw())


def constants(shop):
    shop.own = Settings(notes=[Colour.RED, deque([Size.LARGE])])
    add_at(shop, TABLE["gap"][0] + SETTINGS.delay + math.sqrt(2) + float(np.sum(WEIGHTS)))


def listed_numbers(shop):
    shop.services = shop.stream("listed", [1.0 + each % 7 for each in range(900)])
    add_at(shop, shop.services.draw())


def keeps_a_list(shop):
    shop.kept = shop.times
    return len(shop.kept)


def marks_customers(shop):
    customers = [shop.customers.take() for _ in range(5)]
    for each in customers:
        each.mark = each.visits
    shop.extra = sojourn.Tally()
    return sum(each.mark for each in customers)


def branches(shop):
    if shop.gaps.draw() < 0.2:
        add_at(shop, 1.0)


def catches_errors(shop):
    try:
        add_at(shop, math.log(1 + shop.gaps.draw()))
    except Exception:
        add_at(shop, 1.0)


def stores_a_draw(shop):
    shop.total = shop.services.draw()


def sets_its_seed(shop):
    shop.seed = 7
    shop.gaps = shop.stream("fixed", sojourn.distribution("exp(mean=0.2)"))


def counts_in_a_global(shop):
    global VISITS
    VISITS += 1
    add_at(shop, VISITS)


def counts_in_a_class(shop):
    Counts.opened += 1
    add_at(shop, Counts.opened)


def counts_in_an_array(shop):
    WEIGHTS[0] += 1
    add_at(shop, float(WEIGHTS[0]))


def counts_in_settings(shop):
    SETTINGS.notes.append(1)
    add_at(shop, len(SETTINGS.notes))


def logs_a_draw(shop):
    LOG.append(shop.gaps.draw())


def imports_random(shop):
    import random as again

    add_at(shop, again.random())


def shares_a_list(shop):
    shop.notes["list"] = shop.times


def uses_a_customer(shop):
    customer = shop.customers.take()
    customer.visits = 5
    shop.customers.give_back(customer)


def numbers_customers(shop):
    def new_customer():
        customer = Customer()
        customer.visits = int(shop.clock.now)
        return customer

    shop.customers = sojourn.Pool(new_customer)


def draws_once(shop):
    first = shop.stream("first", sojourn.distribution("mmpp(rates=[1, 9], stays=[1, 1])"))
    add_at(shop, sum(first.draw() for _ in range(40)) / 2)


def remembers(shop):
    shop.notes["list"].append(1)
    return len(shop.notes["list"])


RESTARTED = {
    "plain": (nothing, nothing),
    "several events": (several_events, lambda shop: shop.scheduler.find(shop.ticket).time),
    "constants": (constants, lambda shop: np.mean(shop.times)),
    "scales the seed": (lambda shop: add_at(shop, shop.seed / 2**30), nothing),
    "a stream that it does not keep": (draws_once, nothing),
    "listed numbers": (listed_numbers, nothing),
    "reports its seed and a draw": (nothing, lambda shop: shop.seed + shop.gaps.draw()),
    "keeps a list": (nothing, keeps_a_list),
    "marks customers": (nothing, marks_customers),
}
BUILT_ANEW = {
    "branches on a draw": (branches, nothing),
    "catches errors": (catches_errors, nothing),
    "stores a draw": (stores_a_draw, nothing),
    "a draw as the subject": (lambda shop: add_at(shop, 1.0, shop.gaps.draw()), nothing),
    "asks for a type": (lambda shop: add_at(shop, 1 + isinstance(shop.gaps.draw(), float)), nothing),
    "uses the seed": (lambda shop: add_at(shop, shop.seed % 5), nothing),
    "spells the seed": (lambda shop: add_at(shop, len(set(f"{shop.seed}"))), nothing),
    "sets its seed": (sets_its_seed, nothing),
    "random": (lambda shop: add_at(shop, random.random()), nothing),
    "random in the report": (nothing, lambda shop: random.expovariate(1)),
    "numpy.random": (lambda shop: add_at(shop, np.random.rand()), nothing),
    "imports random": (imports_random, nothing),
    "the time of day": (lambda shop: add_at(shop, float(time.time() > 0)), nothing),
    "a global": (counts_in_a_global, nothing),
    "a class attribute": (counts_in_a_class, nothing),
    "an array": (counts_in_an_array, nothing),
    "an object": (counts_in_settings, nothing),
    "an iterator": (lambda shop: add_at(shop, next(NUMBERS)), nothing),
    "logs a draw": (logs_a_draw, lambda shop: sum(LOG)),
    "logs in the report": (lambda shop: add_at(shop, len(LOG)), lambda shop: LOG.append(1)),
    "shares a list": (shares_a_list, lambda shop: len(shop.notes["list"])),
    "remembers in a dict": (nothing, remembers),
    "uses a customer": (uses_a_customer, nothing),
    "numbers its customers": (numbers_customers, nothing),
    "cancels": (lambda shop: shop.scheduler.cancel(add_at(shop, shop.gaps.draw())), nothing),
    "counts its events": (lambda shop: add_at(shop, shop.scheduler.pending), nothing),
    "looks into a stream": (nothing, lambda shop: len(shop.gaps.block)),
    "looks into a pool": (nothing, lambda shop: shop.customers.made),
    "a second simulation": (lambda shop: add_at(shop, sojourn.Simulation(seed=1).seed), nothing),
    "prints": (lambda shop: print("open"), nothing),
}


def reset_surroundings():
    global VISITS, NUMBERS
    VISITS, NUMBERS, Counts.opened, WEIGHTS[0] = 0, itertools.count(), 0, 1
    LOG.clear()
    SETTINGS.notes.clear()


def figures_of(simulation, warmup, until):
    if warmup:
        simulation._run_without_report(warmup)
        simulation.reset_statistics()
    return numbers_in(simulation.run(until=until))


def objects_used(maker, parameters, warmup=0, until=40):
    """Compare each replication with a new model that is interpreted. Return how many objects ran them."""
    plan = own_plan(until=until, replications=RUNS, seed=5, engine="compiled", event_list="heap")
    reset_surroundings()
    with isolated(is_silent=True):
        runs = [
            (run, figures_of(run.simulation, warmup, until))
            for run in replications(own_model(maker, parameters), plan, range(RUNS))
        ]
        reset_surroundings()
        for run, figures in runs:
            seed_shared_generators(run.seed)
            new = maker(**parameters, seed=run.seed)
            new.prepare()
            np.testing.assert_equal(figures, figures_of(new, warmup, until))
    return len({id(run.simulation) for run, _ in runs})


@pytest.mark.parametrize("warmup", [0, 10])
@pytest.mark.parametrize("case", RESTARTED)
def test_these_are_built_once(case, warmup):
    start, end = RESTARTED[case]
    assert objects_used(Shop, {"start": start, "end": end}, warmup) == 1


@pytest.mark.parametrize("case", BUILT_ANEW)
def test_these_are_built_anew(case):
    start, end = BUILT_ANEW[case]
    assert objects_used(Shop, {"start": start, "end": end}, until=20) == RUNS


def test_a_textbook_model_is_built_once():
    assert objects_used(sojourn.SingleServer, {}, warmup=10) == 1


def test_an_error_in_a_later_start_is_reported_as_that_of_a_new_model():
    def start(shop):
        shop.scheduler.schedule_after(shop.gaps.draw() - 0.01, shop.add, 1.0)

    def error(engine):
        with pytest.raises(sojourn.SojournError, match="failed in initialize") as caught:
            sojourn.simulate(
                Shop, parameters={"start": start}, until=1, replications=200, seed=1, engine=engine, workers=1
            )
        return str(caught.value)

    assert error("compiled") == error("python")
