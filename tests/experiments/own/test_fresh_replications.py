"""Each compiled replication equals a model that is newly built with its seed, and then interpreted."""

import random

import pytest

import sojourn
from sojourn.experiments.own.model import own_model
from sojourn.experiments.own.replications import SEEDS, isolated, replicate, seed_shared_generators
from sojourn.experiments.own.reported import numbers_in
from sojourn.experiments.own.settings import own_plan
from sojourn.models.textbook.single_server import SingleServer


class Awkward(sojourn.Simulation):
    """Its start depends on the seed in several ways, and it keeps some of its state in Python."""

    gaps: sojourn.Stream
    weights: list[float]
    is_doubled: bool
    sizes: sojourn.Tally

    def __init__(self, **options):
        super().__init__(**options)
        self.rng = random.Random(self.seed)
        self.gaps = self.stream("gaps", sojourn.distribution(f"exp(mean={1 + self.seed % 3})"))
        self.seen = {"first": self.gaps.draw(), "notes": 0.0}

    def initialize(self):
        self.weights = [random.random() for _ in range(self.rng.randrange(4))]
        self.seen["weights"] = self.weights
        self.is_doubled = self.rng.random() < 0.5
        self.sizes = sojourn.Tally()
        for _ in range(self.rng.randrange(1, 12)):
            self.scheduler.schedule_after(self.gaps.draw(), self.arrival)

    @sojourn.event_routine
    def arrival(self) -> None:
        self.scheduler.schedule_after(self.gaps.draw(), self.arrival)
        self.weights.append(self.note())
        self.sizes.add(self.weights[0] * (2 if self.is_doubled else 1))

    @sojourn.interpreted
    def note(self) -> float:
        self.seen["notes"] += len(self.seen["weights"])
        return self.rng.random()

    def report(self):
        return {"size": self.sizes.mean, "seed": self.seed, **self.seen, "weights": sum(self.weights)}


@pytest.mark.parametrize("warmup", [0, 10])
@pytest.mark.parametrize("model", [Awkward, SingleServer])
def test_a_replication_equals_a_new_model(model, warmup):
    plan = own_plan(until=40, warmup=warmup, replications=12, seed=5, engine="compiled", event_list="heap")
    block = replicate(own_model(model), plan, range(12))
    assert block.engine == "compiled"
    for number, figures in enumerate(block.reports):
        seed = plan.seed_of(number) % SEEDS
        with isolated():
            seed_shared_generators(seed)
            fresh = model(seed=seed)
            if warmup:
                fresh.run(until=warmup)
                fresh.reset_statistics()
            assert figures == numbers_in(fresh.run(until=40))
