"""Every figure that the theory gives, held against a long run of the simulator."""

import numpy as np
import pytest
from long_runs import BATCHES, compiled_run, long_run
from scipy import stats
from theory_cases import central_server, known, network, queue, two_classes

import sojourn
from sojourn.experiments.running.figures import figures_of
from sojourn.experiments.running.job_table import job_table
from sojourn.models.building.inputs import Inputs
from sojourn.models.runs import EventRun
from sojourn.models.statistics.results import Result
from sojourn.theory import MG1

JOBS = 10_000  # in each batch
# By Bonferroni, correct formulas pass all of up to 5,000 comparisons on 99 sets of seeds in 100.
CRITICAL = stats.t.isf(0.01 / 5000 / 2, BATCHES - 1)
HISTOGRAM = 0.01  # the stated accuracy of a simulated percentile

MIXED = ("uniform(0.2, 1.4)", "erlang(k=2, mean=0.7)")
TIES = "discrete(0.5: 0.5, 1: 0.3, 2.25: 0.2)"
TWO_SOURCES = {
    "a": {"arrivals": "exp(rate=0.3)", "to": "one"},
    "b": {"arrivals": "exp(rate=0.2)", "to": "two"},
}
TWO_POPULATIONS = {
    "a": {"arrivals": "uniform(1, 5)", "population": 3, "to": "one"},
    "b": {"arrivals": "const(0)", "population": 2, "to": "two"},
}


def two_stations(sources):
    return network(
        sources,
        one={"service": "exp(mean=0.8)", "to": {"a": {"two": 0.5}, "b": {"one": 0.2}}},
        two={
            "service": {"a": "const(0.4)", "b": "erlang(k=2, mean=1)"},
            "discipline": "ps",
            "to": {"one": 0.3},
        },
    )


MODELS = {
    "M/M/1": queue("M/M/1", 0.6, 1),
    "M/M/3 at double speed": queue("M/M/3", 4, 1, speed=2),
    "M/M/2/5 overloaded": queue("M/M/2/5", 2.5, 1),
    "M/G/inf": queue("M/G/inf", 2, service="lognormal(mean=1, cv=0.7)"),
    "M/G/3/3": queue("M/G/3/3", 2, service="weibull(shape=2, mean=1)"),
    "Engset": queue("M/D/2/2/6", 0.3, 1),
    "M/M/2/4/8": queue("M/M/2/4/8", 0.4, 1),
    "constant think times": queue("D/M/1//4", 0.25, 1),
    "balking": queue("M/M/1", 1.2, 1, balk="n/(n+1)"),
    "balking by table": queue("M/M/2", 2, 1, balk={1: 0.2, 3: 0.6}),
    "Erlang A": queue("M/M/3", 3.3, 1, patience="exp(mean=2)"),
    "reneging under lifo": queue("M/M/2/6", 2.5, 1, patience="exp(mean=2)", discipline="lifo"),
    "speed by number": queue("M/M/1", 1, 1, speed={1: 1, 3: 2}),
    "shared, by number": queue("M/D/2/6", 2, 1, speed={1: 0.8, 4: 1.5}, discipline="ps"),
    "M/M/2 rr": queue("M/M/2", 1.2, 1, discipline="rr", quantum=0.7),
    "M/M/2/5 las": queue("M/M/2/5", 1.8, 1, discipline="las"),
    "M/D/1": queue("M/D/1", 0.6, 1),
    "M/G/1 with atoms": queue("M/G/1", 0.6, service=TIES),
    "M/G/1 lognormal": queue("M/G/1", 0.6, service="lognormal(mean=1, cv=0.7)"),
    "M/G/1 shifted": queue("M/G/1", 0.6, service="shifted-exp(shift=0.4, mean=1)"),
    "M/G/1/3": queue("M/G/1/3", 1 / 4, service="discrete(1000: 0.3, 2000: 0.5, 100: 0.2)", speed=500),
    "M/G/1/5 Pareto": queue("M/G/1/5", 1.1, service="pareto(shape=5, mean=1)", discipline="lifo"),
    "D/M/1": queue("D/M/1", 0.7, 1),
    "Bernoulli arrivals": queue("G/M/1", None, 1, arrivals="bernoulli(p=0.3, slot=0.5)"),
    **{
        discipline: queue("M/E2/1", 0.6, 1, discipline=discipline)
        for discipline in ("lifo", "random", "ps", "preemptive-lifo")
    },
    **{
        f"{discipline} with ties": queue("M/G/1", 0.6, service=TIES, discipline=discipline)
        for discipline in ("sjf", "preemptive-sjf", "srpt", "las")
    },
    **{
        f"two classes, {discipline}": two_classes(discipline, MIXED)
        for discipline in ("fifo", "ps", "sjf", "preemptive-sjf", "srpt", "las")
        + ("priority", "preemptive-priority", "dynamic-priority")
    },
    "two classes, finite room": two_classes("fifo", MIXED, rates=(0.6, 0.8), capacity=3),
    "two servers, priority": two_classes("priority", rates=(0.6, 0.7), servers=2),
    "two servers, dynamic priority": two_classes("dynamic-priority", rates=(0.6, 0.7), servers=2),
    "batches": queue("M/E2/1", 0.25, 1, batch="geometric(mean=2)"),
    **{
        f"vacations {when}": queue("M/E2/1", 0.35, 1, vacation="uniform(0, 1.6)", vacation_when=when)
        for when in ("idle", "idle-once", "after-job")
    },
    "waking": queue("M/D/1", 0.5, 1, wake_at=3),
    "breakdowns": queue("M/D/1", 0.4, 1, breakdown="exp(mean=4)", repair="uniform(1, 3)"),
    "feedback": queue("M/M/2", 0.8, 1, feedback=0.3),
    "open network": two_stations(TWO_SOURCES),
    "closed network": two_stations(TWO_POPULATIONS),
    "mixed network": two_stations({"a": TWO_POPULATIONS["a"], "b": TWO_SOURCES["b"]}),
    "closed, several servers": network(
        {"users": {"arrivals": "exp(mean=2)", "population": 7, "to": "pool"}},
        pool={"servers": 2, "service": "exp(mean=1)", "to": {"disk": 0.5}},
        disk={"service": "exp(mean=0.5)", "to": {"pool": 0.4}},
    ),
}


