import dataclasses
import json
import random

import pytest
from random_models import random_model

from sojourn import SojournError, load_model
from sojourn.models.description.model_files import model_from_dict
from sojourn.models.description.parsing import limits

SHOP = """\
[sources.walk_in]
arrivals = "exp(rate=2)"
to = "counter"

[stations.counter]
servers = 2
service = "exp(mean=0.5)"
discipline = "sjf"
to = { "café" = 0.7 }

[stations."café"]
service = "const(0.4)"
"""


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "shop.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_model(path)

    return load


def test_what_a_file_stands_for(load):
    model = load(SHOP)
    (source,), (counter, cafe) = model.sources, model.stations
    assert (source.name, source.arrivals.mean, source.to) == ("walk_in", 0.5, (("counter", 1),))
    assert (counter.servers, counter.discipline, counter.to) == (2, "sjf", (("café", 0.7),))
    assert (cafe.name, cafe.servers, cafe.capacity, cafe.service.mean) == ("café", 1, None, 0.4)
    with pytest.raises(dataclasses.FrozenInstanceError):
        counter.servers = 3


SAVED = {
    **{
        encoding: SHOP.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "Windows line ends": SHOP.replace("\n", "\r\n"),
    "old Mac line ends": SHOP.replace("\n", "\r"),
    "other letter case": SHOP.replace("[stations", "[Stations")
    .replace("servers", "SERVERS")
    .replace("sjf", "SJF")
    .replace("exp(mean", "Exp(Mean")
    .replace('"counter"', '"Counter"'),
    "singular": SHOP.replace("[sources", "[source"),
    "numbers in quotes": SHOP.replace("= 2", '= "2"').replace("0.7", '"7/10"'),
    "rates": SHOP.replace('arrivals = "exp(rate=2)"', "arrival-rate = 2"),
    "a format": "format = 1\n" + SHOP,
}


@pytest.mark.parametrize("form", SAVED)
def test_other_ways_to_save_it(load, form):
    assert load(SAVED[form]) == load(SHOP)


def test_a_time_with_decimals_is_not_taken_for_a_dotted_key(load):
    assert load(SHOP + "staffing = { 0 = 1, 8.5 = 2, 8.25 = 3 }").stations[1].staffing == (
        (0, 1),
        (8.25, 3),
        (8.5, 2),
    )


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("servers", "sevrers", "Station 'counter': Unknown key 'sevrers'. Did you mean 'servers'"),
        ("servers = 2", "servers = 2.5", "Station 'counter', key 'servers': .* whole number"),
        ("servers = 2", "servers = true", "key 'servers': .* must be a number"),
        ("servers = 2", "servers = 2\nServers = 3", "'servers' is given twice"),
        ("servers = 2", "priority = 2", "'priority' is a key of a source"),
        ("sjf", "sfj", "key 'discipline': Unknown discipline 'sfj'. Did you mean 'sjf'"),
        ('"counter"', '"cuonter"', "Source 'walk_in', key 'to': .* Did you mean 'counter'"),
        (
            '"exp(mean=0.5)"',
            "{ walkin = 1 }",
            "key 'service': Unknown source 'walkin'. Did you mean 'walk_in'",
        ),
        ("mean=0.5", "mean=-0.5", "key 'service': exp: mean must be above 0"),
        ("[sources", "[soruces", "Did you mean 'sources'"),
        ("[sources.walk_in]", "[sources]", "'arrivals' stands outside any source"),
        ("[sources", "format = 2\nnew = 1\n[sources", "format 2.*Upgrade"),
        ('"sjf"', "sjf", "line 8.*in quotes"),
        ('"sjf"', "“sjf”", "straight quotes"),
        ("servers = 2", "servers =\N{NO-BREAK SPACE}2", "no-break space"),
        (SHOP, "", "found no sources"),
    ],
)
def test_a_fault_is_named_with_its_file_and_key(load, old, new, reason):
    with pytest.raises(SojournError, match=f"shop.toml: .*{reason}"):
        load(SHOP.replace(old, new))


def test_files_that_cannot_be_read(load, tmp_path):
    with pytest.raises(SojournError, match="line 9 is not UTF-8"):
        load(SHOP.encode("cp1252"))
    for path in (tmp_path / "missing.toml", tmp_path):
        with pytest.raises(SojournError, match="cannot read the model file"):
            load_model(path)


def parts(kind, count):
    return "".join(f"[{kind}.more{number}]\n" for number in range(count))


TOO_LARGE = {
    "1,000,000 bytes": SHOP + "#" * limits.FILE_BYTES,
    "1,000 stations": SHOP + parts("stations", limits.STATIONS),
    "1,000 sources": SHOP + parts("sources", limits.SOURCES),
    "20,000": parts("stations", 150) + parts("sources", 150).replace("]", "]\nto = 'more0'"),
    "to 1,000,000, not 1000001": SHOP + f"servers = {limits.SERVERS + 1}",
    "to 10,000,000": SHOP.replace('to = "c', f'population = {limits.POPULATION + 1}\nto = "c'),
    "1,000,000 jobs": SHOP.replace('to = "c', f'batch = {limits.BATCH + 1}\nto = "c'),
    "100,000 entries": SHOP + f"patience = 'empirical({'1,' * limits.TABLE_LENGTH}1)'",
    "100 entries": SHOP + f"patience = 'hyperexp(probabilities=[1], means=[{'1,' * limits.PHASES}1])'",
    "Brackets may be nested at most 8": SHOP + f"patience = '{'(' * 5000}'",
    "keys and brackets may be nested": SHOP + f"speed = {'[' * 5000}{']' * 5000}",
    "at most 8 deep": SHOP + "a." * 5000 + "a = 1",
}


@pytest.mark.parametrize("limit", TOO_LARGE)
def test_limits(load, limit):
    with pytest.raises(SojournError, match=limit):
        load(TOO_LARGE[limit])


@pytest.mark.parametrize("seed", range(60))
def test_a_model_comes_back_from_its_json(seed):
    model = random_model(random.Random(seed))
    described = json.loads(json.dumps(model.to_dict(), allow_nan=False))
    assert described["format"] == 1
    assert model_from_dict(described) == model


def test_changing_keys(load):
    model = load(SHOP)
    changed = model.with_keys(arrival_rate=3, **{"Counter.servers": 4, "café.service_rate": 4})
    assert (changed.sources[0].arrivals.rate, changed.stations[0].servers) == (3, 4)
    assert str(changed.stations[1].service) == "const(0.25)"
    assert model == load(SHOP)
    with pytest.raises(SojournError, match="Say which, as in 'counter.servers'"):
        model.with_keys(servers=3)
    with pytest.raises(SojournError, match="Did you mean 'counter'"):
        model.with_keys(**{"conuter.servers": 3})


def test_a_key_goes_with_the_value_that_needed_it(load):
    taking_turns = load(SHOP).with_keys(**{"counter.discipline": "rr", "counter.quantum": 1})
    assert taking_turns.with_keys(**{"counter.discipline": "sjf"}) == load(SHOP)
