"""Converters check what a user wrote for a key, and return its normal form. They also accept that form."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from ....foundation.errors import SojournError, quoted
from ..distributions.base import Distribution
from ..distributions.discrete import PoissonCount
from ..distributions.forms import parse_distribution
from ..distributions.from_scipy import FromScipy
from ..parsing import limits
from ..parsing.shifts import read_schedule
from ..parsing.values import (
    ROUNDING,
    Steps,
    at,
    is_unlimited,
    listed,
    one_of,
    positive,
    probability,
    shown,
    steps,
    structured,
    whole,
)

Converter = Callable[[Any], Any]
# (station, share) pairs. If the shares add up to less than 1, the other jobs leave the system.
Routes = tuple[tuple[str, float], ...]
# (source, value) pairs: a table by class of job.
BySource = tuple[tuple[str, Any], ...]

BALK_FORMULA = "n/(n+1)"


def choice(kind: str, names: tuple[str, ...], aliases: dict[str, str]) -> Converter:
    return lambda value: one_of(value, kind, names, aliases)


def optional(convert: Converter) -> Converter:
    return lambda value: (
        None if isinstance(value, str) and value.strip().lower() == "none" else convert(value)
    )


def count(most: int = limits.COUNT, least: int = 1) -> Converter:
    return lambda value: whole(value, least=least, most=most)


def count_or_unlimited(most: int = limits.COUNT, least: int = 1) -> Converter:
    return lambda value: None if is_unlimited(value) else whole(value, least=least, most=most)


def duration(value: Any) -> Distribution:
    distribution = parse_distribution(value)
    if distribution.mean == 0:
        raise SojournError("its mean must be above 0, or it could repeat for ever without the clock moving.")
    return distribution


def batch(value: Any) -> Distribution:
    sizes = parse_distribution(value)
    may_be_0 = isinstance(sizes, PoissonCount | FromScipy) and sizes.cdf(0) > 0
    if may_be_0 or not sizes.atoms or not all(size >= 1 and size.is_integer() for size in sizes.atoms):
        raise SojournError(
            "a batch is a whole number of jobs, 1 or more, as in 3, geometric(mean=2) or discrete(1: 0.5, "
            "4: 0.5)."
        )
    if max(sizes.mean, *sizes.atoms) > limits.BATCH:
        raise SojournError(f"a batch may have at most {limits.BATCH:,} jobs.")
    return sizes


def needs(value: Any) -> Distribution:
    counts = parse_distribution(value)
    values = getattr(counts, "values", ())
    if not values or not all(1 <= each <= limits.SERVERS and float(each).is_integer() for each in values):
        raise SojournError(
            f"a job needs a whole number of servers from 1 to {limits.SERVERS:,}, as in 4 or "
            "discrete(1: 0.8, 8: 0.2)."
        )
    return counts


def name(value: Any, what: str = "a name") -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise SojournError(f"{what} must be text, not {shown(value)}.")
    return value if isinstance(value, str) else str(whole(value, what, least=0))


def by_source(table: dict[Any, Any], convert: Converter) -> BySource:
    entries = []
    for source, value in table.items():
        with at(f"for {quoted(name(source))}"):
            entries.append((name(source), convert(value)))
    return tuple(entries)


def distribution_or_table(value: Any) -> Distribution | BySource:
    value = structured(value)
    return (
        by_source(value, parse_distribution)
        if value and isinstance(value, dict)
        else parse_distribution(value)
    )


def _places(value: Any) -> Any:
    """A list or a table of station names. Text with no comma, colon or bracket is a single name."""
    if isinstance(value, str) and not set(value) & set(",:=[{"):
        return [value.strip()] if value.strip() else []
    value = structured(value)
    return value if isinstance(value, list | dict) else [value]


def names(value: Any) -> tuple[str, ...]:
    places = _places(value)
    result = listed(places, "the stations", name, limits.STATIONS) if places else ()
    if len(set(result)) < len(result):
        raise SojournError("a station is named twice. Name each once.")
    return result


def route(value: Any) -> tuple[str, ...]:
    places = _places(value)
    if isinstance(places, dict):
        raise SojournError('a route is a list of stations, as in ["doctor", "lab", "doctor"].')
    return listed(places, "the stations", name, limits.ROUTE_STEPS) if places else ()


def fork(value: Any) -> tuple[str, ...]:
    places = _places(value)
    if isinstance(places, dict) or len(places) == 1:
        raise SojournError('a fork is a list of two or more stations, as in ["left", "right"].')
    return route(places)


def fork_or_table(value: Any) -> tuple[str, ...] | BySource:
    places = _places(value)
    return by_source(places, fork) if isinstance(places, dict) else fork(places)


def routes(value: Any) -> Routes:
    places = _places(value)
    if isinstance(places, list):
        return tuple((target, 1 / len(places)) for target in names(places))
    result = tuple(
        (name(to), probability(share, f"the share of {quoted(to)}")) for to, share in places.items()
    )
    total = math.fsum(share for _, share in result)
    if total > 1 + ROUNDING:
        raise SojournError(f"the shares add up to {total:.12g}, which is more than 1.")
    return result


def routes_or_table(value: Any) -> Routes | BySource:
    places = _places(value)
    if isinstance(places, dict) and not all(map(_looks_like_number, places.values())):
        return by_source(places, routes)
    return routes(places)


def _looks_like_number(value: Any) -> bool:
    if isinstance(value, str):
        return bool(value) and set(value) <= set("0123456789+-./eE ") and not value[0].isalpha()
    return not isinstance(value, list | tuple | dict)


def speed(value: Any) -> float | tuple[float, ...] | Steps:
    value = structured(value)
    if value and isinstance(value, dict):
        return steps(value, _number_present, lambda each: positive(each, "a speed"))
    return listed(value, "the speeds", positive) if isinstance(value, list) else positive(value)


def servers_by_number(value: Any) -> Steps:
    table = steps(
        value, _number_present, lambda each: whole(each, "a number of servers", most=limits.SERVERS)
    )
    levels = [level for _, level in table]
    if levels != sorted(levels):
        raise SojournError("the number of servers must not fall as the number of jobs rises.")
    return table


def class_capacity(value: Any) -> int | BySource | None:
    """One capacity for every class, or a table by source. The table leaves out the unlimited classes."""
    convert, value = count_or_unlimited(), structured(value)
    if not isinstance(value, dict):
        return convert(value)
    return tuple((source, most) for source, most in by_source(value, convert) if most) or None


def balk(value: Any) -> Steps | str | None:
    if isinstance(value, str) and "".join(value.lower().split()) in (BALK_FORMULA, "n/(1+n)"):
        return BALK_FORMULA
    if is_unlimited(value):
        return None
    try:
        value = structured(value)
        if isinstance(value, list):  # the probabilities on finding 0, 1, 2, ...
            value = dict(enumerate(value))
        if isinstance(value, dict):
            return steps(value, _number_present, probability) or None
        return ((_number_present(value), 1.0),)
    except SojournError as error:
        raise SojournError(
            f"{error} Give a number, a table such as {{2: 0.5, 5: 1}}, or {BALK_FORMULA}."
        ) from None


def _number_present(value: Any) -> int:
    return whole(value, "a number of jobs", least=0)


def percentiles(value: Any) -> tuple[float, ...]:
    value = structured(value)
    given = value if isinstance(value, list) else [value]
    found = listed(given, "the percentiles", positive, limits.PERCENTILES) if given else ()
    if any(each >= 100 for each in found):
        raise SojournError("a percentile lies between 0 and 100. The longest wait is max_wait.")
    return tuple(sorted(set(found)))


def staffing(value: Any) -> Steps:
    return read_schedule(value).steps
