"""Groups the points of a sweep into lines: one key is on the axis, and the other keys choose the line."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from ...experiments.sweeps.sweep_result import Point, Sweep, Value
from ...foundation.arrays import Floats
from ...foundation.errors import SojournError
from ...models.statistics.results import Metric, Result
from ...theory.solve import exact_figures
from ..text.answer import is_unstable
from ..text.numbers import metric_of, number
from .style import HEIGHT, MARKERS

T = TypeVar("T")

MAX_SERIES = len(MARKERS)
MAX_NAMES = 30  # The most values of a key that is not numeric.
CURVE_POINTS = 60
SECONDS_FOR_A_CURVE = 1.0  # If theory needs more processor time, we join the exact values at the points.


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
        return [metric_of(point.result, name) for point in self.points]

    def exact_curve(self, name: str) -> tuple[list[float], Floats]:
        """Return points on the exact curve. The value is NaN where there is none, as at a load above 1."""
        results = self._between | {float(point.values[self.key]): point.result for point in self.points}
        places = sorted(results)
        return places, np.array([metric_of(results[place], name).exact for place in places], dtype=float)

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
        solved, began = {}, time.process_time()
        for place in spaced(first, last, CURVE_POINTS)[1:-1].tolist():
            try:
                solved[place] = exact_figures(results[0].model.with_keys(**{self.key: place}))
            except SojournError:
                return {}
            if len(solved) == 1:
                began = time.process_time()  # The first solution also imports libraries, so it is not timed.
            elif time.process_time() - began > SECONDS_FOR_A_CURVE:
                return {}
        return solved if any(solved.values()) else {}


class Layout:
    """What all the charts of one sweep share: the key on the axis, its values, and the lines."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep, varied = sweep, sweep.varied
        self.results = [point.result for point in sweep.points if point.result is not None]
        self.baseline = sweep.points[sweep.baseline or 0]
        self.has_steady_points = not all(map(is_unstable, self.results))
        # The axis gets a numeric key if possible, and of those the one with most values.
        merits = {key: (len(each) > 1, are_numbers(each), len(each)) for key, each in varied.items()}
        self.key = max(merits, key=merits.__getitem__)
        self.values = varied[self.key]
        self.is_numeric = are_numbers(self.values)
        self.left_out = ""  # Sentences for the caption that say what is not drawn.
        self.series = self._first(MAX_SERIES, list(self._all_series()), "lines")
        self.height = HEIGHT
        if not self.is_numeric:
            self.values = self._first(MAX_NAMES, self.values, "values")
            self.height = max(HEIGHT, 1.3 + len(self.values) * max(0.24, 0.11 * len(self.series)))

    def _all_series(self) -> Iterator[Series]:
        key, varied = self.key, self.sweep.varied
        others = [name for name in self.baseline.values if name != key and len(varied[name]) > 1]
        lines: dict[tuple[Value, ...], list[Point]] = {}
        for point in self.sweep.points:
            lines.setdefault(tuple(point.values[name] for name in others), []).append(point)
        for values, points in lines.items():
            pairs = zip(others, values, strict=True)
            words = [each if isinstance(each, str) else f"{name} {shown(each)}" for name, each in pairs]
            if self.is_numeric:
                points.sort(key=lambda point: point.values[key])
            yield Series(", ".join(words), key, points, self.is_numeric and is_geometric(self.values))

    def _first(self, most: int, items: list[T], noun: str) -> list[T]:
        if len(items) > most:
            self.left_out += f" Only the first {most} of {len(items):,} {noun} are drawn."
        return items[:most]

    def places(self, index: int) -> Floats:
        """Where on the key's axis a line has its points. At a name, the lines stand side by side."""
        if self.is_numeric:
            return np.array([point.values[self.key] for point in self.series[index].points], dtype=float)
        return np.arange(len(self.values), dtype=float) + 0.7 * ((index + 0.5) / len(self.series) - 0.5)

    def figures(self, name: str) -> list[float]:
        return [value for result in self.results if (value := metric_of(result, name).value) is not None]

    def has_intervals(self, name: str) -> bool:
        return any(metric_of(result, name).high is not None for result in self.results)

    def differences(self, series: Series, name: str) -> list[Metric]:
        return [
            Metric(0.0, 0.0, 0.0) if point is self.baseline else point.differences.get(name, Metric())
            for point in series.points
        ]
