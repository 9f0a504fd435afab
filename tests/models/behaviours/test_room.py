"""Who gets the room of a station: a capacity for each class, and preemption when it is full."""

import random

import numpy as np
import pytest

import sojourn
from sojourn.models.description.model_files import model_from_dict
from sojourn.models.loads.stability import unstable_stations

# A job is (arrival, size, class, priority). The lowest rank goes first.
RANKS = {
    "preemptive-priority": lambda job, number, left: job[3],
    "preemptive-lifo": lambda job, number, left: -number,
    "preemptive-sjf": lambda job, number, left: job[1],
    "srpt": lambda job, number, left: left,
}


def plain_ends(jobs, rank, servers, capacity, limits):
    """The outcome and end of each job. In each unit of time, the best jobs present are served."""
    ends, left = [None] * len(jobs), {}

    def rank_of(j):
        return rank(jobs[j], j, left.get(j, jobs[j][1]))

    for now in range(10 * len(jobs)):
        for j in (j for j, job in enumerate(jobs) if job[0] == now):
            worst = max(left, key=lambda each: (rank_of(each), each), default=None)
            is_full = len(left) == capacity
            class_is_full = sum(jobs[each][2] == jobs[j][2] for each in left) == limits.get(jobs[j][2])
            if class_is_full or (is_full and rank_of(j) >= rank_of(worst)):
                ends[j] = ("rejected", None)
                continue
            if is_full:
                ends[worst] = ("dropped", None)
                del left[worst]
            left[j] = jobs[j][1]
        for j in sorted(left, key=lambda each: (rank_of(each), each))[:servers]:
            left[j] -= 1
            if left[j] == 0:
                ends[j] = ("completed", now + 1)
                del left[j]
    return ends


def trace_of(jobs):
    arrivals, sizes, classes, priorities = zip(*jobs, strict=True)
    return sojourn.Trace(arrivals, sizes, classes=classes, priorities=priorities)


@pytest.mark.parametrize("discipline", RANKS)
@pytest.mark.parametrize(("servers", "capacity", "limits"), [(2, 2, {}), (1, 4, {}), (2, 5, {"a": 2})])
def test_each_job_ends_as_in_a_plain_reference(discipline, servers, capacity, limits):
    chance = random.Random(discipline)
    arrivals = np.cumsum([chance.randrange(3) for _ in range(150)]).tolist()
    jobs = [(each, chance.randint(1, 6), chance.choice("ab"), chance.randrange(3)) for each in arrivals]
    keys = {"servers": servers, "capacity": capacity, "class_capacity": limits, "discipline": discipline}
    table = sojourn.replay(trace_of(jobs), when_full="preempt", engine="python", keep_jobs=True, **keys).jobs
    expected = plain_ends(jobs, RANKS[discipline], servers, capacity, limits)
    assert table.select("outcome", "end").rows() == expected


def test_the_warning_offers_the_key_with_which_the_urgent_job_runs():
    trace = sojourn.Trace([0, 1], [10, 4], priorities=[2, 1])
    keys = {"capacity": 1, "discipline": "preemptive-priority", "preempt": "abandon", "keep_jobs": True}
    assert "when_full='preempt'" in sojourn.replay(trace, **keys).warnings[0].replace('"', "'")
    result = sojourn.replay(trace, when_full="preempt", **keys)
    assert result.jobs.select("outcome", "start", "end").rows() == [("dropped", 0, None), ("completed", 1, 5)]
    assert result.warnings == []


def test_the_work_done_on_a_dropped_job_counts_in_the_utilization_of_its_class():
    trace = trace_of([(0, 10, "routine", 2), (1, 4, "urgent", 1)])
    result = sojourn.replay(trace, capacity=1, discipline="preemptive-priority", when_full="preempt")
    assert [each.metrics["utilization"].value for each in result.classes.values()] == [0.2, 0.8]


def test_one_arrival_costs_only_one_job_where_preempted_jobs_abandon():
    trace = sojourn.Trace([0, 1, 2], [10, 4, 1], priorities=[2, 3, 1])
    keys = {"capacity": 2, "discipline": "preemptive-priority", "when_full": "preempt", "keep_jobs": True}
    outcomes = sojourn.replay(trace, preempt="abandon", **keys).jobs["outcome"]
    assert outcomes.to_list() == ["dropped", "completed", "completed"]


