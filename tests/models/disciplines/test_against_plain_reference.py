"""Every deterministic discipline, on traces full of ties, against an exact and naive reference."""

import random
from fractions import Fraction
from math import inf

import numpy as np
import pytest
from plain_queue import PlainJob, run_plainly

import sojourn

PREEMPTIVE = ["srpt", "preemptive-lifo", "preemptive-sjf", "preemptive-priority"]
DISCIPLINES = ["fifo", "lifo", "sjf", "priority", "edf", "dynamic-priority", "rr", "ps", "las", *PREEMPTIVE]
WEIGHTS = {"a": 1, "b": 2, "c": 5}


def random_case(chance, discipline):
    unit = chance.choice([Fraction(1), Fraction(1, 10), Fraction(7, 1000)])
    is_shared = discipline in ("ps", "las")
    is_impatient = not is_shared and chance.random() < 0.4
    servers = chance.choice([1, 1, 2, 3])
    jobs, classes, now = [], [], chance.randrange(5) * unit
    for number in range(chance.randrange(3, 30)):
        now += chance.choice([0, 0, 1, 1, 2, 3, 9]) * unit
        classes.append(chance.choice("abc"))
        job = PlainJob(number, now, chance.randrange(1, 4 * servers + 1) * unit, weight=WEIGHTS[classes[-1]])
        job.priority, job.deadline = chance.randrange(3), chance.randrange(20) * unit
        job.patience = chance.randrange(8) * unit if is_impatient else inf
        jobs.append(job)
    keys = {
        "discipline": discipline,
        "servers": servers,
        "speed": chance.choice([1, 1, 2, 3, Fraction(1, 2)]),
    }
    if chance.random() < 0.5:
        keys["capacity"] = servers + chance.randrange(4)
    if discipline == "rr":
        keys["quantum"] = chance.choice([1, 2, 3]) * unit
    if discipline in PREEMPTIVE:
        keys["preempt"] = chance.choice(["resume", "restart", "abandon"])
    pushes_out = "capacity" in keys and not is_shared and chance.random() < 0.4
    return jobs, classes, keys, is_impatient, pushes_out


@pytest.mark.parametrize("discipline", DISCIPLINES)
def test_each_job_has_the_times_and_outcome_of_the_reference(discipline):
    chance = random.Random(discipline)
    for _ in range(120):
        jobs, classes, keys, is_impatient, pushes_out = random_case(chance, discipline)
        run_plainly(jobs, **keys, push_out=pushes_out)

        def column(name, jobs=jobs):
            return [None if getattr(job, name) is None else float(getattr(job, name)) for job in jobs]

        trace = sojourn.Trace(
            column("arrival"),
            column("size"),
            classes=classes,
            priorities=column("priority"),
            deadlines=column("deadline"),
            patience=column("patience") if is_impatient else None,
        )
        options = {
            name: float(value) if isinstance(value, Fraction) else value for name, value in keys.items()
        }
        options["weight"] = {name: WEIGHTS[name] for name in set(classes)}
        options |= {"when_full": "push-out"} if pushes_out else {}
        table = sojourn.replay(trace, engine="python", keep_jobs=True, **options).jobs

        assert table["outcome"].to_list() == [job.outcome for job in jobs], options
        tolerance = 1e-12 if discipline in ("ps", "las") else 0  # shares such as a third are rounded
        waits = [None if j.end is None else float(j.end - j.arrival - j.size / keys["speed"]) for j in jobs]
        for name, expected in (("start", column("start")), ("end", column("end")), ("wait", waits)):
            expected = np.array(expected, dtype=float)
            np.testing.assert_allclose(
                table[name].to_numpy(), expected, tolerance, err_msg=f"{name} {options}"
            )
