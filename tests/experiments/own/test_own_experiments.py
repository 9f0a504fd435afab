"""`simulate`, `sweep` and `size` on a user's class, against theory and against a hand-written loop."""

import enum
import json
import math
import random
from datetime import timedelta

import numpy as np
import pytest
from own_models import Shop, reporting
from scipy import stats

import sojourn
from sojourn import Simulation, SojournError, distribution, simulate, size, sweep
from sojourn.experiments.own.model import own_model
from sojourn.foundation.compilable import NotCompilable
from sojourn.models.textbook.single_server import SingleServer

QUICK = {"until": 50, "seed": 1, "engine": "python", "workers": 1}


def exact(metric, servers=2, rate=1.5):
    model = sojourn.kendall(f"M/M/{servers}/6", arrival_rate=rate, service_rate=1)
    return sojourn.solve(model).metrics[metric].value


class Draw(Simulation):
    """It reports one random number, so the mean over its replications is known."""

    def __init__(self, of="exp(mean=1)", shift=0.0, **options):
        super().__init__(**options)
        self.value = self.stream("value", distribution(of)).draw() + shift

    def report(self):
        return {"value": self.value}


def test_the_intervals_hold_the_exact_values():
    result = simulate(Shop, **QUICK | {"until": 400}, warmup=40, replications=20)
    for name, theirs in (("wait", "mean_wait"), ("present", "mean_in_system")):
        metric = result.metrics[name]
        assert metric.low < exact(theirs) < metric.high < 1.2 * metric.low
    assert result.warnings == []


def test_a_metric_is_the_mean_of_the_reports_and_its_interval_is_students():
    seen = {}

    def report(self):
        seen[self.seed] = self.value
        return {"value": self.value}

    settings = {"parameters": {"shift": -5}, "replications": 5, "seed": 3}
    metric = simulate(reporting(report, Draw), **settings).metrics["value"]
    values = list(seen.values())
    assert len(values) == 5 and values[0] == Draw(shift=-5, seed=3).value
    assert metric.value == pytest.approx(np.mean(values))
    expected = stats.t.interval(0.95, 4, np.mean(values), stats.sem(values))
    assert (metric.low, metric.high) == pytest.approx(expected)


def test_the_intervals_of_a_skewed_figure_cover_its_mean():
    runs = (simulate(Draw, seed=seed, replications=20, engine="python") for seed in range(100))
    covered = sum((metric := each.metrics["value"]).low < 1 < metric.high for each in runs)
    assert stats.binomtest(covered, 100, 0.95).pvalue > 0.01


def test_one_replication_is_the_run_of_that_seed_and_time_step():
    given = {"interarrival": "exp(mean=1)", "service": distribution("exp(mean=0.8)"), "departures": "50"}
    result = simulate(SingleServer, parameters=given | {"time_step": 0.5}, replications=1, seed=4)
    alone = SingleServer(distribution("exp(mean=1)"), given["service"], 50, seed=4, time_step=0.5).run()
    assert {name: each.value for name, each in result.metrics.items()} == alone
    assert "One run gives no intervals" in str(result)


def test_every_number_of_a_report_is_a_metric():
    def report(self):
        nested = {"desk": {"wait": np.float32(2), 3: True}, "busy": np.array([1, 2]), "none": None}
        return nested | {"title": "a shop", "tally": self.waits, "wait": self.waits.mean}

    result = simulate(reporting(report), **QUICK)
    printed = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert list(printed["metrics"]) == ["desk.wait", "desk.3", "busy[0]", "busy[1]", "none", "wait"]
    assert printed["metrics"]["busy[1]"] == {"value": 2, "low": None, "high": None, "exact": None}
    assert "left out: tally, title" in str(result) and "No replication has a value for none" in str(result)


def test_missing_and_infinite_figures():
    def report(self):
        is_small = self.value < 1
        some = {"small": self.value if is_small else math.nan, "endless": 1 if is_small else math.inf}
        return some | ({"sometimes": 1} if is_small else {})

    result = simulate(reporting(report, Draw), replications=400, seed=1)
    small = result.metrics["small"]
    assert small.low < 1 - 1 / (math.e - 1) < small.high  # the mean of an exponential that is below 1
    assert result.metrics["endless"].value is result.metrics["sometimes"].value is None
    assert len(result.warnings) == 3 and "The figure is the mean of the other" in result.warnings[-1]


