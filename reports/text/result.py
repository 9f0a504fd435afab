"""A result as text: the answer, the figures with their intervals and exact values, and what was run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...experiments.periods.open_hours import in_open_hours
from ...models.description.parts.station import BY_SOURCE
from ...models.statistics.metrics import further_percentiles, metrics_where
from ...models.statistics.results import Figures, Metric, Result
from .answer import JOBS_FOR_A_PERCENTILE, answer_of
from .blocks import Block, Column, Paragraph, Screen, Table, fits, joined, packed, rest
from .event_log import is_event_log, stations_table
from .numbers import Style, label, metric_of, percentage
from .periods import period_blocks
from .runs import length_of, metrics_to_show, own_title, seed_of, warmup_of
from .theory import further_figures
from .trace import agreement, how_it_was_read, where_replayed

MAX_OWN_METRICS = 12  # on the first screen
MAX_PARTS = 8  # classes or stations on the first screen
# The metrics of a row, which is a class, a station or a point of a sweep. The more important come first.
ROW_METRICS = ["mean_wait", "p_loss", "service_level", "utilization", "wait_p90"]
ROW_METRICS += ["mean_response", "mean_in_system"]


def result_screen(result: Result, in_full: bool = False, on_page: bool = False) -> Screen:
    return Screen(answer_of(result), _blocks(result, Style.of(result, in_full, on_page)))


def figures_blocks(figures: Figures, style: Style | None = None) -> list[Block]:
    """Show all the figures of one class or station."""
    return [Paragraph(_counts(figures)), metrics_table(figures, style or Style(in_full=True, digits=6))]


def headlines(result: Result) -> list[str]:
    """Choose the metrics of the first screen, in their order there."""
    if result.is_own or result.model is None:
        return metrics_to_show([result], MAX_OWN_METRICS)
    is_replay, is_theory = "trace" in result.details, result.engine == "theory"
    loss, observed = metric_of(result, "p_loss"), result.details.get("observed", {})
    is_shown = {
        "mean_wait": True,
        "service_level": True,
        "p_loss": loss.value or loss.exact or "p_loss" in observed.get("metrics", ()),
        "p_late": True,
        "p_wait": True,
        "wait_p90": result.counts.get("completed", 1e9) >= JOBS_FOR_A_PERCENTILE,
        **dict.fromkeys(further_percentiles(result.model), True),
        "max_wait": is_replay,
        "mean_response": True,
        "mean_bounded_slowdown": any(each.backfill for each in result.model.stations),
        "mean_in_queue": not is_replay,
        "mean_in_system": not is_replay,
        "p_empty": is_theory,
        "throughput": is_theory or any(each.population for each in result.model.sources),
        "utilization": True,
    }
    if is_event_log(result):  # Its table of stations needs the room.
        is_shown |= dict.fromkeys(("p_wait", "wait_p90", "max_wait"), False)
    if precision := result.details.get("run", {}).get("precision"):
        is_shown[precision["metric"]] = True
    return [name for name in is_shown if is_shown[name] and metric_of(result, name).value is not None]


def metrics_table(figures: Figures, style: Style, names: Sequence[str] | None = None) -> Table:
    """Make a row for each of these metrics, or by default for all."""
    details = figures.details if isinstance(figures, Result) else {}
    if names is None:
        names = [name for name, each in figures.metrics.items() if style.is_own or each.value is not None]
    rows = [(style.label(name), name, figures.metrics[name]) for name in names]
    if (hours := details.get("open_hours")) and "utilization" in names and not style.in_full:
        rows.append((_open_hours_title(hours["utilization"]), "utilization", Metric(hours["utilization"])))
    seen = details.get("observed", {}).get("metrics", {})
    heading = "steady state" if "theory" in details else "simulated" if seen else "value"
    observed = [style.text(name, seen[name]["value"]) if name in seen else "" for _, name, _ in rows]
    columns = {
        "": [title for title, _, _ in rows],
        heading: [style.value(name, each) for _, name, each in rows],
        "95% interval": [style.interval(name, each) for _, name, each in rows],
        "exact": [style.exact(name, each) for _, name, each in rows if "theory" not in details],
    }
    return Table.of_columns([*columns.items(), ("observed", observed)])


def metric_columns(name: str, rows: Sequence[Figures | None], style: Style) -> list[Column]:
    """Three columns for one metric: its value, its interval and its exact value in each of the rows."""
    metrics = [metric_of(each, name) for each in rows]
    is_solved = all(each.value == each.exact for each in metrics)
    is_known = any(each.value is not None for each in metrics)
    if name == "p_loss" and not style.in_full:
        is_known = any(each.value or each.exact for each in metrics)
    return [
        (style.label(name), [style.value(name, each) for each in metrics if is_known]),
        ("95% interval", [style.interval(name, each) for each in metrics]),
        ("exact", [style.exact(name, each) for each in metrics if not is_solved]),
    ]


def rows_tables(
    keys: list[Column],
    rows: Sequence[Figures | None],
    style: Style,
    names: Sequence[str],
    results: Sequence[Result | None],
) -> list[Table]:
    """Make a column for each metric. Those that do not fit in a line go into a second table, in full only.

    `results` has the result that each row belongs to.
    """
    columns = [metric_columns(name, rows, style)[0] for name in names]
    if "utilization" in names and any(each and "open_hours" in each.details for each in results):
        place = names.index("utilization")
        columns.insert(place + 1, _open_hours_column(rows, results, style))
        if not style.in_full:
            del columns[place]
    columns = [each for each in columns if any(each[1])]
    count = max([2, *(n for n in range(len(columns) + 1) if fits(keys + columns[:n]))])
    parts = [columns[:count], columns[count:]] if style.in_full and columns[count:] else [columns[:count]]
    return [Table.of_columns(keys + each, len(keys)) for each in parts]


def _open_hours_column(
    rows: Sequence[Figures | None], results: Sequence[Result | None], style: Style
) -> Column:
    values = [
        None if result is None else in_open_hours(metric_of(row, "utilization").value, result)
        for row, result in zip(rows, results, strict=True)
    ]
    title = _open_hours_title(max(each or 0 for each in values))
    return title, [style.value("utilization", Metric(each)) for each in values]


def _open_hours_title(largest: float) -> str:
    """A figure above 1 is no utilization: it says that some of the work is done after closing."""
    return f"{'utilization' if largest <= 1 else 'load'} in open hours"


def _blocks(result: Result, style: Style) -> Iterator[Block]:
    yield metrics_table(result, style, None if style.in_full else headlines(result))
    others = "the other figures"
    for title, parts in (("class", result.classes), ("station", result.stations)):
        if title == "class" and len(parts) > 1 and _treats_classes_alike(result) and not style.in_full:
            others += f", and those of the {len(parts):,} classes"
        elif title == "station" and is_event_log(result):
            yield stations_table(result, style)
            if style.in_full and len(parts) > 1:
                yield from _parts(title, parts, result, style)
        elif len(parts) > 1:
            yield from _parts(title, parts, result, style)
    yield from period_blocks(result, style)
    if result.engine == "theory":
        yield from further_figures(result, style)
    last_lines = [
        *packed([where_replayed(result), *_how_it_was_run(result, style)]),
        *_footnotes(result, style),
        rest(style.in_full, others),
    ]
    yield Paragraph(
        *how_it_was_read(result.details.get("trace")),
        *(packed(last_lines) if is_event_log(result) else last_lines),
    )


def _treats_classes_alike(result: Result) -> bool:
    """Whether the classes are only a column of a trace, which the user's station takes no notice of."""
    if "trace" not in result.details or result.model is None or len(result.model.stations) > 1:
        return False
    keys = result.model.stations[0].as_table()
    return "discipline" not in keys and not any(isinstance(keys.get(name), dict) for name in BY_SOURCE)


