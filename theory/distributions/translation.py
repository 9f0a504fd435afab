"""From the distributions and arrival processes of a description to the laws that the formulas use."""

from __future__ import annotations

from ...foundation.errors import quoted
from ...models.description.distributions import forms as described
from ...models.description.distributions.arrivals import Bernoulli, Superposition
from ...models.description.model import Source
from ..checks import NotCovered
from .base import Discrete, Law, Mixture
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
_LEAST_CV = 3e-7  # any narrower, and floating point cannot place the nodes of an integral


def law_of(distribution: described.Distribution, factor: float = 1.0) -> Law:
    """Of the distribution's values times a factor."""
    if isinstance(distribution, described.Constant | described.Discrete | described.Empirical):
        return Discrete([value * factor for value in distribution.values], distribution.probabilities)
    if isinstance(distribution, described.Geometric):
        return Geometric(distribution, factor)
    if isinstance(distribution, described.Hyperexponential):
        phases = [Gamma(described.Exponential(mean=mean), factor) for mean in distribution.means]
        return Mixture(phases, distribution.probabilities)
    if type(distribution) not in _CONTINUOUS:
        raise NotCovered(f"the theory does not know the distribution {quoted(distribution)}")
    if distribution.variance < (_LEAST_CV * distribution.mean) ** 2:
        raise NotCovered(f"{quoted(distribution)} is too narrow to tell from const")
    return _CONTINUOUS[type(distribution)](distribution, factor)


def gap_law(source: Source) -> Law:
    """Of a source whose gaps, or think times, are independent of each other."""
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
    law = law_of(arrivals)
    if law.mean == 0 and source.population is None:
        raise NotCovered(f"all jobs of source {quoted(source.name)} arrive at once")
    return law


def poisson_rate(source: Source) -> float:
    """Of a source's arrivals, or of its batches."""
    gaps = gap_law(source)
    if not gaps.is_exponential:
        raise NotCovered(f"the arrivals of source {quoted(source.name)} are not Poisson")
    return 1 / gaps.mean


def arrival_rate(source: Source) -> float:
    """Of jobs, for an open source."""
    return (1.0 if source.batch is None else source.batch.mean) / gap_law(source).mean
