"""Numbers and confidence intervals as text."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...models.statistics.results import Metric


def number(value: float | None, digits: int = 6) -> str:
    """Round a value to so many significant digits. A missing value is shown as a dash."""
    if value is None or math.isnan(value):
        return "-"
    if 10**digits <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value:.{digits}g}"


def percentage(share: float | None) -> str:
    """A share to a tenth of a percent. One that is not exactly 0 or 1 is never shown as such."""
    if share is None or math.isnan(share):
        return "-"
    if share in (0, 1):
        return f"{share:.0%}"
    return "<0.1%" if share < 0.0005 else ">99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"


def interval(metric: Metric, digits: int = 5) -> str:
    """Give a metric's interval as "low to high", with more digits if the two ends would look the same."""
    if metric.low is None or metric.high is None:
        return ""
    width, size = metric.high - metric.low, max(abs(metric.low), abs(metric.high))
    if width > 1e-8 * size:
        digits = max(digits, math.ceil(math.log10(size / width)) + 1)
    return f"{number(metric.low, digits)} to {number(metric.high, digits)}"


def exact_value(metric: Metric, digits: int = 6) -> str:
    """Give the value that theory has for a metric, or an empty text if it has none."""
    return "" if metric.exact is None else number(metric.exact, digits)
