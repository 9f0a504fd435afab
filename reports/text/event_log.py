"""The replay of an event log as text: its bottleneck, and each station beside what the log observed."""

from __future__ import annotations

from collections.abc import Iterator

from ...experiments.event_logs import total_wait
from ...foundation.errors import quoted
from ...models.statistics.results import Result
from .blocks import Column, Table
from .numbers import Style, percentage

# On the first screen.
MAX_STATIONS = 4
LONGEST_NAME = 30  # characters


def is_event_log(result: Result) -> bool:
    return "bottleneck" in result.details


def bottleneck_sentences(result: Result, style: Style) -> Iterator[str]:
    """Name the station with the most waiting, and the busiest one if that is another."""
    stations, name = result.stations, result.details["bottleneck"]
    losses = {each: one.counts["arrived"] - one.counts["completed"] for each, one in stations.items()}
    if result.metrics["p_loss"].value:
        yield f"The station that turns away most is {quoted(max(losses, key=losses.__getitem__))}."
    elif name is None:
        yield "No station is a bottleneck."
    if name is not None:
        share = total_wait(stations[name]) / sum(map(total_wait, stations.values()))
        yield f"The bottleneck is {quoted(name)}, with {percentage(share)} of all waiting."
    busiest = max(stations, key=lambda each: stations[each].metrics["utilization"].value or 0)
    utilization = stations[busiest].metrics["utilization"]
    if busiest != name and utilization.value:
        yield f"The busiest station is {quoted(busiest)}, at {style.value('utilization', utilization)}."


def stations_table(result: Result, style: Style) -> Table:
    """Make a row for each station. Those with the most waiting come first, and then the busiest."""
    assert result.model is not None
    stations, seen = result.stations, result.details.get("observed", {}).get("stations", {})
    servers = {each.name: each.servers for each in result.model.stations}
    names = sorted(
        stations,
        key=lambda name: (total_wait(stations[name]), stations[name].metrics["utilization"].value or 0),
        reverse=True,
    )
    title = "station"
    if len(names) > MAX_STATIONS and not style.in_full:
        names, title = names[:MAX_STATIONS], f"station (worst {MAX_STATIONS} of {len(names):,})"

    def simulated(metric: str) -> list[str]:
        return [style.value(metric, stations[name].metrics[metric]) for name in names]

    observed = [seen[name] for name in names if seen]
    has_losses = bool(result.metrics["p_loss"].value)
    columns: list[Column] = [
        ("visits", [f"{stations[name].counts['completed']:,}" for name in names if style.in_full]),
        ("servers", [f"{servers[name]:,}" if servers[name] else "unlimited" for name in names]),
        ("in log", [f"{each['servers']:,}" for each in observed]),
        ("busy", simulated("utilization")),
        ("lost", simulated("p_loss") if has_losses else []),
        ("mean wait", simulated("mean_wait")),
        ("in log", [style.text("mean_wait", each["metrics"]["mean_wait"]["value"]) for each in observed]),
    ]
    return Table.of_columns([(title, names if style.in_full else list(map(_shortened, names))), *columns])


def _shortened(name: str) -> str:
    """The middle is left out, because the names of activities often differ only at one end."""
    kept = (LONGEST_NAME - 3) // 2
    return name if len(name) <= LONGEST_NAME else f"{name[:kept]}...{name[-kept:]}"
