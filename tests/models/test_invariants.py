"""What must hold on every sample path, over random combinations of features."""

import random

import numpy as np
import polars as pl
import pytest
from random_models import random_model

import sojourn
from sojourn.eventlists.registry import BUILT_IN
from sojourn.foundation.compiler import compile_object
from sojourn.foundation.compiler.program import Program
from sojourn.models.building.inputs import Inputs
from sojourn.models.network.servers import ServerStation
from sojourn.models.runs import EventRun
from sojourn.models.stations.backfilling import BackfillStation
from sojourn.models.stations.skills import SkillStation
from sojourn.models.statistics.metrics import values_of

JOBS = 300


def whole_run(model, **options):
    """None where the model turns out to hold all its users for ever."""
    try:
        return sojourn.simulate(
            model, jobs=JOBS, seed=1, warmup=0, engine="python", keep_jobs=True, **options
        )
    except sojourn.SojournError as error:
        assert "stuck" in str(error)
        return None


def values(figures):
    return {name: metric.value for name, metric in figures.metrics.items()}


@pytest.mark.parametrize("seed", range(150))
def test_every_job_is_accounted_for_and_littles_law_holds(seed):
    model = random_model(random.Random(seed))
    result = whole_run(model)
    if result is None:
        return
    jobs = result.jobs
    last_visits = jobs.group_by("job").last()
    assert result.counts["arrived"] == len(last_visits) == JOBS
    for outcome, count in () if model.has_forks else last_visits["outcome"].value_counts().iter_rows():
        assert result.counts[outcome] == count
    for name, count in result.counts.items():
        assert sum(each.counts[name] for each in result.classes.values()) == count
    assert result.counts["in_system"] == 0 or any("never be served" in each for each in result.warnings)

    limits = {source.name: source.within for source in model.sources}
    whole_stays = jobs.group_by("job").agg(
        pl.col("arrival", "start").min(), pl.col("class").first(), pl.col("outcome").last()
    )
    in_time = (
        whole_stays["start"] - whole_stays["arrival"] <= whole_stays["class"].replace_strict(limits) + 1e-9
    )
    in_time &= whole_stays["outcome"].is_in(["in_system", "retried"]).not_()  # A stuck job counts as late.
    if not (model.has_forks and result.counts["in_system"]):  # The last row need not be of the stuck part.
        assert result.metrics["service_level"].value == pytest.approx(in_time.sum() / JOBS)

    done = jobs.filter(outcome="completed")
    assert (done["wait"] >= 0).all() and (done["start"] >= done["arrival"]).all()
    assert (done["wait"] <= done["response"] + 1e-9).all()
    for name, station in result.stations.items():
        visits, figures = jobs.filter(station=name), values(station)
        assert station.counts["arrived"] == len(visits)
        if len(visits) and (visits["outcome"].is_in(["completed", "rejected", "balked", "retried"])).all():
            assert figures["mean_response"] == pytest.approx(visits["response"].mean())
            assert figures["mean_in_system"] == pytest.approx(
                figures["throughput"] * figures["mean_response"]
            )
            assert figures["mean_response"] == pytest.approx(figures["mean_wait"] + figures["mean_service"])
            if model.stations[list(result.stations).index(name)].preempt != "restart":
                in_queue = figures["throughput"] * figures["mean_wait"]
                assert figures["mean_in_queue"] == pytest.approx(in_queue, abs=1e-9)
    if result.counts["completed"] == JOBS:
        for figures in map(values, (result, *result.classes.values())):
            if figures["mean_response"] is not None:
                assert figures["mean_in_system"] == pytest.approx(
                    figures["throughput"] * figures["mean_response"]
                )
                assert figures["mean_response"] == pytest.approx(
                    figures["mean_wait"] + figures["mean_service"]
                )


