"""Pins what programs may rely on. `public.txt` may gain lines; once released, it never loses one."""

import inspect
import json
import shlex

import own_models
import pytest
from public_surface import instances, pinned

import sojourn
from sojourn.cli.main import app

MM1 = "M/M/1 --arrival-rate 0.5"
RUN = "--jobs 5000 --seed 1"
SHOP = f"{shlex.quote(own_models.__file__)}:Shop"
JSON_OF = {
    "run": f"run {MM1} {RUN}",
    "own": f"run {SHOP} --until 9 --engine python",
    "replay": "replay sample:help-desk --servers 4",
    "solve": f"solve {MM1} --at 1",
    "sweep": f"run {MM1} {RUN} --vary speed=1,2",
    "size": f"size {MM1} --target mean_wait<=0.5",
    "periods": "replay sample:help-desk --servers 4 --within 20s --by 1d --cycle none",
    "staffing": "size sample:four-jobs --find staffing --by 1 --cycle 2 --target mean_wait<=9",
    "describe": "describe sample:bursty",
    "bench": "bench --lists heap --sizes 10 --engine python --repeats 1",
    "check": "check sortedcontainers",
    "check-model": f"check {SHOP} --events 9",
    "coverage": f"coverage {MM1} --seeds 2 --jobs 5000",
}
# Below these lie a user's own names, or a shape that is pinned elsewhere.
NOT_ENTERED = {"classes", "stations", "sources", "result", "values", "varied", "differences", "targets"}


def parameters(function):
    signature = inspect.signature(function)
    shown = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    return str(inspect.Signature([each for each in shown if not each.name.startswith("_")]))


def names():
    for module in (sojourn, sojourn.theory):
        for name in module.__all__:
            value = getattr(module, name)
            yield f"{module.__name__}.{name}" + ("" if value is sojourn.SojournError else parameters(value))


def flags():
    for name, command in app.commands.items():
        for parameter in command.params:
            yield from (f"{name} {flag}" for flag in parameter.opts if flag.startswith("-"))


def keys(value):
    if isinstance(value, list) and value:
        yield from keys(value[0])
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield key
        if key not in NOT_ENTERED and not (isinstance(inner, dict) and "low" in inner and key != "mean_wait"):
            yield from (f"{key}.{each}" for each in keys(inner))


def test_names_and_their_parameters():
    assert set(names()) == pinned("name")


def test_members():
    by_kind = {type(each).__name__: each for each in instances()}
    for line in pinned("member"):
        kind, _, member = line.partition(".")
        name, bracket, rest = member.partition("(")
        value = getattr(by_kind[kind], name)
        assert not bracket or parameters(value) == bracket + rest, line


def test_flags():
    assert set(flags()) == pinned("flag")


@pytest.mark.parametrize("kind", JSON_OF)
def test_json_keys(command, kind):
    printed = json.loads(command(*shlex.split(JSON_OF[kind]), "--json").out)
    assert printed["format"] == 1
    if kind == "periods":  # The other keys are those of any replay.
        printed = {key: printed[key] for key in ("cycle", "periods")}
    assert set(keys(printed)) == pinned(f"json {kind}")


def test_json_keys_of_an_overloaded_priority_queue():
    sources = [sojourn.Source(f"class {k}", arrival_rate=0.7, priority=k, to="desk") for k in (1, 2)]
    model = sojourn.Model(
        sources=sources, stations=[sojourn.Station("desk", service_rate=1, discipline="priority")]
    )
    assert set(sojourn.solve(model).to_dict()["theory"]) == pinned("json overloaded")


def test_json_keys_of_an_event_log():
    cells = {"case": [1, 1], "activity": ["X", "Y"], "start": [0, 2], "end": [1, 3]}
    printed = sojourn.replay(sojourn.read_trace(cells, columns={"case": 1, "station": 2})).to_dict()
    of_a_station = (f"observed.stations.X.{key}" for key in keys(printed["observed"]["stations"]["X"]))
    added = {key for key in keys(printed) if not key.startswith("trace.columns.")} - pinned("json replay")
    assert {*added, *of_a_station} == pinned("json event-log")
