"""Disciplines and routing rules that a user writes. Each imitates a built-in rule, or is worked by hand."""

import json
import math

import pytest

import sojourn
from sojourn import DisciplineRule, JobInfo, RoutingRule, SojournError


class Shortest(DisciplineRule):
    ours: int
    ones: sojourn.Stream

    def initialize(self):
        self.ours = len(self.class_names) - 1
        self.ones = self.stream("ones", sojourn.distribution("const(1)"))

    def rank(self, job: JobInfo) -> float:
        return job.size * self.ones.draw() if job.job_class == self.ours else 0


class Newest(DisciplineRule):
    def choose(self, jobs: list[JobInfo]) -> JobInfo:
        return jobs.pop()


class Fewest(RoutingRule):
    def choose(self, customer, queues):  # It needs no annotations.
        return min(queues, key=lambda station: station.present)


FILE = """
import sojourn

SIGN = 1

class Rule(sojourn.DisciplineRule):
    def rank(self, job: sojourn.JobInfo) -> float:
        return SIGN * job.size
"""
MM1 = sojourn.kendall("M/M/1", arrival_rate=0.8)


def two_queues(routing, first="fifo", second="fifo", **keys):
    keys = {"arrival_rate": 1.7, "service": "exp(mean=1)"} | keys
    return sojourn.Model(
        sources=[sojourn.Source("jobs", to=["a", "b"], routing=routing, **keys)],
        stations=[
            sojourn.Station("a", discipline=first),
            sojourn.Station("b", discipline=second, patience="exp(mean=9)"),
        ],
    )


def figures(result):
    return {name: metric.value for name, metric in result.metrics.items()}


def waits(trace, **keys):
    return sojourn.replay(trace, **keys).jobs["wait"].to_list()


@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_they_equal_the_built_in_rules_that_they_imitate(engine):
    own = sojourn.simulate(two_queues(Fewest, Shortest, Newest), jobs=2000, seed=1, engine=engine)
    ours = sojourn.simulate(two_queues("shortest-queue", "sjf", "lifo"), jobs=2000, seed=1, engine="python")
    assert own.engine == engine
    assert figures(own) == figures(ours)


def test_a_rule_sees_the_users_units_and_not_ticks():
    seen = []

    class Spy(DisciplineRule):
        def choose(self, jobs):
            seen.append(
                (self.now, [(job.number, job.arrival_time, job.entry_time, job.size) for job in jobs])
            )
            return jobs[0]

    trace = sojourn.Trace(arrivals=[0.1, 0.2, 0.3], services=[0.75, 0.3, 0.6])
    assert waits(trace, discipline=Spy, speed=1.5) == [0, 0.4, 0.5]
    assert seen[1] == (0.6, [(2, 0.2, 0.2, 0.3), (3, 0.3, 0.3, 0.6)])


def test_routing_by_size_and_what_the_rule_sees():
    seen = []

    class BySize(RoutingRule):
        def choose(self, job, stations):
            seen.append([(each.name, each.present, each.waiting, each.has_room) for each in stations])
            return stations[job.size > 2]

    model = sojourn.Model(
        sources=[sojourn.Source("jobs", to=["small", "large"], routing=BySize)],
        stations=[sojourn.Station("small"), sojourn.Station("large", capacity=2)],
    )
    assert waits(sojourn.Trace(arrivals=[0, 1, 2, 3], services=[9, 5, 2, 1]), model=model) == [0, 8, 0, 1]
    assert seen[3] == [("small", 1, 0, True), ("large", 2, 1, False)]


