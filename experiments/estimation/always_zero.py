"""The metrics that must be 0 in a model, such as the loss where the room is unlimited.

A metric can also be 0 because a rare event did not happen in one run. Then its interval must reach above 0.
"""

from __future__ import annotations

import math

from ...models.description.model import Model, Station
from ..running.parts import Part

WAITS = ("p_wait", "mean_wait", "mean_in_queue")


def always_zero(model: Model, part: Part) -> set[str]:
    """The metrics of this part that are 0 in every run of the model."""
    stations = [each for each in model.stations if part[0] != "station" or each.name == part[1]]
    has_patience = model.is_trace_fed  # A trace may have a column of patience times.
    return {
        *(
            ()
            if has_patience or any(may_lose(each, _population(model)) for each in stations)
            else ("p_loss",)
        ),
        *(() if any(_may_delay(each, model) for each in stations) else WAITS),
    }


def may_lose(station: Station, population: float = math.inf) -> bool:
    may_fill = station.capacity is not None and station.capacity < population
    return bool(
        may_fill or station.balk or station.patience or station.jockey or station.preempt == "abandon"
    )


def _population(model: Model) -> float:
    """The most jobs that can be in the system at once."""
    return sum(source.population or math.inf for source in model.sources)


def _may_delay(station: Station, model: Model) -> bool:
    has_server_for_all = station.servers is None or station.servers >= min(
        station.capacity or math.inf, _population(model)
    )
    pauses = (
        station.staffing or station.vacation or station.wake_at or station.breakdown or station.bulk_min > 1
    )
    holds_back = any(each.when_full in ("retry", "block") for each in model.stations)
    return bool(not has_server_for_all or pauses or holds_back)
