"""Servers with skills: against a plain reference, a Markov chain, and Hall's condition for the load."""

import itertools
import math
import random

import numpy as np
import pytest

import sojourn
from sojourn.models.description.model_files import model_from_dict
from sojourn.models.loads.offered import offered_loads
from sojourn.models.loads.stability import unstable_stations

SKILLS = {"a": 1, "b+c": 2, "a+b": 1}
SERVERS = ["a", "bc", "bc", "ab"]
WEIGHTS = {"a": 1, "b": 2, "c": 3}
# A job is (arrival, size, class, priority). The lowest rank goes first.
RANKS = {
    "fifo": lambda job, number, now: 0,
    "lifo": lambda job, number, now: -number,
    "sjf": lambda job, number, now: job[1],
    "priority": lambda job, number, now: job[3],
    "dynamic-priority": lambda job, number, now: -WEIGHTS[job[2]] * (now - job[0]),
}


def plain_starts(jobs, rank, speeds, capacity):
    """The start and the server of each job. At every instant, free servers search the whole queue."""
    found, queue, ends, coming = [(None, None)] * len(jobs), [], {}, list(range(len(jobs)))
    while coming or ends:
        now = min([*ends.values(), *(jobs[j][0] for j in coming[:1])])
        ends = {server: end for server, end in ends.items() if end > now}
        while coming and jobs[coming[0]][0] == now:
            j = coming.pop(0)
            if len(queue) + len(ends) < capacity:
                queue.append(j)
        for server in sorted(set(range(4)) - set(ends), key=lambda each: (-speeds[each], each)):
            if suitable := sorted((rank(jobs[j], j, now), j) for j in queue if jobs[j][2] in SERVERS[server]):
                j = suitable[0][1]
                queue.remove(j)
                found[j], ends[server] = (now, server + 1), now + jobs[j][1] / speeds[server]
    return found


@pytest.mark.parametrize("discipline", RANKS)
@pytest.mark.parametrize(("speeds", "capacity"), [([1, 1, 1, 1], math.inf), ([1, 1, 2, 2], 9)])
def test_each_job_starts_as_in_a_plain_reference(discipline, speeds, capacity):
    chance = random.Random(discipline)
    arrivals = np.cumsum([chance.randrange(3) for _ in range(300)]).tolist()
    jobs = [(each, chance.randint(1, 8), chance.choice("abc"), chance.randrange(3)) for each in arrivals]
    _, sizes, classes, priorities = zip(*jobs, strict=True)
    trace = sojourn.Trace(arrivals, sizes, classes=classes, priorities=priorities)
    keys = {"skills": SKILLS, "speed": speeds, "capacity": capacity, "weight": WEIGHTS}
    table = sojourn.replay(trace, discipline=discipline, engine="python", keep_jobs=True, **keys).jobs
    assert table.select("start", "server").rows() == plain_starts(jobs, RANKS[discipline], speeds, capacity)


def test_random_order_takes_each_suitable_job_equally_often():
    """When its first job ends, the server for a and b finds one job of a, three of b, and one of c."""
    starts = np.arange(600) * 100
    arrivals = (starts[:, None] + [0, 0, 1, 1, 1, 1, 1]).ravel()
    trace = sojourn.Trace(arrivals, [5] * len(arrivals), classes=list("acabbbc") * 600)
    keys = {"skills": "a+b:1,c:1", "discipline": "random"}
    table = sojourn.replay(trace, seed=1, engine="python", keep_jobs=True, **keys).jobs
    is_next = table["start"].to_numpy().reshape(600, 7)[:, 2:] == starts[:, None] + 5
    assert is_next.mean(axis=0) == pytest.approx([0.25, 0.25, 0.25, 0.25, 1], abs=0.06)


def centre(rates, **station):
    sources = {name: {"arrival_rate": rate} for name, rate in rates.items()}
    return model_from_dict({"sources": sources, "stations": {"s": {"service": "exp(mean=1)"} | station}})


@pytest.mark.parametrize("seed", range(10))
def test_the_load_is_that_of_the_worst_set_of_classes(seed):
    chance = random.Random(seed)
    rates = {name: chance.uniform(0.1, 3) for name in "abc"}
    sets = [set(each) for size in (1, 2, 3) for each in itertools.combinations("abc", size)]
    worst = max(sum(map(rates.get, each)) / sum(bool(each & set(one)) for one in SERVERS) for each in sets)
    assert offered_loads(centre(rates, skills=SKILLS))["s"] == pytest.approx(worst)


