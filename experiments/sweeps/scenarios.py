"""What a sweep or a sizing changes: Kendall notation, a model or a trace, and the keys that stay fixed."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...foundation.errors import SojournError, quoted, unknown_name
from ...models.description.kendall import from_notation
from ...models.description.model import Model
from ...models.description.model_files import load_model
from ...models.description.replays import trace_model
from ...traces.reading import as_trace
from ...traces.trace import Trace
from ..running.plan import Plan, checked_model
from ..studies.replays import OF_A_REPLAY, Replays, WhatIf, portable
from ..studies.runs import Study, run_study
from .varying import key_named

TRACE_COLUMNS = ("arrivals", "services", "classes", "priorities", "patience", "deadlines", "starts", "ends")
_LENGTHS = ("jobs", "until", "warmup", "precision", "max_jobs")
_MEANINGLESS = {"run": ("at",), "replay": (*_LENGTHS, "at"), "solve": (*_LENGTHS, "replications", "seed")}


@dataclass(frozen=True)
class Subject:
    described: Model | str | None  # text is Kendall notation, which may leave open what is varied
    trace: Trace | None
    keys: dict[str, Any]

    def model_at(self, values: Mapping[str, Any]) -> Model:
        keys = self._keys_at(values)
        if self.trace is not None:
            assert not isinstance(self.described, str)
            keys = {key: value for key, value in keys.items() if key not in OF_A_REPLAY}
            return trace_model(self.trace.class_names, self.described, **keys)
        if misplaced := [key for key in OF_A_REPLAY if key in keys]:
            raise SojournError(f"{misplaced[0]} changes a trace, and this is a model. Change arrival_rate.")
        if isinstance(self.described, str):
            return from_notation(self.described, keys)
        return checked_model(self.described).with_keys(**keys)

    def study_at(self, values: Mapping[str, Any], plan: Plan) -> Study:
        if self.trace is None:
            return run_study(self.model_at(values), plan)
        assert not isinstance(self.described, str)
        return Replays(WhatIf(self.trace, self.described, self._keys_at(values)), plan)

    def identity(self) -> Any:
        """Plain values that differ between any two subjects with different results."""
        described = self.described.to_dict() if isinstance(self.described, Model) else self.described
        digest = hashlib.sha256()
        for name in TRACE_COLUMNS:
            if (column := getattr(self.trace, name, None)) is not None:
                digest.update(name.encode() + hashlib.sha256(np.ascontiguousarray(column).data).digest())
        # An array's own text leaves out its middle.
        keys = {
            key: str(each.tolist() if hasattr(each, "tolist") else each)
            for key, each in self.keys.items()
            if each is not None
        }
        names = None if self.trace is None else self.trace.class_names
        return [described, sorted(keys.items()), digest.hexdigest(), names]

    def _keys_at(self, values: Mapping[str, Any]) -> dict[str, Any]:
        keys = self.keys | dict(values)
        for key, value in values.items():
            if key.rpartition(".")[2] == "servers" and self.is_loss_system(key):
                keys.setdefault(key.removesuffix("servers") + "capacity", value)
        return keys

    def is_loss_system(self, servers_key: str) -> bool:
        """One with a place for each server and no more. It stays one when its servers change."""
        name = servers_key.rpartition(".")[0]
        if servers_key.removesuffix("servers") + "capacity" in self.keys:
            return False
        if isinstance(self.described, str):
            fields = [each.strip() for each in self.described.split("/")]
            return len(fields) > 3 and fields[2] == fields[3] and fields[2].lower() not in ("inf", "")
        stations = () if self.described is None else self.described.stations
        named = [each for each in stations if not name or each.name.casefold() == name.casefold()]
        return len(named) == 1 and named[0].capacity is not None and named[0].capacity == named[0].servers


def subject_of(given: Any, model: Model | None, keys: Mapping[str, Any]) -> Subject:
    """`model` lends its stations to a trace."""
    keys = {
        key if key == "shuffle" else key_named(key): value
        for key, value in keys.items()
        if key not in OF_A_REPLAY or value not in (None, False)
    }
    if isinstance(given, str | os.PathLike) and os.fspath(given).lower().endswith(".toml"):
        given = load_model(given)
    if isinstance(given, Model) or is_notation(given):
        if model is not None:
            raise SojournError(f"--model goes with a trace, and {quoted(given)} is a model. Leave it out.")
        return Subject(given, None, keys)
    return Subject(model, portable(as_trace(given)), keys)


def checked_method(method: str | None, subject: Subject, given: dict[str, Any]) -> str:
    possible = ("run", "solve") if subject.trace is None else ("replay",)
    if method not in (None, *possible):
        raise unknown_name(f"method for a {'model' if subject.trace is None else 'trace'}", method, possible)
    method = method or possible[0]
    for name in _MEANINGLESS[method]:
        if given.get(name) is not None:
            raise SojournError(f"--{name.replace('_', '-')} has no meaning for a {method}. Leave it out.")
    return method


def is_notation(given: object) -> bool:
    """As in M/M/1, and not as in logs/2025/calls.csv."""
    if not isinstance(given, str) or given.count("/") < 2 or given.startswith(("/", ".", "~")):
        return False
    return "." not in given.rpartition("/")[2] and not os.path.isfile(given)
