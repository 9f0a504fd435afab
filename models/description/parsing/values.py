"""Functions that check numbers, lists and tables. Each takes Python values, TOML values or text.

Their parameter `what` is how an error message refers to the value.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from ....foundation.errors import SojournError, quoted, unknown_name
from . import limits
from .syntax import Call, Sum, read

# A step function, as (start, value) pairs in increasing order. Each value holds until the next start.
Steps = tuple[tuple[float, float], ...]

ROUNDING = 1e-12  # shares may add up to this much more or less than 1
UNLIMITED_WORDS = ("inf", "+inf", "infinite", "infinity", "unlimited", "none", "oo", "\N{INFINITY}")


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` in front of the message of any SojournError that is raised inside the block."""
    try:
        yield
    except SojournError as error:
        raise SojournError(f"{place}: {error}") from None


def refuse(condition: Any, reason: str) -> None:
    """Raise an error with this reason if the condition is true."""
    if condition:
        raise SojournError(reason)


def shown(value: Any) -> str:
    """A short description of a wrong value, for an error message."""
    if isinstance(value, Call):
        return quoted(f"{value.name}(...)")
    if isinstance(value, int) and abs(value) > limits.LARGEST:
        return "a number so large"
    for kind, words in ((Sum, "a sum"), (Mapping, "a table"), (list, "a list"), (tuple, "a list")):
        if isinstance(value, kind):
            return words
    return quoted(value)


def number(value: Any, what: str = "the value") -> float:
    """A finite number. Text may be a fraction, as in 1/6."""
    try:
        if isinstance(value, bool) or not isinstance(value, str | Real | Decimal):
            raise ValueError
        if isinstance(value, str) and "/" in value:
            above, below = value.split("/")
            result = float(exact(float(above)) / exact(float(below)))
        else:
            result = float(value)
    except (ValueError, ArithmeticError):
        has_comma = isinstance(value, str) and re.fullmatch(r"\d[\d.]*(,\d+)+", value)
        advice = " Write it without commas, as in 10000 or 0.5." if has_comma else ""
        raise SojournError(
            f"{what} must be a number such as 2, 0.5 or 1/6, not {shown(value)}.{advice}"
        ) from None
    if not math.isfinite(result):
        raise SojournError(f"{what} must be a finite number, not {shown(value)}.")
    if result and not limits.SMALLEST <= abs(result) <= limits.LARGEST:
        raise SojournError(f"{what} must lie between {limits.SMALLEST} and {limits.LARGEST}, not {result:g}.")
    return result + 0.0  # no negative zero


def within(value: Any, what: str, low: float, high: float = math.inf) -> float:
    result = number(value, what)
    if not low <= result <= high:
        allowed = f"{written(low)} or more" if high == math.inf else f"from {written(low)} to {written(high)}"
        raise SojournError(f"{what} must be {allowed}, not {written(result)}.")
    return result


def non_negative(value: Any, what: str = "the value") -> float:
    return within(value, what, 0)


def probability(value: Any, what: str = "a probability") -> float:
    return within(value, what, 0, 1)


def positive(value: Any, what: str = "the value") -> float:
    result = number(value, what)
    if result <= 0:
        raise SojournError(f"{what} must be above 0, not {written(result)}.")
    return result


def whole(value: Any, what: str = "the value", least: int = 1, most: int = limits.COUNT) -> int:
    result = number(value, what)
    if not (result.is_integer() and least <= result <= most):
        allowed = f"from {least} to {most:,}" if most < limits.COUNT or result > most else f"from {least} up"
        raise SojournError(f"{what} must be a whole number {allowed}, not {written(result)}.")
    return int(result)


def is_unlimited(value: Any) -> bool:
    return value is None or isinstance(value, str | float) and str(value).strip().lower() in UNLIMITED_WORDS


def exact(value: float) -> Fraction:
    """The simple fraction or the decimal that a float was written as."""
    decimal = Fraction(repr(float(value)))
    if decimal.denominator <= 10**9:
        return decimal
    simple = Fraction(value).limit_denominator(10_000)
    return simple if float(simple) == value else decimal


def reciprocal(value: float) -> float:
    return float(1 / exact(value))


def mean_of_rate(rate: Any, what: str = "rate") -> float:
    return reciprocal(positive(rate, what))


def rescaled(values: Iterable[float], old: float, new: float) -> tuple[float, ...]:
    """Multiply each value by new / old, in exact arithmetic, so that short decimals stay short."""
    factor = exact(new) / exact(old)
    return tuple(float(exact(each) * factor) for each in values)


def written(value: Any) -> str:
    """The shortest text that reads back as this number, or list of them."""
    if isinstance(value, tuple):
        return f"[{', '.join(map(written, value))}]"
    decimal = repr(float(value)).removesuffix(".0")
    return min(decimal, str(exact(value)), key=len) if len(decimal) > 12 else decimal


