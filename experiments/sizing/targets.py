"""Targets such as `wait_p90<=5`, `p_loss<1%` and `triage.mean_wait<=2min`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from ...foundation.errors import SojournError, for_caller, option, quoted, unknown_name
from ...foundation.units import SECONDS, UNIT_OF
from ...models.description.parsing.values import at, number, shown
from ...models.statistics.metrics import METRICS, metric_named
from ...models.statistics.results import Figures, Metric, Result
from ..running.precision import number_or_percentage

MAX_CHARACTERS = 300
ROUNDING = 1e-12  # A loss of 1/25 must meet <=4%, however its last digit was rounded.
_SIGNS = {"\N{LESS-THAN OR EQUAL TO}": "<=", "\N{GREATER-THAN OR EQUAL TO}": ">=", "=<": "<=", "=>": ">="}
# The dot in wait_p99.9 does not end the name of a class or station.
_PART_AND_METRIC = re.compile(r"(?:(.*?)\.)??([^.]*|[^.]*[ _-][pP]\d+\.\d+)", re.DOTALL)
_FORM = re.compile(rf"((?:.*\.)?[^<>=]+?)(<=|>=|{'|'.join(_SIGNS)}|<|>)([^<>=]+)")


@dataclass(frozen=True)
class Target:
    text: str
    part: str  # a class or a station; empty for the whole system
    metric: str
    sign: str
    limit: float

    @property
    def name(self) -> str:
        return f"{self.part}.{self.metric}" if self.part else self.metric

    def figure_in(self, result: Result) -> Metric:
        parts: dict[str, Figures] = result.classes | result.stations
        found = parts.get(self.part) or {name.casefold(): each for name, each in parts.items()}.get(
            self.part.casefold()
        )
        if self.part and found is None:
            raise unknown_name("class or station", self.part, parts)
        return (found if self.part and found else result).metrics.get(self.metric, Metric())

    def is_met_by(self, value: Any) -> Any:
        """For an array of values, this gives an array. NaN meets no target."""
        room = (self.limit - value) * (1 if "<" in self.sign else -1)
        rounding = ROUNDING * abs(self.limit)
        return room >= -rounding if "=" in self.sign else room > rounding

    def lacks_key(self) -> SojournError:
        """The error for a model that lacks the key without which the metric has no meaning."""
        needs = METRICS[self.metric].needs or ""
        missing = "No job has a deadline" if needs == "deadline" else "No time limit is given"
        return SojournError(
            f"{missing}, so there is no {self.metric}. Give {option(needs)}, or another target."
        )


def parse_target(text: object, unit: str | None = None) -> Target:
    """`unit` is that of a trace's times, if it is known. The limit may then have a unit of its own."""
    name, sign, amount = _pieces(text)
    with at(f"Target {quoted(text)}"):
        part, metric = _PART_AND_METRIC.fullmatch(name).groups("")  # type: ignore[union-attr]
        _refuse_ambiguous_metric(metric.strip().lower())
        metric = metric_named(metric.strip())
        limit = _limit(amount, metric, unit)
    part = part.strip()
    return Target(f"{part}{'.' * bool(part)}{metric}{sign}{amount}", part, metric, sign, limit)


def parse_own_target(text: object) -> Target:
    """A target for a user's own Simulation. Its metric may have any name, and its limit may be negative."""
    name, sign, amount = _pieces(text)
    with at(f"Target {quoted(text)}"):
        return Target(f"{name}{sign}{amount}", "", name, sign, number_or_percentage(amount, "the limit"))


def _pieces(text: object) -> tuple[str, str, str]:
    """The name, the sign and the limit."""
    match = _FORM.fullmatch(text.strip()) if isinstance(text, str) and len(text) <= MAX_CHARACTERS else None
    if match is None:
        raise SojournError(
            f'A target is a metric, <= or >=, and a number, as in "wait_p90<=5", not {shown(text)}.'
            + for_caller(python="", command_line=" Put it in quotes, because < has a meaning in the shell.")
        )
    name, sign, amount = (each.strip() for each in match.groups())
    return name, _SIGNS.get(sign, sign), amount


def _refuse_ambiguous_metric(metric: str) -> None:
    """For `wait`, the usual suggestion of a similar name would be p_wait, which is a probability."""
    if metric in ("wait", "response"):
        raise SojournError(f"say which {metric}: mean_{metric}, or a percentile such as {metric}_p90.")


def _limit(amount: str, metric: str, unit: str | None) -> float:
    measures = METRICS[metric].unit
    digits, own_unit = re.fullmatch(r"(.*?)\s*([^\W\d_]*)", amount, re.DOTALL).groups()  # type: ignore[union-attr]
    if digits and own_unit.lower() in UNIT_OF:
        if measures != "time" or unit is None:
            reason = f"{metric} is not a time" if measures != "time" else "the unit of time here is not known"
            raise SojournError(f"{reason}. Leave out {quoted(own_unit)}.")
        limit = number(digits, "the limit") * float(SECONDS[UNIT_OF[own_unit.lower()]] / SECONDS[unit])
    elif amount.endswith("%") and measures != "share":
        raise SojournError(f"{metric} is not a share, so its limit cannot be a percentage.")
    else:
        limit = number_or_percentage(amount, "the limit")
    if limit < 0:
        raise SojournError("no figure is ever negative, so the limit must be 0 or more.")
    if measures == "share" and limit > 1:
        raise SojournError(f"{metric} is a share, from 0 to 1. Write a percentage with its sign, as in 5%.")
    return limit
