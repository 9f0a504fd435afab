"""How many jobs it takes to meet what is rare and yet decides the figures: giant jobs, surges, breakdowns.

A run that has met none of them looks calm and has a narrow interval around the wrong value. Only the model's
description can tell that they were missed.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...models.description.distributions.base import Distribution
from ...models.description.distributions.modulated import MMPP
from ...models.description.loads import offered_loads, visit_ratios
from ...models.description.model import Model
from .traffic import arrival_streams, giants_to_stop, job_rate, sizes_at

MIN_MEETINGS = 10
WEIGHTY = 0.05  # of all the work; a station with less cannot unsettle the system's figures
MIN_VARIABILITY = 0.01  # the squared coefficient of variation, below which no draw can matter much

Mixture = list[tuple[float, Distribution]]  # each with the rate of its draws


def jobs_to_meet_rare_causes(model: Model) -> float:
    spans = [span for span in (*_between_giants(model), *_between_changes(model)) if span < math.inf]
    return MIN_MEETINGS * max(spans, default=0.0) * job_rate(model)


def _between_giants(model: Model) -> Iterator[float]:
    """The times between the draws that decide a mean. Infinite moments are for the outlook to judge."""
    loads, visits = offered_loads(model), visit_ratios(model)
    mixtures = {station.name: sizes_at(model, station, visits) for station in model.stations}
    work = {name: sum(rate * size.mean for rate, size in sizes) for name, sizes in mixtures.items()}
    least_work = WEIGHTY * sum(work.values())
    for station in model.stations:
        if work[station.name] > least_work:
            # Behind one giant of size S, about S jobs wait about S each: the mean wait follows E[S^2].
            is_squared = giants_to_stop(model, station, loads[station.name]) == 1
            yield _between_decisive_draws(mixtures[station.name], is_squared)


def _between_decisive_draws(mixture: Mixture, is_squared: bool) -> float:
    """If one draw in n is a giant, the squared skewness is about n, and so is E[S^4] / E[S^2]^2."""
    rates = np.array([rate for rate, _ in mixture])
    with np.errstate(all="ignore"):
        moments = np.array([[size.moment(power) for power in (1, 2, 3, 4)] for _, size in mixture])
        first, second, third, fourth = rates @ moments / rates.sum()
        variance = second - first**2
        if not variance > MIN_VARIABILITY * first**2:
            return 0.0
        draws = [(third - 3 * first * variance - first**3) ** 2 / variance**3]
        draws += [fourth / second**2] * is_squared
        return float(max(filter(np.isfinite, draws), default=0.0) / rates.sum())


def _between_changes(model: Model) -> Iterator[float]:
    """The times between visits to an arrival stream's rarest phase, and between a station's breakdowns."""
    for stream in arrival_streams(model):
        if isinstance(stream, MMPP) and len(set(stream.rates)) > 1:
            entries = stream.phase_shares * np.sum(stream.transitions, axis=1)
            yield 1 / float(entries.min()) if entries.min() > 0 else math.inf
    for station in model.stations:
        if station.breakdown and station.repair and station.repair.mean:
            yield (station.breakdown.mean + station.repair.mean) / (station.servers or 1)
