"""Each system in examples/ against an exact value, or against what must hold on every run."""

import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
from long_runs import BATCHES, assert_near, batch_figures

import sojourn

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
PROGRAMS = {
    "ticket_counter": "TicketCounter",
    "admission_in_pairs": "AdmissionInPairs",
}


def model(name):
    return sojourn.load_model(EXAMPLES / f"{name}.toml")


@pytest.mark.parametrize(
    ("name", "jobs", "exact"),
    [
        (
            "central_server",
            2000,
            {"throughput": 0.943297, "mean_response": 16.8034, "cpu.utilization": 0.990462},
        ),
        ("call_centre", 40_000, {"p_loss": 0.0155309, "mean_response": 2.73337}),
        (
            "pooled_or_separate",
            40_000,
            {
                "separate.mean_response": 1,
                "one_line.mean_response": 13 / 27,
                "one_server.mean_response": 1 / 3,
            },
        ),
        # Each of the three residents adds as much to a visitor's response as an M/M/1 queue of visitors has.
        (
            "resident_customers",
            40_000,
            {"visitors.mean_response": 4, "residents.mean_response": 3, "utilization": 1},
        ),
        ("graded_processors", 40_000, {"p_loss": 0.0930877, "slow.mean_response": 2.63707}),
        ("input_speed", 40_000, {"link.mean_response": 1 / 1.5, "processor.utilization": 0.8}),
    ],
)
def test_model_files(name, jobs, exact):
    batches = batch_figures(model(name), jobs)
    for figure, value in exact.items():
        assert_near([batch[figure] for batch in batches], value, what=figure)


@pytest.mark.parametrize("speed", [2.5, 1.25])
def test_the_link_spaces_requests_out(speed):
    linked = model("input_speed").with_keys(**{"link.speed": speed})
    jobs = sojourn.simulate(linked, jobs=2000, seed=1, engine="python", keep_jobs=True).jobs
    arrivals, sizes, waits = jobs.filter(station="processor")["arrival", "service", "wait"].to_numpy().T
    assert (np.diff(arrivals) >= sizes[1:] / speed - 1e-9).all()
    assert waits == pytest.approx(sojourn.lindley(arrivals, sizes / 1.25))
    if speed == 1.25:  # the processor's own
        assert (waits + sizes / speed <= np.maximum.accumulate(sizes) / speed + 1e-9).all()


def test_clinic():
    batches = batch_figures(model("clinic"))
    assert_near([each["doctor.throughput"] / each["triage.throughput"] for each in batches], 0.7)
    assert_near([each["triage.utilization"] * 2 / each["triage.throughput"] for each in batches], 0.5)
    # Each waiting patient gives up at the rate of 0.1, whatever the service times.
    assert_near([2 * each["p_loss"] / each["triage.mean_in_queue"] for each in batches], 0.1)


def program(name):
    return runpy.run_path(str(EXAMPLES / f"{name}.py"))[PROGRAMS[name]]


def ticket_counter():
    """A birth-and-death process on the waiting requests less the waiting tickets."""
    states = np.arange(-5, 11)
    shares = 0.8**states / (0.8**states).sum()
    return {
        "p_tickets_wait": shares[states < 0].sum(),
        "p_requests_wait": shares[states > 0].sum(),
        "p_loss": shares[-1],
        "mean_wait": shares @ np.maximum(states, 0) / (0.8 * (1 - shares[-1])),
    }


def admission_in_pairs():
    """The pairs see E2/M/1."""
    return {"mean_hold": 1 / 1.6, "mean_wait": 2.84398}


@pytest.mark.parametrize("exact", [ticket_counter, admission_in_pairs])
def test_programs_on_both_engines(exact):
    kind = program(exact.__name__)
    assert kind(seed=1).run(until=2000, engine="python") == kind(seed=1).run(until=2000, engine="compiled")
    reports = [kind(seed=seed).run(until=200_000, engine="compiled") for seed in range(BATCHES)]
    for name, value in exact().items():
        assert_near([report[name] for report in reports], value, what=name)


@pytest.mark.parametrize("exact", [ticket_counter, admission_in_pairs])
def test_programs_print_their_report(exact, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["example", "python"])
    runpy.run_path(str(EXAMPLES / f"{exact.__name__}.py"), run_name="__main__")
    printed = dict(line.split() for line in capsys.readouterr().out.splitlines())
    assert {name: float(value) for name, value in printed.items()} == pytest.approx(exact(), rel=0.2)