def test_the_seed_reaches_shared_generators_and_their_state_is_given_back():
    class Dice(Simulation):
        def __init__(self):
            super().__init__(seed=42)

        def report(self):
            return {"a": random.random(), "b": np.random.random(), "seed": self.seed}

    before = random.getstate()
    first, again = (simulate(Dice, seed=1).metrics for _ in range(2))
    assert first == again and all(each.low < each.high for each in first.values())
    assert random.getstate() == before


def test_a_fixed_seed_of_the_models_own_gives_no_interval():
    result = simulate(reporting(lambda self: {"a": random.Random(42).random()}, Draw))
    assert result.metrics["a"].high is None and "All replications gave the same" in result.warnings[0]


def test_state_that_replications_share_is_noticed():
    class Leaky(Shop):
        all_waits = sojourn.Tally()

        def report(self):
            self.all_waits.merge(self.waits)
            return {"shared": self.all_waits.mean, "own": self.waits.mean}

    result = simulate(Leaky, **QUICK)
    assert result.metrics["shared"].value is None and result.metrics["own"].high
    generator = np.random.default_rng(1)

    class Unrepeatable(Shop):
        def initialize(self):
            super().initialize()
            self.gaps = sojourn.Stream(lambda count: generator.exponential(size=count))

    with pytest.raises(SojournError, match="does not repeat itself"):
        simulate(Unrepeatable, **QUICK)


def test_a_model_that_stops_itself(monkeypatch):
    class Crash(Draw):
        def initialize(self):
            self.scheduler.schedule(self.value, self.stop)

        def report(self):
            return {"time": self.clock.now}

    whole = simulate(Crash, seed=1, replications=100)
    assert whole.metrics["time"] == simulate(Draw, seed=1, replications=100).metrics["value"]
    assert "until=1 cut off the others" in simulate(Crash, seed=1, until=1).warnings[0]
    with pytest.raises(SojournError, match="ended within the warm-up"):
        simulate(Crash, seed=1, warmup=1)
    monkeypatch.setattr("sojourn.experiments.own.replications.MAX_EVENTS_WITHOUT_END", 2000)
    with pytest.raises(SojournError, match="has not stopped after 2,000 events. Say how long"):
        simulate(Shop, engine="python")


def test_precision_adds_replications_and_keeps_those_that_are_done():
    result = simulate(Draw, parameters={"shift": -3}, precision="value=5%", seed=1)
    run, metric = result.details["run"], result.metrics["value"]
    assert run["replications"] > 200 and metric.high - metric.value <= 0.05 * -metric.value
    assert (
        metric
        == simulate(Draw, parameters={"shift": -3}, replications=run["replications"], seed=1).metrics["value"]
    )
    capped = simulate(Shop, precision="0.1%", max_jobs=3000, **QUICK)
    assert "not reached within the cap of 3,000 events" in capped.warnings[0]


def test_differences_are_paired():
    found = sweep(Shop, {"rate": [1.5, 1.52]}, replications=20, **QUICK)
    point = found.points[1]
    change, alone = point.differences["present"], point.result.metrics["present"]
    assert change.high - change.low < (alone.high - alone.low) / 4
    assert point.result.metrics == simulate(Shop, parameters={"rate": 1.52}, replications=20, **QUICK).metrics


def test_a_sweep_passes_on_values_that_are_not_numbers():
    class Rule(Simulation):
        def __init__(self, low=None):
            super().__init__()
            self.low = low

        def report(self):
            return {"got": self.low(1) if callable(self.low) else len(self.low or ())}

    found = sweep(Rule, {"low": [None, [5, 6], abs, lambda x: 7, lambda x: 8]}, replications=1)
    assert found.table["value"].to_list() == [0, 2, 1, 7, 8]
    assert found.table["parameter_low"].to_list()[:3] == ["None", "[5, 6]", "abs"]


def test_size_finds_what_theory_finds():
    least = next(count for count in range(1, 7) if exact("mean_wait", count) <= 0.05)
    settings = QUICK | {"until": 200, "warmup": 20}
    assert size(Shop, "wait<=0.05", find="tellers", **settings).value == least == 4
    assert exact("mean_wait", rate=1.0) < 0.4 < exact("mean_wait", rate=1.5)
    assert size(Shop, "wait<=0.4", find="greatest rate=0.5..3:0.5", **settings).value == 1
    assert 'find="greatest rate=1..2:1"' in size(Shop, "wait<=9", find="rate=1..2:1", **QUICK).warnings[-1]


