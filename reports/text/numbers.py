"""Figures as text: with their units, and with no more digits than are known."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal

from ...foundation.units import SECONDS
from ...models.statistics.metrics import METRICS, percentile_in
from ...models.statistics.results import Figures, Metric, Result

HOUR, DAY = 3600, 86400
EXACT_DIGITS = 6
RATE_UNITS = {1: " per second", 60: " per minute", HOUR: " per hour"}
SMALLEST_PERCENTAGE = 1e-6  # A smaller share is written as a probability, such as 3.2e-9.


def number(value: float | None, digits: int = EXACT_DIGITS) -> str:
    """Round a value to so many significant digits. A missing value is shown as a dash."""
    if value is None or math.isnan(value):
        return "-"
    if 10**digits <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value:.{digits}g}"


def percentage(share: float | None) -> str:
    return Style().text("utilization", share, digits=3)


def metric_of(figures: Figures | None, name: str) -> Metric:
    """One metric of a result or of a part of it. It is empty if there is none."""
    return Metric() if figures is None else figures.metrics.get(name, Metric())


def label(metric: str, is_own: bool = False) -> str:
    """A metric of a user's own Simulation keeps the name that its report gave it."""
    if is_own:
        return metric
    return METRICS[metric].label if metric in METRICS else metric.replace("_", " ")


@dataclass(frozen=True)
class Style:
    """How figures are written. Each method takes the name of a metric, which says what the figure measures.

    On the first screen, a figure has its unit, and its interval decides how many digits it keeps. `in_full`
    shows all the figures, as bare numbers with the same number of digits. `on_page` keeps their units.
    """

    in_full: bool = False
    unit: str | None = None  # of time
    digits: int = 3  # for a figure that has no interval
    is_own: bool = False  # We do not know what the metrics of a user's own Simulation measure.
    on_page: bool = False  # for the HTML report

    @property
    def is_bare(self) -> bool:
        return self.in_full and not self.on_page

    @classmethod
    def of(cls, result: Result | None, in_full: bool = False, on_page: bool = False) -> Style:
        if on_page:
            return replace(cls.of(result), in_full=in_full, on_page=True)
        if result is None:
            return cls(in_full)
        if trace := result.details.get("trace"):
            unit = trace["unit"]
            digits = 3 if unit else 4  # A trace without a unit is often an exercise, to be checked by hand.
        else:
            unit = "s" if result.model is not None and result.model.has_units else None
            digits = 2  # This is for a figure that is random, such as a percentile of a single run.
        if in_full or result.is_own or result.engine == "theory":
            digits = EXACT_DIGITS
        if result.is_own and result.details["run"]["replications"] == 1 and not in_full:
            digits = 4
        return cls(in_full, unit, digits, result.is_own)

    def in_rows(self) -> Style:
        """The style for a table with many columns, in which bare numbers get fewer digits."""
        return replace(self, digits=4) if self.is_bare else self

    def label(self, name: str) -> str:
        if not (self.is_bare or self.is_own) and (found := percentile_in(name)):
            return f"{found[1]:.15g}% {'wait at most' if found[0] == 'wait' else 'leave within'}"
        return label(name, self.is_own)

    def value(self, name: str, metric: Metric, limit: float = 0) -> str:
        """`limit` is a target for the metric. A value near it gets the digits that tell the two apart."""
        return self.text(name, metric.value, error=_error(metric), limit=limit)

    def interval(self, name: str, metric: Metric, limit: float = 0) -> str:
        """The ends are rounded outward, so the interval never looks narrower than it is."""
        if metric.low is None or metric.high is None or (metric.low == metric.high and not self.is_bare):
            return ""
        ends = ((metric.low, ROUND_FLOOR), (metric.high, ROUND_CEILING))
        return " to ".join(self.text(name, end, None, _error(metric), limit, way) for end, way in ends)

    def exact(self, name: str, metric: Metric) -> str:
        return "" if metric.exact is None else self.text(name, metric.exact, EXACT_DIGITS)

    def text(
        self,
        name: str,
        value: float | None,
        digits: int | None = None,
        error: float = 0,
        limit: float = 0,
        rounding: str = ROUND_HALF_UP,
    ) -> str:
        """Write a value that is known to within `error`, or else to so many significant digits."""
        if value is None or not math.isfinite(value):
            return number(value)
        kind = None if self.is_own or self.is_bare else METRICS[name].unit
        scale, suffix = _scale(kind, abs(value), self.unit)
        # Any digits after the 13th are errors of floating-point arithmetic.
        figure, margin, target = (Decimal(f"{each * scale + 0.0:.13g}") for each in (value, error, limit))
        if digits is None:
            digits = 2 if suffix == "%" and self.digits == 3 else self.digits
            if name == "service_level":  # It is compared with a round number, and 79.6% is not 80%.
                digits = max(self.digits, 3)
        step = Decimal(10) ** (figure.adjusted() + 1 - digits)
        is_long = suffix == " s" and 60 <= abs(figure) < 1e12
        if margin:
            step = min(step, margin / 2) if self.is_bare else margin / 2
        elif is_long and digits < EXACT_DIGITS:
            step = Decimal(1 if abs(figure) < HOUR else 60 if abs(figure) < DAY else HOUR)
        if abs(figure) < 1e12 and (not (margin or is_long) or self.is_bare or suffix == "%"):
            step = min(step, Decimal(1))  # A count of 12,345 must not become 12,300.
        # Rounding must not turn a value into 0, into all, or into the limit of a target.
        whole = 100 if suffix == "%" else int(kind is None and figure < 1)
        step = min(filter(None, (step, *(abs(figure - mark) for mark in (0, whole, target)))))
        rounded = _rounded(figure, max(step, abs(figure) / 10**13), rounding, in_units=is_long)
        if is_long:
            return _duration(rounded)
        if rounded == figure or self.is_bare:  # Otherwise a final 0 stays, and shows that it is rounded.
            rounded = rounded.normalize()
        if rounded and not -6 <= rounded.adjusted() < 12:
            return f"{rounded:e}{suffix}"
        return f"{rounded:{',' * (not self.is_bare or abs(rounded) >= 10**6)}f}{suffix}"


