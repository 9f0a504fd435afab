"""A staffing plan for a year of calls, beside one warm replay of that year."""

import numpy as np
import polars as pl
import pytest

import sojourn

JOBS = 50_000


@pytest.fixture(scope="module")
def year():
    """Generated calls around the clock, with a peak at noon."""
    chance = np.random.default_rng(1)
    hours = np.where(chance.random(JOBS) < 0.85, chance.normal(12.5, 2.8, JOBS), chance.uniform(0, 24, JOBS))
    seconds = np.sort(86_400 * chance.integers(0, 365, JOBS) + (3600 * (hours % 24)).astype(np.int64))
    received = pl.Series((seconds + 1_735_689_600) * 1000).cast(pl.Datetime("ms"))
    return sojourn.read_trace({"received": received, "talk time (s)": chance.lognormal(6, 0.7, JOBS).round()})


def test_a_year_in_half_hours(race, compare, year):
    def plan():
        return sojourn.size(year, "service_level>=80%", find="staffing", by="30min", within="20s")

    staffing = plan().value
    sojourn.replay(year, staffing=staffing, within="20s", engine="compiled")
    ours, peer = race(plan, lambda: sojourn.replay(year, staffing=staffing, within="20s"))
    compare("a staffing plan for 50,000 calls in half-hours: one replay of it", ours, peer, "s", at_most=100)
