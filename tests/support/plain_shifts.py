"""A plain reference for FIFO servers on shifts, in whole units of time, and for figures by period."""

import math

import numpy as np


def served(arrivals, sizes, on_duty, *, patience=None, wrap_up=0, shift_end="finish", until=2000):
    """Step through time one unit at a time. `on_duty(t)` is the number of servers on duty.

    Returns a record for each job, and for each unit of time the servers that were busy and present.
    """
    jobs = [
        {"number": n, "arrival": arrival, "left": size, "start": None, "end": None, "lost": False}
        for n, (arrival, size) in enumerate(zip(arrivals, sizes, strict=True))
    ]
    queue, holding, wrapping, busy, present = [], {}, {}, [], []
    for now in range(until):
        for server, job in list(holding.items()):
            if job["left"] == 0:
                job["end"], wrapping[server] = now, now + wrap_up
                del holding[server]
            elif server >= on_duty(now) and shift_end == "requeue":
                queue.append(holding.pop(server))
        queue = sorted(queue + [job for job in jobs if job["arrival"] == now], key=lambda job: job["number"])
        for server in range(on_duty(now)):
            if queue and server not in holding and wrapping.get(server, 0) <= now:
                holding[server] = job = queue.pop(0)
                job["start"] = now if job["start"] is None else job["start"]
        for job in queue:
            job["lost"] = job["start"] is None and patience is not None and now >= job["arrival"] + patience
        queue = [job for job in queue if not job["lost"]]
        working = {server for server in holding if server < on_duty(now) or shift_end == "finish"}
        for server in working:
            holding[server]["left"] -= 1
        working |= {server for server, end in wrapping.items() if end > now}
        busy.append(len(working))
        present.append(len(working | set(range(on_duty(now)))))
    return jobs, busy, present


def figures(jobs, sizes, within):
    """The figures of some of the jobs."""
    done = [job for job in jobs if job["end"] is not None]
    waits = [job["end"] - job["arrival"] - sizes[job["number"]] for job in done]
    in_time = [job["start"] is not None and job["start"] - job["arrival"] <= within for job in jobs]
    return {
        "mean_wait": np.mean(waits) if done else None,
        "wait_p90": np.percentile(waits, 90) if done else None,
        "max_wait": max(waits, default=None),
        "p_loss": np.mean([job["lost"] for job in jobs]) if jobs else None,
        "service_level": np.mean(in_time) if jobs else None,
    }


def random_jobs(seed, count=40, span=120, longest=9):
    chance = np.random.default_rng(seed)
    arrivals = np.sort(chance.integers(0, span, count))
    return arrivals.tolist(), chance.integers(1, longest, count).tolist()


def repeating(levels, length):
    """A plan as the function that `served` takes, and as the text that the key `staffing` takes."""
    text = ",".join(f"{period * length}:{level}" for period, level in enumerate(levels))
    return lambda now: levels[math.floor(now / length) % len(levels)], f"{text},period={length * len(levels)}"
