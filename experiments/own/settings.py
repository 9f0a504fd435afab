"""The settings of an experiment on a user's model. Its length and its warm-up are times."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from ...engine.simulation import ENGINES
from ...foundation.errors import SojournError, option, unknown_name
from ...foundation.units import UNIT_OF
from ...models.description.parsing.values import non_negative, positive, whole
from ...models.statistics.results import Result
from ..running.plan import Plan, make_plan, within_the_run
from ..running.precision import Precision, parse_precision

DEFAULT_REPLICATIONS = 10


@dataclass(frozen=True)
class OwnPrecision(Precision):
    """Here `max_jobs` counts events, because we do not know what a job is in a user's model."""

    def metric_of(self, result: Result) -> str:
        """The metric that the user named. Otherwise the first one of the report that has an interval."""
        if self.metric and self.metric not in result.metrics:
            raise unknown_name("metric", self.metric, result.metrics)
        varying = (name for name, each in result.metrics.items() if each.high is not None)
        return self.metric or next(varying, next(iter(result.metrics)))


def own_plan(
    *,
    until: Any = None,
    warmup: Any = None,
    replications: Any = None,
    precision: Any = None,
    max_jobs: Any = None,
    engine: str = "auto",
    **settings: Any,
) -> Plan:
    """Check the settings as a user gave them. Without `until`, each replication runs until it ends."""
    seed, event_list = settings.pop("seed"), settings.pop("event_list")
    refuse_settings(**settings)
    if engine not in ENGINES:
        raise unknown_name("engine for a Simulation of your own", engine, ENGINES)
    for name, time in (("until", until), ("warmup", warmup)):
        if isinstance(time, timedelta) or str(time).lstrip("0123456789. ").lower() in UNIT_OF:
            raise SojournError(
                f"{option(name)} has a unit, but the unit of your Simulation's clock is not known. "
                "Give a plain number, such as 480 for eight hours if the clock counts minutes."
            )
    if until is not None:
        until = math.inf if str(until).strip().lower() == "inf" else positive(until, option("until"))
    if str(warmup).strip().lower() == "auto":
        raise SojournError(
            f"The warm-up of your own Simulation is not found automatically. Leave out {option('warmup')}, "
            "write a report, and read a time from its Welch's plot."
        )
    if warmup is not None:
        warmup = within_the_run(non_negative(warmup, f"{option('warmup')}, a time,"), None, until)
    if replications is None:  # An event list that is an object, such as a recording, serves one run.
        replications = DEFAULT_REPLICATIONS if isinstance(event_list, str | type) else 1
    name, _, amount = precision.rpartition("=") if isinstance(precision, str) else ("", "", precision)
    asked = parse_precision(amount, max_jobs)
    if asked and whole(replications, option("replications")) < 2:
        raise SojournError(f"{option('precision')} needs an interval. Leave out {option('replications')}.")
    return replace(
        make_plan(seed=seed, replications=replications, engine=engine, event_list=event_list),
        jobs=None,
        until=until,
        warmup=warmup,
        precision=asked and OwnPrecision(asked.relative_error, name.strip() or None, asked.max_jobs),
    )


def refuse_settings(**settings: Any) -> None:
    """These settings are about the jobs of a built-in model."""
    for name, value in settings.items():
        if value is not None and value is not False:
            advice = f"Give the length as {option('until')}." if name == "jobs" else "Leave it out."
            raise SojournError(f"{option(name)} does not apply to a Simulation of your own. {advice}")
