"""Networks that are built in Python, from Source and Station."""

import dataclasses
import pickle

import pytest

import sojourn
from sojourn import Model, SojournError, Source, Station
from sojourn.models.description.model_files import model_from_dict
from sojourn.models.description.parts.keys import KEYS


def test_python_and_a_model_file_give_the_same_model():
    source = {"arrival_rate": "1/4", "batch": 2, "to": "Desk"}
    desk = {"service_rate": 2, "speed": [2, 1], "to": {"lab": 0.3}}
    lab = {"service": {"jobs": "erlang(k=2, mean=3)"}, "servers": "inf"}
    model = Model(
        sources=[Source("jobs", **source)], stations=[Station("desk", **desk), Station("lab", **lab)]
    )
    assert model == model_from_dict({"sources": {"jobs": source}, "stations": {"desk": desk, "lab": lab}})
    assert model == model_from_dict(model.to_dict()) == pickle.loads(pickle.dumps(model))
    assert (model.sources[0].arrivals.mean, model.sources[0].to) == (4, (("desk", 1),))
    assert [each.servers for each in model.stations] == [2, None]


def test_a_part_is_an_immutable_value():
    station = Station("desk", discipline="priority", speed="1:1,3:2")
    assert dataclasses.replace(station, servers=3) == Station(
        "desk", discipline="HOL", speed={1: 1, 3: 2}, servers=3
    )
    with pytest.raises(dataclasses.FrozenInstanceError):
        station.servers = 2


@pytest.mark.parametrize(
    ("kind", "keys", "message"),
    [
        (Station, {"capcity": 3}, "Station 'a': Unknown key 'capcity'. Did you mean 'capacity'"),
        (Station, {"arrival_rate": 1}, "Unknown key 'arrival_rate'"),
        (Source, {"arrival_rate": -1}, "Source 'a', key 'arrival_rate'"),
        (Station, {"servers": 1, "staffing": "0:3"}, "sets the number of servers"),
        (Station, {"discipline": "sjf", "preempt": "resume"}, "sjf never preempts"),
    ],
)
def test_refusals(kind, keys, message):
    with pytest.raises(SojournError, match=message):
        kind("a", **keys)


@pytest.mark.parametrize(
    ("documented", "keys"), [(sojourn.kendall, KEYS), (Source, Source.KEYS), (Station, Station.KEYS)]
)
def test_help_lists_every_key(documented, keys):
    text = " ".join(documented.__doc__.split())
    assert [name for name, key in keys.items() if f"{name}: {key.help}" not in text] == []
