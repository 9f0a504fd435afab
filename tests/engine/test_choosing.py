"""`run(engine="auto")`. Each test sets the cost of compiling, so that none depends on the machine."""

import math

import pytest

from sojourn import Simulation, event_routine
from sojourn.engine import choosing, run_control
from sojourn.foundation import compiler


class Counter(Simulation):
    times: list[float]

    def initialize(self):
        self.times = self.held_elsewhere = []
        self.scheduler.schedule(1.0, self.tick)

    @event_routine
    def tick(self) -> None:
        self.times.append(self.clock.now)
        self.scheduler.schedule_after(1.0, self.tick)

    def report(self):
        return {"times": self.held_elsewhere}


class Talker(Counter):
    @event_routine
    def tick(self) -> None:
        super().tick()
        print(end="")


@pytest.fixture
def cost(monkeypatch):
    monkeypatch.setattr(choosing, "SHORTEST_TIMING", 0.0)
    run_control._already_said.clear()
    worth = (compiler.InterpretedTime, "is_worth_compiling")
    return lambda seconds: monkeypatch.setattr(*worth, lambda _, seconds_left: seconds_left >= seconds)


def test_it_compiles_in_the_middle_of_a_run_and_gives_the_same_result(cost, capsys):
    cost(0.0)
    model = Counter()
    assert model.run(until=20_000, engine="auto") == Counter().run(until=20_000)
    assert compiler.is_native(model) and capsys.readouterr().err == ""
    assert len(model.run(events=5, engine="auto")["times"]) == 20_005


@pytest.mark.parametrize(
    ("kind", "seconds", "keywords", "words"),
    [
        (Counter, math.inf, {}, "too short for compiling to pay"),
        (Counter, 0.0, {"stop_when": lambda: False}, "stop_when="),
        (Talker, 0.0, {}, "): Compiled code cannot call print()."),
    ],
)
def test_otherwise_one_line_says_why(cost, capsys, kind, seconds, keywords, words):
    cost(seconds)
    for _ in range(2):
        model = kind()
        assert len(model.run(until=20_000, engine="auto", **keywords)["times"]) == 20_000
        assert not compiler.is_native(model)
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith(f"{kind.__name__} runs interpreted: ") and words in line
