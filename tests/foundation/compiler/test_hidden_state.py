"""State outside a model's own fields: a change to it takes effect, or raises. It is never ignored."""

import heapq
import itertools
import json
import sys
from collections import deque, namedtuple
from enum import Enum

import pytest

from sojourn import Compilable, Histogram, Pool, Simulation, SojournError, event_routine, interpreted
from sojourn.foundation.compiler.memory.native_list import NativeList
from sojourn.foundation.compiler.memory.pooled import makes_equal_objects

SCALE = 1.0
TABLE = [1.0, 2.0]
PAIR = namedtuple("Pair", "rate mean")(1.0, 2.0)
UNREAD = 0
this = sys.modules[__name__]


class Settings:
    offset = 0.0


class Colour(Enum):
    RED = 1
    GREEN = 2


class Job(Compilable):
    ids = itertools.count()
    count = 0  # the model reads the `count` of a list, and must not take this for that
    number: int
    note: str = "none"

    def __init__(self):
        Job.count += 1
        self.number = next(Job.ids)


class Token(Compilable):
    weight: float = 1.0
    note: str = "none"


class Ticker(Simulation):
    """At each whole time it calls `action` in Python, and then writes down what compiled code sees."""

    servers = 1
    rate: float = 1.0
    out: list[float]
    given: list[float]
    rows: list[list[int]]
    line: deque[int]
    shared: list[int] = []
    jobs: Pool[Job]
    tokens: Pool[Token]
    numbers: list[int]
    histogram: Histogram
    colour: Colour
    recent: deque[float]  # compiled code does not use these two, so they may hold anything
    limit: int | None

    def __init__(self, action=None, given=None):
        super().__init__(seed=1)
        self.action, self.given = action, [0.0] if given is None else given
        self.out, self.rows, self.line, self.numbers = [], [[], []], deque(), []
        self.jobs, self.tokens, self.histogram = Pool(Job), Pool(Token), Histogram(0, 4, 2)
        self.colour, self.recent = Colour.RED, deque(maxlen=2)
        self.scheduler.schedule(1.0, self.tick, Colour.GREEN)

    @event_routine
    def tick(self, colour: Colour) -> None:
        self.in_python(self.tokens.take())
        self.out.append(
            self.servers * self.rate * SCALE * TABLE[0] * PAIR.rate + Settings.offset + self.given[-1]
        )
        self.rows[1].append(len(self.shared))
        self.shared.append(self.numbers.count(0))
        self.line.append(len(self.out))
        self.numbers.append(self.jobs.take().number)
        self.histogram.add(self.clock.now)
        self.scheduler.schedule_after(1.0, self.tick, self.colour)
        self.colour = colour

    @interpreted
    def in_python(self, token: Token) -> None:
        if self.action:
            self.action(self, token)

    def report(self):
        return {"out": self.out, "rows": self.rows, "counts": self.histogram.counts, "numbers": self.numbers}


@pytest.fixture(autouse=True)
def fresh_state(monkeypatch):
    for owner, name in [
        (this, "SCALE"),
        (this, "PAIR"),
        (Settings, "offset"),
        (Ticker, "servers"),
        (Ticker, "rate"),
    ]:
        monkeypatch.setattr(owner, name, getattr(owner, name))
    monkeypatch.setattr(this, "TABLE", [1.0, 2.0])


def on_both_engines(story):
    """What `story(engine)` gives, which must be the same for both."""
    results = []
    for engine in ("python", "compiled"):
        Job.ids, Job.count, Ticker.shared = itertools.count(), 0, []
        results.append(story(engine))
    assert results[0] == results[1]
    return results[1]


def compiled_ticker(*arguments):
    Job.count = 0  # or each test would have a program of its own to compile
    model = Ticker(*arguments)
    model.prepare("compiled")
    return model


def test_changes_between_two_runs_take_effect():
    model = compiled_ticker()
    model.run(until=1)
    this.SCALE, Ticker.servers, Settings.offset, TABLE[0] = 2.0, 3, 0.5, 5.0
    this.PAIR = namedtuple("Pair", "mean rate")(1.0, 7.0)
    assert model.run(until=2)["out"] == [1.0, 2 * 3 * 5 * 7 + 0.5]


def test_the_cache_sees_that_a_namedtuple_has_other_names():
    compiled_ticker()
    this.PAIR = namedtuple("Pair", "mean rate")(1.0, 2.0)
    assert compiled_ticker().run(until=1)["out"] == [2.0]


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("SCALE", lambda model, _: setattr(this, "SCALE", 2.0)),
        ("TABLE", lambda model, _: TABLE.reverse()),
        ("Settings.offset", lambda model, _: setattr(Settings, "offset", 2.0)),
        ("Ticker.servers", lambda model, _: setattr(Ticker, "servers", 2)),
        ("Ticker.servers", lambda model, _: setattr(type(model), "servers", 2)),
    ],
)
def test_a_change_in_an_interpreted_method_raises(name, change):
    with pytest.raises(SojournError, match=f"{name} was changed during a compiled run(?s:.*)field"):
        compiled_ticker(change).run(until=1)


