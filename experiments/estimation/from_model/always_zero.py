"""The metrics that must be 0 in a model, such as the loss where the room is unlimited.

A metric can also be 0 because a rare event did not happen in one run. Then its interval must reach above 0.
"""

from __future__ import annotations

import math

from ....models.behaviours.registry import effects_of
from ....models.description.model import Model, Station
from ....models.loads.offered import share_too_wide
from ....models.statistics.metrics import metrics_where
from ...running.parts import Part

WAITS = metrics_where(lambda each: each.zero_without == "waiting")
LOSSES = metrics_where(lambda each: each.zero_without == "losses")


def always_zero(model: Model, part: Part) -> set[str]:
    """The metrics of this part that are 0 in every run of the model."""
    stations = [each for each in model.stations if part[0] != "station" or each.name == part[1]]
    # The system does not lose a job that `lost_to` sends to a station which never loses one.
    keeping = {each.name for each in model.stations if not (may_lose(each) or each.backfill)}
    last_chances = [each for each in stations if part[0] == "station" or each.lost_to not in keeping]
    has_patience = model.is_trace_fed  # A trace may have a column of patience times.
    loses = has_patience or any(may_lose(each, model.most_present) for each in last_chances)
    loses |= any(share_too_wide(source, each) for source in model.sources for each in stations)
    waits_for_room = any(effects_of(each).waits_for_room for each in model.stations)
    delays = waits_for_room or any(_may_delay(each, model) for each in stations)
    return {*(() if loses else LOSSES), *(() if delays else WAITS)}


def may_lose(station: Station, population: float = math.inf) -> bool:
    may_fill = station.capacity is not None and station.capacity < population
    effects = effects_of(station)
    return may_fill or effects.loses_jobs or effects.hands_over_jobs


def _may_delay(station: Station, model: Model) -> bool:
    has_server_for_all = station.servers is None or station.servers >= min(
        station.capacity or math.inf, model.most_present
    )
    return not has_server_for_all or effects_of(station).delays_service
