"""The Standard Workload Format of the Parallel Workloads Archive: 18 numbers a job, -1 for unknown."""

import re

import polars as pl

from .. import decimals
from ..table import Table
from .delimited import split_lines

FIELDS = (
    *("job number", "submit time", "wait time", "run time", "processors", "cpu time", "memory"),
    *("requested processors", "requested time", "requested memory", "status", "user", "group"),
    *("executable", "queue", "partition", "preceding job", "think time"),
)


def is_swf(name: str, text: str) -> bool:
    """Whether a text is named as SWF, or has its comments and its 18 fields."""
    if re.search(r"\.swf(\.\w+)?$", name, re.IGNORECASE):
        return True
    first_job = re.search(r"^[ \t]*[^;\s].*", text[: 2**20], re.MULTILINE)
    fields = first_job[0].split() if first_job else []
    numbers = len(fields) == len(FIELDS) and all(re.fullmatch(r"-?[0-9.]+", field) for field in fields)
    return numbers and (text.lstrip().startswith(";") or "-1" in fields)


def read_swf(name: str, text: str) -> Table:
    """The jobs of a log, without those whose submit time or run time is unknown."""
    line, cells = pl.col("text"), pl.col("cells")
    rows = split_lines(name, text).str.strip_chars().to_frame("text").with_row_index("line", offset=1)
    rows = rows.filter(line != "", ~line.str.starts_with(";")).with_columns(
        cells=line.str.extract_all(r"\S+")
    )
    rows = rows.select(
        "line",
        pl.when(cells.list.len() != len(FIELDS)).then(line).alias("misshapen"),
        *(cells.list.get(position, null_on_oob=True).alias(field) for position, field in enumerate(FIELDS)),
    )

    def number(field: str) -> pl.Expr:
        return pl.col(field).cast(pl.Float64, strict=False)

    whole = pl.col("misshapen").is_null()
    # Status 2 to 4 marks one part of a job that was swapped out; the whole job has a line of its own.
    part = (whole & number("status").is_between(2, 4)).fill_null(False)
    unknown = (whole & ~part & ((number("submit time") == -1) | (number("run time") == -1))).fill_null(False)
    frame = rows.select(FIELDS)

    roles = {"arrival": "submit time", "service": "run time"}
    waits = rows.select(pl.when(number("wait time") >= 0).then(number("wait time"))).to_series()
    if waits.count():
        submitted = rows.select(number("submit time")).to_series().to_numpy()
        frame = frame.with_columns(pl.Series("start time", decimals.difference(submitted, -waits.to_numpy())))
        roles["start"] = "start time"

    table = Table.of(frame)
    table.row_word, table.row_numbers, table.misshapen = "line", rows["line"], rows["misshapen"]
    table.roles, table.void = roles, rows.select(part | unknown).to_series()
    table.units = {field: "s" for field in frame.columns if field.endswith("time")}
    if unknowns := len(rows.filter(unknown)):
        table.warnings.append(
            f"Left out {unknowns:,} of {len(rows):,} jobs: submit or run time is unknown (-1)."
        )
    if parts := len(rows.filter(part)):
        table.warnings.append(f"Left out {parts:,} lines that record only a part of a job (status 2 to 4).")
    used = (
        pl.when(number("processors") > 0).then(number("processors")).otherwise(number("requested processors"))
    )
    if parallel := len(rows.filter(used > 1, ~part, ~unknown)):
        table.warnings.append(
            f"{parallel:,} jobs used several processors, but are replayed on one server each."
        )
    return table
