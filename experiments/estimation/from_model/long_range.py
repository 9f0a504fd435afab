"""What long-range dependence in the arrivals means for the length of a run.

Traffic with a Hurst parameter above 0.5 stays above or below its mean for times of any length. So the batches
of one run are never independent. Replications are independent, but they must contain the long surges that
build up most of the queue.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator
from functools import partial
from statistics import NormalDist
from typing import NamedTuple, TypeGuard

from ....models.description.distributions.fractional_brownian import FractionalBrownian
from ....models.description.model import Model
from ....models.loads.offered import offered_loads
from ....models.loads.traffic_equations import visit_rates
from .always_zero import may_lose
from .traffic import all_visits, job_rate, sizes_at, streams_of

LONGEST = 1e15  # in slots; a longer surge would overflow, and no run is that long


class Surge(NamedTuple):
    duration: float
    interval: float  # the mean time from one such surge to the next


def is_long_range_dependent(stream: object) -> TypeGuard[FractionalBrownian]:
    return isinstance(stream, FractionalBrownian) and stream.hurst > 0.5


def surges(model: Model) -> Iterator[Surge]:
    """For each such stream and each station without losses, the surges that dominate the mean wait.

    Take the most likely way in which traffic that is z standard deviations above its mean builds up a queue.
    That lasts (z H sd / spare)^(1 / (1 - H)) slots, where `sd` is that of the load in one slot and `spare` is
    1 - load. The mean queue owes most to the surges with z^2 = 1 / (1 - H).
    """
    streams = [(source, each) for source in model.sources for each in streams_of(source)]
    for source, stream in streams:
        if not is_long_range_dependent(stream):
            continue
        loads, visits, power = offered_loads(model), all_visits(model), 1 / (1 - stream.hurst)
        rate = job_rate(model, source) * stream.rate / sum(1 / each.mean for each in streams_of(source))
        per_job = visit_rates(model, partial(operator.is_, source))
        for station in model.stations:
            load = loads[station.name]
            own_work = rate * sum(jobs * each.mean for jobs, each in sizes_at(model, station, per_job))
            if own_work and 0 < load < 1 and not may_lose(station):
                work = sum(jobs * each.mean for jobs, each in sizes_at(model, station, visits))
                share = own_work / work
                scale = math.sqrt(power) * stream.hurst * stream.cv * share * load / (1 - load)
                duration = stream.slot * min(scale, LONGEST ** (1 / power)) ** power
                yield Surge(duration, duration / NormalDist().cdf(-math.sqrt(power)))
