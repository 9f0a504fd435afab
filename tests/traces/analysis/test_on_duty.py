"""The staffing that a log shows, and the check of a model against it."""

from dataclasses import replace

import numpy as np
import pytest

import sojourn
from sojourn.traces.analysis.on_duty import on_duty

SHIFTS = "08:00=2,10:00=3,12:00=1,13:00=2,17:00=0"


def recorded(**keys):
    """The help desk's calls of three days, as they would have been logged under other keys."""
    desk = sojourn.read_trace("sample:help-desk", where="received < '2025-03-06'")
    jobs = sojourn.replay(desk, **keys).jobs
    return replace(desk, starts=jobs["start"], served_by=jobs["server"], server_names=())


def test_the_shifts_are_found_again():
    trace = recorded(staffing=SHIFTS)
    result = sojourn.replay(trace, staffing="observed", by="1h")
    assert result.details["observed"]["jobs_that_differ"] == 0
    assert "close to what happened" in str(result)
    levels = [2, 2, 3, 3, 1, 2, 2, 2]
    assert [each.observed.servers for each in result.periods[8:16]] == levels
    assert [each["servers"] for each in sojourn.describe(trace).staffing[:8]] == levels


def test_wrap_up_is_suggested_and_closes_the_gap():
    trace = recorded(servers=3, wrap_up="45s")
    assert 'wrap_up="45s"' in sojourn.replay(trace, staffing="observed").details["observed"]["closeness"]
    mended = sojourn.replay(trace, staffing="observed", wrap_up="45s")
    assert "close to what happened" in mended.details["observed"]["closeness"]


def servers(rows):
    arrivals, starts, ends, names = zip(*rows, strict=True)
    trace = sojourn.Trace(arrivals, np.subtract(ends, starts), starts=starts, served_by=names)
    return on_duty(trace, 60).servers.tolist()


def test_a_server_is_on_duty_while_idle_but_not_while_jobs_wait():
    ann = [(0, 0, 5, "ann"), (130, 130, 135, "ann")]
    assert servers([*ann, (1, 1, 9, "bo"), (70, 70, 75, "bo"), (131, 131, 135, "bo")]) == [2, 2, 2]
    assert servers([*ann, (1, 1, 100, "bo"), (62, 100, 105, "bo"), (131, 131, 135, "bo")]) == [2, 1, 2]


def test_a_handover_and_overtime_do_not_count_twice():
    assert servers([(0, 0, 20, "ann"), (30, 30, 70, "bo"), (65, 65, 80, "cy")]) == [1, 1]


def test_without_names_the_busy_servers_are_counted():
    result = sojourn.replay(sojourn.read_trace("sample:help-desk"), staffing="observed")
    assert result.details["observed"]["jobs_that_differ"] == 0
    assert result.model.stations[0].servers == 3 and "who served" in result.warnings[0]


def test_it_needs_the_starts():
    with pytest.raises(sojourn.SojournError, match="began and ended"):
        sojourn.replay(sojourn.Trace([0], [1]), staffing="observed")
