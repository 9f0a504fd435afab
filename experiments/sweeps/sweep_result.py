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
    """One combination of the varied keys. It has a result, or the error that prevented one."""

    values: dict[str, Value]
    result: Result | None = None
    error: str | None = None
    # This point's end-to-end figures less the baseline's, with paired 95% intervals.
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
    """A point for every combination of the varied values, the last key changing fastest."""

    method: str  # "run", "replay" or "solve"
    varied: dict[str, list[Value]]
    points: list[Point]
    baseline: int | None = None  # the index of the point that the differences are taken from
    seed: int | None = None
    model: Model | None = None  # of the first point that has one
    warnings: list[str] = field(default_factory=list)
    _keywords: dict[str, Any] = field(default_factory=dict)  # of `sweep`, besides `vary`, that repeat it

    @property
    def table(self) -> pl.DataFrame:
        """A row for each point, part of the model and metric; a point that failed has one, with its error."""
        import polars as pl

        keys: dict[str, Any] = {key: _column_type(values) for key, values in self.varied.items()}
        text = dict.fromkeys(("class", "station", "metric"), pl.String)
        schema = keys | text | dict.fromkeys(_FIGURES, pl.Float64) | {"error": pl.String}
        rows = [
            {key: keys[key](value) for key, value in point.values.items()} | row
            for point in self.points
            for row in _rows(point)
        ]
        return pl.DataFrame(rows, schema=schema)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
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
    parts: list[tuple[dict[str, str], Figures]] = [({}, point.result)]
    for column, named in (("class", point.result.classes), ("station", point.result.stations)):
        parts += [({column: name}, figures) for name, figures in named.items() if len(named) > 1]
    for place, figures in parts:
        for name, metric in figures.metrics.items():
            change = Metric() if place else point.differences.get(name, Metric())
            if metric.value is not None or metric.exact is not None:
                cells = (*vars(metric).values(), change.value, change.low, change.high)
                yield {**place, "metric": name, **dict(zip(_FIGURES, cells, strict=True))}
