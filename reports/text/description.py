"""What `sojourn describe` says about a trace."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ...foundation.errors import option
from ...traces.analysis.description import Description, Summary, TableDescription
from ...traces.analysis.rates import Window
from .blocks import Block, Paragraph, Screen, Table, Verbatim, counted, rest
from .numbers import Style, number
from .trace import how_it_was_read

BAR_WIDTH = 24
FITS_SHOWN = 4
SUMMARY_LABELS = {"mean": "mean", "cv": "coefficient of variation", "min": "least", "median": "median"}
SUMMARY_LABELS |= {"p90": "90th percentile", "max": "greatest"}


def description_screen(found: Description | TableDescription, in_full: bool = False) -> Screen:
    if isinstance(found, TableDescription):
        rows = [
            [each["name"], each["holds"], ", ".join(value[:30] for value in each["first_values"])]
            for each in found.columns
        ]
        table = Table(["column", "holds", "first values"], rows, text_columns=3)
        answer = f"The table in {found.name} has {counted(len(rows), 'column')}."
        return Screen(answer, [table, Paragraph(*map(Verbatim, found.problem.splitlines()))])
    style = Style(unit=found.unit)
    answer = f"The trace has {counted(found.count, 'job')}"
    if found.rate is not None:
        rate = style.text("throughput", found.rate) + " per unit of time" * (found.unit is None)
        answer += (
            f" over {'a time of ' * (found.unit is None)}{style.text('mean_wait', found.span)}, or {rate}"
        )
    if found.load is not None:
        answer += f". They would keep {number(found.load, 3)} servers of speed 1 busy on average"
        if found.service and (peak := max(found.rate_by_hour, key=lambda each: each.rate, default=None)):
            answer += f", and {number(peak.rate * found.service.mean, 3)} in the hour from {peak.start}"
    return Screen(f"{answer}.", _blocks(found, Style(in_full=True, digits=6) if in_full else style))


def _blocks(found: Description, style: Style) -> Iterator[Block]:
    summaries = {name: each for name, each in (("arrivals", found.gaps), ("service", found.service)) if each}
    headers = ["time between arrivals" if name == "arrivals" else name for name in summaries]
    yield Table(["", *headers], list(_summary_rows(list(summaries.values()), style)) if summaries else [])
    fits = [
        [option(name), fit.distribution, f"{fit.distance:.{4 if style.in_full else 2}f}"]
        for name, each in summaries.items()
        for fit in each.fits[: FITS_SHOWN if style.in_full else 1]
    ]
    yield Table(["for", "best fits" if style.in_full else "best fit", "Kolmogorov-Smirnov distance"], fits, 2)
    notes = [f"Jobs arrive from {_instant(found.first_arrival)} to {_instant(found.last_arrival)}."]
    if style.in_full:
        yield from (*_tables(found), *_staffing(found), *_patience(found))
        notes.append(f"span: {number(found.span)} {found.unit or ''}".rstrip())
        if found.rate is not None:
            hourly = f" ({number(found.rate * 3600, 4)} per hour)" * (found.unit == "s" and found.rate < 1)
            notes.append(f"arrival rate: {number(found.rate)} per {found.unit or 'unit of time'}{hourly}")
        notes += [] if found.load is None else [f"load: {number(found.load)}"]
    others = "other fits, the rate over time, and more"
    yield Paragraph(*notes, *how_it_was_read(found.trace), rest(style.in_full, others))


def _tables(found: Description) -> Iterator[Table]:
    if len(found.classes) > 1:
        rows = [
            [name, f"{each['count']:,}", number(each["mean_service"])] for name, each in found.classes.items()
        ]
        yield Table(["class", "jobs", "mean service"], rows)
    mean_size = found.service.mean if found.service else None
    if len(found.rate_over_time) > 1:
        over_time = _rate_table("from", found.rate_over_time, mean_size)
        last = [f"to {_instant(found.last_arrival)}"]  # The last window may be longer or shorter.
        yield replace(over_time, rows=[*over_time.rows, last])
    if len(found.rate_by_hour) > 1:
        yield _rate_table("hour of day", found.rate_by_hour, mean_size)


def _staffing(found: Description) -> Iterator[Block]:
    if found.staffing:
        rows = [
            [_instant(each["start"]), number(each["servers"], 3), str(each["least"]), str(each["most"])]
            for each in found.staffing
        ]
        yield Table(["from", "servers on duty", "least", "most"], rows)
        yield Paragraph(f"{option('staffing', 'observed')} replays the staffing of each day as it was.")


def _patience(found: Description) -> Iterator[Block]:
    if (patience := found.patience) is None:
        return
    last = patience["curve"][-1]["time"]
    rows = [
        [
            f"{share} have left after",
            f"over {number(last, 4)}" if patience[name] is None else number(patience[name], 4),
        ]
        for name, share in (("p10", "10%"), ("p25", "25%"), ("median", "50%"), ("p75", "75%"), ("p90", "90%"))
    ]
    yield Table(["patience (Kaplan-Meier)", found.unit or "time"], rows)
    waited = number(patience["mean_wait_of_abandoned"], 4)
    yield Paragraph(
        f"The {patience['abandoned']:,} jobs that left had waited {waited} on average. The estimate also "
        "counts the patient ones, who were served before they would have left. "
        f"If patience is exponential, its mean is {number(patience['mean_if_exponential'], 4)}. "
        f"{option('patience', 'observed')} uses the estimate in a replay."
    )


def _summary_rows(summaries: list[Summary], style: Style) -> Iterator[list[str]]:
    for name, label in SUMMARY_LABELS.items():
        like = "mean_slowdown" if name == "cv" else "mean_service"  # a ratio, or a time
        yield [label, *(style.text(like, getattr(summary, name)) for summary in summaries)]
    for lag in sorted({lag for summary in summaries for lag in summary.autocorrelation if style.in_full}):
        values = (summary.autocorrelation.get(lag) for summary in summaries)
        yield [f"autocorrelation, lag {lag}", *("-" if value is None else f"{value:.3f}" for value in values)]


def _rate_table(title: str, windows: list[Window], mean_size: float | None) -> Table:
    peak = max(window.rate for window in windows)
    busy = [index for index, window in enumerate(windows) if window.count]
    rows = (
        [
            _instant(window.start),
            "#" * round(BAR_WIDTH * window.rate / peak),
            f"{window.count:,}",
            number(window.rate, 4),
            number(mean_size and window.rate * mean_size, 3),
        ]
        for window in windows[busy[0] : busy[-1] + 1]
    )
    return Table([title, "", "jobs", "rate", "load"], list(rows), text_columns=2)


def _instant(time: str | float) -> str:
    return time if isinstance(time, str) else number(time)
