"""Sizing, on textbook design exercises and against trying every value."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sojourn
from sojourn import SojournError, kendall, size
from sojourn.experiments.running.plan import make_plan
from sojourn.experiments.sizing.search import INFEASIBLE, Search
from sojourn.experiments.sizing.targets import parse_target
from sojourn.experiments.sweeps.scenarios import scenario_of
from sojourn.models.statistics.metrics import IN_EVERY_RESULT

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)
TELEMETRY = ["mean_response<=1.8", "p_loss<=4%"]


def test_the_terminals():
    found = size("M/M/m", ["mean_wait<=2", "wait_p90<=5"], arrival_rate="1/6", service_rate="1/20")
    assert found.value == 6 and found.warnings == [] and found.seed is None
    assert [(each.value, each.meets, each.method) for each in found.neighbours[:2]] == [
        (5, False, "theory"),
        (6, True, "theory"),
    ]
    assert found.result.metrics["wait_p90"].value == pytest.approx(2.95129, rel=1e-5)


def test_the_buffers_for_one_loss_in_a_million():
    assert (
        size(kendall("M/M/1", arrival_rate=125, service_rate=500), "p_loss<=1e-6", find="capacity").value
        == 10
    )


def test_the_telemetry_sources():
    """Each sends 1/3 of a report a second, and a report takes 0.15 s."""

    def works(sources, room):
        weights = [(sources / 20) ** n for n in range(room + 1)]
        present = sum(n * weight for n, weight in enumerate(weights)) / sum(weights)
        loss = weights[-1] / sum(weights)
        return loss <= 0.04 and present / (sources / 3 * (1 - loss)) <= 1.8

    for room in (5, 20, 25, 60):
        found = size("M/M/1", TELEMETRY, find="arrival_rate=1/3..20:1/3", service_rate="20/3", capacity=room)
        assert 3 * found.value == pytest.approx(max(n for n in range(1, 61) if works(n, room)))
    nineteen = size("M/M/1", TELEMETRY, find="capacity", arrival_rate="19/3", service_rate="20/3")
    assert nineteen.value == min(room for room in range(1, 99) if works(19, room))
    twenty = size("M/M/1", TELEMETRY, find="capacity", arrival_rate="20/3", service_rate="20/3")
    assert twenty.value is None and {23, 24} <= {each.value for each in twenty.neighbours}
    assert "what helps one harms another" in str(twenty)


@pytest.mark.parametrize(("speed", "processors"), [(5e5, 6), (2e6, 3)])
def test_the_leased_processors(speed, processors):
    assert (
        size("M/M/S/S", "p_loss<=3%", arrival_rate=1500, service="exp(mean=800)", speed=speed).value
        == processors
    )


@pytest.mark.parametrize(
    ("notation", "keys", "find", "target", "expected"),
    [
        ("M/M/1", {"arrival_rate": 1}, "speed", "mean_response<=0.5", 3),
        ("M/M/1", {"arrival_rate": 1e9}, "service_rate", "utilization<=1/4", 4e9),
        ("M/M/1", {"arrival_rate": 1}, "speed", "mean_response<0.5", 3.0001),
        ("M/M/1", {}, "arrival_rate", "mean_wait<=1", 0.5),
        ("M/M/5//K", {"arrivals": "exp(mean=4)"}, "population", "mean_response<=1.2", 20),
        ("M/M/m", {"arrival_rate": 10_000}, "servers", "utilization<=80%", 12_500),
        ("M/M/m", {"arrival_rate": 3}, "servers=2..20:6", "mean_wait<=1", 8),
        # 6 servers can do just half the work, and are sometimes idle.
        ("M/M/m/10", {"arrival_rate": 12}, "servers", "p_loss<=0.5", 7),
        ("M/M/m/10", {"arrival_rate": 12}, "servers=1..50", "p_loss<=0.5", 7),
        ("M/M/1//6", {"arrival_rate": 1}, "capacity", "p_loss<=0", 6),
        ("M/M/m//6", {"arrival_rate": 1}, "servers", "mean_wait<=0", 6),
        ("D/D/m", {"arrival_rate": 3, "jobs": 2000, "engine": "python"}, "servers", "mean_wait<=0", 3),
    ],
)
def test_each_key(notation, keys, find, target, expected):
    assert size(notation, target, find=find, **keys).value == expected


@pytest.mark.parametrize(
    ("keys", "find", "target"),
    [
        ({"arrival_rate": 1}, "servers", "mean_response<=0.5"),
        ({"arrival_rate": 1}, "servers", "mean_response<=1"),  # these three are approached, and never reached
        ({"arrival_rate": 1}, "servers", "mean_wait<=0"),
        ({"arrival_rate": 0.5}, "capacity", "p_loss<=0"),
        ({"arrival_rate": 2}, "capacity", "p_loss<=1%"),
        ({"arrival_rate": 9}, "servers=1..9", "mean_wait<=100"),
    ],
)
def test_no_value_can_work(keys, find, target):
    found = size("M/M/1", target, find=find, **keys)
    assert found.value is found.result is None and str(found).startswith("No value of")


def test_the_end_of_a_range_is_not_called_the_least():
    found = size("M/M/m", "mean_wait<=1", find="servers=8..9", arrival_rate=1)
    assert found.value == 8 and "may lie beyond" in found.warnings[0]


def test_simulation_agrees_with_theory():
    keys = {"arrival_rate": 1.5, "jobs": 1500, "replications": 4, "seed": 1, "workers": 1, "engine": "python"}
    found = size("M/M/m", "wait_p90<=1.5", simulate=True, **keys)
    assert found.value == size("M/M/m", "wait_p90<=1.5", **keys).value == 3
    assert (
        found.neighbours[1].method == "simulation" and found.neighbours[1].figures["wait_p90<=1.5"].high < 1.5
    )


def test_a_loss_too_rare_to_see_is_not_claimed():
    keys = {"arrival_rate": 0.1, "jobs": 200, "replications": 2, "seed": 1, "workers": 1, "engine": "python"}
    found = size("E2/U/1", "p_loss<=1e-9", find="capacity=1..4", **keys)
    assert found.value is None and "could be shown" in str(found) and "too short" in found.warnings[0]


def test_a_target_that_no_simulation_can_settle():
    keys = {"arrival_rate": 0.5, "jobs": 1000, "replications": 2, "seed": 1, "engine": "python"}
    with pytest.raises(SojournError, match="tail is so heavy"):
        size("M/G/1", "mean_wait<=10", find="speed", service="pareto(shape=1.5, mean=1)", **keys)
    with pytest.raises(SojournError, match="No job has a deadline"):
        size("M/M/m", "p_late<=5%", **keys)
    assert "a longer one may see a longer wait" in size("M/M/m", "max_wait<=5", **keys).warnings[0]


def test_a_replay_with_nothing_random_is_costed_as_one_run():
    """Or a search over a short trace would be thought worth compiling for."""
    subject, plan = scenario_of(sojourn.Trace([0, 1], [2, 2]), None, {}), make_plan(replications=10)
    assert subject.study_at({"discipline": "fifo"}, plan).jobs == 2
    assert subject.study_at({"discipline": "random"}, plan).jobs == 20


def test_one_station_of_a_network():
    model = sojourn.load_model(Path(__file__).parents[3] / "examples" / "central_server.toml")
    busiest = max(
        sojourn.solve(model).stations.items(), key=lambda each: each[1].metrics["utilization"].value
    )[0]
    found = size(model, f"{busiest}.utilization<=0.5", find=f"{busiest}.speed")
    assert found.result.stations[busiest].metrics["utilization"].value == pytest.approx(0.5, rel=1e-3)


@pytest.mark.parametrize("target", ["wait<=2", "Wait<20"])
def test_a_target_must_say_which_wait(target):
    with pytest.raises(SojournError, match="mean_wait, or a percentile such as wait_p90"):
        parse_target(target)


def test_a_replay_that_is_not_monotone():
    """Behind one server all who would wait renege. With two to five, one job starts at time 3."""
    trace = sojourn.Trace([0, 0, 0, 0, 0, 0, 20], [9, 3, 9, 9, 9, 9, 1])
    keys = {"patience": "const(4)", "engine": "python"}
    waits = [sojourn.replay(trace, servers=count, **keys).metrics["mean_wait"].value for count in range(1, 7)]
    assert waits == [0, 3 / 4, 3 / 5, 3 / 6, 3 / 7, 0]
    assert size(trace, "mean_wait<=0.1", **keys).value == 1


def test_a_trace_is_sized_by_replay():
    trace = sojourn.read_trace("sample:help-desk")
    waits = {n: sojourn.replay(trace, servers=n).metrics["wait_p90"].value for n in range(1, 7)}
    assert size(trace, "wait_p90<=1min").value == min(n for n, wait in waits.items() if wait <= 60)
    assert size(sojourn.Trace([0, 1, 2], [4e8] * 3), "max_wait<=0", find="speed").value == 4e8


@seeded
@given(st.data())
def test_the_search_finds_what_trying_everything_does(data):
    positions = st.integers(-2, 62)
    stable_from, start = data.draw(positions), data.draw(st.integers(0, 60))
    conditions = data.draw(st.lists(st.tuples(st.booleans(), positions), min_size=1, max_size=3))

    def failing(position):
        unmet = (n for n, (is_helped, edge) in enumerate(conditions) if (position < edge) == is_helped)
        return frozenset([INFEASIBLE] if position < stable_from else unmet)

    worse = data.draw(st.sets(positions))  # This only changes the order of the trials, so it may be wrong.
    found = Search(failing, lambda *_: False, 0, 60, 1, lambda at, _: at in worse).cheapest_feasible(start)
    assert found == next((each for each in range(61) if not failing(each)), None)


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("wait_p90 <= 5", ("", "wait_p90", "<=", 5)),
        ("Mean Wait<1/4", ("", "mean_wait", "<", 0.25)),
        ("desk 2.p_loss\N{LESS-THAN OR EQUAL TO}0.1%", ("desk 2", "p_loss", "<=", 0.001)),
        ("throughput>=1e3", ("", "throughput", ">=", 1000)),
        ("mean_wait<=1.5 min", ("", "mean_wait", "<=", 90)),
    ],
)
def test_targets(text, parts):
    target = parse_target(text, "s")
    assert (target.part, target.metric, target.sign, target.limit) == parts


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mean_wait", "<= or >="),
        ("mean_wait=2", "<= or >="),
        ("1<mean_wait<2", "<= or >="),
        ("mean_wiat<=2", "Did you mean 'mean_wait'"),
        ("mean_wait<=nan", "finite"),
        ("mean_wait<=-1", "negative"),
        ("mean_wait<=5%", "not a share"),
        ("mean_wait<=5s", "not known"),
        ("p_loss<=5", "as in 5%"),
        ("lobby.mean_wait<=5", "Unknown class or station"),
    ],
)
def test_bad_targets(text, message):
    with pytest.raises(SojournError, match=message):
        size("M/M/1", text, arrival_rate=0.5)


PIECES = [
    *IN_EVERY_RESULT[:3],
    "p_loss",
    "a.",
    ".",
    "<",
    ">",
    "=",
    "<=",
    "%",
    "s",
    "min",
    " ",
    "\n",
    "\0",
    "-",
    "/",
    "e",
]
PIECES += [
    "0",
    "1",
    "9" * 400,
    "1e-320",
    "1e99",
    "inf",
    "nan",
    "\N{SUPERSCRIPT TWO}",
    "\N{MICRO SIGN}s",
    "\udc80",
]
pieces = st.lists(st.sampled_from(PIECES), max_size=4).map("".join)
nearly_valid = st.tuples(st.sampled_from(IN_EVERY_RESULT) | pieces, st.sampled_from(["<=", ">"]), pieces).map(
    "".join
)


@seeded
@given(st.text() | pieces | nearly_valid | st.none() | st.floats(), st.sampled_from([None, "s", "ns"]))
def test_any_text_is_a_target_or_a_short_refusal(text, unit):
    try:
        target = parse_target(text, unit)
    except SojournError as error:
        assert len(str(error)) < 600 and str(error).isprintable()
    else:
        assert 0 <= target.limit < float("inf") and target.metric in IN_EVERY_RESULT
        assert parse_target(target.text, unit) == target
