"""Files that `--out` wrote. They have a row for each visit, so a job in a network has several."""

from collections.abc import Collection
from dataclasses import replace

import polars as pl

from .table import Table

_COLUMNS = {"job", "arrival", "service", "start", "end", "outcome"}


def is_our_own(names: Collection[str]) -> bool:
    """Whether these are the columns of a file from `--out`."""
    return _COLUMNS.issubset(names)


def one_row_a_job(table: Table) -> Table:
    """The table with each job's first visit, first start and last end. Other tables stay as they are."""
    if not is_our_own(table.names) or table.void is not None:
        return table
    jobs = table.fetch(["job"])["job"]
    later_visits = (jobs == jobs.shift()).fill_null(False)
    if not later_visits.any():
        return table
    job = (~later_visits).cum_sum().alias("\0job")
    merged = {"start": pl.col("start").drop_nulls().first(), "end": pl.col("end").last()}

    def fetch(names: list[str]) -> pl.DataFrame:
        visits = table.fetch(names).with_columns(job)
        return visits.select(merged[name].over(job.name) if name in merged else name for name in names)

    note = f"Rows for a job's later visits, which the model makes again: {later_visits.sum():,}."
    return replace(table, fetch=fetch, void=later_visits, notes=[*table.notes, note])