def spelling(word: object) -> str:
    """A word's form for comparisons. It ignores letter case, and treats spaces, - and _ as the same."""
    return re.sub(r"[\s_-]+", "_", str(word).strip().lower())


def one_of(value: Any, kind: str, names: Iterable[str], aliases: Mapping[str, str] | None = None) -> str:
    """The name that the value stands for, in any spelling or by an alias."""
    if not isinstance(value, str):
        raise SojournError(f"a {kind} is given by its name, not by {shown(value)}.")
    names = list(names)
    meanings = {
        spelling(word): name for word, name in [*zip(names, names, strict=True), *(aliases or {}).items()]
    }
    if spelling(value) not in meanings:
        raise unknown_name(kind, value, names)
    return meanings[spelling(value)]


def named(
    given: Iterable[tuple[Any, Any]], kind: str, names: Iterable[str], **aliases: str
) -> dict[str, Any]:
    """The (key, value) pairs as a dictionary, with each key replaced by the name that it stands for."""
    entries: dict[str, Any] = {}
    for key, value in given:
        name = one_of(key, kind, names, aliases)
        if name in entries:
            raise SojournError(f"{quoted(name)} is given twice. Keep one.")
        entries[name] = value
    return entries


def structured(value: Any) -> Any:
    """Parse text, turn a list of pairs into a dictionary, and turn an array or a tuple into a list."""
    if isinstance(value, str):
        value = read(value)
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple | Mapping) and len(value) > limits.TABLE_LENGTH:
        raise SojournError(f"a list or table may have at most {limits.TABLE_LENGTH:,} entries.")
    if isinstance(value, list | tuple) and value and all(_is_pair(each) for each in value):
        if len(dict(value)) < len(value):
            raise SojournError("a table has the same key twice. Keep one.")
        return dict(value)
    return dict(value) if isinstance(value, Mapping) else list(value) if isinstance(value, tuple) else value


def _is_pair(value: Any) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2 and isinstance(value[0], str | Real)


def listed(value: Any, what: str, check: Callable[[Any, str], Any], most: int = limits.TABLE_LENGTH) -> tuple:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple) or not 1 <= len(value) <= most:
        raise SojournError(f"{what} must be a list in square brackets, of 1 to {most:,} entries.")
    return tuple(check(each, f"each of {what}") for each in value)


def shares(value: Any, what: str, count: int) -> tuple[float, ...]:
    """A list of `count` probabilities that add up to 1."""
    result = listed(value, what, probability)
    if len(result) != count:
        raise SojournError(f"{what} must have {count} entries, not {len(result)}.")
    if abs(math.fsum(result) - 1) > ROUNDING:
        raise SojournError(
            f"{what} add up to {math.fsum(result):.12g}, not 1. Fractions such as 1/3 are exact."
        )
    return result


def steps(value: Any, start: Callable[[Any], float], level: Callable[[Any], float]) -> Steps:
    """A step function from a table. `start` checks each key of the table, and `level` checks each value."""
    table = structured(value)
    if not table and isinstance(table, list | dict):
        return ()
    if not isinstance(table, dict):
        raise SojournError(f"expected a table such as {{0: 2, 8: 5}}, not {shown(value)}.")
    pairs = []
    for key, entry in table.items():
        if isinstance(entry, Mapping):  # TOML reads 8.5 = 2 as the table 8 = {5 = 2}
            pairs += [(start(f"{key}.{decimals}"), level(each)) for decimals, each in entry.items()]
        else:
            pairs.append((start(key), level(entry)))
    if len(dict(pairs)) < len(pairs):
        raise SojournError("two steps start at the same point. Keep one.")
    return tuple(sorted(pairs))


def check_schedule(schedule: Steps, period: float | None) -> None:
    """Check a step function of time, such as a staffing schedule."""
    if not schedule or schedule[0][0] != 0:
        raise SojournError("the first step must be at time 0.")
    if not any(level for _, level in schedule):
        raise SojournError("every step is 0. Make at least one of them positive.")
    if period is not None and schedule[-1][0] >= period:
        last = written(schedule[-1][0])
        raise SojournError(
            f"the step at {last} is not within the period of {written(period)}. Lengthen the period."
        )


def long_run_level(schedule: Steps, period: float | None) -> float:
    """The average level over one period. Without a period it is the last level, which holds for ever."""
    if period is None:
        return schedule[-1][1]
    ends = [*(start for start, _ in schedule[1:]), period]
    return (
        math.fsum(level * (end - start) for (start, level), end in zip(schedule, ends, strict=True)) / period
    )
