"""Servers by the number present: against a plain reference, and a birth-death process."""

import random

import numpy as np
import pytest

import sojourn


def on_duty(table, present):
    return max([1, *(servers for start, servers in table.items() if present >= start)])


def plain_run(jobs, table):
    """The start of each job, and the time that servers were present. It goes one unit of time at a time."""
    starts, ends, queue, server_time, now = {}, [], [], 0, jobs[0][0]
    while True:
        ends = [end for end in ends if end > now]
        queue += [j for j, (arrival, _) in enumerate(jobs) if arrival == now]
        wanted = on_duty(table, len(ends) + len(queue))
        while queue and len(ends) < wanted:
            starts[queue[0]] = now
            ends.append(now + jobs[queue.pop(0)][1])
        if len(starts) == len(jobs) and not ends:
            return list(starts.values()), server_time
        server_time += max(wanted, len(ends))
        now += 1


@pytest.mark.parametrize("table", [{3: 2, 6: 3}, {5: 4}, {0: 2, 2: 3, 7: 5}])
def test_starts_and_utilization_are_as_in_a_plain_reference(table):
    chance = random.Random(1)
    arrivals = np.cumsum([chance.randrange(5) for _ in range(200)]).tolist()
    jobs = [(each, chance.randint(1, 8)) for each in arrivals]
    trace = sojourn.Trace(arrivals, [size for _, size in jobs])
    result = sojourn.replay(trace, servers_by_number=table, engine="python", keep_jobs=True)
    starts, server_time = plain_run(jobs, table)
    assert result.jobs["start"].to_list() == starts
    assert result.metrics["utilization"].value == pytest.approx(trace.services.sum() / server_time)


@pytest.mark.parametrize("capacity", [None, 8])
def test_it_is_a_birth_death_process(capacity):
    table, numbers = {3: 2, 6: 3}, np.arange((capacity or 400) + 1)
    staff = np.array([on_duty(table, n) for n in numbers])
    busy = np.minimum(numbers, staff)
    shares = np.cumprod([1, *(1.8 / busy[1:])])
    shares /= shares.sum()
    model = sojourn.kendall("M/M/m", arrival_rate=1.8, servers_by_number=table, capacity=capacity)
    solved, run = sojourn.solve(model), sojourn.simulate(model, jobs=20_000, seed=1, engine="python")
    in_queue = shares @ (numbers - busy)
    exact = {"mean_in_system": shares @ numbers, "mean_in_queue": in_queue}
    for name, value in (exact | {"utilization": shares @ busy / (shares @ staff)}).items():
        assert solved.metrics[name].value == pytest.approx(value)
        assert abs(run.metrics[name].value - value) < run.metrics[name].high - run.metrics[name].low
    variance = shares @ (numbers - busy - in_queue) ** 2
    assert solved.details["theory"]["variance_in_queue"] == pytest.approx(variance)


def test_jobs_wait_although_there_is_a_server_for_every_place():
    model = sojourn.kendall("M/M/2/2", arrival_rate=1, servers_by_number="3:2")
    assert sojourn.solve(model).metrics["mean_in_queue"].value == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"servers_by_number": "5:3"}, "no exact result.*several servers in one step"),
        ({"patience": "exp(mean=1)"}, "no exact result.*reneges"),
        ({"arrival_rate": 2}, "unstable: its load is 1,"),
        ({"servers_by_number": "2:3,5:2"}, "must not fall"),
        ({"servers_by_number": "0:0,5:2"}, "whole number from 1"),
        ({"staffing": "0:1,5:2"}, "Both say how many"),
        ({"vacation": 1}, "stands in"),
        ({"servers": 3}, "sets the number of servers to 2"),
    ],
)
def test_refusals(keys, reason):
    with pytest.raises(sojourn.SojournError, match=reason):
        sojourn.solve(sojourn.kendall("M/M/m", **{"arrival_rate": 1, "servers_by_number": "3:2"} | keys))
