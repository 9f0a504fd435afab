"""JMeter's results as CSV (.jtl), with a header or in the default order. Times are milliseconds."""

import polars as pl

from ...options import Options
from ...table import Table, as_numbers, as_text

_FIELDS = (
    "timeStamp",
    "elapsed",
    "label",
    "responseCode",
    "responseMessage",
    "threadName",
    "dataType",
    "success",
)
_UNITS = {"Latency": "ms", "Connect": "ms", "bytes": "bytes", "sentBytes": "bytes"}
_TRANSACTION = "Number of samples in transaction"


def recognises(table: Table) -> bool:
    """Whether a table has JMeter's names, or else values like JMeter's in its first columns."""
    if table.named:
        others = [name for name in (*_FIELDS[2:], "Latency", "allThreads") if table.find(name)]
        is_spelled_so = {"timeStamp", "elapsed"} <= set(table.names)
        has_times = bool(table.find("timeStamp") and table.find("elapsed"))
        return has_times and len(others) >= (1 if is_spelled_so else 3)
    if len(table.names) < len(_FIELDS):
        return False
    patterns = {0: r"^1\d{12}$", 1: r"^\d+$", 7: "^(?i:true|false)$"}
    cells = {position: as_text(table.first_cells(table.names[position])) for position in patterns}
    return all(
        cells[position].str.contains(pattern).sum() > len(cells[position]) / 2
        for position, pattern in patterns.items()
    )


def interpret(table: Table, options: Options) -> Table:
    """Each sample is a job. A sample that only adds up other samples is left out."""
    columns = [table.find(field) for field in _FIELDS] if table.named else table.names
    fields = {field: name for field, name in zip(_FIELDS, columns, strict=False) if name}
    table.notes.append("These are JMeter's results. A sample's elapsed time includes any wait at the server.")
    table.roles = {"arrival": fields["timeStamp"], "service": fields["elapsed"]}
    table.units = {name: unit for name, unit in _UNITS.items() if name in table.names}
    table.units[fields["elapsed"]] = "ms"
    if sums := table.leave_out(_adds_up_others(table, fields)):
        table.notes.append(f"Samples that only add up others, as transactions do, were left out: {sums:,}.")
    if _is_stamped_at_the_end(table, fields) and not {"arrival", "gap", "service"} & options.columns.keys():
        table.roles["end"] = table.roles.pop("arrival")
        table.notes.append("timeStamp is the end of a sample: otherwise one thread's samples would overlap.")
    return table


def _samples(frame: pl.DataFrame, fields: dict[str, str]) -> pl.DataFrame:
    """Each sample's thread, and its times as numbers. A timestamp that is written as a date becomes null."""
    return frame.select(
        thread=as_text(frame[fields["threadName"]]) if "threadName" in fields else pl.lit(""),
        stamp=as_numbers(frame[fields["timeStamp"]]),
        elapsed=as_numbers(frame[fields["elapsed"]]),
    )


def _adds_up_others(table: Table, fields: dict[str, str]) -> pl.Series:
    """Which samples are a transaction, or a page with redirects, whose parts are in the file too."""
    wanted = [fields[field] for field in ("label", "responseMessage") if field in fields]
    texts = table.fetch(wanted or [fields["elapsed"]])
    labels, messages = (as_text(texts[:, position].unique()) for position in (0, -1))
    if not (labels.str.ends_with("-0").any() or messages.str.starts_with(_TRANSACTION).any()):
        return pl.repeat(False, len(texts), eager=True)
    label, message = as_text(texts[:, 0]), as_text(texts[:, -1])
    # The parts of the sample "Home" follow it, as "Home-0", "Home-1" and so on.
    may_be_sum = (label.shift(-1) == label + "-0") | message.str.starts_with(_TRANSACTION)
    wanted = [fields[field] for field in ("threadName", "timeStamp", "elapsed") if field in fields]
    samples = _samples(table.fetch(wanted), fields).with_columns(may_be_sum=may_be_sum.fill_null(False))
    if not samples["stamp"].count():
        return may_be_sum & (not may_be_sum.all())
    # It is a sum if a plain sample of its thread begins before it ends.
    samples = samples.with_row_index().sort("stamp", "may_be_sum", "elapsed", descending=[False, True, True])
    next_request = pl.when(~pl.col("may_be_sum")).then("stamp").backward_fill().over("thread")
    holds_next = next_request < pl.col("stamp") + pl.col("elapsed")
    return samples.select("index", is_sum=pl.col("may_be_sum") & holds_next).sort("index")["is_sum"]


def _is_stamped_at_the_end(table: Table, fields: dict[str, str]) -> bool:
    """JMeter can be set to stamp either end of a sample. A thread runs one sample at a time, which tells."""
    if "threadName" not in fields:
        return False
    wanted = [fields[field] for field in ("threadName", "timeStamp", "elapsed")]
    samples = _samples(pl.DataFrame([table.first_cells(name) for name in wanted]), fields)
    step, elapsed = pl.col("stamp").diff().over("thread"), pl.col("elapsed")
    slack = 2  # Milliseconds, for the rounding of the clock.
    as_starts, as_ends = samples.select(
        (step + slack < elapsed.shift().over("thread")).sum().alias("starts"), (step + slack < elapsed).sum()
    ).row(0)
    return as_starts >= 3 and as_ends == 0