def test_idle_servers_without_the_skill_do_not_make_it_stable():
    model = centre({"a": 1, "b": 0.1}, skills="a:1,b:5")
    assert unstable_stations(model) == {"s": 1}
    with pytest.raises(sojourn.SojournError, match="unstable: its load is 1,.*stable, cut the arrival"):
        sojourn.solve(model)
    assert unstable_stations(model.with_keys(skills="a:1,a+b:5")) == {}
    assert unstable_stations(model.with_keys(patience={"a": 3})) == {}
    assert unstable_stations(model.with_keys(patience={"b": 3})) == {"s": 1}
    assert offered_loads(model.with_keys(speed=[4, 1, 1, 1, 1, 1], wrap_up=0.5)) == {"s": 0.75}


def test_groups_of_their_own_are_solved_as_the_whole_chain_is():
    chain = []
    for a, b in (state for state in itertools.product(range(6), range(5)) if sum(state) < 6):
        chain += [((a, b), (a + 1, b), 0.8), ((a + 1, b), (a, b), 1)]
        if b < 4:
            chain += [((a, b), (a, b + 1), 3), ((a, b + 1), (a, b), 2 * min(b + 1, 2))]
    shares = sojourn.theory.MarkovChain(chain).steady_state()
    service = {"a": "exp(rate=1)", "b": "exp(rate=2)"}
    model = centre({"a": 0.8, "b": 3}, skills="a:1,b:2", capacity=6, class_capacity="b:4", service=service)
    solved = sojourn.solve(model)

    def mean(of):
        return pytest.approx(sum(share * of(*state) for state, share in shares.items()))

    assert solved.classes["a"].metrics["p_loss"].value == mean(lambda a, b: a + b == 6)
    assert solved.classes["b"].metrics["p_loss"].value == mean(lambda a, b: a + b == 6 or b == 4)
    assert solved.classes["b"].metrics["mean_in_queue"].value == mean(lambda a, b: max(b - 2, 0))
    assert solved.metrics["mean_in_system"].value == mean(lambda a, b: a + b)
    assert solved.metrics["utilization"].value == mean(lambda a, b: (min(a, 1) + min(b, 2)) / 3)
    with pytest.raises(sojourn.SojournError, match="some servers have several skills"):
        sojourn.solve(model.with_keys(skills="a:1,a+b:2"))


def test_names_are_linked_and_survive_a_model_file():
    model = centre({"Young": 1, "65+": 1}, skills={"young + 65+": 2, "65+": 1, "*": 0})
    assert model.stations[0].skills == (("Young+65+", 2), ("65+", 1), ("*", 0))
    assert model.stations[0].servers == 3 and model.with_keys(skills="*:7").stations[0].servers == 7
    assert model_from_dict(model.to_dict()) == model


def test_a_run_names_the_classes_that_overload_their_servers():
    result = sojourn.simulate(
        centre({"a": 1.5, "b": 0.1}, skills="a:1,b:5"), jobs=100, seed=1, engine="python"
    )
    assert (
        "is 1.5, so the system is unstable" in result.warnings[0] and "skills for 'a'." in result.warnings[1]
    )


def test_a_replay_keeps_the_servers_of_a_class_that_the_trace_lacks():
    model = centre({"a": 1, "b": 1, "c": 1}, skills="c:2,a+c:1,a+b:1", service=4)
    trace = sojourn.Trace([0, 0, 0], [4, 4, 4], classes=["B", "A", "A"])
    result = sojourn.replay(trace, model=model, keep_jobs=True)
    assert result.jobs.select("start", "server").rows() == [(0, 4), (0, 3), (4, 3)]
    assert result.metrics["utilization"].value == 12 / (4 * 8)
    assert result.classes["c"].counts["arrived"] == 0


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"skills": "a:2"}, "no server has the skill for the class 'b'"),
        ({"skills": "a:2,b:0"}, "no server has the skill for the class 'b'"),
        ({"skills": "a:1,bb:1"}, "Unknown source 'bb'"),
        ({"skills": "a,b"}, "give the number of servers for each set of classes"),
        ({"servers": 1}, "skills sets the number of servers to 2"),
        ({"servers": 3}, "skills sets the number of servers to 2"),
        ({"speed": [1, 2, 3]}, "skills sets the number of servers to 2"),
        ({"staffing": "0:1,5:2"}, "which groups are on duty"),
        ({"bulk": 2}, "share a bulk"),
        ({"discipline": "ps"}, "no job has a server of its own"),
        ({"discipline": "srpt"}, "any server to any waiting job"),
        ({"discipline": "wfq"}, "every class can use every server"),
    ],
)
def test_refusals(keys, reason):
    with pytest.raises(sojourn.SojournError, match=reason):
        centre({"a": 1, "b": 1}, **{"skills": "a:1,b:1"} | keys)