def _parts(title: str, parts: dict[str, Figures], result: Result, style: Style) -> Iterator[Block]:
    """Make a row for each class, or for each station."""
    names = list(parts)
    if len(names) > MAX_PARTS and not style.in_full:
        names.sort(key=lambda name: -(metric_of(parts[name], "mean_wait").value or 0))
        names, title = names[:MAX_PARTS], f"{title} (worst {MAX_PARTS} of {len(parts):,})"
    rows, results = [parts[name] for name in names], [result] * len(names)
    waits = metric_columns("mean_wait", rows, style)
    if style.in_full:
        yield from rows_tables([(title, names)], rows, style.in_rows(), ROW_METRICS, results)
        if any(any(cells) for _, cells in waits[1:]):
            yield Table.of_columns([(title, names), *waits])
    else:
        tables = rows_tables([(title, names), *waits], rows, style, ROW_METRICS[1:], results)
        yield replace(tables[0], text_columns=1)


def _counts(figures: Figures) -> str:
    counts, always = figures.counts.items(), ("arrived", "completed")
    return joined(*(f"{n:,} {name.replace('_', ' ')}" for name, n in counts if n or name in always))


def _how_it_was_run(result: Result, style: Style) -> Iterator[str]:
    if style.is_bare and style.unit and "trace" not in result.details:
        yield "Times are in seconds."
    if theory := result.details.get("theory"):
        yield from (f"Method: {theory['method']}.", f"Assumes: {theory['assumptions']}.")
        return
    run = result.details.get("run", {})
    replications = run.get("replications", 1)
    if result.is_own:
        simulation = result.details["simulation"]
        stopped = "stopped by the model" * (simulation["stopped"] == replications)
        counts = joined(own_title(result) * style.in_full, f"{simulation['events']:,} events", stopped)
    else:
        counts = _counts(result)
    yield counts and f"{counts}."
    facts = [length_of(run) * (replications > 1), warmup_of(run, style)]
    if style.in_full:
        facts += [f"intervals from {run['batches']} batch means"] if run.get("batches") else []
        event_list = f", event list {result.event_list}" if result.event_list else ""
        yield f"By the {result.engine} engine{event_list}."
    if sentence := joined(*facts, seed_of(result.seed)):
        yield f"Run: {sentence}."
    if (precision := run.get("precision")) and precision["reached"] is not None:
        reached, asked = (100 * precision[key] for key in ("reached", "asked"))
        name = label(precision["metric"], result.is_own)
        yield f"Precision: {name} known to {reached:.2g}% ({asked:g}% asked)."