@pytest.mark.parametrize("target", ["value<=1.5", "negated>=-1.5"])
def test_size_turns_back_where_the_figures_get_worse(target):
    """A run at 100 times the arrival rate can take minutes."""

    def model(rate=4.0):
        def report(self):
            return {"value": rate + self.value / 100, "negated": -rate - self.value / 100}

        return reporting(report, Draw)()

    found = size(model, target, find="rate=1..400:1", **QUICK)
    assert found.value == 1 and found.trials[-1].value == 5


@pytest.mark.parametrize(
    ("target", "find", "farthest"),
    [("wait<0", "rate", 5), ("present>=7", "rate", 50), ("present<=0.1", "tellers", 20)],
)
def test_size_gives_up_early_on_a_target_that_no_value_meets(target, find, farthest):
    found = size(Shop, target, find=find, **QUICK)
    assert found.value is None
    assert found.searched[1] == found.trials[-1].value <= farthest
    assert "To search further, give a range" in found.warnings[-1]


def test_size_goes_on_through_an_overload():
    busy = reporting(lambda self: {"all_busy": float(self.busy == self.tellers)})
    found = size(busy, "all_busy<=0.5", find="tellers", rate=30, room=999, **QUICK | {"until": 5})
    assert 25 < found.value < 45


def test_size_tries_only_once_to_compile_a_model_that_cannot_be(monkeypatch):
    attempts = []

    def refuse(model):
        attempts.append(model)
        raise NotCompilable("It uses a dict.")

    monkeypatch.setattr("sojourn.engine.choosing.compile_object", refuse)
    monkeypatch.setattr("sojourn.engine.choosing.InterpretedTime.is_worth_compiling", lambda *_: True)
    found = size(Shop, "wait<=0.05", find="tellers", **QUICK | {"engine": "auto", "until": 300})
    assert len(attempts) == 1 < len(found.trials)
    assert sum("It uses a dict." in each for each in found.warnings) == 1


@pytest.mark.parametrize("time", [{"until": "8h"}, {"warmup": "1.5 min"}, {"until": timedelta(hours=8)}])
def test_a_time_with_a_unit_is_refused_with_the_reason(time):
    with pytest.raises(SojournError, match="unit of your Simulation's clock is not known"):
        simulate(Shop, **QUICK | time)


class Unmarked(Shop):
    def arrival(self) -> None:
        pass


def test_a_routine_that_is_not_marked_is_shown_at_its_own_line():
    with pytest.raises(SojournError, match=r"def arrival\(self\) -> None:\nUnmarked.arrival is scheduled"):
        Unmarked().run(engine="compiled")


class Mode(enum.Enum):
    FAST = 1


class Typed(Draw):
    def __init__(self, n: int = 1, x=0.5, on=False, name="a", mode=Mode.FAST, free=None, **options):
        super().__init__(**options)


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("n", "1e3", 1000),
        ("x", "2", 2.0),
        ("x", "1/4", 0.25),
        ("on", "True", True),
        ("name", "12", "12"),
        ("mode", "fast", Mode.FAST),
        ("free", "[1, 2]", [1, 2]),
        ("free", "exp(mean=2)", distribution("exp(mean=2)")),
        ("shift", "3", 3.0),  # It belongs to the base class.
    ],
)
def test_text_becomes_the_type_of_its_parameter(name, text, value):
    found = own_model(Typed, {name: text}).parameters[name]
    assert found == value and type(found) is type(value)


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: simulate(Shop()), "give the class and not an object"),
        (lambda: simulate(dict), "does not give a Simulation"),
        (lambda: simulate(Shop, jobs=10), "Give the length as until="),
        (lambda: simulate(Shop, until=9, warmup=9), "leaves nothing"),
        (lambda: simulate(Shop, parameters={"teller": 1}), "Did you mean 'tellers'"),
        (lambda: simulate(Shop, parameters={"tellers": "2.5"}), "must be a whole number"),
        (lambda: simulate(lambda rate: Shop(rate=rate)), "needs a value for rate"),
        (lambda: simulate(Simulation), "gives no numbers"),
        (lambda: simulate(Shop, precision="wiat=5%", **QUICK), "Did you mean 'wait'"),
        (lambda: size(Shop, "wiat<=1", find="tellers", **QUICK), "Did you mean 'wait'"),
        (lambda: sweep(Shop, "tellers=1,2", method="solve"), "method= does not apply"),
    ],
)
def test_mistakes_are_refused_in_words(call, complaint):
    with pytest.raises(SojournError, match=complaint):
        call()
