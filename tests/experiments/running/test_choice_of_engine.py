"""`auto` on a clock that the test moves, with an empty cache."""

import subprocess
import sys
import weakref

import pytest

import sojourn
from sojourn.engine import choosing
from sojourn.experiments.running import engines
from sojourn.foundation.compiler import cache, deciding
from sojourn.models.building.inputs import Inputs

MODEL = sojourn.kendall("M/M/2", arrival_rate=1, service_rate=1, discipline="sjf")
SECONDS_TO_COMPILE = 4


class Machine:
    """Makes runs that seem to take as long as the test says, and notes when they would be compiled."""

    def __init__(self, monkeypatch):
        self.monkeypatch, self.compiled, self.runs = monkeypatch, [], []
        monkeypatch.setattr(deciding.time, "thread_time", self.clock)
        monkeypatch.setattr(deciding, "_seconds_to_translate", lambda _: SECONDS_TO_COMPILE)
        monkeypatch.setattr(cache, "is_cached", lambda _: False)
        monkeypatch.setattr(engines, "slowness", lambda: 1)
        monkeypatch.setattr(choosing, "compile_object", self.compiled.append)
        self.start_new_process()

    def clock(self):
        return sum(run.arrived * per_job + pause * (run.arrived > 0) for run, per_job, pause in self.runs)

    def start_new_process(self):
        self.monkeypatch.setattr(deciding, "_accounts", weakref.WeakKeyDictionary())

    def compiles(self, seconds, jobs=2000, repeats=1, pause=0, model=MODEL):
        before = len(self.compiled)
        with engines.RunDriver(Inputs(model, 1), jobs=jobs, repeats=repeats) as driver:
            self.runs.append((driver.run, seconds / jobs, pause))
            driver.run.finish()
        return len(self.compiled) > before

    def first_to_compile(self, seconds, in_one_process=True, most=12):
        for number in range(1, most + 1):
            if self.compiles(seconds):
                return number
            if not in_one_process:
                self.start_new_process()
        return None


@pytest.fixture
def machine(monkeypatch, tmp_path):
    monkeypatch.setenv("SOJOURN_CACHE_DIR", str(tmp_path / "cache"))
    return Machine(monkeypatch)


@pytest.mark.parametrize(
    ("seconds", "repeats", "pause", "compiles"),
    [(0.06, 1, 0, False), (0.06, 10, 0.1, False), (0.06, 100, 0, True), (6, 1, 0, True)],
    ids=["short", "short but held up once", "repeated", "slow"],
)
def test_it_compiles_only_where_that_finishes_sooner(machine, seconds, repeats, pause, compiles):
    assert machine.compiles(seconds, 6000, repeats, pause) == compiles


@pytest.mark.parametrize("in_one_process", [True, False])
def test_it_compiles_when_short_runs_have_cost_the_price(machine, in_one_process):
    assert machine.first_to_compile(0.9, in_one_process) == 5


def test_other_numbers_share_the_time_and_other_code_does_not(machine):
    assert not machine.compiles(3)
    assert not machine.compiles(3, model=sojourn.kendall("M/M/2", arrival_rate=1, discipline="random"))
    assert machine.compiles(3, model=sojourn.kendall("M/M/7", arrival_rate=3, discipline="sjf"))


def test_time_that_has_paid_for_compiling_is_not_counted_again(machine):
    assert [machine.first_to_compile(0.9) for _ in range(2)] == [5, 5]


def test_with_a_cache_that_cannot_be_written_each_process_counts_for_itself(machine, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SOJOURN_CACHE_DIR", str(tmp_path / "file" / "cache"))
    assert machine.first_to_compile(0.9, in_one_process=False) is None
    assert machine.first_to_compile(0.9) == 5


def test_processes_that_count_at_once_lose_nothing(machine):
    program = (
        "from sojourn.foundation.compiler import cache\n"
        "for _ in range(500): cache.add_seconds_interpreted('a' * 64, 1.0)"
    )
    processes = [subprocess.Popen([sys.executable, "-c", program]) for _ in range(3)]
    assert [each.wait() for each in processes] == [0, 0, 0]
    assert cache.seconds_interpreted("a" * 64) == pytest.approx(1500)
