"""The data of the charts, against the per-job records and against schedules worked by hand."""

import random

import numpy as np
import pytest
from random_models import random_model

import sojourn
from sojourn.experiments.history.schedule import SERVED, SHARING, WAITING
from sojourn.experiments.history.timeline import timeline_of


def present_after_each_event(jobs):
    """From the per-job records alone."""
    done = jobs.filter(outcome="completed")
    times, which = np.unique(np.concatenate([done["arrival"], done["end"]]), return_inverse=True)
    return times, np.cumsum(np.bincount(which, np.repeat([1, -1], len(done))))


def mm1(load, **keys):
    return sojourn.kendall("M/M/1", arrival_rate=load, service_rate=1, **keys)


def random_trace(count, load=0.8):
    draws = np.random.default_rng(5)
    return sojourn.Trace(np.cumsum(draws.exponential(1, count)) + 1000, draws.exponential(load, count))


RUNS = {
    "lindley": lambda: sojourn.simulate(mm1(0.8), jobs=4000, seed=1, warmup=300),
    "losses": lambda: sojourn.simulate(mm1(2.5, servers=2, capacity=9), jobs=3000, seed=2),
    "sharing": lambda: sojourn.simulate(mm1(0.8, discipline="ps"), jobs=2000, seed=3, warmup=0),
    "unstable": lambda: sojourn.simulate(mm1(30), jobs=2000, seed=4),
    "short": lambda: sojourn.simulate(mm1(0.9), jobs=40, seed=5, warmup=7),
    "short, default warm-up": lambda: sojourn.simulate(mm1(0.9), jobs=40, seed=5),
    "batches": lambda: sojourn.simulate(mm1(0.2, batch=3), jobs=100, seed=6, warmup=10),
    "replay": lambda: sojourn.replay(random_trace(3000), discipline="srpt"),
    "overloaded replay": lambda: sojourn.replay(random_trace(1000, load=40)),
    "all at once": lambda: sojourn.replay(sojourn.Trace([5] * 300, [0.1] * 300), servers=2),
    "timestamps": lambda: sojourn.replay("sample:help-desk", servers=3),
}


@pytest.mark.parametrize("name", RUNS)
def test_stretches_agree_with_the_per_job_records(name):
    result = RUNS[name]()
    timeline = timeline_of(result)
    times, present = present_after_each_event(result.jobs)
    assert timeline.edges[-1] == pytest.approx(times[-1])
    assert len(timeline.edges) < 1000
    for index, (begin, end) in enumerate(zip(timeline.edges, timeline.edges[1:], strict=False)):
        if end - begin > 1e-9:
            first, last = np.searchsorted(times, begin, "right"), np.searchsorted(times, end)
            held = np.append(0, present)[first : last + 1]
            assert (timeline.present.least[index], timeline.present.peak[index]) == (held.min(), held.max())
    area = np.nansum(timeline.present.mean * np.diff(timeline.edges))
    assert area == pytest.approx(result.jobs["response"].sum())  # Little's law


UNTIL = {
    "until": lambda: sojourn.simulate(mm1(0.8), until=3000, seed=1, warmup=123.4),
    "short, until": lambda: sojourn.simulate(mm1(0.8), until=50, seed=1, warmup=10),
    "found warm-up": lambda: sojourn.simulate(mm1(0.8), jobs=2000, seed=1),
    "stalled": lambda: sojourn.simulate(mm1(0.8, wake_at=700), jobs=1000, seed=1, warmup=0),
    "short, stalled": lambda: sojourn.simulate(mm1(0.1, wake_at=7), jobs=10, seed=1, warmup=0),
    "vacations": lambda: sojourn.simulate(mm1(0.5, vacation="exp(mean=1)"), jobs=30, seed=1),
}


@pytest.mark.parametrize("name", RUNS | UNTIL)
def test_the_measured_part_is_that_of_the_figures(name):
    result = (RUNS | UNTIL)[name]()
    timeline = timeline_of(result)
    part = timeline.measured
    mean = timeline.waited[part].sum() / timeline.completed[part].sum()
    assert mean == pytest.approx(result.metrics["mean_wait"].value)
    assert timeline.waits.longest == result.metrics["max_wait"].value
    assert timeline.waits.share_over(np.zeros(1))[0] == pytest.approx(result.metrics["p_wait"].value)


