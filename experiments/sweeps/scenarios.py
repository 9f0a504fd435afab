"""The scenario that a sweep or a sizing varies: a model or a trace, with the keys that stay fixed."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...foundation.errors import SojournError, option, quoted, unknown_name
from ...foundation.examples import is_model_file
from ...models.building.inputs import Inputs
from ...models.description.kendall import from_notation
from ...models.description.model import Model
from ...models.description.model_files import load_model
from ...models.description.parsing.shifts import is_by_the_clock
from ...models.description.parsing.times import has_units
from ...models.description.parsing.values import positive
from ...models.description.parts.keys import KEYS
from ...models.statistics.metrics import percents_needed
from ...traces.reading import as_trace
from ...traces.trace import Trace
from ..running.plan import Plan, checked_model
from ..running.trace_times import plain_keys
from ..running.what_if import TRACE_KEYS, WhatIf
from ..studies.base import Study
from ..studies.replays import ReplayStudy
from ..studies.runs import study_of
from .varying import key_named

TRACE_COLUMNS = ("arrivals", "services", "classes", "priorities", "patience", "deadlines", "starts", "ends")
_LENGTHS = ("jobs", "until", "warmup", "precision", "max_jobs")
_NOT_FOR_METHOD = {"run": ("at",), "replay": (*_LENGTHS, "at"), "solve": (*_LENGTHS, "replications", "seed")}


@dataclass(frozen=True)
class Scenario:
    model: Model | str | None  # Text is Kendall notation. It may lack the keys that are varied.
    trace: Trace | None
    keys: dict[str, Any]

    def without(self, keys: Collection[str]) -> Scenario:
        """A copy in which these keys are not fixed."""
        return replace(self, keys={key: value for key, value in self.keys.items() if key not in keys})

    def model_at(self, values: Mapping[str, Any]) -> Model:
        """The model with these values of the varied keys."""
        if self.trace is not None:
            return self.what_if(values).full_model()
        keys = self._keys_at(values)
        growth = keys.pop("growth", None)
        if misplaced := [key for key in TRACE_KEYS if key in keys]:
            advice = "Give it a patience." if misplaced[0] == "abandoned" else "Change arrival_rate."
            raise SojournError(f"{misplaced[0]} changes a trace, and this is a model. {advice}")
        if isinstance(self.model, str):
            model = from_notation(self.model, keys)
        else:
            model = checked_model(self.model).with_keys(**keys)
        return model if growth is None else _with_growth(model, positive(growth, option("growth")))

    def measuring(self, metrics: Iterable[str]) -> Scenario:
        """A copy whose results have these metrics, if some are percentiles that they would lack."""
        if not (needed := percents_needed(metrics)):
            return self
        own = (each for source in getattr(self.model, "sources", ()) for each in source.percentiles)
        given = KEYS["percentiles"].convert(self.keys.get("percentiles") or list(own))
        return replace(self, keys=self.keys | {"percentiles": sorted({*given, *needed})})

    @property
    def unit(self) -> str | None:
        """The unit of time, if it is known."""
        if self.trace is not None:
            return self.trace.unit
        has_any = any(has_units(each) or is_by_the_clock(each) for each in self.keys.values())
        return "s" if has_any or (isinstance(self.model, Model) and self.model.has_units) else None

    def inputs_at(self, values: Mapping[str, Any], seed: int, until: float | None) -> Inputs:
        if self.trace is None:
            return Inputs(self.model_at(values), seed, until=until)
        return self.what_if(values).inputs(seed)

    def study_at(self, values: Mapping[str, Any], plan: Plan) -> Study:
        if self.trace is None:
            return study_of(self.model_at(values), plan)
        return ReplayStudy(self.what_if(values), plan)

    def what_if(self, values: Mapping[str, Any]) -> WhatIf:
        assert self.trace is not None and not isinstance(self.model, str)
        return WhatIf(self.trace, self.model, self._keys_at(values))

    def identity(self, varied: Collection[str] = ()) -> Any:
        """Plain values that identify the scenario. Saved sweeps hold their hash, so never change them."""
        model = self.model.to_dict() if isinstance(self.model, Model) else self.model
        digest = hashlib.sha256()
        backfills = any(key.endswith("backfill") for key in (*self.keys, *varied))
        backfills |= any(each.backfill for each in getattr(self.model, "stations", ()))
        for name in (*TRACE_COLUMNS, *(("needs", "estimates") if backfills else ())):
            if (column := getattr(self.trace, name, None)) is not None:
                digest.update(name.encode() + hashlib.sha256(np.ascontiguousarray(column).data).digest())
        if self.trace is not None and (visits := self.trace.visits) is not None:
            digest.update(repr((visits.station_names, visits.most_busy)).encode())
            for values in (visits.counts, visits.stations, visits.services):
                digest.update(b"" if values is None else values.tobytes())
        # A long array is made a list first, because str() would leave out its middle.
        keys = {
            key: str(each.tolist() if hasattr(each, "tolist") else each)
            for key, each in self._plain_keys().items()
            if each is not None
        }
        names = None if self.trace is None else self.trace.class_names
        return [model, sorted(keys.items()), digest.hexdigest(), names]

    def _plain_keys(self) -> dict[str, Any]:
        """The keys, with their units and times of day put into the trace's own time."""
        keys = dict(self.keys)
        for key, value in self.keys.items():
            if self.trace is not None and (has_units(value) or is_by_the_clock(value)):
                name = key.rpartition(".")[2]
                plain = plain_keys(self.trace, name, value)
                keys[key] = plain[name]
                if is_by_the_clock(value):
                    keys[key] = ",".join(f"{time!r}:{servers}" for time, servers in plain[name])
                    keys[f"{key}_period"] = int(plain["staffing_period"])
        return keys

    def _keys_at(self, values: Mapping[str, Any]) -> dict[str, Any]:
        keys = self.keys | dict(values)
        for key, value in values.items():
            if key.rpartition(".")[2] == "servers" and self.is_loss_system(key):
                keys.setdefault(key.removesuffix("servers") + "capacity", value)
        return keys

    def is_loss_system(self, servers_key: str) -> bool:
        """Whether the station's capacity equals its servers. Its capacity then changes with its servers."""
        name = servers_key.rpartition(".")[0]
        if servers_key.removesuffix("servers") + "capacity" in self.keys:
            return False
        if isinstance(self.model, str):
            fields = [each.strip() for each in self.model.split("/")]
            return len(fields) > 3 and fields[2] == fields[3] and fields[2].lower() not in ("inf", "")
        stations = () if self.model is None else self.model.stations
        named = [each for each in stations if not name or each.name.casefold() == name.casefold()]
        return len(named) == 1 and named[0].capacity is not None and named[0].capacity == named[0].servers


