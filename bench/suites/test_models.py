"""Disciplines, many servers and networks, compiled."""

import numpy as np
import peers
import pytest

import sojourn
from sojourn.experiments.running.engines import RunDriver
from sojourn.models.building.inputs import Inputs
from sojourn.models.description.model_files import model_from_dict

NEEDS = {"rr": {"quantum": 0.5}, "edf": {"deadline": "uniform(low=1, high=20)"}}
BY_CLASS = ("priority", "dynamic-priority", "wfq", "preemptive-priority")
DISCIPLINES = (
    *BY_CLASS,
    *NEEDS,
    "lifo",
    "random",
    "sjf",
    "ps",
    "las",
    "srpt",
    "preemptive-lifo",
    "preemptive-sjf",
)


def mm1(discipline):
    """Where a discipline tells classes apart, the same load comes in two."""
    if discipline not in BY_CLASS:
        keys = NEEDS.get(discipline, {})
        return sojourn.kendall(
            "M/M/1", arrival_rate=peers.LOAD, service_rate=1, discipline=discipline, **keys
        )
    sources = {
        f"class{n}": {"arrivals": f"exp(rate={peers.LOAD / 2})", "priority": n, "weight": n} for n in (1, 2)
    }
    station = {"service": "exp(mean=1)", "discipline": discipline}
    return model_from_dict({"sources": sources, "stations": {"server": station}})


def events_of(model, jobs=2_000_000):
    run = RunDriver(Inputs(model, seed=1), jobs=jobs, engine="compiled").run
    run.finish()
    assert run.take_totals().system.counts()["completed"] == jobs
    return run.network.events_run


@pytest.mark.parametrize("discipline", DISCIPLINES)
def test_discipline_beside_fifo(race, compare, discipline):
    model, fifo = mm1(discipline), mm1("fifo")
    own, peer = race(lambda: events_of(model), lambda: events_of(fifo))
    per_event = 1e9 * own / events_of(model), 1e9 * peer / events_of(fifo)
    compare(f"`{discipline}`: `fifo`", *per_event, "ns/event", at_most=3)


# Each station sends half of its jobs to the next and a quarter to the one after, round a ring.
RING = [[{1: 0.5, 2: 0.25}.get((to - at) % 5, 0.0) for to in range(5)] for at in range(5)]
BESIDE_CIW = {"M/M/1000": (900.0, [1000], [[0.0]]), "five stations": (1.3, [2, 2, 2, 2, 2], RING)}


@pytest.mark.parametrize("case", BESIDE_CIW)
def test_beside_ciw(race, compare, case):
    arrival_rate, servers, routing = BESIDE_CIW[case]
    stations = {
        f"s{at}": {"servers": servers[at], "service": "exp(mean=1)"}
        | {"to": {f"s{to}": share for to, share in enumerate(row) if share}}
        for at, row in enumerate(routing)
    }
    source = {"arrivals": f"exp(rate={arrival_rate})", "to": "s0"}
    model = model_from_dict({"sources": {"jobs": source}, "stations": stations})
    exact = sojourn.solve(model).metrics["mean_response"].value
    jobs, peer_jobs = 5_000_000, 20_000

    def ours():
        result = sojourn.simulate(model, jobs=jobs, seed=1, engine="compiled")
        assert result.metrics["mean_response"].value == pytest.approx(exact, rel=0.03)

    def ciw():
        assert peers.ciw_network(peer_jobs, *BESIDE_CIW[case]) == pytest.approx(exact, rel=0.3)

    own, peer = race(ours, ciw, rounds=3)
    compare(f"{case}: Ciw", 1e9 * own / jobs, 1e9 * peer / peer_jobs, "ns/job", at_least=100)


@pytest.mark.parametrize("discipline", ["ps", "las", "srpt"])
def test_ten_times_as_many_present(race, compare, discipline):
    def replay_of(jobs):
        rng = np.random.default_rng(1)
        trace = sojourn.Trace(np.sort(rng.random(jobs)), 1 + rng.exponential(1, jobs))  # none ends before 1

        def replay():
            result = sojourn.replay(trace, discipline=discipline, engine="compiled")
            assert len(result.number_in_system["time"]) == jobs + 1

        return replay

    many, few = race(replay_of(10**5), replay_of(10**4), rounds=9)
    # n log n makes it 12.5.
    compare(f"`{discipline}`, 10^5 present: 10^4", 1e3 * many, 1e3 * few, "ms", at_most=12.5)