def _footnotes(result: Result, style: Style) -> Iterator[str]:
    if result.is_own:
        same = [each for each in result.metrics.values() if each.value is not None and each.high is None]
        if result.details["run"]["replications"] == 1:
            yield "One run gives no intervals."
        elif 0 < len(same) < len(result.metrics):
            yield "A figure without an interval was the same in all replications."
        return
    unseen = [
        label(name)
        for name in metrics_where(lambda each: each.counts_jobs)
        if (metric := metric_of(result, name)).value == 0 and metric.high
        if style.in_full or name in headlines(result)
    ]
    if unseen:
        yield f"Never seen, so given an upper bound: {', '.join(unseen)}."
    wait, slowdown = (metric_of(result, name).value for name in ("mean_wait", "mean_slowdown"))
    if wait and slowdown is None and result.engine != "theory" and style.in_full:
        yield "No mean slowdown is given, because jobs of almost no size can make it infinite."
    if (hours := result.details.get("open_hours")) and style.in_full:
        whole, while_open = percentage(result.metrics["utilization"].value), percentage(hours["utilization"])
        finding = f"it is {while_open}"
        if hours["utilization"] > 1:
            finding = f"the work is {while_open} of what the servers can do, so some is done after closing"
        yield f"The utilization of {whole} counts the closed hours too."
        yield f"In the {hours['hours']:,.0f} open hours {finding}."
    yield from agreement(result, style.in_full)
