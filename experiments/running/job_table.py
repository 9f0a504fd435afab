"""The table with a row for each job's visit to a station. Its times are in the user's unit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...models.network.outcomes import OUTCOMES
from ...models.runs import Run

if TYPE_CHECKING:
    import polars as pl


def job_table(run: Run, rows: NDArray[np.int64] | None = None) -> pl.DataFrame:
    """If a trace's file was not in order of arrival, `rows` gives each job's row number in that file."""
    import polars as pl

    columns: dict[str, Any] = run.columns()
    model, ticks = run.inputs.model, run.inputs.ticks

    def named(column: str, names: list[str]) -> pl.Series:
        return pl.Series(names, dtype=pl.String).gather(columns[column])

    def times(values: Any) -> pl.Series:
        return pl.Series(ticks.to_time(values), nan_to_null=True)

    table = pl.DataFrame(
        {
            "job": columns["job"] if rows is None else rows[columns["job"] - 1],
            "class": named("job_class", [source.name for source in model.sources]),
            "station": named("station", [station.name for station in model.stations]),
            "server": pl.Series(columns["server"]).replace(0, None),
            "arrival": times(columns["arrival"]),
            "service": ticks.to_size(columns["size"]),
            "start": times(columns["start"]),
            "end": times(columns["end"]),
            "wait": times(columns["wait"]),
            "response": times(columns["end"] - columns["arrival"]),
            "outcome": named("outcome", list(OUTCOMES)),
        }
    )
    return table if table["job"].is_sorted() else table.sort("job", maintain_order=True)
