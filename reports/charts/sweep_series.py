"""Groups the points of a sweep into lines: one key is on the axis, and the other keys choose the line."""

from __future__ import annotations

import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...experiments.sweeps.sweep_result import Point, Sweep, Value
from ...foundation.errors import SojournError
from ...models.statistics.results import Metric, Result
from ...theory.solve import exact_figures
from ..text.answer import is_unstable
from ..text.numbers import number

CURVE_POINTS = 60
SECONDS_FOR_A_CURVE = 1.0  # If theory takes longer than this, we just join the exact values at the points.


def key_along_axis(sweep: Sweep) -> str:
    """Choose the key for the axis: a numeric one if possible, and of those the one with most values."""
    return max(
        sweep.varied,
        key=lambda key: (len(sweep.varied[key]) > 1, are_numbers(sweep.varied[key]), len(sweep.varied[key])),
    )


def are_numbers(values: list[Value]) -> bool:
    return not any(isinstance(value, str) or not np.isfinite(value) for value in values)


def is_geometric(values: list[Value]) -> bool:
    """Say whether the values are spaced more evenly on a logarithmic scale, as 1, 10 and 100 are."""
    ordered = np.sort(np.array(values, dtype=float))
    return bool(
        len(ordered) > 2
        and ordered[0] > 0
        and ordered[-1] >= 16 * ordered[0]
        and np.median(ordered) < ordered[-1] / 3.5
    )


def grows_without_bound(metric: str) -> bool:
    """Say whether this metric grows with the length of the run if there is no steady state."""
    return metric != "p_wait" and any(word in metric for word in ("wait", "response", "_in_", "period"))


def shown(value: Value) -> str:
    return number(value) if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class Series:
    name: str
    key: str
    points: list[Point]
    is_logarithmic: bool

    def metrics(self, name: str) -> list[Metric]:
        return [
            Metric() if each.result is None else each.result.metrics.get(name, Metric())
            for each in self.points
        ]

    def exact_curve(self, name: str) -> list[tuple[float, float]]:
        """Return points on the exact curve. The value is NaN where there is none, as at a load above 1."""
        known = {
            place: Metric() if each is None else each.metrics.get(name, Metric())
            for place, each in self._between.items()
        }
        known |= {
            float(point.values[self.key]): metric
            for point, metric in zip(self.points, self.metrics(name), strict=True)
        }
        return [
            (place, np.nan if known[place].exact is None else known[place].exact or 0.0)
            for place in sorted(known)
        ]

    @cached_property
    def unstable(self) -> list[bool]:
        return [is_unstable(point.result) for point in self.points]

    @cached_property
    def _between(self) -> dict[float, Result | None]:
        """The exact results between the points. It is empty for a key that takes only whole numbers."""
        results = [point.result for point in self.points if point.result is not None]
        if not results or results[0].model is None or len(self.points) < 2:
            return {}
        spaced = np.geomspace if self.is_logarithmic else np.linspace
        first, last = (float(self.points[index].values[self.key]) for index in (0, -1))
        solved, began = {}, time.monotonic()
        for place in spaced(first, last, CURVE_POINTS)[1:-1].tolist():
            try:
                solved[place] = exact_figures(results[0].model.with_keys(**{self.key: place}))
            except SojournError:
                return {}
            if len(solved) == 1:
                began = time.monotonic()  # The first solution also imports libraries, so it is not timed.
            elif time.monotonic() - began > SECONDS_FOR_A_CURVE:
                return {}
        return solved if any(solved.values()) else {}


def series_of(sweep: Sweep, key: str) -> list[Series]:
    lines: dict[tuple[tuple[str, Value], ...], list[Point]] = {}
    for point in sweep.points:
        others = tuple(
            (name, value)
            for name, value in point.values.items()
            if name != key and len(sweep.varied[name]) > 1
        )
        lines.setdefault(others, []).append(point)
    is_numeric = are_numbers(sweep.varied[key])
    return [
        Series(
            ", ".join(
                value if isinstance(value, str) else f"{name} {shown(value)}" for name, value in others
            ),
            key,
            sorted(points, key=lambda point: point.values[key]) if is_numeric else points,
            is_numeric and is_geometric(sweep.varied[key]),
        )
        for others, points in lines.items()
    ]
