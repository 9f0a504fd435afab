"""What a sweep returns: a result for each point, and their differences."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ...foundation.display import Displayed
from ...foundation.version import VERSION
from ...models.description.model import Model
from ...models.statistics.results import FORMAT, Figures, Metric, Result, json_safe

if TYPE_CHECKING:
    import polars as pl

Value = int | float | str
_FIGURES = ("value", "low", "high", "exact", "difference", "difference_low", "difference_high")


@dataclass(frozen=True)
class Point:
    """One combination of the varied keys in a `Sweep`.

    Attributes:
        values: The value of each varied key.
        result: The `Result` at this point, or None if it failed.
        error: Why it failed, or None.
        differences: For each metric of the system, its value here minus its value at the sweep's baseline,
            with a paired 95% confidence interval.

    Example:
        >>> point = sojourn.sweep("M/M/1", {"arrival_rate": [0.5, 0.8]}, method="solve").points[1]
        >>> point.values, point.error, round(point.differences["mean_wait"].value, 6)
        ({'arrival_rate': 0.8}, None, 3.0)
    """

    values: dict[str, Value]
    result: Result | None = None
    error: str | None = None
    differences: dict[str, Metric] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return {
            "values": dict(self.values),
            "error": self.error,
            "result": None if self.result is None else self.result.to_dict(),
            "differences": json_safe({name: vars(each) for name, each in self.differences.items()}),
        }


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(Displayed):
    """The outcome of `sweep`. Print it to see a table of the points.

    Args:
        method: "run", "replay" or "solve".
        varied: The values of each varied key.
        points: A `Point` for each combination of those values. The last key changes fastest.
        baseline: The index of the point from which the differences are measured.
        seed: The seed of all points, or None if nothing was random.
        model: The model of the first point that has a result.
        warnings: The warnings of all points. Each says where it applies, unless it applies everywhere.

    Example:
        >>> found = sojourn.sweep("M/M/m", {"servers": "5..7"}, arrival_rate=4, method="solve")
        >>> found.varied, len(found.points)
        ({'servers': [5, 6, 7]}, 3)
    """

    method: str
    varied: dict[str, list[Value]]
    points: list[Point]
    baseline: int | None = None
    seed: int | None = None
    model: Model | None = None
    warnings: list[str] = field(default_factory=list)
    _keywords: dict[str, Any] = field(default_factory=dict)  # With `vary`, these arguments repeat the sweep.

    @property
    def is_own(self) -> bool:
        """Whether this is a sweep of a user's own Simulation."""
        return any(point.result.is_own for point in self.points if point.result is not None)

    @property
    def table(self) -> pl.DataFrame:
        """A polars DataFrame with a row for each point, part of the model and metric.

        A point that failed has a single row, with its error.

        Example:
            >>> table = sojourn.sweep("M/M/m", {"servers": [5, 8]}, arrival_rate=4, method="solve").table
            >>> table.filter(metric="utilization")["value"].round(6).to_list()
            [0.8, 0.5]
        """
        import polars as pl

        keys: dict[str, Any] = {key: _column_type(values) for key, values in self.varied.items()}
        text = dict.fromkeys(("class", "station", "metric"), pl.String)
        others = text | dict.fromkeys(_FIGURES, pl.Float64) | {"error": pl.String}
        # A parameter of a user's class may have the name of one of the other columns, such as "low".
        headers = {key: f"parameter_{key}" if key in others else key for key in keys}
        schema = {headers[key]: kind for key, kind in keys.items()} | others
        rows = [
            {headers[key]: keys[key](value) for key, value in point.values.items()} | row
            for point in self.points
            for row in _rows(point)
        ]
        return pl.DataFrame(rows, schema=schema)

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain values, as a command with `--vary` and `--json` prints them.

        Returns:
            A dict that `json.dumps` accepts.

        Example:
            >>> found = sojourn.sweep("M/M/m", {"servers": [5, 8]}, arrival_rate=4, method="solve")
            >>> found.to_dict()["points"][1]["values"]
            {'servers': 8}
        """
        return {
            "format": FORMAT,
            "version": VERSION,
            "method": self.method,
            "seed": self.seed,
            "warnings": list(self.warnings),
            "varied": {key: list(values) for key, values in self.varied.items()},
            "baseline": self.baseline,
            "points": [point.to_dict() for point in self.points],
        }


def _column_type(values: list[Value]) -> type:
    kinds = set(map(type, values))
    return str if str in kinds else float if float in kinds else int


def _rows(point: Point) -> Iterator[dict[str, Any]]:
    if point.result is None:
        yield {"error": point.error}
        return
    for row in metric_rows(point.result):
        is_of_a_part = "class" in row or "station" in row
        change = Metric() if is_of_a_part else point.differences.get(row["metric"], Metric())
        yield row | {"difference": change.value, "difference_low": change.low, "difference_high": change.high}


def metric_rows(whole: Figures) -> Iterator[dict[str, Any]]:
    """A row for each metric of the whole, and of each class and each station if there are several."""
    parts: list[tuple[dict[str, str], Figures]] = [({}, whole)]
    if isinstance(whole, Result):
        for column, named in (("class", whole.classes), ("station", whole.stations)):
            parts += [({column: name}, figures) for name, figures in named.items() if len(named) > 1]
    for place, figures in parts:
        for name, metric in figures.metrics.items():
            if metric.value is not None or metric.exact is not None:
                yield {**place, "metric": name, **vars(metric)}
