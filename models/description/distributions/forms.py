"""The list of all distributions and arrival processes, and the functions that read them from text."""

from __future__ import annotations

import functools
import inspect
import re
from numbers import Real
from typing import Any

from ....engine.streams import is_frozen_scipy
from ....foundation.errors import SojournError, quoted
from ..parsing.syntax import Call, Sum
from ..parsing.values import at, named, number, one_of, shown, spelling, structured
from .arrivals import Bernoulli, Repeated, Superposition
from .base import ArrivalProcess, Arrivals, Distribution, RandomInput
from .bounded import Beta, Triangular, Uniform
from .continuous import Erlang, Exponential, Gamma, Lognormal, Pareto, ShiftedExponential, Weibull
from .discrete import Constant, Discrete, Empirical, Geometric, PoissonCount, UniformInteger
from .fractional_brownian import FractionalBrownian
from .from_scipy import FromScipy
from .markovian import BMAP, MMPP
from .normal import Normal, TruncatedNormal
from .phase_type import Hyperexponential, PhaseType
from .time_varying import TimeVaryingPoisson

KINDS: tuple[type[RandomInput], ...] = (
    Exponential,
    ShiftedExponential,
    Constant,
    Uniform,
    Erlang,
    Hyperexponential,
    Gamma,
    Weibull,
    Lognormal,
    Pareto,
    Normal,
    TruncatedNormal,
    Triangular,
    Beta,
    PhaseType,
    Geometric,
    UniformInteger,
    PoissonCount,
    Discrete,
    Empirical,
    Bernoulli,
    TimeVaryingPoisson,
    MMPP,
    BMAP,
    FractionalBrownian,
    Repeated,
)
DISTRIBUTIONS = {kind.name: kind for kind in KINDS if issubclass(kind, Distribution)}
PROCESSES = {kind.name: kind for kind in KINDS if issubclass(kind, ArrivalProcess)}
ALIASES = {alias: kind.name for kind in KINDS for alias in kind.aliases}
PARAMETER_ALIASES = {
    "rate": ("lambda",),
    "low": ("min", "a"),
    "high": ("max", "b"),
    "shape": ("alpha", "k"),
    "k": ("shape", "phases"),
    "sd": ("std", "stdev"),
    "probabilities": ("p", "probs"),
}


def distribution(text: Any) -> Arrivals | Normal:
    """Make a distribution, or an arrival process, from its description.

    docs/keys.md lists them all, with their parameters.

    Args:
        text: A description such as "exp(mean=2)" or "uniform(1, 3)". A number stands for a constant.
            A frozen SciPy distribution, such as `scipy.stats.fisk(c=3)`, may be given too.

    Returns:
        An immutable value that a model's keys and `Simulation.stream` accept. A distribution has `mean`,
        `variance` and `cdf(x)`. An arrival process has `mean`, the mean gap between arrivals.

    Raises:
        SojournError: If the text cannot be read, or a parameter is missing or out of range.

    Example:
        >>> sizes = sojourn.distribution("uniform(1, 7)")
        >>> sizes.mean, sizes.variance, sizes.cdf(4)
        (4.0, 3.0, 0.5)
    """
    # Each replication of a model reads the same text. Only with a file or a unit can its meaning change.
    if isinstance(text, str) and _ONLY_NUMBERS.fullmatch(text):
        return _remembered(text)
    return _read(text)


def _read(text: Any) -> Any:
    value = structured(text)
    if isinstance(value, Call) and spelling(value.name) in (Normal.name, *Normal.aliases):
        return _build(Normal, value)  # It is truncated only where it becomes the value of a key.
    return value if isinstance(value, Normal) else parse_arrivals(text)


_ONLY_NUMBERS = re.compile(r"[a-z-]+\((?:[a-z_]++ *=|[-\d.,:/ ])*+\)")
_remembered = functools.lru_cache(maxsize=256)(_read)


def parse_arrivals(given: Any) -> Arrivals:
    """Read a distribution of gaps, an arrival process, or a sum of those."""
    value = structured(given)
    if isinstance(value, ArrivalProcess):
        return value
    if isinstance(value, Sum):
        return Superposition(tuple(map(parse_arrivals, value.terms)))
    if not isinstance(value, Call) or value.name.startswith(FromScipy.name):
        return parse_distribution(given)
    kinds = {kind.name: kind for kind in KINDS}
    found = _build(kinds[one_of(value.name, "distribution or arrival process", kinds, ALIASES)], value)
    return found.truncated() if isinstance(found, Normal) else found


def parse_distribution(given: Any) -> Distribution:
    """Read a distribution such as `exp(rate=2)`. A number stands for a constant."""
    value = structured(given)
    if isinstance(value, Distribution):
        return value
    if isinstance(value, Normal):
        return value.truncated()
    if is_frozen_scipy(value):
        return FromScipy(value)
    if isinstance(value, str) and value[:1].isalpha() and spelling(value) not in ("inf", "nan"):
        value = Call(value, [], {})
    if isinstance(value, ArrivalProcess | Sum) or (isinstance(value, Call) and _names_a_process(value)):
        raise SojournError("an arrival process is not a distribution. Give one such as exp(mean=2).")
    if isinstance(value, str | Real):
        return Constant(number(value))
    if not isinstance(value, Call):
        raise SojournError(f"expected a distribution such as exp(mean=2) or const(3), not {shown(given)}.")
    if value.name.startswith(FromScipy.name):
        return FromScipy.of_call(value)
    kinds = DISTRIBUTIONS | {Normal.name: Normal}
    return parse_distribution(_build(kinds[one_of(value.name, "distribution", kinds, ALIASES)], value))


def _names_a_process(call: Call) -> bool:
    names = (name for kind in PROCESSES.values() for name in (kind.name, *kind.aliases))
    return spelling(call.name) in map(spelling, names)


def _build(kind: type[RandomInput], call: Call) -> Any:
    """Call the form that takes exactly the parameters that were given."""
    with at(kind.name):
        call, forms = kind.with_names(call), kind.forms()
        signatures = [list(inspect.signature(form).parameters) for form in forms]
        usage = kind.usage or " or ".join(
            f"{kind.name}({', '.join(f'{each}=...' for each in names)})" for names in signatures
        )
        if call.plain:
            raise SojournError(f"{shown(call.plain[0])} is ambiguous without a name. Write {usage}.")
        known = dict.fromkeys(each for names in signatures for each in names)
        aliases = {alias: name for name in known for alias in PARAMETER_ALIASES.get(name, ())}
        given = named(call.pairs.items(), "parameter", known, **aliases)
        for form, names in zip(forms, signatures, strict=True):
            if set(names) == set(given):
                return form(**given | {name: parse_distribution(given[name]) for name in kind.nested})
        found = f"{quoted(', '.join(given))} does not describe it" if given else "its parameters are missing"
        raise SojournError(f"{found}. Write {usage}.")