def two_classes(rates, **station):
    sources = {name: {"arrival_rate": rates[at], "priority": at} for at, name in enumerate(("hi", "lo"))}
    return model_from_dict({"sources": sources, "stations": {"s": {"service": "exp(mean=1)"} | station}})


def assert_run_agrees(model, exact):
    """The exact figures of each class lie well within the intervals of a run."""
    run = sojourn.simulate(model, jobs=15_000, seed=1, engine="python")
    for name, figures in exact.classes.items():
        for metric in ("p_loss", "throughput", "mean_in_system"):
            found = run.classes[name].metrics[metric]
            assert abs(found.value - figures.metrics[metric].value) < found.high - found.low, (name, metric)


@pytest.mark.parametrize(("capacity", "preempt"), [(3, "abandon"), (5, "resume")])
def test_emergency_calls_never_notice_the_others(capacity, preempt):
    keys = {"servers": 3, "capacity": capacity, "discipline": "preemptive-priority", "preempt": preempt}
    model = two_classes((1, 4), when_full="preempt", **keys)
    solved = sojourn.solve(model)
    if capacity == 3:  # Erlang B gives 1/16 for a load of 1, and 125/236 for a load of 5.
        losses = [each.metrics["p_loss"].value for each in solved.classes.values()]
        assert losses == pytest.approx([1 / 16, (5 * 125 / 236 - 1 / 16) / 4])
    assert_run_agrees(model, solved)


def test_a_loss_system_with_a_limit_for_one_class():
    """The states (hi, lo) have the weights 1, 1, 1/2 for lo = 0, and 2, 2 for lo = 1, for any sizes."""
    model = two_classes((1, 2), servers=2, capacity=2, class_capacity="lo:1", service="uniform(0, 2)")
    solved = sojourn.solve(model)
    assert [each.metrics["p_loss"].value for each in solved.classes.values()] == pytest.approx(
        [5 / 13, 9 / 13]
    )
    assert_run_agrees(model, solved)


def test_a_job_whose_class_is_full_retries_and_does_not_balk():
    trace = trace_of([(0, 5, "a", 0), (1, 1, "a", 0)])
    keys = {"servers": 2, "class_capacity": 1, "keep_jobs": True}
    assert sojourn.replay(trace, balk=1, seed=1, **keys).jobs["outcome"][1] == "rejected"
    retried = sojourn.replay(trace, when_full="retry", retry_delay=3, **keys).jobs
    assert retried["start"].to_list() == [0, None, None, 7]


def test_jobs_that_retry_at_a_closed_station_do_not_keep_the_run_going():
    trace = trace_of([(0, 1, "a", 0), (3, 1, "a", 0), (4, 1, "a", 0)])
    result = sojourn.replay(trace, staffing="0:1,2:0", class_capacity=1, when_full="retry", retry_delay=3)
    assert result.counts["in_system"] == 2


@pytest.mark.parametrize(("limits", "is_stable"), [("lo:5", True), ("hi:5", False), (5, True)])
def test_only_the_unlimited_classes_can_overload_a_station(limits, is_stable):
    assert (not unstable_stations(two_classes((0.5, 2), class_capacity=limits))) == is_stable


def test_a_discipline_that_does_not_preempt_takes_the_key_away():
    model = two_classes((1, 1), capacity=1, discipline="srpt", when_full="preempt")
    assert model.with_keys(discipline="fifo").stations[0].when_full == "reject"


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"when_full": "preempt", "capacity": 2}, "no meaning under fifo"),
        ({"when_full": "preempt", "discipline": "srpt", "class_capacity": 2}, "needs a capacity"),
        ({"class_capacity": "low:2"}, "Unknown source 'low'"),
        ({"class_capacity": "lo:0"}, "whole number from 1"),
        ({"class_capacity": 2, "wake_at": 5}, "service would never start"),
        ({"class_capacity": 2, "capacity": 3, "when_full": "block"}, "holds up the jobs"),
    ],
)
def test_refusals(keys, reason):
    with pytest.raises(sojourn.SojournError, match=reason):
        two_classes((1, 1), **keys)
