"""The table with a row for each job's visit to a station. Its times are in the user's unit."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...foundation.arrays import Floats
from ...models.building.inputs import Inputs
from ...models.building.ticks import CHUNK
from ...models.lindley.run import job_columns, why_not_lindley
from ...models.network.outcomes import OUTCOMES
from ...models.runs import Run
from ...models.statistics.job_log import Columns
from ...traces.trace import Trace
from ...traces.visits import Visits
from .engines import RunDriver

if TYPE_CHECKING:
    import polars as pl


def job_table(run: Run, rows: NDArray[np.int64] | None = None) -> pl.DataFrame:
    """If a trace's file was not in order of arrival, `rows` gives each job's row number in that file."""
    return _table(run.columns(), run.inputs, rows)


def job_table_of_replay(trace: Trace, inputs: Inputs) -> pl.DataFrame:
    """The table of a replay that did not keep its jobs. The recursion alone gives them, where it applies."""
    if why_not_lindley(inputs) is None:
        return _table(job_columns(inputs, len(trace)), inputs, trace.rows)
    run = RunDriver(inputs, jobs=len(trace), keeps_jobs=True).run
    run.finish()
    return job_table(run, trace.rows)


def _table(log: Columns, inputs: Inputs, rows: NDArray[np.int64] | None) -> pl.DataFrame:
    """Most of the time goes into getting new memory from the system, so no column is copied without need."""
    import polars as pl

    columns: dict[str, Any] = log
    model, ticks = inputs.model, inputs.ticks

    def named(column: str, names: list[str]) -> pl.Series | pl.Expr:
        if len(names) == 1 or not columns[column].any():
            return pl.lit(names[0], dtype=pl.String)
        return pl.Series(names, dtype=pl.String).gather(columns[column])

    def converted(values: Floats, convert: Callable[[Floats], Floats] = ticks.to_time) -> pl.Series:
        if ticks.is_exact and not values.flags.owndata:  # a view belongs to the run's log
            values = values.copy()
        has_nan = False
        for first in range(0, len(values), CHUNK):
            chunk = values[first : first + CHUNK]
            if ticks.is_exact:
                chunk[:] = convert(chunk)
            has_nan |= bool(np.isnan(chunk.max()))
        return pl.Series(values, nan_to_null=has_nan)

    responses, servers = columns["end"] - columns["arrival"], pl.Series(columns["server"])
    table = pl.DataFrame({"job": columns["job"] if rows is None else rows[columns["job"] - 1]}).with_columns(
        **{"class": named("job_class", [source.name for source in model.sources])},
        station=named("station", [station.name for station in model.stations]),
        server=servers if columns["server"].all() else servers.replace(0, None),
        arrival=converted(columns["arrival"]),
        service=converted(columns["size"], ticks.to_size),
        start=converted(columns["start"]),
        end=converted(columns["end"]),
        wait=converted(columns["wait"]),
        response=converted(responses),
        outcome=named("outcome", list(OUTCOMES)),
    )
    table = table if table["job"].is_sorted() else table.sort("job", maintain_order=True)
    visits = getattr(inputs.trace, "visits", None)
    return table if visits is None else _with_cases(table, visits)


def _with_cases(table: pl.DataFrame, visits: Visits) -> pl.DataFrame:
    """Add the name of each job's case, and the row of the event log from which each visit came."""
    import polars as pl

    # A job that retries has several records for one visit, so only the completed ones move it along.
    is_completed = (pl.col("outcome") == "completed").cast(pl.Int64)
    steps = table.select((is_completed.cum_sum() - is_completed).over("job")).to_series().to_numpy()
    jobs = table["job"].to_numpy() - 1
    cases = pl.Series(visits.cases, dtype=pl.String).gather(jobs)
    return table.with_columns(case=cases, row=visits.rows[visits.firsts[jobs] + steps])