@pytest.mark.parametrize("seed", range(40))
def test_the_periods_add_up_to_the_whole(seed):
    result = whole_run(random_model(random.Random(f"periods {seed}")), by=7, cycle=7)
    if result is not None:
        (period,) = result.periods
        assert period.counts == result.counts
        for name in (
            "mean_wait",
            "mean_response",
            "utilization",
            "p_wait",
            "p_loss",
            "service_level",
            "max_wait",
        ):
            assert period.metrics[name].value == pytest.approx(result.metrics[name].value), name


@pytest.mark.parametrize("seed", range(80))
def test_no_server_idles_while_it_could_work(seed):
    model = random_model(random.Random(f"idle {seed}"))
    network = EventRun(Inputs(model, seed), 100, "heap").network
    while network.events_run < 1500 and network.step():
        if network.scheduler.has_event_now():
            continue
        for station, described in zip(network.stations, model.stations, strict=True):
            assert station.in_system <= described.room_for(source.name for source in model.sources)
            if isinstance(station, BackfillStation):
                assert station.free_count == 3 - sum(job.needs for job in station.running.members) >= 0
                assert station.waiting.head is None or station.waiting.head.needs > station.free_count
            elif isinstance(station, ServerStation) and station.queue.count >= station.min_to_start:
                assert len(station.servers) == station.server_count
                idle = [each for each in station.servers if each.job is None and not each.absences]
                if isinstance(station, SkillStation):
                    assert not any(station.group_of[each.number - 1].waiting() for each in idle)
                else:
                    assert len(idle) <= station.off_duty


@pytest.mark.parametrize("seed", range(40))
def test_work_is_conserved(seed):
    """The servers' working time is the work that arrived; on one server, busy periods are those of FIFO."""
    model = random_model(random.Random(f"work {seed}"), {"speed"}, most_stations=1)
    result, (station,) = whole_run(model), model.stations
    jobs = result.jobs
    worked = result.metrics["utilization"].value * jobs["end"].max() * station.servers
    assert worked == pytest.approx(jobs["service"].sum() / station.speed)
    if station.servers == 1:
        arrivals, services = jobs["arrival"].to_numpy(), jobs["service"].to_numpy() / station.speed
        fifo_ends = arrivals + sojourn.lindley(arrivals, services) + services
        ends_a_period = np.append(arrivals[1:] > fifo_ends[:-1] + 1e-9, True)
        assert jobs["end"].cum_max().to_numpy()[ends_a_period] == pytest.approx(fifo_ends[ends_a_period])


@pytest.mark.parametrize("seed", range(12))
def test_event_lists_agree(seed):
    model = random_model(random.Random(f"lists {seed}"))
    tables = [getattr(whole_run(model, event_list=name), "jobs", pl.DataFrame()) for name in BUILT_IN]
    assert all(table.equals(tables[0]) for table in tables)


def test_interpreted_and_compiled_agree_bit_for_bit():
    """All the models share one compilation, which holds the classes of every one of them."""
    models = [random_model(random.Random(f"engines {seed}")) for seed in range(120)]
    pairs = [[EventRun(Inputs(model, 7), 1000, "heap") for _ in range(2)] for model in models]
    classes = {kind for _, run in pairs for kind in Program.of(run.root).classes}
    compared = 0
    for index, (plain, compiled) in enumerate(pairs):
        plain.log.is_on = compiled.log.is_on = True
        try:
            plain.finish()
        except sojourn.SojournError:
            continue
        compiled.advance_to_job(index % 3 * 20)  # two in three are compiled in the middle of their run
        compile_object(compiled.root, also=classes)
        compiled.finish()
        for name, column in plain.columns().items():
            np.testing.assert_array_equal(
                compiled.columns()[name], column, err_msg=f"{name} of model {index}"
            )
        ticks = plain.inputs.ticks
        assert values_of(compiled.take_totals().system, ticks) == values_of(plain.take_totals().system, ticks)
        compared += 1
    assert compared > 100
