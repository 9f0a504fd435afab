"""The command or the Python call that repeats what a report shows."""

from __future__ import annotations

import os
import shlex
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...experiments.sweeps.sweep_result import Sweep
from ...foundation.files import in_toml, toml_key
from ...models.description.model import Model
from ...models.statistics.results import Result

MAX_MODEL_LENGTH = 40_000  # characters
LOAD = 'sojourn.load_model("model.toml")'


@dataclass(frozen=True)
class Recipe:
    command: str
    note: str
    model: str


def recipe_of(value: Result | Sweep, arguments: Sequence[str] | None) -> Recipe:
    """Give a command line if the value came from a command's `arguments`, and otherwise a Python call."""
    model = "" if value.model is None else model_file(value.model)
    notes = []
    if len(model) > MAX_MODEL_LENGTH:
        model, notes = "", ["The model is too long to list here."]
    if arguments is not None:
        command = command_line(arguments, value.seed)
        if "-" in arguments:
            notes.append("Give it the same trace on standard input.")
        return Recipe(command, " ".join(notes), model)
    if model:
        notes.append("Save the model below as model.toml first.")
    if value.model is not None and value.model.is_trace_fed:
        notes.append("Read the trace as you did before.")
    return Recipe(_call_for(value), " ".join(notes), model)


def command_line(arguments: Sequence[str], seed: int | None) -> str:
    words = ["sojourn", *arguments]
    if seed is not None and not any(word == "--seed" or word.startswith("--seed=") for word in words):
        options_end = words.index("--") if "--" in words else len(words)
        words[options_end:options_end] = ["--seed", str(seed)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _call_for(value: Result | Sweep) -> str:
    given = ["trace", LOAD] if value.model is not None and value.model.is_trace_fed else [LOAD]
    if isinstance(value, Sweep):
        if value.is_own:
            given = [next(each.result.details["simulation"]["name"] for each in value.points if each.result)]
        given = [given[0], repr(_plain(value.varied)), *(f"model={each}" for each in given[1:])]
        return python_call("sweep", given, value._keywords | {"seed": value.seed})
    if value.is_own:
        simulation, run = value.details["simulation"], value.details["run"]
        keywords = {"parameters": simulation["parameters"] or None, "until": run["until"]}
        keywords |= {"warmup": run["warmup"] or None, "replications": run["replications"], "seed": value.seed}
        return python_call("simulate", [simulation["name"]], keywords)
    if value.engine == "theory":
        function, keywords = "solve", {"at": value.details["theory"].get("transient", {}).get("time")}
    else:
        function = "replay" if "trace" in value.details else "simulate"
        keywords = {**(value._origin.keywords if value._origin else {}), "seed": value.seed}
    return python_call(function, given, keywords)


def python_call(function: str, given: list[str], keywords: dict[str, Any]) -> str:
    plain = {name: _plain(each) for name, each in keywords.items() if each is not None}
    named = [f"{name}={each!r}" for name, each in plain.items() if name.isidentifier()]
    if dotted := {name: each for name, each in plain.items() if not name.isidentifier()}:
        named.append(f"**{dotted!r}")
    return f"sojourn.{function}({', '.join(given + named)})"


def _plain(value: Any) -> Any:
    """Convert to built-in types, whose `repr` is valid Python. A distribution becomes its text."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, dict):
        return {_plain(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(each) for each in value]
    return value if isinstance(value, str | int | float) and value != float("inf") else str(value)


def model_file(model: Model) -> str:
    """Write the model as TOML, which `load_model` reads back as the same model."""
    described = model.to_dict()
    tables = [
        "\n".join(
            [f"[{kind}.{toml_key(name)}]", *(f"{key} = {in_toml(value)}" for key, value in keys.items())]
        )
        for kind in ("sources", "stations")
        for name, keys in described[kind].items()
    ]
    return "\n\n".join([f"format = {described['format']}", *tables]) + "\n"
