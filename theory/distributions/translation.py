"""Turns the distributions and arrival processes of a model into `TimeDistribution` objects."""

from __future__ import annotations

from ...foundation.errors import quoted
from ...models.description.distributions import forms as described
from ...models.description.distributions.arrivals import Bernoulli, Superposition
from ...models.description.model import Source
from ..checks import NotCovered
from .base import Discrete, Mixture, TimeDistribution
from .families import Gamma, Geometric, Lognormal, Pareto, ShiftedExponential, Uniform, Weibull

_CONTINUOUS = {
    described.Exponential: Gamma,
    described.Erlang: Gamma,
    described.Gamma: Gamma,
    described.ShiftedExponential: ShiftedExponential,
    described.Uniform: Uniform,
    described.Weibull: Weibull,
    described.Lognormal: Lognormal,
    described.Pareto: Pareto,
}
_MIN_CV = 3e-7  # For a narrower distribution, floats are too coarse to place the nodes of an integral.


def time_distribution(distribution: described.Distribution, factor: float = 1.0) -> TimeDistribution:
    """Translate a model's distribution, with its values multiplied by `factor`."""
    if isinstance(
        distribution, described.Constant | described.Discrete | described.Empirical | described.UniformInteger
    ):
        return Discrete([value * factor for value in distribution.values], distribution.probabilities)
    if isinstance(distribution, described.Geometric):
        return Geometric(distribution, factor)
    if isinstance(distribution, described.Hyperexponential):
        phases = [Gamma(described.Exponential(mean=mean), factor) for mean in distribution.means]
        return Mixture(phases, distribution.probabilities)
    if type(distribution) not in _CONTINUOUS:
        raise NotCovered(f"the theory does not know the distribution {quoted(distribution)}")
    if distribution.variance < (_MIN_CV * distribution.mean) ** 2:
        raise NotCovered(f"{quoted(distribution)} is too narrow to tell from const")
    return _CONTINUOUS[type(distribution)](distribution, factor)


def interarrival_distribution(source: Source) -> TimeDistribution:
    """Return the distribution of a source's interarrival or think times, which must be independent."""
    arrivals = source.arrivals
    if arrivals is None:
        raise NotCovered(f"source {quoted(source.name)} takes its arrivals from a trace")
    if isinstance(arrivals, Bernoulli):
        return Geometric(described.Geometric(mean=1 / arrivals.p), arrivals.slot)
    if isinstance(arrivals, Superposition) and all(
        type(part) is described.Exponential for part in arrivals.parts
    ):
        arrivals = described.Exponential(mean=arrivals.mean)
    if not isinstance(arrivals, described.Distribution):
        raise NotCovered(f"the gaps between arrivals of source {quoted(source.name)} are not independent")
    gaps = time_distribution(arrivals)
    if gaps.mean == 0 and source.population is None:
        raise NotCovered(f"all jobs of source {quoted(source.name)} arrive at once")
    return gaps


def poisson_rate(source: Source) -> float:
    """Return the rate of a source's arrivals (of batches, if it has them). They must be Poisson."""
    gaps = interarrival_distribution(source)
    if not gaps.is_exponential:
        raise NotCovered(f"the arrivals of source {quoted(source.name)} are not Poisson")
    return 1 / gaps.mean


def arrival_rate(source: Source) -> float:
    """Return the number of jobs per unit of time from an open source."""
    return (1.0 if source.batch is None else source.batch.mean) / interarrival_distribution(source).mean
