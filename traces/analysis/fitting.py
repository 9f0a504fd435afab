"""Distributions fitted to gaps or sizes, and ranked.

Every fit has the sample's mean, so that a model made from it has the trace's load. Its shape comes from the
sample's coefficient of variation or from its logarithms, whichever fits better.
"""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...foundation.arrays import Floats
from ...foundation.errors import SojournError
from ...models.description.distributions.forms import parse_distribution

MIN_VALUES = 5
MAX_DISCRETE_VALUES = 8
_MAX_POINTS_COMPARED = 5000
# A family is listed only if it fits clearly better than its special cases, which are simpler.
_SPECIAL_CASES = {"erlang": ["exp"], "gamma": ["exp", "erlang"], "weibull": ["exp"], "hyperexp": ["exp"]}


@dataclass(frozen=True)
class Fit:
    """A distribution as `--service` takes it, and its Kolmogorov-Smirnov distance from the sample."""

    distribution: str
    distance: float


def fit_distributions(values: Floats) -> list[Fit]:
    """The best fit of each family, best first."""
    if len(values) < MIN_VALUES:
        return []
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) == 1:
        return [Fit(f"const({float(distinct[0])!r})", 0.0)]
    # The sample's distribution function is a staircase. A fit is compared with it at each step and just
    # below it. Of a large sample, only evenly spread steps are used.
    cumulative = np.cumsum(counts) / len(values)
    steps = np.unique(np.searchsorted(cumulative, np.linspace(0, 1, _MAX_POINTS_COMPARED)))
    points, at, below = distinct[steps], cumulative[steps], (cumulative - counts / len(values))[steps]

    best: dict[str, Fit] = {}
    for text in _candidates(values):
        # A candidate whose parameters are not allowed in its family is passed over.
        with contextlib.suppress(SojournError):
            fitted = parse_distribution(text).cdf(points)
            fit = Fit(text, float(np.maximum(at - fitted, fitted - below).max()))
            family = text.partition("(")[0]
            best[family] = min(fit, best.get(family, fit), key=lambda each: each.distance)
    noise = 0.6 / math.sqrt(len(values))  # Distances that differ by less could differ by chance.
    fits = [fit for family, fit in best.items() if not _adds_nothing(family, best, noise)]
    if len(distinct) <= MAX_DISCRETE_VALUES and len(values) >= 5 * len(distinct):
        fits.append(_discrete(distinct, counts))
    return sorted(fits, key=lambda fit: fit.distance)


def _adds_nothing(family: str, best: dict[str, Fit], noise: float) -> bool:
    """Whether a special case of a family fits about as well as the family does."""
    simpler = [best[case].distance for case in _SPECIAL_CASES.get(family, []) if case in best]
    return any(distance - noise < best[family].distance for distance in simpler)


def _candidates(values: Floats) -> Iterator[str]:
    """The distributions to try, written as `--service` takes them."""
    mean = float(values.mean())
    cv = float(np.std(values / mean)) if mean > 0 else 0.0
    if cv < 1e-9:
        return
    logarithms = np.log(values[values > 0])
    spread = float(logarithms.std())
    with_mean = f"mean={mean:.5g}"
    yield f"exp({with_mean})"
    yield f"gamma({with_mean}, cv={cv:.4g})"
    yield f"lognormal({with_mean}, cv={cv:.4g})"
    yield f"weibull(shape={cv**-1.086:.4g}, {with_mean})"  # Justus's approximation
    if 0 < spread < 7:
        yield f"lognormal({with_mean}, cv={math.sqrt(math.expm1(spread**2)):.4g})"
        yield f"weibull(shape={math.pi / math.sqrt(6) / spread:.4g}, {with_mean})"
    if cv > 1:
        yield f"hyperexp({with_mean}, cv={cv:.4g})"
    if (phases := round(cv**-2)) > 1:
        yield f"erlang(k={phases}, {with_mean})"
    if 0 < (least := float(values.min())) < mean:
        yield f"pareto(shape={mean / (mean - least):.4g}, {with_mean})"
    half_width = min(math.sqrt(3) * cv, 1.0) * mean
    yield f"uniform(low={mean - half_width:.5g}, high={mean + half_width:.5g})"


def _discrete(distinct: Floats, counts: np.ndarray) -> Fit:
    # Rounding the running total makes the shares add up to exactly 1.
    cumulative = np.cumsum(counts) / counts.sum()
    shares = np.diff(cumulative.round(6), prepend=0)
    pairs = (f"{value:.15g}: {share:.6g}" for value, share in zip(distinct, shares, strict=True) if share)
    return Fit(f"discrete({', '.join(pairs)})", float(np.abs(cumulative.round(6) - cumulative).max()))
