"""A plain reference for one station: exact fractions, no event list, every job looked at at every instant."""

from dataclasses import dataclass
from fractions import Fraction
from math import inf


@dataclass(eq=False)
class PlainJob:
    number: int
    arrival: Fraction
    size: Fraction
    priority: int = 0
    deadline: Fraction = inf
    patience: Fraction = inf
    weight: int = 1
    done: Fraction = Fraction(0)
    start: Fraction | None = None
    end: Fraction | None = None
    outcome: str = "in_system"
    queued: int = 0  # when it last joined the line
    slice_ends: Fraction = inf


def rank(job, discipline, now):
    return {
        "fifo": job.queued,
        "rr": job.queued,
        "lifo": -job.number,
        "sjf": job.size,
        "srpt": job.size - job.done,
        "priority": job.priority,
        "edf": job.arrival + job.deadline,
        "dynamic-priority": -job.weight * (now - job.arrival),
    }[discipline.removeprefix("preemptive-")]


def shares(present, discipline, servers):
    if discipline == "ps":
        return {job: min(1, Fraction(servers, len(present))) for job in present}
    given, left = {}, Fraction(servers)
    for level in sorted({job.done for job in present}):
        equals = [job for job in present if job.done == level]
        share = min(1, left / len(equals))
        given |= dict.fromkeys(equals, share)
        left -= share * len(equals)
    return given


def run_plainly(
    jobs, *, discipline, servers=1, capacity=inf, speed=1, quantum=inf, preempt="resume", push_out=False
):
    coming, waiting, serving = list(jobs), [], []
    now, turns = jobs[0].arrival, iter(range(10**9))
    is_shared = discipline in ("ps", "las")

    def line_up(job):
        job.queued = next(turns)
        waiting.append(job)

    def settle(job, outcome, where):
        job.outcome = outcome
        where.remove(job)

    def order(job):
        return rank(job, discipline, now), job.number

    def start_best():
        job = min(waiting, key=order)
        waiting.remove(job)
        serving.append(job)
        job.start = now if job.start is None else job.start
        job.slice_ends = now + quantum

    while coming or waiting or serving:
        for job in [job for job in serving if job.done == job.size]:
            job.end = now
            settle(job, "completed", serving)
        while coming and coming[0].arrival == now:
            job = coming.pop(0)
            if push_out and waiting and len(waiting) + len(serving) >= capacity:
                victim = min(waiting, key=lambda each: (-each.priority, each.number))
                if victim.priority >= job.priority:
                    settle(victim, "dropped", waiting)
            if len(waiting) + len(serving) >= capacity:
                job.outcome = "rejected"
            elif is_shared:
                job.start = now
                serving.append(job)
            else:
                line_up(job)
        for job in [job for job in serving if job.slice_ends == now]:
            serving.remove(job)
            line_up(job)
        while waiting and len(serving) < servers:
            start_best()
        while waiting and discipline.startswith(("preemptive", "srpt")):
            worst = max(serving, key=order)
            if not order(min(waiting, key=order))[0] < order(worst)[0]:
                break
            serving.remove(worst)
            start_best()
            if preempt == "abandon":
                worst.outcome = "dropped"
            else:
                worst.done = worst.done if preempt == "resume" else Fraction(0)
                line_up(worst)
        impatient = [job for job in waiting if job.start is None]
        for job in impatient:
            if job.arrival + job.patience == now:
                settle(job, "reneged", waiting)

        rates = shares(serving, discipline, servers) if is_shared else dict.fromkeys(serving, 1)
        times = [job.arrival for job in coming[:1]] + [job.slice_ends for job in serving]
        times += [job.arrival + job.patience for job in impatient if job in waiting]
        times += [now + (job.size - job.done) / (rate * speed) for job, rate in rates.items() if rate]
        if discipline == "las":
            times += [
                now + (ahead.done - behind.done) / ((rates[behind] - rates[ahead]) * speed)
                for behind in serving
                for ahead in serving
                if behind.done < ahead.done and rates[behind] > rates[ahead]
            ]
        later = min(times, default=now)
        for job, rate in rates.items():
            job.done += (later - now) * rate * speed
        now = later
    return jobs