def test_a_rule_with_a_stream_follows_the_seed():
    class Lottery(DisciplineRule):
        def initialize(self):
            self.lots = self.stream("lots", sojourn.distribution("uniform(0, 1)"))

        def rank(self, job):
            return self.lots.draw()

    trace = sojourn.Trace(arrivals=[0] * 9, services=[1] * 9)
    first, again, other = (waits(trace, discipline=Lottery, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert sojourn.replay(trace, discipline=Lottery).seed is not None


def test_a_rule_that_cannot_be_compiled_says_why():
    class Sorted(DisciplineRule):
        def choose(self, jobs: list[JobInfo]) -> JobInfo:
            return {job.size: job for job in jobs}.popitem()[1]

    with pytest.raises(SojournError, match="Sorted.choose"):
        sojourn.simulate(MM1.with_keys(discipline=Sorted), jobs=100, engine="compiled")


def test_a_sweep_in_workers(tmp_path):
    (tmp_path / "mine.py").write_text(FILE)
    rules = ["sjf", Shortest, f"{tmp_path}/mine.py:Rule", "lifo", Newest]
    found = sojourn.sweep(MM1, {"discipline": rules}, jobs=1000, seed=1, engine="python", workers=2)
    means = [point.result.metrics["mean_wait"].value for point in found.points]
    assert means[0] == means[1] == means[2] != means[3] == means[4]
    assert "Shortest" in found.table["discipline"]


def test_the_command_line_and_an_edit_between_two_parts_of_a_sweep(command, tmp_path):
    file, out = tmp_path / "mine.py", tmp_path / "sweep.csv"
    file.write_text(FILE)
    run = ["run", "M/M/1", "--arrival-rate", "0.8", "--jobs", "500", "--seed", "1", "--engine", "python"]
    own, ours = (
        json.loads(command(*run, "--discipline", each, "--json").out) for each in (f"{file}:Rule", "sjf")
    )
    assert own["metrics"]["mean_wait"]["value"] == ours["metrics"]["mean_wait"]["value"]

    def sweep():
        return sojourn.sweep(
            MM1, {"speed": [1, 2]}, discipline=f"{file}:Rule", jobs=200, engine="python", out=out
        )

    assert sweep().table.equals(sweep().table)
    file.write_text(FILE.replace("SIGN = 1", "SIGN = -1"))
    with pytest.raises(SojournError, match="a different experiment"):
        sweep()


def test_a_rule_that_sends_each_class_where_it_is_fast_is_not_called_unstable():
    class ToExpert(RoutingRule):
        def choose(self, job, stations):
            return stations[job.job_class]

    model = sojourn.Model(
        sources=[sojourn.Source(name, arrival_rate=0.5, to=["a", "b"], routing=ToExpert) for name in "xy"],
        stations=[
            sojourn.Station("a", service={"x": 1, "y": 9}),
            sojourn.Station("b", service={"x": 9, "y": 1}),
        ],
    )
    result = sojourn.simulate(model, jobs=1000, seed=1, engine="python")
    assert not any("unstable" in each for each in result.warnings)


def test_a_rule_that_overloads_a_station_is_named_as_a_possible_cause():
    class First(RoutingRule):
        def choose(self, job, stations):
            return stations[0]

    result = sojourn.simulate(two_queues(First), jobs=2000, seed=1, engine="python")
    assert result.metrics["mean_wait"].low is None
    assert any("your routing rule" in each for each in result.warnings)


@pytest.mark.parametrize("model", [MM1.with_keys(discipline=Shortest), two_queues(Fewest)])
def test_the_theory_declines(model):
    with pytest.raises(SojournError):
        sojourn.solve(model)


class Both(Shortest, Newest):
    pass


class NoRank(DisciplineRule):
    def rank(self, job):
        return math.nan


class Position(DisciplineRule):
    def choose(self, jobs):
        return 0


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (Shortest(), "give the class Shortest itself"),
        (lambda job: job.size, "must be a subclass of sojourn.DisciplineRule"),
        (Fewest, "must be a subclass of sojourn.DisciplineRule"),
        (DisciplineRule, "must define the method rank or choose"),
        (Both, "but not both"),
        (NoRank, "must return a number"),
        (Position, "one of the jobs"),
        ("missing.py:Rule", "Cannot read"),
    ],
)
def test_faulty_disciplines(rule, message):
    with pytest.raises(SojournError, match=message):
        sojourn.simulate(MM1.with_keys(discipline=rule), jobs=10, engine="python")


def test_a_size_that_is_not_yet_drawn_cannot_be_read():
    class BySize(RoutingRule):
        def choose(self, job, stations):
            return stations[job.size > 2]

    model = sojourn.Model(
        sources=[sojourn.Source("jobs", arrival_rate=1, to=["a", "b"], routing=BySize)],
        stations=[sojourn.Station(name, service=1) for name in "ab"],
    )
    with pytest.raises(SojournError, match="drawn only when"):
        sojourn.simulate(model, jobs=10)


def test_a_model_file_runs_no_code(tmp_path):
    (tmp_path / "model.toml").write_text(
        '[sources.jobs]\narrival_rate = 1\n[stations.desk]\nservice = 1\ndiscipline = "mine.py:Rule"\n'
    )
    with pytest.raises(SojournError, match="never runs code.*desk.discipline"):
        sojourn.load_model(tmp_path / "model.toml")
