"""Refuses the questions to which a staffing plan is no answer."""

from __future__ import annotations

from typing import Any

from ....foundation.errors import SojournError, option, quoted
from ....models.description.model import Model
from ....models.description.parts import converters
from ...estimation.from_model.traffic import arrival_streams
from ...periods.sample import has_figures_by_period
from ...running.plan import Plan
from ...sweeps.scenarios import Scenario
from ..targets import Target


def checked_model_for_plan(
    scenario: Scenario, targets: list[Target], settings: Plan, by: Any, cycle: Any
) -> Model:
    """The scenario's model, with one server on duty."""
    if "servers" in scenario.keys:
        limited = option("find", f"staffing=0..{scenario.keys['servers']}")
        raise SojournError(f"A plan sets the servers itself. To limit them, use {limited}.")
    is_event_log = scenario.trace is not None and scenario.trace.visits is not None
    if is_event_log or (isinstance(scenario.model, Model) and len(scenario.model.stations) > 1):
        raise SojournError(f"{option('find', 'staffing')} is for a model with one station.")
    stations = getattr(scenario.model, "stations", ())
    speed = converters.speed(scenario.keys.get("speed") or 1)
    if any(each.server_speeds for each in stations) or (
        isinstance(speed, tuple) and isinstance(speed[0], float)
    ):
        raise SojournError("A plan needs servers that are alike. Give one speed for all of them.")
    model = scenario.model_at({"staffing": "0:1"})
    _check(model, targets, settings, by, cycle)
    return model


def _check(model: Model, targets: list[Target], settings: Plan, by: Any, cycle: Any) -> None:
    asked = option("find", "staffing")
    if by is None:
        raise SojournError(f"{asked} needs the length of its periods, as in {option('by', '1h')}.")
    if (
        not model.is_trace_fed
        and cycle is None
        and settings.until is None
        and all(each.stationary for each in arrival_streams(model))
    ):
        raise SojournError(f"This model's arrival rate never changes, so use {option('find', 'servers')}.")
    for target in targets:
        if not has_figures_by_period(target.metric) or (target.metric == "utilization" and target.part):
            raise SojournError(
                f"A plan cannot aim at {target.name}. It takes service_level, mean_wait, max_wait, p_wait, "
                "p_loss, mean_response, utilization and any percentile."
            )
        if target.metric == "service_level" and model.sources[0].within is None:
            raise target.lacks_key()
        if (">" in target.sign) != (target.metric == "service_level"):
            raise SojournError(
                f"Fewer servers always help to meet {quoted(target.text)}. Turn its sign round."
            )
