"""Fixed routes, against a case worked by hand and against Kelly's product form."""

import pytest

import sojourn
from sojourn import Model, Source, Station

WARD = Model(
    sources=[
        Source("tested", arrival_rate=1, route=["doctor", "LAB", "doctor"]),
        Source("seen", arrival_rate=0.5, to="doctor"),
    ],
    stations=[Station("doctor", service="exp(mean=0.2)"), Station("lab", service="exp(mean=0.5)")],
)


def test_jobs_visit_the_stations_in_order():
    model = Model(
        sources=[Source("jobs", arrivals="const(1)", route="a,b,a")],
        stations=[Station("a", service="const(2)"), Station("b", service="const(1)")],
    )
    visits = sojourn.simulate(model, jobs=2, warmup=0, keep_jobs=True).jobs
    assert visits.select("job", "station", "arrival", "start", "end").sort("arrival").rows() == [
        (1, "a", 1, 1, 3),
        (2, "a", 2, 3, 5),
        (1, "b", 3, 3, 4),
        (1, "a", 4, 5, 7),
        (2, "b", 5, 5, 6),
        (2, "a", 6, 7, 9),
    ]


def test_theory_and_run_give_the_product_form():
    # Both stations have a load of 1/2, so a visit takes twice its service time.
    exact, run = sojourn.solve(WARD), sojourn.simulate(WARD, jobs=20_000, seed=1, engine="python")
    for name, response in {"tested": 0.4 + 1 + 0.4, "seen": 0.4}.items():
        assert exact.classes[name].metrics["mean_response"].value == pytest.approx(response)
        assert run.classes[name].metrics["mean_response"].value == pytest.approx(response, rel=0.06)


def test_every_visit_counts_in_the_load():
    with pytest.raises(sojourn.SojournError, match="'doctor'.*1.1"):
        sojourn.solve(WARD.with_keys(**{"tested.route": "doctor,lab,doctor,doctor,doctor,doctor"}))


def test_a_route_and_to_replace_each_other():
    model = WARD.with_keys(**{"tested.to": "doctor", "seen.route": "lab"})
    assert [(each.route, each.to) for each in model.sources] == [((), (("doctor", 1),)), (("lab",), ())]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"tested.route": "doctor,labb"}, "key 'route'.*Did you mean 'lab'"),
        ({"tested.route": "doctor"}, "'lab': no job can reach it"),
        ({"tested.route": {"doctor": 0.5}}, "a route is a list"),
        ({"tested.route": "lab", "tested.to": "lab"}, "Leave out to or route"),
        ({"lab.to": "doctor"}, "'tested' follow their route"),
        ({"doctor.to": {"tested": "lab"}}, "'tested' follow their route"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(sojourn.SojournError, match=message):
        WARD.with_keys(**keys)
