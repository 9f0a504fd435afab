"""Classes that starve, and disciplines that cannot preempt: what a run and the theory say of them."""

import pytest

import sojourn
from sojourn.models.description.model_files import model_from_dict


def two_classes(high, low, **station):
    sources = {"hi": high | {"priority": 1}, "lo": low | {"priority": 2}}
    return model_from_dict({"sources": sources, "stations": {"s": station}})


def overloaded(**station):
    return two_classes({"arrival_rate": 0.5}, {"arrival_rate": 0.8}, **{"service": "exp(mean=1)"} | station)


def restarting(size):
    small, big = {"arrivals": "const(2)", "service": 0.5}, {"arrivals": "const(10)", "service": size}
    return two_classes(small, big, discipline="preemptive-priority", preempt="restart")


@pytest.mark.parametrize(
    "settings", [{"jobs": 3000}, {"jobs": 600, "replications": 2}, {"until": 2000}, {"precision": "5%"}]
)
def test_a_class_that_always_starts_again_starves(settings):
    result = sojourn.simulate(restarting(3), seed=1, engine="python", workers=1, **settings)
    assert "'lo' starves" in result.warnings[0] and "too short" not in " ".join(result.warnings)
    assert result.metrics["mean_wait"].high is None


def test_a_delay_on_the_way_does_not_hide_it():
    table = restarting(3).to_dict()
    table["stations"] = {"s": table["stations"]["s"] | {"to": "delay"}, "delay": {"servers": "inf"}}
    result = sojourn.simulate(model_from_dict(table), jobs=3000, seed=1, engine="python")
    assert "'lo' starves" in result.warnings[0]


def test_a_class_that_fits_between_preemptions_does_not():
    assert "starves" not in " ".join(sojourn.simulate(restarting(1), jobs=3000, seed=1).warnings)


@pytest.mark.parametrize(
    ("station", "wait"),
    [
        ({"discipline": "priority"}, 2),
        ({"discipline": "preemptive-priority"}, 1),
        ({"discipline": "priority", "service": "const(1)"}, 1),
        ({"discipline": "priority", "servers": 2, "speed": 0.5}, 2),
    ],
)
def test_the_stable_class_of_an_overloaded_queue(station, wait):
    solved = sojourn.solve(overloaded(**station))
    assert solved.classes["hi"].metrics["mean_wait"].value == pytest.approx(wait)
    assert solved.classes["lo"].metrics["throughput"].value == pytest.approx(0.5)
    assert solved.classes["lo"].metrics["mean_wait"].value is solved.metrics["mean_wait"].value is None
    assert solved.details["theory"]["unstable_classes"] == ["lo"]
    run = sojourn.simulate(overloaded(**station), jobs=15_000, seed=1, engine="python")
    assert run.classes["hi"].metrics["mean_wait"].value == pytest.approx(wait, rel=0.25)
    assert "'lo' starves" in run.warnings[1]


@pytest.mark.parametrize("discipline", ["srpt", "preemptive-sjf"])
@pytest.mark.parametrize(("letter", "warns"), [("D", True), ("U", False)])
def test_jobs_of_one_size_never_preempt_by_size(discipline, letter, warns):
    result = sojourn.simulate(
        sojourn.kendall(f"M/{letter}/1/{discipline}", arrival_rate=0.5), jobs=20, seed=1
    )
    assert any("never preempt: all jobs have one size" in each for each in result.warnings) == warns


def test_solve_too_says_that_nothing_can_be_preempted():
    (warning,) = sojourn.solve(sojourn.kendall("M/M/1/preemptive-priority", arrival_rate=0.5)).warnings
    assert "can never preempt" in warning


@pytest.mark.parametrize(("capacity", "warns"), [(1, True), (2, False)])
def test_a_full_station_leaves_nothing_to_preempt(capacity, warns):
    trace = sojourn.Trace([0, 1], [10, 4], priorities=[2, 1])
    result = sojourn.replay(trace, capacity=capacity, discipline="preemptive-priority", preempt="abandon")
    assert any("can never preempt" in each for each in result.warnings) == warns


USERS = {"population": 2, "arrivals": "exp(mean=5)", "service": 3}
STARVING = {
    "restarts": two_classes(
        {"arrivals": "const(2)", "service": 0.5}, USERS, discipline="preemptive-priority", preempt="restart"
    ),
    "users behind users": two_classes(
        {"population": 2, "arrivals": 0, "service": "exp(mean=1)"}, USERS, discipline="priority"
    ),
    "users behind smaller jobs": two_classes(
        {"population": 2, "arrivals": 0, "service": 1}, USERS, discipline="sjf"
    ),
    "a stream behind users": two_classes(
        {"population": 9, "arrivals": 1}, {"arrival_rate": 0.5}, service="exp(mean=1)", discipline="priority"
    ),
    # The load is 0.85, but the only server that lo can use prefers hi.
    "skills": two_classes(
        {"arrival_rate": 1.7}, {"arrival_rate": 0.85}, service="exp(mean=1)", discipline="priority",
        skills="hi+lo:1,hi:2",
    ),
}  # fmt: skip


@pytest.mark.parametrize("settings", [{"jobs": 3000}, {"until": 1500, "replications": 2}])
@pytest.mark.parametrize("name", STARVING)
def test_classes_that_starve_although_no_load_says_so(name, settings):
    result = sojourn.simulate(STARVING[name], seed=1, engine="python", workers=1, **settings)
    assert "'lo' starves" in result.warnings[0] and "too short" not in " ".join(result.warnings)


@pytest.mark.parametrize("size", [3, 3000])
def test_users_who_are_served_do_not_starve_however_long_their_jobs_are(size):
    model = two_classes(
        {"arrival_rate": 0.8, "service": "exp(mean=1)"},
        USERS | {"service": size},
        discipline="preemptive-priority",
    )
    assert "starves" not in " ".join(sojourn.simulate(model, jobs=3000, seed=1, engine="python").warnings)


@pytest.mark.parametrize("way", ["route", "becomes"])
def test_jobs_in_a_long_service_do_not_starve_however_they_got_there(way):
    sources = {"high": {"arrival_rate": 0.1, "to": "desk"}, "low": {"arrival_rate": 1, "priority": 1}}
    stations = {"desk": {"service": 0.01, "discipline": "priority"}, "ward": {"servers": "inf"}}
    if way == "route":
        sources["low"]["route"] = ["desk", *["ward"] * 10]
        stations["ward"]["service"] = 30
    else:
        sources |= {"low": sources["low"] | {"to": "desk"}, "admitted": {}}
        stations["desk"] |= {"becomes": {"low": "admitted"}, "to": {"admitted": "ward"}}
        stations["ward"]["service"] = {"admitted": 300}
    model = model_from_dict({"sources": sources, "stations": stations})
    result = sojourn.simulate(model, jobs=1200, seed=1, engine="python")
    assert not any("starves" in each for each in result.warnings)
