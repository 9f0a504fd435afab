"""The figures of each period as text, with the observed ones beside them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from ...models.description.parsing.times import spoken
from ...models.statistics.results import Period, Result
from .blocks import WIDTH, Block, Column, Paragraph, Table, as_data, counted, fits
from .numbers import Style, metric_of, number

MAX_ROWS = 400
PAGE_WIDTH = 110  # So many characters of a table fit across the HTML report.
MAX_GAPS_NAMED = 8
# The metrics of a period, with their headers. The more important come first.
HEADERS = {
    "mean_wait": "mean wait",
    "service_level": "service level",
    "p_loss": "lost",
    "utilization": "utilization",
}


def period_blocks(result: Result, style: Style) -> Iterator[Block]:
    if result.periods:
        busy = [each for each in result.periods if _has_jobs(each)]
        yield _table(busy[:MAX_ROWS], style.in_rows())
        cut = f"These are the first {MAX_ROWS} of {len(busy):,} periods. {as_data()} has them all."
        heading = f"{cycle_heading(result)} Jobs are grouped by arrival."
        yield Paragraph(heading, *_empty_periods(result.periods), cut * (len(busy) > MAX_ROWS))


def cycle_heading(result: Result) -> str:
    cycle = result.details["cycle"]
    periods = f"Periods of {spoken(cycle['by'], cycle['unit'])}"
    if cycle["length"] is None:
        return f"{periods}."
    length = f" of {spoken(cycle['length'], cycle['unit'])}" if cycle["name"] == "cycle" else ""
    return f"{periods}, over {counted(cycle['measured'], cycle['name'])}{length} with jobs."


def _empty_periods(periods: Sequence[Period]) -> Iterator[str]:
    """Name the periods in which no job arrived."""
    gaps, ends = [], [*(each.label for each in periods[1:]), "the end"]
    for has_jobs, group in groupby(range(len(periods)), key=lambda index: _has_jobs(periods[index])):
        if not has_jobs:
            indexes = list(group)
            gaps.append(f"from {periods[indexes[0]].label} to {ends[indexes[-1]]}")
    if len(gaps) > MAX_GAPS_NAMED:
        gaps = [f"in {sum(not _has_jobs(each) for each in periods):,} of the periods"]
    if gaps:
        yield f"No job arrived {', or '.join(gaps)}. Those periods are not shown."


def _has_jobs(period: Period) -> bool:
    return bool(period.counts["arrived"] or (period.observed and period.observed.counts["arrived"]))


def _table(periods: list[Period], style: Style) -> Table:
    def cells(name: str, period: Period | None) -> str:
        if period is None or name == "servers":
            return number(period.servers if period else None, 3)
        return (
            f"{period.counts['arrived']:,}" if name == "jobs" else style.value(name, metric_of(period, name))
        )

    columns: list[Column] = [("period", [each.label for each in periods])]
    beside: dict[str, Column] = {}  # the observed column of each figure
    for name in ("jobs", "servers", *HEADERS):
        simulated = [cells(name, each) for each in periods]
        observed = [cells(name, each.observed) for each in periods]
        unseen = {"-", "0", "0%"} if name == "p_loss" else {"-"}
        if name == "servers" and not style.in_full:  # A number that never changes needs no column.
            unseen.add(simulated[0])
        if {*simulated, *observed} - unseen:
            columns.append((HEADERS.get(name, name), simulated))
            if set(observed) != {"-"} and (name != "jobs" or observed != simulated):
                beside[name] = ("observed", observed)
                columns.append(beside[name])
        if name == "service_level":
            columns.append(
                ("95% interval", [style.interval(name, metric_of(each, name)) for each in periods])
            )
    for name in ("servers", "jobs", *reversed(HEADERS)):  # If the table is too wide, these go in this order.
        if not (style.is_bare or fits(columns, PAGE_WIDTH if style.on_page else WIDTH)):
            columns = [each for each in columns if each is not beside.get(name)]
    return Table.of_columns(columns)
