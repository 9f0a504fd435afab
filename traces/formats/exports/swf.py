"""The Standard Workload Format of the Parallel Workloads Archive: 18 numbers a job, -1 for unknown."""

import re

import polars as pl

from ... import decimals
from ...table import Table
from ..content import Content
from ..text.delimited import numbered_lines

FIELDS = (
    *("job number", "submit time", "wait time", "run time", "processors", "cpu time", "memory"),
    *("requested processors", "requested time", "requested memory", "status", "user", "group"),
    *("executable", "queue", "partition", "preceding job", "think time"),
)
PROCESSORS = ("requested processors", "processors")


def recognises(content: Content) -> bool:
    """Whether a file is named as SWF, or has its comments and its 18 fields."""
    if re.search(r"\.swf(\.\w+)?$", content.source.member or content.name, re.IGNORECASE):
        return True
    text = content.beginning
    first_job = re.search(r"^[ \t]*[^;\s].*", text, re.MULTILINE)
    if first_job is None:
        return re.search(r"^; *(?:Version|MaxJobs):", text, re.MULTILINE) is not None
    fields = first_job[0].split()
    numbers = len(fields) == len(FIELDS) and all(re.fullmatch(r"-?[0-9.]+", field) for field in fields)
    return numbers and (text.lstrip().startswith(";") or "-1" in fields)


def read(content: Content) -> Table:
    """The jobs of a log, without those whose submit time or run time is unknown."""
    line, cells = pl.col("text"), pl.col("cells")
    rows = numbered_lines(content, comment=";")
    rows = rows.with_columns(cells=line.str.extract_all(r"\S+")).select(
        "line",
        pl.when(cells.list.len() != len(FIELDS)).then(line).alias("malformed"),
        *(cells.list.get(position, null_on_oob=True).alias(field) for position, field in enumerate(FIELDS)),
    )
    rows = _with_parts_joined(rows)
    frame = rows.select(FIELDS)

    roles = {"arrival": "submit time", "service": "run time"}
    waits = rows.select(pl.when(_number("wait time") >= 0).then(_number("wait time"))).to_series()
    if waits.count():
        submitted = rows.select(_number("submit time")).to_series().to_numpy()
        frame = frame.with_columns(pl.Series("start time", decimals.difference(submitted, -waits.to_numpy())))
        roles["start"] = "start time"

    table = Table.of(frame, row_word="line", row_numbers=rows["line"], malformed=rows["malformed"])
    table.roles, table.units = roles, {field: "s" for field in frame.columns if field.endswith("time")}
    if found := re.search(r"^; *MaxProcs: *([1-9]\d*)", content.beginning, re.MULTILINE):
        table.servers = int(found[1])
    if parts := table.leave_out(rows["is extra part"]):
        table.notes.append(
            f"Lines for parts of jobs (status 2 to 4) that were folded into their jobs: {parts:,}."
        )
    is_unknown = rows.select((_number("submit time") == -1) | (_number("run time") == -1)).to_series()
    if unknown := table.leave_out(is_unknown):
        table.warnings.append(
            f"Left out {unknown:,} of {len(rows) - parts:,} jobs: submit or run time is unknown (-1)."
        )
    for role, name, values in (
        ("needs", "requested processors, else allocated", pl.coalesce(map(_if_positive, PROCESSORS))),
        ("estimate", "requested time, if known", _if_positive("requested time")),
    ):
        if (column := rows.select(values.alias(name)).to_series()).count():
            table = table.with_columns(column)
            table.roles[role] = name
    table.units["requested time, if known"] = "s"
    return table


def _if_positive(field: str) -> pl.Expr:
    return pl.when(_number(field) > 0).then(_number(field))


def _number(field: str) -> pl.Expr:
    return pl.col(field).cast(pl.Float64, strict=False)


def _with_parts_joined(rows: pl.DataFrame) -> pl.DataFrame:
    """Give each job one line, and mark its other lines in the column "is extra part".

    A job that was preempted has a line for each part, with status 2 to 4. Under `Preemption: Double` it also
    has a summary line. Under `Preemption: Yes` it has none, so its first part gets the run time of them all.
    """
    is_part = (pl.col("malformed").is_null() & _number("status").is_between(2, 4)).fill_null(False)
    if not rows.select(is_part.any()).item():
        return rows.with_columns(pl.lit(False).alias("is extra part"))
    job, run_time = pl.col("job number"), _number("run time")
    stands_for_job = is_part.all().over(job) & job.is_first_distinct()
    is_known = (run_time >= 0).fill_null(False).all().over(job)
    total = pl.when(is_known).then(run_time.sum().over(job).round(9).cast(pl.String)).otherwise(pl.lit("-1"))
    return rows.with_columns(
        pl.when(stands_for_job).then(total).otherwise("run time").alias("run time"),
        (is_part & ~stands_for_job).alias("is extra part"),
    )
