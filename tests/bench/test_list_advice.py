"""After a long run with many events pending, `run` names a faster list."""

import json

import numpy as np
import pytest

import sojourn
from sojourn.bench import advice
from sojourn.eventlists.heap import BinaryHeap

MODELS = {
    "infinite servers": sojourn.kendall("M/M/inf", arrival_rate=60, service_rate=1),
    "thinking users": sojourn.kendall("M/M/1//80", arrival_rate=0.02, service_rate=1),
    "impatient jobs": sojourn.kendall("M/M/5", arrival_rate=15, service_rate=1, patience="exp(mean=6)"),
    "patient jobs": sojourn.kendall("M/M/5/80", arrival_rate=15, service_rate=1),
    "shared server": sojourn.kendall("M/M/1/80", arrival_rate=3, service_rate=1, discipline="ps"),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_estimate_is_near_the_real_length_of_the_list(name):
    lengths = []

    class Measured(BinaryHeap):
        def remove_first(self):
            lengths.append(len(self))
            return super().remove_first()

    result = sojourn.simulate(MODELS[name], jobs=4000, seed=1, engine="python", event_list=Measured)
    # The estimate leaves out the next arrival and the run's own events.
    assert advice.mean_pending_events(result) == pytest.approx(np.median(lengths), abs=4)


@pytest.mark.parametrize(
    ("seconds", "flags", "is_advised"),
    [
        (0, "--arrival-rate 0.0001", True),
        (1e9, "--arrival-rate 0.0001", False),
        (0, "--arrival-rate 0.0001 --event-list sortedcontainers", False),
        (0, "--arrival-rate 1", False),  # Nearly all the users are in the queue, and have no event.
    ],
)
def test_the_command_gives_one_line_beside_its_results(command, monkeypatch, seconds, flags, is_advised):
    monkeypatch.setattr(advice, "MIN_SECONDS", seconds)
    printed = command(
        "run",
        "M/M/1//1500",
        *flags.split(),
        *["--jobs", "4000", "--seed", "1", "--engine", "python", "--json"],
    )
    line = "Note: About 1,500 events were pending. --event-list sortedcontainers would probably be faster."
    assert [each for each in printed.err.splitlines() if "pending" in each] == [line] * is_advised
    assert json.loads(printed.out)["engine"] == "python"


def test_compiling_does_not_make_a_run_long(monkeypatch):
    times = iter([0.0, 1.0, 9.0, 20.0, 22.0])
    monkeypatch.setattr(advice, "monotonic", lambda: next(times))
    timer = advice.RunTimer()
    for activity in ("Compiling to machine code", "Compiling to machine code", "Simulating", "Simulating"):
        timer(activity, None)
    assert timer.seconds == 3
