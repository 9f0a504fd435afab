"""The key `becomes`, against cases worked by hand and against the product form of BCMP networks."""

import pytest
from theory_cases import network

import sojourn
from sojourn.models.loads.offered import offered_loads


def rework(first=None, **keys):
    """A quarter of the new jobs need a second visit, which takes four times as long."""
    desk = {
        "service": {"new": "exp(mean=0.25)", "again": "const(1)"},
        "discipline": "ps",
        "becomes": {"new": {"again": 0.25}, "again": "new"},
        "to": {"again": "desk"},
    }
    return network({"again": {}, "new": first or {"arrival_rate": 1}}, desk=desk | keys)


def test_a_job_takes_the_priority_size_and_route_of_its_new_class():
    model = network(
        {
            "new": {"arrivals": 1, "service": 3, "priority": 2, "deadline": 5, "to": "doctor"},
            "tested": {"service": 0.5, "priority": 1, "route": ["lab", "nurse"]},
        },
        doctor={"becomes": "tested"},
        lab={},
        nurse={},
    )
    result = sojourn.simulate(model, jobs=2, warmup=0, keep_jobs=True)
    assert result.jobs.filter(job=2)["class", "station", "start", "end"].rows() == [
        ("new", "doctor", 4, 7),
        ("tested", "lab", 7, 7.5),
        ("tested", "nurse", 7.5, 8),
    ]
    assert list(result.classes) == ["new"] and result.classes["new"].counts["completed"] == 2
    assert result.metrics["p_late"].value == 0.5


def test_theory_and_run_give_the_product_form():
    # A job brings 0.25 + 0.25 * 1 of work, so the load is 1/2, and processor sharing doubles that time.
    model = rework()
    assert offered_loads(model) == {"desk": 0.5}
    exact, run = sojourn.solve(model), sojourn.simulate(model, jobs=30_000, seed=1, engine="python")
    assert list(exact.classes) == list(run.classes) == ["new"]
    for figures, error in (
        (exact, 1e-9),
        (exact.classes["new"], 1e-9),
        (run, 0.04),
        (run.classes["new"], 0.04),
    ):
        assert figures.metrics["mean_response"].value == pytest.approx(1, rel=error)
        assert figures.metrics["utilization"].value == pytest.approx(0.5, rel=error)


def test_a_job_goes_back_to_the_user_who_sent_it():
    # Mean value analysis: one user leaves 0.5 / 1.5 jobs at the desk, so with two a job takes 0.5 * 4/3.
    model = rework(
        {"population": 2, "arrivals": "exp(mean=1)"}, becomes={"new": {"again": 0.25}, "again": "new"}
    )
    assert sojourn.solve(model).metrics["mean_response"].value == pytest.approx(2 / 3)
    users = {"new": {"population": 1, "arrivals": 1}, "done": {}}
    result = sojourn.simulate(network(users, desk={"service": 1, "becomes": "done"}), until=20.5, warmup=0)
    assert result.counts["completed"] == 10


@pytest.mark.parametrize("discipline", ["fifo", "priority"])
def test_theory_declines_what_has_no_product_form(discipline):
    model = rework(discipline=discipline).with_keys(**{"again.priority": 1})
    with pytest.raises(sojourn.SojournError, match="no exact result"):
        sojourn.solve(model)


@pytest.mark.parametrize("classes", [None, ["NEW", "new"]])
def test_a_replay_keeps_the_classes_that_jobs_change_into(classes):
    first = {"arrival_rate": 1, "service": 9}
    model = rework(first, becomes={"new": "again", "again": "new"}, service={"again": 1})
    result = sojourn.replay(sojourn.Trace([0, 10], [2, 3], classes=classes), model, keep_jobs=True)
    assert result.jobs["end"].to_list() == [2, 3, 13, 14]
    assert list(result.classes) == (classes or ["jobs"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"becomes": "agian"}, "key 'becomes'.*Did you mean 'again'"),
        ({"becomes": None}, "'again' has no arrivals"),
        ({"becomes": "again"}, "can never leave"),
        ({"becomes": {"again": "again"}}, "'again'.*no job"),
        ({"desk.service": {"new": 1}}, "no service for the jobs of 'again'"),
        ({"again.deadline": 3}, "deadline has no effect"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(sojourn.SojournError, match=message):
        rework().with_keys(**keys)


def test_a_class_that_becomes_too_wide_is_warned_of():
    model = sojourn.Model(
        sources=[sojourn.Source("small", arrival_rate=0.1, to="build"), sojourn.Source("large", needs=5)],
        stations=[
            sojourn.Station("build", service=1, becomes="large", to="cluster"),
            sojourn.Station("cluster", service=1, servers=2, backfill="easy"),
        ],
    )
    result = sojourn.simulate(model, jobs=10, seed=1, engine="python")
    assert result.counts["rejected"] == 10
    assert any("'large', 100% need more servers than the 2 at 'cluster'" in each for each in result.warnings)