def _error(metric: Metric) -> float:
    """The distance from the value to the nearer end of its interval, or 0 if it has none."""
    if metric.value is None or metric.low is None or metric.high is None:
        return 0
    distances = (metric.value - metric.low, metric.high - metric.value)
    return min((each for each in distances if each > 1e-12 * abs(metric.value)), default=0)


def _scale(kind: str | None, size: float, unit: str | None) -> tuple[float, str]:
    """Choose the unit in which to write a value of this size. Give the factor to it, and its name."""
    if kind == "share" and not 0 < size < SMALLEST_PERCENTAGE:
        return 100, "%"
    if kind == "time" and unit:
        seconds = size * SECONDS[unit] or 1
        name = next((each for each in ("s", "ms", "us") if seconds >= SECONDS[each]), "ns")
        return float(SECONDS[unit] / SECONDS[name]), f" {name}"
    if kind == "rate" and unit:
        length = next((each for each in (1, 60) if size * each >= SECONDS[unit]), HOUR)
        return float(length / SECONDS[unit]), RATE_UNITS[length]
    return 1, ""


def _rounded(figure: Decimal, step: Decimal, rounding: str, in_units: bool = False) -> Decimal:
    """Round to the place of the first digit of `step`, which `in_units` counts in minutes, hours or days."""
    unit = next((each for each in (DAY, HOUR, 60) if in_units and each <= step), 1)
    place = (step / unit).adjusted()
    return (figure / unit).scaleb(-place).quantize(Decimal(1), rounding).scaleb(place) * unit


def _duration(seconds: Decimal) -> str:
    """Write a length of time as people say it, such as 2 min 31 s."""
    days, left = divmod(abs(seconds), DAY)
    hours, left = divmod(left, HOUR)
    parts = zip((days, hours, *divmod(left, 60)), ("d", "h", "min", "s"), strict=True)
    text = " ".join(f"{amount.normalize():,f} {unit}" for amount, unit in parts if amount)
    return f"-{text}" if seconds < 0 else text
