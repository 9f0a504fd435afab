"""Times and rates that are written with a unit, such as `5min`, `exp(mean=3min)` and `200/h`.

In Python, a time may also be a `timedelta`.

A model holds plain numbers, so such text is converted before it is read. A model that has a unit anywhere
counts in seconds. In a replay, the text is converted again, into the unit of the trace.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import timedelta
from fractions import Fraction
from typing import Any, Literal

from ....foundation.errors import SojournError, option, quoted
from ....foundation.units import SECONDS, UNIT_OF
from .values import positive, written

Quantity = Literal["time", "rate"]

_NUMBER = r"(?:\d{1,15}(?:\.\d{0,15})?|\.\d{1,15})(?:[eE][-+]?\d{1,2})?"
# A time is "5min". A rate is "200/h", or "100/30min" for 100 in every 30 minutes.
_WITH_UNIT = re.compile(
    rf"(?<![\w./])(?P<amount>{_NUMBER})(?:(?P<per>/)(?P<length>{_NUMBER})?)? ?(?P<unit>[^\W\d_]{{1,12}})"
    r"(?=\s{0,9}(?:$|[,:=)\]}]))"
)
_PARAMETER = re.compile(r"([^\W\d]\w*)\s*=\s*(?:\[[^=()]*)?$")  # the name to which the next number belongs
_RATE_PARAMETER = re.compile(r"rates?|lambda|transitions|d\d+")
_PLAIN_PARAMETERS = {"cv", "scv", "shape", "alpha", "k", "phases", "p", "probs", "probabilities"}
_PLAIN_PARAMETERS |= {"mu", "sigma", "variance", "repeats", "beta", "hurst"}
_LOOKED_BACK = 2000  # characters


def has_units(value: Any) -> bool:
    """Whether a number anywhere in the value is written with a unit of time."""
    if isinstance(value, timedelta):
        return True
    if isinstance(value, Mapping):
        return any(map(has_units, (*value, *value.values())))
    if isinstance(value, list | tuple):
        return any(has_units(each) for each in value if not isinstance(each, int | float))
    return isinstance(value, str) and any(
        each["unit"].lower() in UNIT_OF for each in _WITH_UNIT.finditer(value)
    )


def in_unit(value: Any, unit: str | None = "s", quantity: Quantity = "time") -> Any:
    """The value with each time or rate that has a unit replaced by a plain number in `unit`.

    A unit where it makes no sense, as in `exp(rate=2min)`, is left as it is, and so is refused later.
    """
    if isinstance(value, timedelta):
        value = f"{value.total_seconds():f}s"
    if isinstance(value, Mapping):
        return {name: in_unit(each, unit, quantity) for name, each in value.items()}
    if not isinstance(value, str):
        return value

    def converted(match: re.Match[str]) -> str:
        own_unit = UNIT_OF.get(match["unit"].lower())
        if own_unit is None or _expected_at(match, quantity) != ("rate" if match["per"] else "time"):
            return match[0]
        if unit is None:
            raise SojournError(
                f"The trace's unit of time is not known, so {quoted(value)} cannot be put into it. "
                f"Leave out {quoted(match['unit'])}, or read the trace with {option('time_unit')}."
            )
        amount, length = Fraction(match["amount"]), SECONDS[own_unit] / SECONDS[unit]
        if not match["per"]:
            return repr(float(amount * length))
        length *= Fraction(match["length"] or 1)
        return repr(float(amount / length)) if length else match[0]

    return _WITH_UNIT.sub(converted, value)


def _expected_at(match: re.Match[str], quantity: Quantity) -> Quantity | None:
    """Whether the number at this place of a key's text is a time, a rate or neither."""
    text, start = match.string, match.start()
    before, is_key = (
        text[max(0, start - _LOOKED_BACK) : start],
        text[match.end() :].lstrip()[:1] in (":", "="),
    )
    if is_key:  # Outside a distribution, the keys of a table are names, and a class may be called "24h".
        return "time" if "(" in text[:start] else None
    if parameter := _PARAMETER.search(before):
        name = parameter[1].lower()
        return "rate" if _RATE_PARAMETER.fullmatch(name) else None if name in _PLAIN_PARAMETERS else "time"
    if re.search(r"map\s*\([^)]*$", before, re.IGNORECASE):  # the matrices of a BMAP, without their names
        return "rate"
    return "rate" if "poisson" in text[:start].lower() and before.rstrip()[-1] in ":=" else quantity


def length_of_time(value: Any, what: str, unit: str | None = "s") -> float:
    """A positive time, which may be written with a unit. `what` names it in an error."""
    return positive(in_unit(value, unit), what)


def spoken(time: float, unit: str | None) -> str:
    """A length of time in the largest unit that keeps it whole, such as "30min"."""
    if unit is None:
        return written(time)
    seconds = Fraction(repr(float(time))) * SECONDS[unit]
    fitting = (
        name for name in ("d", "h", "min", "s") if seconds and (seconds / SECONDS[name]).denominator == 1
    )
    name = next(fitting, unit)
    return f"{float(seconds / SECONDS[name]):.6g}{name}"


def range_with_units(text: str) -> tuple[str, str]:
    """Rewrite a range such as "30s..2min:30s" in its smallest unit: ("30..120:30", "s").

    Any other text is returned with an empty unit.
    """
    match = re.fullmatch(
        rf"({_NUMBER}) ?([^\W\d_]*)\.\.({_NUMBER}) ?([^\W\d_]+)(?::({_NUMBER}) ?([^\W\d_]*))?", text
    )
    if match is None:
        return text, ""
    parts = [(match[at], UNIT_OF.get((match[at + 1] or match[4]).lower())) for at in (1, 3, 5) if match[at]]
    if not all(units := [unit or "" for _, unit in parts]):
        return text, ""
    smallest = min(units, key=SECONDS.__getitem__)
    low, high, *step = (in_unit(f"{amount}{unit}", smallest) for amount, unit in parts)
    return ":".join([f"{low}..{high}", *step]), smallest