def flat(result):
    """By (part, figure): each metric, and the probabilities of 0 to 2 jobs."""
    figures = {}
    for name, part in {"system": result, **result.classes, **result.stations}.items():
        figures |= {(name, metric): value for metric, value in known(part).items()}
        for view, chances in part.number_in_system.items():
            figures |= {(name, f"{view} {n}"): chance for n, chance in enumerate([*chances, 0, 0][:3])}
    return figures


def interval(samples):
    return np.mean(samples), CRITICAL * stats.sem(samples)


def disagreements(theory, runs):
    wrong = {}
    for key, value in flat(theory).items():
        mean, margin = interval([run[key] for run in runs])
        margin += (HISTOGRAM if key[1][-2:].isdigit() else 1e-9) * value + 1e-12
        if abs(mean - value) > margin:
            wrong[key] = f"{value:.5g} is outside {mean:.5g} +- {margin:.2g}"
    return wrong


def in_batches(model, jobs=JOBS):
    ticks, batches = long_run(model, jobs)
    return [
        flat(Result(**figures_of(model, each, each, ticks), engine="compiled", model=model))
        for each in batches
    ]


@pytest.mark.parametrize("name", MODELS)
def test_every_exact_figure(name):
    theory = sojourn.solve(MODELS[name])
    assert len(known(theory)) >= 7
    assert disagreements(theory, in_batches(MODELS[name])) == {}


def test_a_wrong_formula_would_be_noticed():
    wrong = disagreements(sojourn.solve(queue("M/E2/1", 0.6, 1)), in_batches(queue("M/E4/1", 0.6, 1)))
    assert {("system", "mean_wait"), ("system", "sd_response"), ("system", "response_p90")} <= set(wrong)


def test_central_server():
    model = central_server(users=8)
    assert disagreements(sojourn.solve(model), in_batches(model, jobs=2000)) == {}


@pytest.mark.parametrize("discipline", ["sjf", "preemptive-sjf", "srpt", "las", "ps"])
def test_response_by_size(discipline):
    model, theory = queue("M/G/1", 0.6, service=TIES, discipline=discipline), MG1(0.6, TIES)
    run = compiled_run(model)
    run.log.is_on = True
    run.advance_to_job((BATCHES + 2) * JOBS)
    runs = list(job_table(run).iter_slices(JOBS))[1:-1]
    for size in (0.5, 1, 2.25):
        mean, margin = interval([jobs.filter(service=size)["response"].mean() for jobs in runs])
        assert abs(mean - theory.mean_response(discipline, size=size)) < margin


def test_transient_probabilities():
    model, runs = queue("M/M/2/4", 3, 1, patience="exp(mean=1)"), 600
    expected = sojourn.solve(model, at=1.2).details["theory"]["transient"]["probabilities"]
    present = []
    for seed in range(runs):
        run = EventRun(Inputs(model, seed), None, "heap")
        run.advance_to_time(1.2)
        present.append(run.network.in_system)
    assert stats.chisquare(np.bincount(present), runs * np.array(expected)).pvalue > 0.001
