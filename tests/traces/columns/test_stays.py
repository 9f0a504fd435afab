"""Tables that give a job's whole stay, which includes its wait."""

import numpy as np
import pytest

import sojourn
from sojourn import SojournError

WAITS, SERVICES = np.random.default_rng(3).integers(1, 40, (2, 60))


def table(**columns):
    return {"arrival": [f"2025-03-14 09:{minute:02}:07" for minute in range(60)], **columns}


def test_the_wait_is_taken_off_a_stay_that_grows_with_it(tmp_path):
    visits, saved = table(wait_min=WAITS, stay_min=WAITS + SERVICES), tmp_path / "reading.toml"
    assert sojourn.read_trace(visits, save_reading=saved).services.tolist() == (60 * SERVICES).tolist()
    assert sojourn.read_trace(visits, reading=saved).services.tolist() == (60 * SERVICES).tolist()
    obeyed = sojourn.read_trace(visits, columns={"service": "stay_min"})
    assert obeyed.services.tolist() == (60 * (WAITS + SERVICES)).tolist()


def test_a_longer_time_that_is_unrelated_to_the_wait_is_taken_whole():
    trace = sojourn.read_trace(table(wait_min=WAITS, resolution_min=SERVICES + 40))
    assert trace.services.tolist() == (60 * (SERVICES + 40)).tolist() and "counted twice" in trace.warnings[0]


def test_an_unknown_part_of_the_stay_is_asked_about():
    visits = table(to_doctor_min=WAITS, stay_min=WAITS + SERVICES)
    with pytest.raises(SojournError, match='(?s)"wait": "to_doctor_min".*"service": "stay_min"'):
        sojourn.replay(visits)
    answered = sojourn.read_trace(visits, columns={"wait": "to_doctor_min"})
    assert answered.services.tolist() == (60 * SERVICES).tolist()


def test_a_duration_that_includes_another_gets_a_warning():
    trace = sojourn.read_trace(table(duration_s=WAITS + SERVICES, on_machine_s=SERVICES))
    assert "seems to include 'on_machine_s'" in trace.warnings[0]
