"""`sojourn check FILE.py:Model`"""

import json

import pytest

MODELS = """
import random
from sojourn import Simulation, event_routine, interpreted
from sojourn.foundation.intrinsics import is_compiled

TICKS = 0
print("loading")

class Model(Simulation):
    level: float = 0
    fault: int = 0

    def initialize(self):
        self.fault = FAULTS.index(self.seed) if self.seed in FAULTS else 0
        self.scheduler.schedule(1, self.tick)

    @interpreted
    def in_python(self) -> float:
        global TICKS
        TICKS += 1
        print("tick")
        return random.random() if self.fault == 4 else TICKS

    @event_routine
    def tick(self) -> None:
        self.level += self.in_python()
        if self.clock.now == 7:
            if self.fault == 1 and is_compiled():
                self.level += 0.5
            if self.fault == 3 or self.fault == 2 and is_compiled():
                raise ValueError("jammed")
        self.scheduler.schedule_after(1, self.tick)

class Printer(Model):
    @event_routine
    def tick(self) -> None:
        print(self.level)

class Unseeded(Model):
    def __init__(self):
        super().__init__()

def example(seed):
    return Model(seed=seed)

FAULTS = [1, 11, 12, 13, 14]
"""


@pytest.fixture
def check(command, tmp_path):
    (tmp_path / "models.py").write_text(MODELS)
    return lambda name, *flags, status=1: command("check", f"models.py:{name}", *flags, status=status)


@pytest.mark.parametrize("name", ["Model", "example"])
def test_a_model_with_state_in_a_global_passes(check, name):
    printed = check(name, "--events", 20, status=0).out
    assert printed.startswith("Model is the same interpreted and compiled: 20 events")


def test_the_first_event_at_which_the_engines_part_is_shown(check):
    printed = check("Model", "--seed", 11, "--events", 20).out
    assert "part after 6 events" in printed and "Event 7 is tick at time 7.0" in printed
    assert [line.split() for line in printed.splitlines()[-2:]] == [
        ["python", "compiled"],
        ["level", "28", "28.5"],
    ]
    found = json.loads(check("Model", "--seed", 11, "--events", 20, "--json").out)
    assert (found["events"], found["failure"]["differences"]) == (6, {"level": ["28", "28.5"]})


@pytest.mark.parametrize(
    ("seed", "words"),
    [
        (12, ["part after 6 events", "ValueError: jammed"]),
        (13, ["fails on both engines: ValueError: jammed (models.py, line 31)", "Event 7 is tick"]),
        (14, ["does not repeat itself", "Event 1 is tick"]),
    ],
)
def test_errors_and_unseeded_numbers_are_told_apart(check, seed, words):
    printed = check("Model", "--seed", seed, "--events", 20).out
    assert all(each in printed for each in words), printed


def test_a_model_that_does_not_compile_gets_its_obstacles(check):
    assert "Printer.tick (models.py, line 37)" in check("Printer").out


def test_mistakes_in_the_command(check, command):
    assert "Try models.py:Model" in check("Modle", status=2).err
    assert "(seed 1)" in check("Unseeded", "--events", 5, status=0).out  # Its __init__ takes no seed.
    assert "apply to a Simulation" in command("check", "heap", "--seed", 1, status=2).err
