"""The distributions, and the ways in which each may be written."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

from ....foundation.errors import SojournError, quoted
from ..syntax import Call, Sum
from ..values import (
    at,
    listed,
    named,
    number,
    one_of,
    positive,
    reciprocal,
    shown,
    spelling,
    structured,
    within,
)
from .base import ArrivalProcess, Distribution
from .continuous import (
    Erlang,
    Exponential,
    Gamma,
    Hyperexponential,
    Lognormal,
    Pareto,
    ShiftedExponential,
    Uniform,
    Weibull,
)
from .discrete import Constant, Discrete, Empirical, Geometric

__all__ = [
    "Constant",
    "Discrete",
    "Distribution",
    "Empirical",
    "Erlang",
    "Exponential",
    "Gamma",
    "Geometric",
    "Hyperexponential",
    "Lognormal",
    "Pareto",
    "ShiftedExponential",
    "Uniform",
    "Weibull",
    "parse_distribution",
]

Forms = list[Callable[..., Any]]


def mean_of_rate(rate: Any, what: str = "rate") -> float:
    return reciprocal(positive(rate, what))


def _lognormal_of_logarithms(mu: float, sigma: float) -> Lognormal:
    mu, sigma = within(mu, "mu", -200, 200), within(positive(sigma, "sigma"), "sigma", 0, 7)
    return Lognormal(mean=math.exp(mu + sigma**2 / 2), cv=math.sqrt(math.expm1(sigma**2)))


def _by_scale(kind: type[Gamma | Weibull | Pareto]) -> Callable[..., Distribution]:
    return lambda shape, scale: kind(
        shape=shape, mean=positive(scale, "scale") / kind(shape=shape, mean=1).scale
    )


def _cv(mean: Any, sd: Any) -> float:
    return positive(sd, "sd") / positive(mean, "mean")


# The names of the parameters that are given decide which form is meant.
FORMS: dict[str, Forms] = {
    "exp": [Exponential, lambda rate: Exponential(mean=mean_of_rate(rate))],
    "shifted-exp": [ShiftedExponential],
    "const": [Constant, lambda mean: Constant(mean), lambda rate: Constant(mean_of_rate(rate))],
    "uniform": [Uniform],
    "erlang": [Erlang],
    "hyperexp": [
        Hyperexponential.balanced,
        lambda mean, sd: Hyperexponential.balanced(mean=mean, cv=_cv(mean, sd)),
        Hyperexponential,
        lambda probabilities, rates: Hyperexponential(
            probabilities=probabilities, means=listed(rates, "the rates", mean_of_rate)
        ),
    ],
    "gamma": [
        Gamma,
        _by_scale(Gamma),
        lambda shape, rate: _by_scale(Gamma)(shape, mean_of_rate(rate)),
        lambda mean, cv: Gamma(shape=positive(cv, "cv") ** -2, mean=mean),
        lambda mean, sd: Gamma(shape=positive(_cv(mean, sd), "sd / mean") ** -2, mean=mean),
    ],
    "weibull": [Weibull, _by_scale(Weibull)],
    "lognormal": [
        Lognormal,
        lambda mean, sd: Lognormal(mean=mean, cv=_cv(mean, sd)),
        _lognormal_of_logarithms,
    ],
    "pareto": [Pareto, _by_scale(Pareto)],
    "geometric": [Geometric, lambda p: Geometric(mean=mean_of_rate(within(p, "p", 0, 1), "p"))],
    "discrete": [Discrete],
    "empirical": [Empirical],
}
ALIASES = {
    **dict.fromkeys(("exponential", "expon", "expo", "m"), "exp"),
    **dict.fromkeys(("constant", "deterministic", "det", "fixed", "d"), "const"),
    **dict.fromkeys(("hyperexponential", "hyper-exponential", "h2"), "hyperexp"),
    **dict.fromkeys(("lognorm", "log-normal"), "lognormal"),
    **dict.fromkeys(("geom", "geo"), "geometric"),
    **dict.fromkeys(("unif", "u"), "uniform"),
}
PARAMETER_ALIASES = {
    "rate": ("lambda",),
    "low": ("min", "a"),
    "high": ("max", "b"),
    "shape": ("alpha", "k"),
    "k": ("shape", "phases"),
    "sd": ("std", "stdev"),
    "probabilities": ("p", "probs"),
}
PROCESS_NAMES = ("bernoulli", "poisson", "mmpp", "repeated")


def parse_distribution(given: Any) -> Distribution:
    """From text such as `exp(rate=2)`. A bare number is a constant."""
    value = structured(given)
    if isinstance(value, Distribution):
        return value
    if (
        isinstance(value, ArrivalProcess | Sum)
        or isinstance(value, Call)
        and spelling(value.name) in PROCESS_NAMES
    ):
        raise SojournError("an arrival process is not a distribution. Give one such as exp(mean=2).")
    if isinstance(value, str) and value[:1].isalpha() and spelling(value) not in ("inf", "nan"):
        value = Call(value, [], {})
    if isinstance(value, str | Real):
        return Constant(number(value))
    if not isinstance(value, Call):
        raise SojournError(f"expected a distribution such as exp(mean=2) or const(3), not {shown(given)}.")
    name = one_of(value.name, "distribution", FORMS, ALIASES)
    with at(name):
        return build(name, FORMS[name], _with_names(name, value))


def _with_names(name: str, call: Call) -> Call:
    """Parameters may go without names only where they cannot be mistaken."""
    plain, pairs = call.plain, call.pairs
    if name == "discrete" and pairs and not plain and not any(key[:1].isalpha() for key in pairs):
        return Call(name, [], {"values": list(pairs), "probabilities": list(pairs.values())})
    if pairs or not plain:
        return call
    if name == "empirical":
        return Call(
            name, [], {"values": plain[0] if len(plain) == 1 and isinstance(plain[0], list) else plain}
        )
    names = {"const": ["value"], "uniform": ["low", "high"]}.get(name, [])
    return Call(name, [], dict(zip(names, plain, strict=True))) if len(names) == len(plain) else call


def build(name: str, forms: Forms, call: Call) -> Any:
    """Calls the form that takes just the parameters given."""
    signatures = [list(inspect.signature(form).parameters) for form in forms]
    usage = " or ".join(f"{name}({', '.join(f'{each}=...' for each in names)})" for names in signatures)
    if name == "discrete":
        usage = "discrete(9: 0.9, 12: 0.1)"
    if call.plain:
        raise SojournError(f"{shown(call.plain[0])} is ambiguous without a name. Write {usage}.")
    known = dict.fromkeys(each for names in signatures for each in names)
    given = _parameters(call.pairs, known)
    for form, names in zip(forms, signatures, strict=True):
        if set(names) == set(given):
            return form(**given)
    found = f"{quoted(', '.join(given))} does not describe it" if given else "its parameters are missing"
    raise SojournError(f"{found}. Write {usage}.")


def _parameters(pairs: Mapping[str, Any], known: Mapping[str, None]) -> dict[str, Any]:
    aliases = {alias: name for name in known for alias in PARAMETER_ALIASES.get(name, ())}
    return named(pairs.items(), "parameter", known, **aliases)
