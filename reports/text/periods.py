"""The figures of each period as text, with the observed ones beside them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from ...models.description.parsing.times import spoken
from ...models.statistics.results import Metric, Period, Result
from .blocks import Block, Line, Paragraph, Table, Wrapped, as_data
from .numbers import number, percentage

MAX_ROWS = 400
MAX_GAPS_NAMED = 8


def _metric(name: str) -> Callable[[Period], float | None]:
    return lambda period: period.metrics.get(name, Metric()).value


# Each column after the first: its header, its figure, and how that is written.
COLUMNS: dict[str, tuple[Callable[[Period], float | None], Callable[[float | None], str]]] = {
    "jobs": (lambda period: period.counts["arrived"], lambda count: f"{count:,}"),
    "servers": (lambda period: period.servers, lambda value: number(value, 3)),
    "util.": (_metric("utilization"), percentage),
    "wait": (_metric("mean_wait"), lambda value: number(value, 4)),
    "in time": (_metric("service_level"), percentage),
    "lost": (_metric("p_loss"), percentage),
}


def period_blocks(result: Result) -> Iterator[Block]:
    if not result.periods:
        return
    busy = [each for each in result.periods if _has_jobs(each)]
    yield Paragraph(
        [Wrapped(f"{cycle_heading(result)} Jobs are grouped by arrival, and the wait is their mean.")]
    )
    yield _table(busy[:MAX_ROWS])
    notes = list(empty_periods(result.periods))
    if len(busy) > MAX_ROWS:
        notes.append(f"These are the first {MAX_ROWS} of {len(busy):,} periods. {as_data()} has them all.")
    if notes:
        yield Paragraph([Wrapped(each) for each in notes])


def cycle_heading(result: Result) -> str:
    cycle = result.details["cycle"]
    periods = f"Periods of {spoken(cycle['by'], cycle['unit'])}"
    if cycle["length"] is None:
        return f"{periods}."
    name = cycle["name"] + "s" * (cycle["measured"] != 1)
    length = f" of {spoken(cycle['length'], cycle['unit'])}" if cycle["name"] == "cycle" else ""
    return f"{periods}, over {cycle['measured']:,} {name}{length} with jobs."


def empty_periods(periods: Sequence[Period]) -> Iterator[str]:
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


def open_hours_note(result: Result) -> Iterator[Line]:
    if hours := result.details.get("open_hours"):
        whole, while_open = percentage(result.metrics["utilization"].value), percentage(hours["utilization"])
        if hours["utilization"] <= 1:
            finding = f"it is {while_open}"
        else:
            finding = f"the work is {while_open} of what the servers can do, so some is done after closing"
        yield Wrapped(
            f"The utilization of {whole} counts the closed hours too. "
            f"In the {hours['hours']:,.0f} open hours {finding}."
        )


def _has_jobs(period: Period) -> bool:
    return bool(period.counts["arrived"] or (period.observed and period.observed.counts["arrived"]))


def _table(periods: list[Period]) -> Table:
    headers, columns = ["period"], [[each.label for each in periods]]
    for header, (figure, text) in COLUMNS.items():
        simulated = [figure(each) for each in periods]
        observed = [figure(each.observed) if each.observed else None for each in periods]
        is_known = (
            any(simulated + observed) if header == "lost" else any(each is not None for each in simulated)
        )
        if is_known:
            headers.append(header)
            columns.append(list(map(text, simulated)))
        if (
            is_known
            and any(each is not None for each in observed)
            and (header != "jobs" or observed != simulated)
        ):
            headers.append("obs.")
            columns.append(list(map(text, observed)))
        bounds = [each.metrics.get("service_level", Metric()) for each in periods]
        if header == "in time" and any(each.high is not None for each in bounds):
            headers.append("95% interval")
            columns.append([f"{percentage(each.low)} to {percentage(each.high)}" for each in bounds])
    return Table(headers, list(zip(*columns, strict=True)))
