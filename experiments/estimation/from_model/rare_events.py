"""How many jobs a run needs to see the rare events that matter: very large jobs, surges and breakdowns.

A run that has seen none of them looks calm, and gives a narrow interval around the wrong value. Only the
model's description can show that they were missed.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ....models.behaviours.registry import effects_of
from ....models.description.distributions.base import Distribution
from ....models.description.distributions.discrete import Constant
from ....models.description.distributions.markovian import MMPP, Markovian
from ....models.description.model import Model
from ....models.loads.offered import offered_loads
from .long_range import surges
from .traffic import all_visits, arrival_streams, job_rate, large_jobs_to_block, sizes_at

MIN_OCCURRENCES = 10  # of each kind of rare event
MIN_SHARE_OF_WORK = 0.05  # A station with less of the work has little effect on the system's figures.
MIN_VARIABILITY = 0.01  # With a smaller squared coefficient of variation, no single job matters much.

Mixture = list[tuple[float, Distribution]]  # distributions of sizes, each with the rate of its jobs


def jobs_to_see_rare_events(model: Model) -> float:
    spans = [
        span
        for span in (*_times_between_large_jobs(model), *_times_between_changes(model))
        if span < math.inf
    ]
    return MIN_OCCURRENCES * max(spans, default=0.0) * job_rate(model)


def _times_between_large_jobs(model: Model) -> Iterator[float]:
    """For each station, the mean time between jobs that are large enough to dominate its means."""
    loads, visits = offered_loads(model), all_visits(model)
    mixtures = {station.name: sizes_at(model, station, visits) for station in model.stations}
    work = {name: sum(rate * size.mean for rate, size in sizes) for name, sizes in mixtures.items()}
    min_work = MIN_SHARE_OF_WORK * sum(work.values())
    for station in model.stations:
        if work[station.name] > min_work:
            # Behind one job of size S, about S jobs wait about S each. So the mean wait follows E[S^2].
            follows_second_moment = large_jobs_to_block(model, station, loads[station.name]) == 1
            yield _time_between_large_draws(mixtures[station.name], follows_second_moment)


def _time_between_large_draws(mixture: Mixture, follows_second_moment: bool) -> float:
    """If one draw in n is very large, the squared skewness is about n, and so is E[S^4] / E[S^2]^2.

    Infinite moments are ignored here, because steady_state.py deals with heavy tails.
    """
    rates = np.array([rate for rate, _ in mixture])
    with np.errstate(all="ignore"):
        moments = np.array([[size.moment(power) for power in (1, 2, 3, 4)] for _, size in mixture])
        first, second, third, fourth = rates @ moments / rates.sum()
        variance = second - first**2
        if not variance > MIN_VARIABILITY * first**2:
            return 0.0
        draws = [(third - 3 * first * variance - first**3) ** 2 / variance**3]
        if follows_second_moment:
            draws.append(fourth / second**2)
        return float(max(filter(np.isfinite, draws), default=0.0) / rates.sum())


def _times_between_changes(model: Model) -> Iterator[float]:
    """The times between a stream's rarest phases, large batches or long surges, and between breakdowns."""
    for stream in arrival_streams(model):
        if isinstance(stream, Markovian) and not (isinstance(stream, MMPP) and len(set(stream.rates)) == 1):
            entries = stream.phase_shares * stream.phase_changes.sum(axis=1)
            yield 1 / float(entries.min()) if entries.min() > 0 else math.inf
            batches: Mixture = [
                (float(stream.phase_shares @ rates.sum(axis=1)), Constant(jobs))
                for jobs, rates in stream.rates_by_batch.items()
                if jobs
            ]
            yield _time_between_large_draws(batches, follows_second_moment=True)
    yield from (surge.interval for surge in surges(model))
    for station in model.stations:
        yield from effects_of(station).rare_event_gaps
