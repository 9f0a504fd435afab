"""A question about a trace: the changes to the trace and to the model that a replay is asked to make."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...engine.streams import generator
from ...foundation.errors import SojournError, option
from ...models.building.inputs import Inputs
from ...models.description.model import Model
from ...models.description.parsing.shifts import change_from_observed
from ...models.description.parsing.values import Steps, at, one_of
from ...models.description.replays import trace_model
from ...traces.abandonment import with_abandoned_jobs, with_observed_patience
from ...traces.analysis.on_duty import on_duty
from ...traces.changes import with_gaps_shuffled, with_load_factor, without_replaced
from ...traces.growth import with_growth
from ...traces.trace import Trace
from ..event_logs import recorded_network, refuse_estimates, with_keys_explained
from .trace_times import in_time_of, refuse_hours_alone, with_staffing_explained
from .wide_jobs import with_widths_explained

TRACE_KEYS = ("load_factor", "shuffle", "growth", "abandoned")  # These keys change the trace, not the model.
NO_SERVER_COLUMN = (
    "The trace does not say who served each job, so the observed staffing is the most jobs that were in "
    "service at once. That is too low in periods in which nobody had to wait."
)


@dataclass(frozen=True)
class WhatIf:
    """The arguments of `replay` that affect the figures, except the seed."""

    trace: Trace
    model: Model | None
    keys: dict[str, Any]  # keys of the model, and TRACE_KEYS
    by: Any = None  # the length of the periods of an observed staffing

    def full_model(self) -> Model:
        """The model with the keys applied, and with a source for each class of the trace."""
        return self._full_model

    @cached_property  # Each replication asks for it.
    def _full_model(self) -> Model:
        keys = {key: value for key, value in self.keys.items() if key not in TRACE_KEYS}
        for key, value in keys.items():
            if key.rpartition(".")[2] == "staffing":
                refuse_hours_alone(self.trace, value)
        model = in_time_of(self.trace, self.model) if isinstance(self.model, Model) else self.model
        if self.trace.visits is not None:
            refuse_estimates(self.keys)
            return in_time_of(self.trace, recorded_network(self.trace, model, keys))
        keys |= {key: self._observed_staffing() for key in self.observed("staffing")}
        keys |= dict.fromkeys(self.observed("patience"))
        if keys.get("backfill") and self.model is None and self.trace.provenance.servers:
            keys.setdefault("servers", self.trace.provenance.servers)
        return in_time_of(self.trace, trace_model(self.trace.class_names, model, **keys))

    def observed(self, name: str) -> list[str]:
        """The keys of this name whose value is to be taken from the trace."""
        changes = {
            key: change_from_observed(self.keys[key]) for key in self.keys if key.rpartition(".")[2] == name
        }
        return [key for key, change in changes.items() if change == 0 or (change and name == "staffing")]

    def extra_servers(self) -> int:
        """How many servers are added to the observed staffing. A negative number takes some away."""
        return sum(change_from_observed(self.keys[key]) or 0 for key in self.observed("staffing"))

    def _observed_staffing(self) -> Steps:
        """A closed period stays closed, and an open one keeps at least one server."""
        staff = on_duty(self.trace, self.by)
        servers = np.where(staff.servers > 0, np.maximum(staff.servers + self.extra_servers(), 1), 0)
        return replace(staff, servers=servers).steps()

    def inputs(self, seed: int) -> Inputs:
        return self.replayed(seed)[1]

    def replayed(self, seed: int) -> tuple[Trace, Inputs]:
        """The trace after the changes that were asked for, and the inputs of a run on it."""
        model, keys = self.full_model(), self.keys
        trace = without_replaced(self.trace, [key for key, value in keys.items() if value is not None])
        _require_service_times(trace, model)
        as_recorded = trace = with_widths_explained(with_keys_explained(trace, keys), model)
        if self.observed("patience"):
            trace = with_observed_patience(trace, generator(seed, "observed patience"))
        if self._lets_in_abandoned():
            trace, model = _with_patience_in_trace(trace, model, seed)
            trace = with_abandoned_jobs(trace, generator(seed, "abandoned jobs"))
        if keys.get("growth") is not None:
            trace = with_growth(trace, keys["growth"], generator(seed, "growth"))
        if keys.get("shuffle"):
            trace = with_gaps_shuffled(trace, generator(seed, "shuffle"))
        is_random = trace is not as_recorded
        if keys.get("load_factor") is not None:
            trace = with_load_factor(trace, keys["load_factor"])
        trace = self._with_staffing_explained(trace, model)
        inputs = Inputs(model, seed, trace)
        inputs.is_random |= is_random
        return trace, inputs

    def _lets_in_abandoned(self) -> bool:
        with at(option("abandoned")):
            return one_of(self.keys.get("abandoned") or "ignore", "rule", ("ignore", "replay")) == "replay"

    def _with_staffing_explained(self, trace: Trace, model: Model) -> Trace:
        changes_speed = self.keys.get("load_factor") is not None
        if not self.observed("staffing"):
            return with_staffing_explained(trace, model, changes_speed)
        if changes_speed:
            raise SojournError(
                f"The observed staffing belongs to the recorded hours, and {option('load_factor')} shortens "
                f"them. Use {option('growth')}, which keeps them."
            )
        if self.trace.served_by is None:
            trace = replace(trace, warnings=(*trace.warnings, NO_SERVER_COLUMN))
        notes = ["The servers on duty in each period are taken from the trace."]
        if self.by is not None:
            notes.append(
                f"Their periods follow {option('by')}, which therefore changes the overall figures too."
            )
        if extra := self.extra_servers():
            change = f"{extra:,} more" if extra > 0 else f"{-extra:,} fewer, but at least 1"
            notes.append(f"Each open period has {change}.")
        return replace(trace, notes=(*trace.notes, *notes))


def _with_patience_in_trace(trace: Trace, model: Model, seed: int) -> tuple[Trace, Model]:
    """Draw the station's patience in advance. At the station it would replace that of the abandoned jobs."""
    if not any(each.patience for each in model.stations):
        return trace, model
    if len(model.stations) > 1:
        raise SojournError(
            f"With {option('abandoned', 'replay')} a job has one patience for all stations. "
            f"Leave out the stations' own, or use {option('patience', 'observed')}."
        )
    patience = np.full(len(trace), np.inf)
    for code, source in enumerate(model.sources):
        own = np.ones(len(trace), dtype=bool) if trace.classes is None else trace.classes == code
        if distribution := model.stations[0].patience_for(source.name):
            patience[own] = distribution.sample(generator(seed, f"patience of {source.name}"), int(own.sum()))
    notes = (*trace.notes, "The patience that was given is for the jobs that were served.")
    return replace(trace, patience=patience, notes=notes), model.with_keys(patience=None)


def _require_service_times(trace: Trace, model: Model) -> None:
    draws_sizes = any(each.service for each in model.sources) or any(each.service for each in model.stations)
    if trace.services is None and not draws_sizes and trace.provenance.ask_for_service:
        raise SojournError(trace.provenance.ask_for_service())
