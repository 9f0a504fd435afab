"""A known trace, written under random layouts, names and clutter, is read rightly or asked about."""

import datetime
import io
import os
import random
import re

import pytest

import sojourn
from sojourn import SojournError

EXAMPLES = int(os.environ.get("SOJOURN_EXAMPLES", 80))
NAMES = {
    "arrival": [
        "arrival",
        "Call Received",
        "created_at",
        "q_start",
        "Entry Time",
        "timestamp",
        "saapuminen",
        "到着",
    ],
    "start": ["start", "call_answered", "Service Start", "seen at", "ser_start", "alku", "początek"],
    "end": ["end", "Call Ended", "completedAt", "end of service", "ser_exit", "loppu", "конец"],
    "service": ["service", "Talk Duration", "ser_time", "AvgHandleTime", "palvelu", "Dauer"],
    "wait": ["wait", "queue_time", "Time in Queue", "Speed of answer", "wait_length", "odotus", "czekanie"],
    "stay": ["total duration", "time in system", "turnaround", "Gesamt"],
}
LAYOUTS = [
    "arrival service",
    "arrival service wait",
    "arrival start end",
    "arrival start service",
    "arrival start end service",
    "arrival start end stay",
    "arrival start end service wait",
    "arrival start end service wait stay",
    "arrival end service",
    "arrival end wait",
    "arrival end service wait",
]
ORIGIN = datetime.datetime(2025, 3, 14, 8)
INSTANTS = ["%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%H:%M:%S", "epoch"]
CLUTTER = {
    "id": lambda draw, row: 1000 + row,
    "Kunde": lambda draw, row: draw.randrange(10**9, 2 * 10**9),
    "rating": lambda draw, row: draw.randint(1, 5),
    "kwota": lambda draw, row: round(draw.uniform(5, 500), 2),
    "hour": lambda draw, row: 8 + row // 10,
    "Resolved": lambda draw, row: draw.choice("YN"),
    "Agent": lambda draw, row: draw.choice(["A1", "B2", "C3"]),
    "queue length": lambda draw, row: draw.randint(0, 9),
    "Date of birth": lambda draw, row: f"19{draw.randint(50, 99)}-0{draw.randint(1, 9)}-21",
    "updated_at": lambda draw, row: f"2025-04-20 10:{row:02}:00",
    "service type": lambda draw, row: draw.choice(["billing", "sales"]),
}


def known_trace(draw):
    """The times of 30 jobs at one server, in seconds."""
    jobs, now, free = [], 0, 0
    for _ in range(30):
        start = max(now, free)
        free = start + draw.randint(20, 400)
        jobs.append({"arrival": now, "start": start, "end": free})
        jobs[-1] |= {"service": free - start, "wait": start - now, "stay": free - now}
        now += draw.randint(1, 450)
    return jobs


def written(jobs, draw):
    instants, durations = draw.choice(INSTANTS), draw.choice(["bare", "clock", "ms"])

    def cell(role, seconds):
        if role in ("arrival", "start", "end"):
            moment = ORIGIN + datetime.timedelta(seconds=seconds)
            return 1741939200 + seconds if instants == "epoch" else moment.strftime(instants)
        return {"bare": seconds, "clock": datetime.timedelta(seconds=seconds), "ms": 1000 * seconds}[
            durations
        ]

    columns = {}
    for role in draw.choice(LAYOUTS).split():
        unit = " (ms)" * (durations == "ms" and role in ("service", "wait", "stay"))
        columns[draw.choice(NAMES[role]) + unit] = [cell(role, job[role]) for job in jobs]
    if instants == "%H:%M:%S":
        columns[draw.choice(["Date", "Datum"])] = [draw.choice(["2025-03-14", "250314", "14032025"])] * len(
            jobs
        )
    for name in draw.sample(list(CLUTTER), draw.randint(0, 5)):
        columns[name] = [CLUTTER[name](draw, row) for row in range(len(jobs))]
    names = draw.sample(list(columns), len(columns))
    rows = list(zip(*(columns[name] for name in names), strict=True))[:: draw.choice([1, 1, -1])]
    separator = draw.choice(",;\t")
    return "\n".join(separator.join(map(str, row)) for row in [names, *rows])


def outcome_of(seed):
    draw = random.Random(seed)
    jobs = known_trace(draw)
    text = written(jobs, draw)
    try:
        trace = sojourn.read_trace(io.StringIO(text))
        if trace.services is None:
            sojourn.replay(trace)
    except SojournError as error:
        assert re.search(r"read_trace\(\.\.\., ", str(error)), (
            f"Seed {seed} is refused: {error}\n{text[:400]}"
        )
        return "asked"
    for role, found in (("arrival", trace.arrivals), ("service", trace.services), ("start", trace.starts)):
        if found is not None:
            assert found.tolist() == [job[role] for job in jobs], f"Seed {seed}: {trace.notes}\n{text[:400]}"
    return "right"


@pytest.mark.filterwarnings("error")
def test_is_read_rightly_or_asked_about():
    outcomes = [outcome_of(seed) for seed in range(EXAMPLES)]
    assert outcomes.count("right") > 0.7 * EXAMPLES  # Asking every time would be no answer.