def test_a_burst_far_shorter_than_a_stretch_keeps_its_peak():
    arrivals = np.sort(np.concatenate([np.arange(20_000.0), np.full(77, 12_345.5)]))
    timeline = timeline_of(sojourn.replay(sojourn.Trace(arrivals, np.full(len(arrivals), 0.001))))
    assert np.nanmax(timeline.present.peak) == 77
    assert np.nanmax(timeline.present.mean) < 1


def test_the_tail_of_a_generated_run_is_within_one_per_cent():
    result = sojourn.simulate(mm1(0.8), jobs=5000, seed=1, warmup=0)
    waits, times = result.jobs["wait"].to_numpy(), np.linspace(0.1, 20, 50)
    over = timeline_of(result).waits.share_over(times)
    assert np.all((waits[:, None] > 1.01 * times).mean(axis=0) <= over)
    assert np.all((waits[:, None] > 0.99 * times).mean(axis=0) >= over)


def stories(arrivals, sizes, **keys):
    jobs = timeline_of(sojourn.replay(sojourn.Trace(arrivals, sizes), **keys)).schedule.jobs
    return [[(each.state, each.begin, each.end) for each in job.activities] + [job.outcome] for job in jobs]


def test_a_schedule_shows_preemption():
    assert stories([0, 1], [4, 2], discipline="srpt") == [
        [(SERVED, 0, 1), (WAITING, 1, 3), (SERVED, 3, 6), "completed"],
        [(SERVED, 1, 3), "completed"],
    ]


def test_a_schedule_shows_sharing():
    assert stories([0, 1], [4, 2], discipline="ps") == [
        [(SERVED, 0, 1), (SHARING, 1, 5), (SERVED, 5, 6), "completed"],
        [(SHARING, 1, 5), "completed"],
    ]
    assert stories([0, 1], [4, 2], discipline="las") == [
        [(SERVED, 0, 1), (WAITING, 1, 2), (SHARING, 2, 4), (SERVED, 4, 6), "completed"],
        [(SERVED, 1, 2), (SHARING, 2, 4), "completed"],
    ]


def test_a_schedule_shows_losses_and_bulks():
    assert stories([0, 0.1, 0.2], [0.9, 1, 1], capacity=2, patience="const(0.2)") == [
        [(SERVED, 0, 0.9), "completed"],
        [(WAITING, 0.1, 0.3), "reneged"],
        ["rejected"],
    ]
    assert stories([0, 1], [3, 3], bulk=2, bulk_min=2) == [
        [(WAITING, 0, 1), (SERVED, 1, 4), "completed"],
        [(SERVED, 1, 4), "completed"],
    ]


def test_a_short_run_with_very_many_events_is_drawn_in_stretches():
    timeline = timeline_of(sojourn.replay(sojourn.Trace([0, 0], [5, 5]), discipline="rr", quantum=0.002))
    assert timeline.schedule is None
    assert np.nanmax(timeline.present.peak) == 2


@pytest.mark.parametrize("number", range(16))
def test_any_model_is_followed_as_it_ran(number):
    length = [{"jobs": 25}, {"until": 20}, {"jobs": 210, "warmup": 20}, {"jobs": 60, "warmup": 5}][number % 4]
    result = sojourn.simulate(random_model(random.Random(number)), seed=number, engine="python", **length)
    timeline = timeline_of(result)
    assert timeline.arrived[-1] == result.counts["arrived"]
    assert timeline.completed.sum() == result.counts["completed"]
    if timeline.waits.count:
        mean = timeline.waited[timeline.measured].sum() / timeline.waits.count
        assert mean == pytest.approx(result.metrics["mean_wait"].value, abs=1e-9)
    if timeline.schedule is not None:
        spells = sum(each.end - each.begin for job in timeline.schedule.jobs for each in job.activities)
        at_stations = sum(
            np.nansum(each.mean * np.diff(timeline.edges)) for each in timeline.stations.values()
        )
        assert spells == pytest.approx(at_stations)
