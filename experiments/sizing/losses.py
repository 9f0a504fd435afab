"""Notices a target on waits that is met only because jobs leave. Waits cover only those who are served."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...foundation.errors import option
from ...models.statistics.metrics import METRICS
from ...models.statistics.results import Result
from ..sweeps.scenarios import Scenario
from .targets import Target

_KEYS_THAT_LOSE_JOBS = (
    "patience",
    "balk",
    "capacity",
    "class_capacity",
    "when_full",
    "retry_delay",
    "retries",
)


def targets_that_ignore_losses(targets: list[Target]) -> list[Target]:
    """The limits on waits and responses. There are none if some target already counts the lost jobs."""
    if any(each.metric in ("p_loss", "service_level") for each in targets):
        return []
    on_waits = (
        each for each in targets if METRICS[each.metric].unit == "time" or METRICS[each.metric].zero_without
    )
    return [each for each in on_waits if "<" in each.sign and each.metric != "mean_service"]


def without_losses(scenario: Scenario, values: dict[str, Any], seed: int) -> Scenario:
    """The same system and the same jobs, but with unlimited room and patience."""
    trace, model = None, scenario.model_at(values)
    if scenario.trace is not None:
        trace, inputs = scenario.what_if(values).replayed(seed)
        trace, model = replace(trace, patience=None), inputs.model
    stations = (
        each.changed(**dict.fromkeys(_KEYS_THAT_LOSE_JOBS + ("preempt",) * (each.preempt == "abandon")))
        for each in model.stations
    )
    return Scenario(replace(model, stations=tuple(stations)), trace, {})


def loss_warning(targets: list[Target], result: Result) -> str:
    lost = f"{result.metrics['p_loss'].value:.1%} of the jobs"
    if result.counts:
        count = result.counts["arrived"] - result.counts["completed"] - result.counts["in_system"]
        lost = f"{count:,} of the {result.counts['arrived']:,} jobs ({count / result.counts['arrived']:.1%})"
    return (
        f"{' and '.join(each.text for each in targets)} would not be met if no job were lost: {lost} leave "
        "without service, and their waits are not counted. "
        f"Add {option('targets', 'p_loss<=5%')}, or use {option('within')} and aim at service_level."
    )
