import pytest

from sojourn import SojournError, kendall

M = {"arrivals": "exp(mean=2)", "service": "exp(mean=0.25)"}
LOGNORMAL = "lognormal(mean=0.25, cv=2)"
MMPP = "mmpp(rates=[0.25, 0.75], transitions=[[0, 1], [1, 0]])"
DAILY = "poisson(0: 0.25, 1: 0.75, period=2)"


def keys_of(model):
    described = model.to_dict()
    keys = described["sources"]["jobs"] | described["stations"]["station"]
    del keys["to"]
    return keys


@pytest.mark.parametrize(
    ("notation", "given", "expected"),
    [
        ("M/M/1", {}, {}),
        (" m / m / 1 ", {}, {}),
        ("M/M/3/20", {}, {"servers": 3, "capacity": 20}),
        ("M/M/3/20/1500/FCFS", {}, {"servers": 3, "capacity": 20, "population": 1500}),
        ("M/M/5//20", {}, {"servers": 5, "population": 20}),
        ("M/M/1/∞/∞/LCFS", {}, {"discipline": "lifo"}),
        ("M/M/1/inf/inf/SIRO", {}, {"discipline": "random"}),
        ("M/M/1///SRTF", {}, {"discipline": "srpt"}),
        ("M/M/1/PS", {}, {"discipline": "ps"}),
        ("M/M/1-PS", {}, {"discipline": "ps"}),
        ("M/M/1 HOL", {}, {"discipline": "priority"}),
        ("M/M/1/5/LCFS-PR", {}, {"capacity": 5, "discipline": "preemptive-lifo"}),
        ("M/M/1/RR", {"quantum": "1/4"}, {"discipline": "rr", "quantum": 0.25}),
        ("M/M/∞", {}, {"servers": "inf"}),
        ("M/M/ ∞", {}, {"servers": "inf"}),
        ("M/M/inf", {}, {"servers": "inf"}),
        ("M/M/m/B", {"servers": 2, "capacity": 4}, {"servers": 2, "capacity": 4}),
        ("M/M/1", {"servers": 2}, {"servers": 2}),
        ("M/M/1", {"speed": "2,1"}, {"servers": 2, "speed": [2, 1]}),
        ("M/D/1/10", {}, {"service": "const(0.25)", "capacity": 10}),
        ("D/U/1", {}, {"arrivals": "const(2)", "service": "uniform(low=0, high=0.5)"}),
        *(
            (
                notation,
                {},
                {"arrivals": "erlang(k=3, mean=2)", "service": "hyperexp(mean=0.25, cv=2)"}
                | {"servers": 5, "capacity": 10},
            )
            for notation in ("E3/H2/5/10", "E₃/H₂/5/10", "E_3/H_2/5/10")
        ),
        ("Ek/M/1", {"arrivals": "erlang(k=7, mean=1)"}, {"arrivals": "erlang(k=7, mean=2)"}),
        ("GI/G/1", {"arrivals": 1, "service": LOGNORMAL}, {"arrivals": "const(2)", "service": LOGNORMAL}),
        *(
            (
                notation,
                {"batch": 3, "service": LOGNORMAL},
                {"batch": "const(3)", "service": LOGNORMAL, "servers": 5},
            )
            for notation in ("M^X/G/5", "M^[X]/G/5", "M[X]/G/5", "Mˣ/G/5", "MX/G/5")
        ),
        ("M^3/M/1", {}, {"batch": "const(3)"}),
        ("M/M^4/1", {}, {"bulk": 4}),
        ("MMPP/G/1", {"arrivals": MMPP, "service": LOGNORMAL}, {"arrivals": MMPP, "service": LOGNORMAL}),
        ("M(t)/M/1", {"arrivals": DAILY}, {"arrivals": DAILY}),
        ("Geo/M/1", {}, {"arrivals": "bernoulli(p=0.5, slot=1)"}),
        ("D+M/M/1", {}, {"arrivals": "const(4) + exp(mean=4)"}),
        ("D+M/M/1//20", {}, {"arrivals": "shifted-exp(shift=1, mean=2)", "population": 20}),
    ],
)
def test_what_each_form_stands_for(notation, given, expected):
    assert keys_of(kendall(notation, arrival_rate="1/2", service_rate=4, **given)) == M | expected


def test_the_mean_service_is_1_unless_given():
    assert keys_of(kendall("M/M/1", arrival_rate=0.5))["service"] == "exp(mean=1)"


@pytest.mark.parametrize(
    ("notation", "keys", "reason"),
    [
        ("M/M", {}, "arrivals/service/servers"),
        ("M/M/1/2/3/4/5", {}, "arrivals/service/servers"),
        ("M/M/1", {"arrival_rate": None}, "arrival rate is missing"),
        ("M/M/1", {"arrival_rate": -1}, "must be above 0"),
        ("M/M/1", {"service_rate": "nan"}, "finite"),
        ("M/M/0", {}, "whole number from 1"),
        ("M/M/1.5", {}, "whole number"),
        ("M/M//5", {}, "number of servers is missing"),
        ("M/M/c", {}, "put a number in place of 'c', or give servers="),
        ("M/M/3/2", {}, "capacity of 2 is below the 3 servers"),
        ("M/M^X/1", {}, "size of a group"),
        ("M/Q/1", {}, "'Q' is not a letter for service"),
        ("M/MMPP/1", {}, "not a letter for service"),
        ("M/G/1", {}, "G needs a distribution.*service="),
        ("MMPP/M/1", {}, "MMPP needs a distribution.*mmpp"),
        ("M^X/M/1", {}, "batch="),
        ("M/M/1", {"service": LOGNORMAL}, "which M does not stand for. Write G"),
        ("M/M/1/FIFFO", {}, "Did you mean 'fifo'"),
        ("M/M/1", {"sevrers": 2}, "Did you mean 'servers'"),
        ("Geo/M/1", {"arrival_rate": 2}, "at most 1"),
        (5, {}, "Expected Kendall notation"),
    ],
)
def test_refusals(notation, keys, reason):
    with pytest.raises(SojournError, match=reason):
        kendall(notation, **{"arrival_rate": 0.5} | keys)
