"""What the stepper draws and says about fixed routes, lost jobs, changes of class and forks."""

from theory_cases import network

import sojourn
from sojourn.reports.stepper.recorder.routes import OUTSIDE, routes_of

SHOP = network(
    {"new": {"to": "desk"}, "again": {}},
    desk={"capacity": 1, "lost_to": "spare", "fork": ["kitchen", "bar"], "to": "spare"},
    spare={"becomes": {"new": {"again": 0.3}}, "to": {"again": "bar"}},
    kitchen={"speed": 0.5},
    bar={},
)
DESK, SPARE, KITCHEN, BAR = range(4)


def labels(model):
    return {(each.origin, each.destination): each.label for each in routes_of(model)}


def test_each_arrow_says_which_jobs_take_it():
    assert labels(SHOP) == {
        (OUTSIDE, DESK): "",
        (DESK, SPARE): "if lost",
        (DESK, KITCHEN): "a part",
        (DESK, BAR): "a part",
        (KITCHEN, SPARE): "when joined",
        (BAR, SPARE): "new when joined",
        (SPARE, BAR): "30% as again",
        (SPARE, OUTSIDE): "70%",
        (BAR, OUTSIDE): "again",
    }
    assert labels(network({"jobs": {"route": "a,b,a"}}, a={}, b={})) == {
        (OUTSIDE, 0): "",
        (0, 1): "after visit 1",
        (1, 0): "after visit 2",
        (0, OUTSIDE): "after visit 3",
    }


def test_the_story_follows_lost_jobs_and_parts():
    model = SHOP.with_keys(**{"spare.becomes": {"again": 0}})
    steps = sojourn.step(sojourn.Trace([0, 0.5], [2, 1]), model=model)
    told = [(each.state.story, each.state.moves) for each in steps._recording.steps if each.name != "choose"]
    assert told[2:4] == [
        ("Job 2 arrives and is rejected: there is no room.", []),
        ("Job 2 starts service at spare.", [(DESK, SPARE)]),
    ]
    split = next(each for each in told if each[0].startswith("Job 1 splits into parts. Job 1a"))
    assert split[1] == [(DESK, KITCHEN), (DESK, BAR)]
    assert told[-5:] == [
        ("Job 1b is served at bar, and departs.", []),
        ("Job 1a is served at kitchen, and departs.", []),
        ("Job 1 is whole again, and starts service at spare.", [(KITCHEN, SPARE)]),
        ("Job 1 is served at spare, and departs.", []),
        ("Job 1 leaves the system.", [(SPARE, OUTSIDE)]),
    ]
