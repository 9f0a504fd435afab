"""Whether a model has a mean slowdown, which is the mean of response time / service time.

If a job's wait does not depend on its size S, that mean is 1 + E[wait] E[1/S]. For exponential sizes E[1/S]
is infinite. The average of a run is then ruled by its few smallest jobs, and grows as the run gets longer.
"""

import math
from collections.abc import Iterable
from functools import lru_cache

from ..behaviours.registry import effects_of
from ..description.distributions.base import Distribution
from ..description.distributions.continuous import Erlang, Gamma, Lognormal, Weibull
from ..description.model import Model, Source, Station

BOUND_IN_SECONDS = 10  # The bounded slowdown counts a shorter job as this long (Feitelson and Rudolph, 1998).
# Under these disciplines a small job is hardly delayed, or is delayed only rarely.
_EXTRA_MOMENTS = {"ps": math.inf, "las": math.inf, "srpt": math.inf, "preemptive-sjf": math.inf}
_EXTRA_MOMENTS["preemptive-lifo"] = 1


def slowdown_tail(model: Model, sources: Iterable[Source], stations: Iterable[Station]) -> float:
    """The order from which the moments of the slowdown may be infinite. At 1 or less it has no mean."""
    users = model.most_present
    if model.classes_by_change:  # A job may be served as one of any class.
        sources = model.sources
    orders = [math.inf]
    for station in stations:
        effects = effects_of(station)
        if effects.delays_service or effects.waits_for_room:
            extra = 0.0
        elif (station.servers or math.inf) < min(station.capacity or math.inf, users):
            extra = _EXTRA_MOMENTS.get(station.discipline, 0)
        else:
            continue  # Nobody waits here.
        orders += [_power_near_zero(each) + extra for each in map(station.size_for, sources) if each]
    return min(orders)


@lru_cache(maxsize=256)
def _power_near_zero(sizes: Distribution) -> float:
    """The k for which P(0 < S < x) is proportional to x^k for small x. Then E[S^-k] is infinite."""
    if isinstance(sizes, Gamma | Erlang | Weibull):
        return sizes.shape
    if isinstance(sizes, Lognormal) or sizes.atoms or not 0 < sizes.mean < math.inf:
        return math.inf
    at_zero, nearer, farther = sizes.cdf([0, sizes.mean * 1e-6, sizes.mean * 1e-5])
    return round(math.log10((farther - at_zero) / (nearer - at_zero)), 1) if nearer > at_zero else math.inf
