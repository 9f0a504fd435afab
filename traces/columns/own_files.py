"""Files that `--out` wrote. They have a row for each visit, so a job in a network has several."""

from collections.abc import Collection
from dataclasses import replace

import polars as pl

from ..table import Table

_TIMES = ("arrival", "service", "start", "end")

ONLY_FIRST_SIZES = (
    "Jobs had other sizes at their later visits, and only the first of each was read. The run's times come "
    "back only if the sizes are drawn again: give the run's model or service, and its seed."
)


def is_our_own(names: Collection[str]) -> bool:
    """Whether these are the columns of a file from `--out`."""
    return {"job", "outcome", *_TIMES}.issubset(names)


def roles_of_own_file(names: Collection[str]) -> dict[str, str | None]:
    """The roles that such a file settles. Its waits and outcomes are results, which a replay recomputes."""
    if not is_our_own(names):
        return {}
    ours = {role: role for role in (*_TIMES, "class", "priority") if role in names}
    return {**ours, "wait": None, "outcome": None, "server": None}


def one_row_a_job(table: Table) -> Table:
    """The table with each job's first visit, first start and last end. Other tables stay as they are."""
    if not is_our_own(table.names) or table.left_out is not None:
        return table
    jobs, sizes = table.fetch(["job", "service"])
    is_later = (jobs == jobs.shift()).fill_null(False)
    if table.malformed is not None:
        is_later &= table.malformed.is_null()  # so that it is still reported
    if not is_later.any():
        return table
    is_first = ~is_later
    job = is_first.cum_sum().alias("\0job")
    merged = {"start": pl.col("start").drop_nulls().first(), "end": pl.col("end").last()}

    def fetch(names: list[str]) -> pl.DataFrame:
        visits = table.fetch(names).with_columns(job)
        columns = (merged[name].over(job.name) if name in merged else name for name in names)
        return visits.select(columns).filter(is_first)

    sizes_differ = (is_later & (sizes != sizes.shift())).any()
    numbers = is_first.arg_true() + 1 if table.row_numbers is None else table.row_numbers.filter(is_first)
    note = f"Rows for a job's later visits, which the model makes again: {is_later.sum():,}."
    return replace(
        table,
        fetch=fetch,
        own_columns=lambda: table.own_columns().filter(is_first),
        row_numbers=numbers,
        malformed=None if table.malformed is None else table.malformed.filter(is_first),
        notes=[*table.notes, note],
        warnings=[*table.warnings, ONLY_FIRST_SIZES] if sizes_differ else table.warnings,
    )