def _with_growth(model: Model, growth: float) -> Model:
    if any(source.population for source in model.sources):
        raise SojournError(f"{option('growth')} is for a stream of arrivals. Change the population instead.")
    streams = [(each, each.arrivals) for each in model.sources if each.arrivals]
    return replace(
        model,
        sources=tuple(each.restated(arrivals=gaps.with_mean(gaps.mean / growth)) for each, gaps in streams),
    )


def scenario_of(given: Any, model: Model | None, keys: Mapping[str, Any]) -> Scenario:
    """`given` is a model, Kendall notation, a .toml file or a trace. `model` has the stations for a trace."""
    keys = {
        key if key in TRACE_KEYS else key_named(key): value
        for key, value in keys.items()
        if key not in TRACE_KEYS or value not in (None, False)
    }
    if isinstance(given, str | os.PathLike) and is_model_file(given):
        given = load_model(given)
    if isinstance(given, Model) or is_notation(given):
        if model is not None:
            raise SojournError(
                f"{option('model')} goes with a trace, and {quoted(given)} is a model. Leave it out."
            )
        return Scenario(given, None, keys)
    return Scenario(model, as_trace(given), keys)


def checked_method(method: str | None, scenario: Scenario, given: dict[str, Any]) -> str:
    """The method, or its default. The settings in `given` must have a meaning for it."""
    possible = ("run", "solve") if scenario.trace is None else ("replay",)
    if method not in (None, *possible):
        raise unknown_name(f"method for a {'model' if scenario.trace is None else 'trace'}", method, possible)
    method = method or possible[0]
    for name in _NOT_FOR_METHOD[method]:
        if given.get(name) is not None:
            raise SojournError(f"{option(name)} has no meaning for a {method}. Leave it out.")
    return method


def is_notation(given: object) -> bool:
    """Whether this is Kendall notation, such as M/M/1, and not a path such as logs/2025/calls.csv."""
    if not isinstance(given, str) or given.count("/") < 2 or given.startswith(("/", ".", "~")):
        return False
    return "." not in given.rpartition("/")[2] and not os.path.isfile(given)
