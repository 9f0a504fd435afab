"""The top of a report, besides its answer: the title, and a card for each of the main figures."""

from __future__ import annotations

from ...experiments.sweeps.sweep_result import Sweep
from ...models.description.model import Model
from ...models.statistics.results import Result
from ..text.numbers import Style, number
from ..text.result import headlines, metrics_table
from ..text.runs import own_title

MAX_CARDS = 10


def cards_of(result: Result) -> list[tuple[str, str, list[str]]]:
    """The label, the value and the notes of each card. A card is a row of the table on the first screen."""
    table = metrics_table(result, Style.of(result), headlines(result))
    return [
        (
            label,
            value,
            [f"{title}: {cell}" for title, cell in zip(table.headers[2:], cells, strict=True) if cell],
        )
        for label, value, *cells in table.rows[:MAX_CARDS]
    ]


def title_of(value: Result | Sweep) -> str:
    """Name the kind of run, and describe its model. A sweep's model is left out, as it varies."""
    if isinstance(value, Sweep):
        kinds = (f": {_kind(point.result)}" for point in value.points if point.result is not None)
        return f"Varying {' and '.join(value.varied)}{next(kinds, '')}"
    if value.is_own or value.model is None:
        return f"Simulation: {own_title(value)}"
    return f"{_kind(value)[0].upper()}{_kind(value)[1:]}: {_described(value.model)}"


def _kind(result: Result) -> str:
    if trace := result.details.get("trace"):
        return f"replay of {trace['name']}"
    if result.is_own:
        return str(result.details["simulation"]["name"])
    return "exact results" if result.engine == "theory" else "simulation"


def _described(model: Model) -> str:
    station, source = model.stations[0], model.sources[0]
    if len(model.stations) > 1:
        facts = [f"{len(model.stations):,} stations"]
    else:
        servers = (
            "unlimited"
            if station.servers is None
            else f"{'up to ' * bool(station.staffing)}{station.servers:,}"
        )
        facts = ["1 server" if station.servers == 1 else f"{servers} servers", station.discipline]
        if station.capacity:
            facts.append(f"room for {station.capacity:,}")
    if len(model.sources) > 1:
        facts.append(f"{len(model.sources):,} classes of jobs")
    elif source.population:
        facts.append(f"{source.population:,} users")
    elif source.arrivals is not None:
        rate = f"arrival rate {number(1 / source.arrivals.mean, 4)}"
        facts.append(f"{rate} (batches)" if source.batch else rate)
    if len(model.stations) == len(model.sources) == 1 and (
        sizes := station.service_for(source.name) or source.service
    ):
        facts.append(f"mean size {number(sizes.mean, 4)}")
    return ", ".join(facts)
