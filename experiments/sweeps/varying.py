"""Reads the values that a sweep tries: KEY=a,b,c or KEY=lo..hi[:step]."""

from __future__ import annotations

import itertools
import math
import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import partial
from typing import Any

from ...engine.streams import is_frozen_scipy
from ...foundation.errors import SojournError, option, quoted
from ...models.description.distributions.forms import parse_distribution
from ...models.description.parsing.times import range_with_units
from ...models.description.parsing.values import at, exact, number, one_of, positive, shown
from ...models.description.parts.keys import KEYS, split_setting
from ...models.description.rules.loading import OwnRule
from .sweep_result import Value

MAX_POINTS = 10_000
_RANGE = re.compile(r"([^:,()]*?)\.\.([^:,()]*)(?::([^:,()]*))?")
_USAGE = "as in servers=1,2,4 or arrival_rate=0.1..0.9:0.1"


def varied_values(
    vary: Any,
    name_of: Callable[[object], str] | None = None,
    label: Callable[[str, Any], Value] | None = None,
) -> dict[str, list[Value]]:
    """The values of each key. `vary` maps keys to lists or ranges, or is one or more texts KEY=VALUES.

    For a user's own Simulation, `name_of` checks a key, and `label` turns an item of a list into a `Value`.
    """
    if isinstance(vary, str):
        vary = [vary]
    if not isinstance(vary, Iterable):
        raise SojournError(f"Say what to vary, {_USAGE}, not {shown(vary)}.")
    varied: dict[str, list[Value]] = {}
    for written, given in vary.items() if isinstance(vary, Mapping) else map(_key_and_text, vary):
        key = (name_of or key_named)(written)
        if key in varied:
            raise SojournError(f"{quoted(key)} is varied twice. Put all its values in one list.")
        with at(option("vary", key)):
            varied[key] = _values(given, partial(label, key) if label else _value)
    if not varied:
        raise SojournError(f"Say what to vary, {_USAGE}.")
    count = math.prod(map(len, varied.values()))
    if count > MAX_POINTS:
        raise SojournError(f"That makes {count:,} points, and a sweep may have {MAX_POINTS:,}. Vary less.")
    return varied


def combinations(varied: Mapping[str, list[Value]]) -> list[dict[str, Any]]:
    """Every combination of the values. The last key changes fastest."""
    return [dict(zip(varied, values, strict=True)) for values in itertools.product(*varied.values())]


def key_named(written: object) -> str:
    """The key in its standard spelling. A name of a source or station before it is kept."""
    name, dot, key = str(written).strip().removeprefix("--").rpartition(".")
    return name + dot + one_of(key, "key", (*KEYS, "load_factor", "growth", "abandoned"))


def parse_range(text: str) -> tuple[Fraction, Fraction, Fraction | None] | None:
    """The two ends and the step, as exact fractions. None if the text is not a range."""
    if len(text) > 200 or not (match := _RANGE.fullmatch(text)):
        return None
    low, high = (exact(number(each, "an end of the range")) for each in match.group(1, 2))
    if high < low:
        raise SojournError(f"the range {quoted(text)} runs backward. Put the lower end first.")
    return low, high, None if match[3] is None else exact(positive(match[3], "the step"))


def plain_number(value: float | Fraction) -> int | float:
    return int(value) if value == int(value) and abs(int(value)) < 2**53 else float(value)


def _key_and_text(text: object) -> tuple[str, str]:
    key, equals, values = split_setting(str(text))
    if not equals:
        raise SojournError(f"{option('vary')} takes KEY=VALUES, {_USAGE}, not {quoted(text)}.")
    return key, values


def _values(given: Any, label: Callable[[Any], Value]) -> list[Value]:
    if isinstance(given, str):
        values = [value for item in _items(given) for value in _expanded(item)]
    elif isinstance(given, Iterable) and not isinstance(given, Mapping):
        values = [label(each) for each, _ in zip(given, range(MAX_POINTS + 1), strict=False)]
    else:
        raise SojournError(f"give a list of values, not {shown(given)}.")
    if not 0 < len(values) <= MAX_POINTS:
        raise SojournError(f"give from 1 to {MAX_POINTS:,} values.")
    if len(set(values)) < len(values):
        twice = next(each for index, each in enumerate(values) if each in values[:index])
        raise SojournError(f"{quoted(twice)} is there twice. Keep one.")
    return values


def _items(text: str) -> list[str]:
    """Split at the commas that are outside all brackets."""
    items, depth, start = [], 0, 0
    for position, char in enumerate(text + ","):
        depth += (char in "([{") - (char in ")]}")
        if char == "," and depth == 0:
            items.append(text[start:position].strip())
            start = position + 1
    if depth:
        raise SojournError(f"the brackets of {quoted(text)} do not match.")
    if not all(items) or len(items) > MAX_POINTS:
        raise SojournError(f"give from 1 to {MAX_POINTS:,} values, none of them empty, {_USAGE}.")
    return items


def _expanded(item: str) -> list[Value]:
    numbers, unit = range_with_units(item)
    if unit:
        return [f"{each}{unit}" for each in _expanded(numbers)]
    if (ends := parse_range(item)) is None:
        return [_value(item)]
    low, high, step = ends
    if step is None and (high - low).denominator > 1:
        raise SojournError(f"the range {quoted(item)} needs a step, as in 0.1..0.9:0.1.")
    count = int((high - low) / (step or 1)) + 1
    if count > MAX_POINTS:
        raise SojournError(f"{quoted(item)} has more than {MAX_POINTS:,} values. Take a longer step.")
    return [plain_number(low + index * (step or 1)) for index in range(count)]


def _value(given: Any) -> Value:
    """The value as a number, or otherwise as text. Every key accepts text, and every file can store it."""
    if given is None:
        return "inf"
    if is_frozen_scipy(given):
        return str(parse_distribution(given))
    if isinstance(given, type):
        given = OwnRule.of(given)
    if isinstance(given, OwnRule):
        return given
    if isinstance(given, str | numbers.Real) and not isinstance(given, bool):
        try:
            return plain_number(number(given))
        except SojournError:
            pass
    if hasattr(given, "tolist"):
        given = given.tolist()
    return str(list(given) if isinstance(given, tuple) else given)