def test_what_compiled_code_does_not_read_may_change():
    def count(model, _):
        this.UNREAD += 1
        model.recent.append(model.clock.now)
        model.limit = "anything"

    model = compiled_ticker(count)
    model.run(until=20)
    assert model.recent == deque([19.0, 20.0]) and Job.count > 20


def test_hiding_a_class_constant_or_changing_a_default_raises():
    model = compiled_ticker()
    with pytest.raises(SojournError, match="servers is set on the object(?s:.*)servers: int = 1"):
        model.servers = 2
    Ticker.rate = 2.0
    with pytest.raises(SojournError, match=r"Ticker.rate was changed on the class.*model.rate = "):
        model.run(until=1)


def test_a_list_that_others_hold_stays_shared():
    def story(engine):
        given, seen = [10], []

        def action(model, _):
            seen.append((list(model.series["out"]), list(row)))
            given.append(given[-1] + 1)
            model.rows[1].append(-1)

        model = Ticker(action, given)
        model.series, row, line = {"out": model.out}, model.rows[1], model.line
        model.run(until=2, engine=engine)
        given.append(100)
        line.popleft()
        model.run(stop_when=lambda: len(line) == 3)
        assert model.out is model.series["out"] and model.given is given and type(given[0]) is int
        return seen, model.series, row, line, list(Ticker.shared)

    assert on_both_engines(story)[1] == {"out": [12.0, 13.0, 102.0, 103.0]}


def test_a_list_in_the_class_body_is_shared_by_all_models():
    rows = on_both_engines(lambda engine: [Ticker().run(until=2, engine=engine)["rows"][1] for _ in range(2)])
    assert rows == [[0, 1], [2, 3]]


def test_a_list_that_python_cannot_reach_is_not_copied_for_each_call():
    given, kinds = [0.0] * 1000, set()
    compiled_ticker(lambda model, _: kinds.add(type(model.given)), given).run(until=3)
    assert kinds == {NativeList}


def test_after_a_run_a_list_field_is_a_real_list():
    def story(engine):
        model = Ticker()
        text = json.dumps(model.run(until=3, engine=engine))
        heapq.heappush(model.out, -1.0)
        model.line.rotate(1)
        assert type(model.out) is list and type(model.line) is deque
        return text, model.run(until=4), model.line

    assert json.loads(on_both_engines(story)[0])["counts"] == [1, 2]


def test_a_deque_is_usable_in_an_interpreted_method():
    def action(model, _):
        model.line.extendleft([7, 8])
        model.line.rotate(-1)
        model.line.appendleft(model.line.popleft() + model.line.pop())

    def story(engine):
        model = Ticker(action)
        model.run(until=30, engine=engine)
        return model.line

    assert len(on_both_engines(story)) == 60


def test_each_pooled_object_runs_its_init_and_keeps_its_other_attributes():
    def story(engine):
        notes = []

        def action(model, token):
            notes.append(token.note)
            token.note = f"used at {model.clock.now}"
            model.tokens.give_back(token)

        return Ticker(action).run(until=30, engine=engine)["numbers"], notes, Job.count

    numbers, notes, _ = on_both_engines(story)
    assert len(set(numbers)) == 30 and notes[:2] == ["none", "used at 1.0"]


def test_only_an_init_that_sets_constants_may_be_skipped():
    class Plain(Compilable):
        this: float  # the name of a global too

        def __init__(self):
            super().__init__()
            self.this = float("inf")

    class Reading(Plain):
        def __init__(self):
            self.this = this

    assert [makes_equal_objects(each) for each in (Token, Plain, Reading, Job)] == [True, True, False, False]


def test_a_member_of_an_enum_is_a_subject():
    def story(engine):
        events = []
        Ticker().run(until=3, engine=engine, trace=events.append)
        return [event.subject for event in events]

    assert on_both_engines(story) == [Colour.GREEN, Colour.RED, Colour.GREEN]


def test_a_value_that_does_not_fit_its_field_raises():
    model = compiled_ticker()
    with pytest.raises(OverflowError):
        model.events_run = 1 << 64
    with pytest.raises(TypeError, match="Colour"):
        model.colour = 1
    model.numbers.append(0.5)
    with pytest.raises(TypeError, match=r"list\[int\]"):
        model.run(until=1)


def test_a_pool_says_that_it_passes_no_arguments():
    with pytest.raises(SojournError, match=r"calls Histogram\(\) with no arguments"):
        Pool(Histogram)
