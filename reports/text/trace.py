"""Traces as text: how one was read, what it holds, and whether a replay agrees with it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...foundation.errors import option
from ...models.description.parsing.shifts import is_by_the_clock
from .blocks import Block, Line, Paragraph, Table, Wrapped, paragraphs
from .numbers import number

if TYPE_CHECKING:
    from ...models.statistics.results import Result
    from ...traces.analysis.description import Description, Summary, TableDescription
    from ...traces.analysis.rates import Window

BAR_WIDTH = 24
FITS_SHOWN = 4
LONGEST_STAFFING = 240  # characters
UNIT_NAMES = {"ns": "nanoseconds", "us": "microseconds", "ms": "milliseconds", "s": "seconds"}
UNIT_NAMES |= {"min": "minutes", "h": "hours", "d": "days"}


def how_it_was_read(trace: dict[str, Any]) -> Iterator[str]:
    """The lines that begin the output for a trace. `trace` is from `Trace.to_dict`, and empty for a run."""
    if trace:
        jobs = "1 job" if trace["jobs"] == 1 else f"{trace['jobs']:,} jobs"
        yield f"Read {jobs} from {trace['name']}{', taking these columns:' if trace['columns'] else '.'}"
        for note in trace["notes"]:  # Those on columns come first, and are not sentences.
            yield f"  {note}" if note[0].islower() else note
        yield f"Times are in {UNIT_NAMES.get(trace['unit'], 'the unit of the trace')}."
        yield ""


def where_replayed(result: Result) -> Iterator[Line]:
    """The station that took a trace's jobs, which the user may have left to the defaults."""
    if "trace" in result.details and result.model is not None and len(result.model.stations) == 1:
        keys = dict(*result.model.to_dict()["stations"].values())
        servers, discipline = keys.pop("servers", 1), keys.pop("discipline", "fifo")
        written = result.model.stations[0].as_written
        if is_by_the_clock(written.get("staffing")):
            del keys["staffing_period"]
        values = {key: _as_typed(written.get(key, value)) for key, value in keys.items()}
        if len(values.get("staffing", "")) > LONGEST_STAFFING:
            values["staffing"] = f"in {len(keys['staffing']):,} steps"
        rest = "".join(f", {key.replace('_', ' ')} {value}" for key, value in values.items())
        most = "up to " * ("staffing" in keys)
        line = f"Replayed on {most}{servers} {'server' if servers == 1 else 'servers'}, {discipline}{rest}"
        yield Wrapped(line, indent="  ")


def _as_typed(value: Any) -> str:
    if isinstance(value, dict):
        return ",".join(f"{str(name).removesuffix('.0')}:{_as_typed(entry)}" for name, entry in value.items())
    if isinstance(value, list):
        return ",".join(map(_as_typed, value))
    return str(value).removesuffix(".0")


def agreement(result: Result) -> Iterator[Line]:
    """The observed loss, and where the simulated jobs part from the observed ones."""
    observed = result.details.get("observed", {})
    if loss := observed.get("metrics", {}).get("p_loss"):
        served, lost = result.details["trace"]["jobs"], result.details["trace"]["abandoned"]
        yield ""
        yield f"Observed loss: {lost:,} of {served + lost:,} jobs ({loss['value']:.1%}) left without service."
    if observed.get("closeness"):
        yield from ("", Wrapped(observed["closeness"]))
    if "first_difference" not in observed or (observed.get("closeness") and observed["first_difference"]):
        return
    yield ""
    count, first = result.counts["arrived"], observed["first_difference"]
    if first is None:
        yield f"All {count:,} jobs agree with the times observed in the trace."
        return
    yield f"{observed['jobs_that_differ']:,} of {count:,} jobs differ from the times observed in the trace."
    yield "A what-if should differ; a model of the system as it was should not."
    yield f"They first part at the {first['event']} of job {first['job']}:"
    for side in ("observed", "simulated"):
        time = "never" if first[side] is None else first[side]
        yield f"  {side:9} {time if isinstance(time, str) else format(time, '.15g')}"


def description_blocks(description: Description | TableDescription) -> Iterator[Block]:
    """What `sojourn describe` prints."""
    from ...traces.analysis.description import TableDescription  # Only `describe` needs its imports.

    if not isinstance(description, TableDescription):
        yield from paragraphs(_heading(description))
        yield from _tables(description)
        yield from _staffing(description)
        yield from _patience(description)
        return
    yield Paragraph([f"The columns of {description.name}:"])
    rows = [
        [each["name"], each["holds"], ", ".join(value[:30] for value in each["first_values"])]
        for each in description.columns
    ]
    yield Table(["column", "holds", "first values"], rows, text_columns=3)
    yield Paragraph(description.problem.splitlines())


def _heading(found: Description) -> Iterator[str]:
    unit = found.unit or "unit of time"
    yield from how_it_was_read(found.trace)
    yield f"arrivals: from {_instant(found.first_arrival)} to {_instant(found.last_arrival)}"
    yield f"span: {number(found.span)} {found.unit or ''}".rstrip()
    if found.rate is not None:
        hourly = f" ({number(found.rate * 3600, 4)} per hour)" if found.unit == "s" and found.rate < 1 else ""
        yield f"arrival rate: {number(found.rate)} per {unit}{hourly}"
    if found.load is not None:
        yield f"load: {number(found.load)} (servers of speed 1 kept busy, on average)"


def _tables(found: Description) -> Iterator[Table]:
    summaries = {name: each for name, each in (("gap", found.gaps), ("service", found.service)) if each}
    if summaries:
        yield Table(["", *summaries], list(_summary_rows(list(summaries.values()))))
    for name, summary in summaries.items():
        if summary.fits:
            rows = [[fit.distribution, f"{fit.distance:.4f}"] for fit in summary.fits[:FITS_SHOWN]]
            flag = option("arrivals" if name == "gap" else "service")
            yield Table([f"fits for {flag}, best first", "KS distance"], rows)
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
        yield Paragraph([f"{option('staffing', 'observed')} replays the staffing of each day as it was."])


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
    explanation = (
        f"The {patience['abandoned']:,} jobs that left had waited {waited} on average. The estimate also "
        "counts the patient ones, who were served before they would have left. "
        f"If patience is exponential, its mean is {number(patience['mean_if_exponential'], 4)}. "
        f"{option('patience', 'observed')} uses the estimate in a replay."
    )
    yield Paragraph([Wrapped(explanation)])


def _summary_rows(summaries: list[Summary]) -> Iterator[list[str]]:
    for name in ("mean", "cv", "min", "median", "p90", "max"):
        label = "coefficient of variation" if name == "cv" else name
        yield [label, *(number(getattr(summary, name)) for summary in summaries)]
    for lag in sorted({lag for summary in summaries for lag in summary.autocorrelation}):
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
