"""Job by job against Ciw, an independent simulator, on the same arrivals and sizes.

The times are continuous, since the two order simultaneous events differently.
"""

import math

import ciw
import numpy as np
import pytest
from theory_cases import network

import sojourn

JOBS = 400
CLASSES = ("high", "low")


class ByJob(ciw.dists.Distribution):
    def __init__(self, values):
        self.values = values

    def sample(self, t=None, ind=None):
        return float(self.values[ind.id_number - 1])


class InOrder(ciw.dists.Distribution):
    """Ciw's own `Sequential` cannot be copied from Python 3.14 on, and Ciw copies its distributions."""

    def __init__(self, values):
        self.values = values[::-1]

    def sample(self, t=None, ind=None):
        return self.values.pop()


def generated_trace(load, classes=1, patience=None, batch=1):
    chance = np.random.default_rng(1)
    arrivals = np.repeat(np.cumsum(chance.exponential(batch / load, JOBS // batch)), batch)
    return sojourn.Trace(
        arrivals,
        chance.lognormal(-0.5, 1, JOBS),
        classes=np.array(CLASSES)[np.arange(JOBS) % 3 % classes].tolist(),
        patience=patience and chance.exponential(patience, JOBS),
    )


def ciw_rows(trace, speeds=(1,), options=None, **parameters):
    """(job, station, end) for each completed visit, and (job, station, outcome) for each other."""
    gaps = {}
    for code, name in enumerate(trace.class_names):
        times = np.unique(trace.arrivals[trace.classes == code])
        gaps[name] = [InOrder([*np.diff(times, prepend=0).tolist(), math.inf])]
        gaps[name] += [None] * (len(speeds) - 1)
    services = {name: [ByJob(trace.services / speed) for speed in speeds] for name in gaps}
    if trace.patience is not None:
        parameters["reneging_time_distributions"] = {
            name: [ByJob(trace.patience)] * len(speeds) for name in gaps
        }
    for key in ("routing", "baulking_functions", "batching_distributions"):
        if key in parameters:
            parameters[key] = dict.fromkeys(gaps, parameters[key])
    system = ciw.create_network(arrival_distributions=gaps, service_distributions=services, **parameters)
    ciw.seed(1)
    simulation = ciw.Simulation(system, **options or {})
    simulation.simulate_until_max_time(20 * trace.arrivals[-1])
    losses = {"rejection": "rejected", "baulk": "balked", "renege": "reneged"}
    records = simulation.get_all_records(only=["service", *losses])
    return {(each.id_number, each.node): losses.get(each.record_type, each.exit_date) for each in records}


def our_rows(trace, model=None, **keys):
    result = sojourn.replay(trace, model, engine="python", keep_jobs=True, **keys)
    numbers = {name: number for number, name in enumerate(result.stations, 1)}
    assert result.metrics["p_wait"].value > 0.1 or keys.get("servers") == "inf"
    rows = result.jobs["job", "station", "end", "outcome"].iter_rows()
    return {(job, numbers[station]): outcome if end is None else end for job, station, end, outcome in rows}


@pytest.mark.parametrize("servers", [1, 3])
@pytest.mark.parametrize("discipline", ["FIFO", "LIFO"])
@pytest.mark.parametrize("places", [math.inf, 2])
def test_order_servers_and_room(servers, discipline, places):
    trace = generated_trace(0.9 * servers)
    theirs = ciw_rows(
        trace,
        number_of_servers=[servers],
        queue_capacities=[places],
        service_disciplines=[getattr(ciw.disciplines, discipline)],
    )
    assert our_rows(
        trace, servers=servers, discipline=discipline, capacity=servers + places
    ) == pytest.approx(theirs)


@pytest.mark.parametrize("servers", [1, 2])
@pytest.mark.parametrize("preempt", [False, "resume", "restart"])
def test_priorities(servers, preempt):
    trace, priorities = generated_trace(0.7 * servers, classes=2), {"high": 0, "low": 1}
    theirs = ciw_rows(trace, number_of_servers=[servers], priority_classes=(priorities, [preempt]))
    keys = (
        {"discipline": "preemptive-priority", "preempt": preempt} if preempt else {"discipline": "priority"}
    )
    assert our_rows(trace, servers=servers, priority=priorities, **keys) == pytest.approx(theirs)


def test_priority_with_several_servers_finite_room_and_reneging():
    trace, priorities = generated_trace(3, classes=2, patience=2), {"high": 0, "low": 1}
    theirs = ciw_rows(trace, number_of_servers=[2], queue_capacities=[3], priority_classes=priorities)
    assert {"reneged", "rejected"} <= set(theirs.values())
    assert our_rows(
        trace, servers=2, capacity=5, discipline="priority", priority=priorities
    ) == pytest.approx(theirs)


def test_balking():
    trace = generated_trace(1.5)
    theirs = ciw_rows(trace, number_of_servers=[1], baulking_functions=[lambda n, **_: float(n >= 3)])
    assert "balked" in theirs.values()
    assert our_rows(trace, balk=3) == pytest.approx(theirs)


@pytest.mark.parametrize("servers", [1, 3])
def test_processor_sharing(servers):
    trace, options = generated_trace(0.8 * servers), {"node_class": ciw.PSNode}
    theirs = ciw_rows(trace, options=options, number_of_servers=[math.inf], ps_thresholds=[servers])
    assert our_rows(trace, servers=servers, discipline="ps") == pytest.approx(theirs)


def test_infinite_servers():
    trace = generated_trace(5)
    assert our_rows(trace, servers="inf") == pytest.approx(ciw_rows(trace, number_of_servers=[math.inf]))


def test_batches():
    trace = generated_trace(1.6, batch=4)
    theirs = ciw_rows(trace, number_of_servers=[2], batching_distributions=[ciw.dists.Deterministic(4)])
    assert our_rows(trace, servers=2) == pytest.approx(theirs)


def test_shifts_with_overtime():
    """Ciw brings in a new crew at each shift, which is the same thing if the old one has gone by then."""
    trace = generated_trace(0.5)
    assert trace.services.max() < 40
    theirs = ciw_rows(trace, number_of_servers=[ciw.Schedule([2, 0], [30, 70], preemption=False)])
    assert our_rows(trace, staffing={0: 2, 30: 0}, staffing_period=70) == pytest.approx(theirs)


def test_blocking_along_a_line_of_stations():
    trace = generated_trace(0.8)
    theirs = ciw_rows(
        trace,
        speeds=(1, 1.25, 0.5),
        number_of_servers=[2, 1, 2],
        queue_capacities=[math.inf, 1, 0],
        routing=[[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, 0.0]],
    )
    model = network(
        {"jobs": {"to": "a"}},
        a={"servers": 2, "to": "b"},
        b={"speed": 1.25, "capacity": 2, "when_full": "block", "to": "c"},
        c={"speed": 0.5, "servers": 2, "capacity": 2, "when_full": "block"},
    )
    assert our_rows(trace, model) == pytest.approx(theirs)


@pytest.mark.parametrize("routing", ["in-turn", "shortest-queue"])
def test_routing(routing):
    trace, routers = generated_trace(1.2), ciw.routing
    choice = (
        routers.Cycle([2, 3]) if routing == "in-turn" else routers.LoadBalancing([2, 3], tie_break="order")
    )
    theirs = ciw_rows(
        trace,
        speeds=(2, 1, 0.8),
        number_of_servers=[1, 1, 1],
        routing=routers.NetworkRouting([choice, routers.Leave(), routers.Leave()]),
    )
    model = network(
        {"jobs": {"to": "a"}}, a={"speed": 2, "to": ["b", "c"], "routing": routing}, b={}, c={"speed": 0.8}
    )
    assert our_rows(trace, model) == pytest.approx(theirs)


def test_a_fixed_route():
    trace = generated_trace(0.35)
    theirs = ciw_rows(
        trace,
        speeds=(1, 0.8),
        number_of_servers=[1, 1],
        routing=ciw.routing.ProcessBased(lambda job, simulation: [2, 1]),
    )
    # Both sides keep only a job's last visit to a station, which depends on all the visits before it.
    model = network({"jobs": {"route": ["a", "b", "a"]}}, a={}, b={"speed": 0.8})
    assert our_rows(trace, model) == pytest.approx(theirs)


def test_a_change_of_class():
    trace, priorities = generated_trace(0.9, classes=2), {"high": 0, "low": 1}
    swapped = {"high": {"high": 0.0, "low": 1.0}, "low": {"high": 1.0, "low": 0.0}}
    unchanged = {"high": {"high": 1.0, "low": 0.0}, "low": {"high": 0.0, "low": 1.0}}
    theirs = ciw_rows(
        trace,
        speeds=(1.2, 1),
        number_of_servers=[1, 1],
        priority_classes=priorities,
        class_change_matrices=[swapped, unchanged],
        routing=[[0.0, 1.0], [0.0, 0.0]],
    )
    model = network(
        {name: {"priority": priority, "to": "a"} for name, priority in priorities.items()},
        a={"speed": 1.2, "discipline": "priority", "becomes": {"high": "low", "low": "high"}, "to": "b"},
        b={"discipline": "priority"},
    )
    assert our_rows(trace, model) == pytest.approx(theirs)


def test_jobs_that_renege_to_another_station():
    class RenegeToSecond(ciw.routing.Leave):
        def next_node_for_jockeying(self, job):
            return self.simulation.nodes[2]

    trace, routers = generated_trace(1.5, patience=2), ciw.routing
    theirs = ciw_rows(
        trace,
        speeds=(1, 0.8),
        number_of_servers=[1, 1],
        routing=routers.NetworkRouting([RenegeToSecond(), routers.Leave()]),
    )
    assert {(station, end) for (_, station), end in theirs.items()} >= {(1, "reneged"), (2, "reneged")}
    model = network({"jobs": {"to": "a"}}, a={"lost_to": "b"}, b={"speed": 0.8})
    assert our_rows(trace, model) == pytest.approx(theirs)
