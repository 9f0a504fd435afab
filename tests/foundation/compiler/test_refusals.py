"""One model with every usual obstacle. All are reported at once, each at its line and with its rewrite."""

import re
import traceback

import pytest

from sojourn import SojournError
from sojourn.foundation.own_code import named_in_file

START = """
import heapq, random, statistics
import numpy as np
from dataclasses import dataclass
from enum import Enum
from random import expovariate
from sojourn import Compilable, Fifo, Simulation, Tally, event_routine

RNG, STATS, LOG, NAMES, RATES, COUNT = np.random.default_rng(1), Tally(), [], ["a"], [1.0], 0

class Plain:
    pass

class Colour(Enum):
    RED = 1

@dataclass
class Job(Compilable):
    size: float = 0.0
    def cost(self, rate: float = 1.0) -> float: return rate

class Rush(Job):
    fee: float = 0.0
    def cost(self, rate: float = 2.0) -> float: return rate

class Model(Simulation):
    xs: list[float]
    rows: list[list[float]]
    jobs: list[Job]
    n: int = 0
    x: float = 0.0
    colour: Colour = Colour.RED
    fifo: Fifo[float]
    name: str
    pairs: list[tuple[float, int]]
    bare: list
    plain: Plain
    never_set: float
    holds_a_float: int = 0.5
    total = 0

    def initialize(self):
        self.xs, self.rows, self.jobs, self.fifo, self.waits = [], [], [Job(), Rush()], Fifo(), Tally()
        self.lanes = [[], []]

    def unannotated(self, amount): print(amount)
    def no_result_type(self): return 1.5
    def only_called_from_a_refused_line(self) -> float: return random.random()
    def unmarked(self) -> None: pass
    def takes_a_list(self, xs: list[float]) -> None: pass

    @event_routine
    def everything(self) -> None:
"""
IN_START = {
    "never_set: float": "has no value yet",
    "holds_a_float: int = 0.5": "declared as int but holds a float. Declare it as float",
    "def unannotated(self, amount): print(amount)": "write amount: float, or amount: int",
    "def no_result_type(self): return 1.5": "-> float",
    "def only_called_from_a_refused_line(self) -> float: return random.random()": "from a stream",
}
LINES = {
    "self.x = expovariate(1)": 'distribution("exp(rate=0.5)")',
    "self.x = RNG.exponential(2)": "from a stream",
    "print(self.only_called_from_a_refused_line())": "@interpreted",
    "STATS.add(1.0)": "stats: Tally",
    "LOG.append(1.0)": "log: list[float]",
    "global COUNT; COUNT += 1": "Keep it in a field",
    "Model.total += 1": "belongs to the class",
    "self.n = len(NAMES[self.n])": "use an Enum",
    "self.takes_a_list(RATES)": "A constant table is not a list",
    "Plain()": "class Plain(Compilable)",
    "self.jobs.append(Job(2.0))": "job = self.job_pool.take()",
    "self.jobs.remove(self.jobs[0])": "@dataclass(eq=False)",
    "self.x = self.jobs[0].cost()": "Rush.cost has other defaults",
    "self.x = self.jobs[0].fee": "Declare it in Job too",
    "self.n = isinstance(self.jobs[0], Rush)": "Give each class a method",
    "self.unannotated(1)": "write amount: float",
    "self.x = self.no_result_type()": "annotate that method's result",
    "self.xs = []": "clear()",
    "in_order = sorted(self.xs)": "cannot sort",
    "self.xs.sort()": "min(items, key=...)",
    "self.x = sum(self.xs[1:])": "range(1, len(items))",
    "heapq.heappush(self.xs, 1.0)": "RankedSet",
    "self.x = statistics.mean(self.xs)": "@interpreted",
    "self.x = np.zeros(3)[0]": "@interpreted",
    "self.n = self.name == 'idle'": "use an Enum",
    "self.pairs.append((1.0, 2))": "fields of a class",
    "self.lanes[0].append(self.jobs[0])": "lanes: list[list[float]]  # if its items are not floats",
    "self.bare.append(1)": "list[float]",
    "self.x = self.plain.size": "class Plain(Compilable)",
    "self.waits.add(1.0)": "waits: Tally",
    "self.total += 1": "total: int = 0",
    "self.x = self.clock.time": "It has now",
    "self.n = self.x": "int(...)",
    "self.x = self.xs[self.x]": "int(...)",
    "self.x = self.colour.name": "Colour.RED",
    "self.scheduler.schedule(1.0, self.unmarked)": "@event_routine",
    "self.scheduler.schedule(1.0, self.everything())": "leave out the brackets",
    "self.scheduler.schedule(1.0, lambda: self.everything())": "pass the argument as the subject",
    "self.scheduler.schedule(1.0, self.everything, (1, 2))": "fields of such an object",
    "for each in self.jobs[0]: self.x += each": "It loops over a list",
    "self.n = len(self.xs if self.n else 1)": "keeps one type",
    "shortest = min(self.rows, key=len, default=None)": "Keep an index",
    "self.x = self.xs.pop": "add brackets",
    "self.n = misspelled": "'misspelled' is not defined",
    "self.x = max(*self.xs)": "simpler steps",
    "with open('log') as file: pass": "@interpreted",
}
FINE = ["self.x = sum(x for x in self.xs)", "self.x = in_order[0]"]
NUMBAS_WORDS = (
    r"(?i)numba|reflected|optional|literal\[|int64|float64|unicode|tuple\(|nopython|unify|\$\w|__\d"
)


@pytest.fixture(scope="module")
def refused(tmp_path_factory):
    """The error, and for each line of the model that it names, the text of those entries."""
    source = START + "".join(f"        {line}\n" for line in [*LINES, *FINE])
    file = tmp_path_factory.mktemp("refusals") / "model.py"
    file.write_text(source)
    with pytest.raises(SojournError) as caught:
        named_in_file(str(file), "Model", "model", bool)().run(engine="compiled")
    entries = {}
    for entry in str(caught.value).split("\n\n"):
        for number in re.findall(r"\(model.py, line (\d+)\)", entry):
            line = source.splitlines()[int(number) - 1].strip()
            entries[line] = entries.get(line, "") + entry
    return caught.value, entries


@pytest.mark.parametrize(("line", "words"), (IN_START | LINES).items())
def test_each_obstacle_has_its_line_and_its_rewrite(refused, line, words):
    assert words in refused[1][line]


def test_no_other_line_is_blamed(refused):
    assert refused[1].keys() == (IN_START | LINES).keys()


def test_no_text_of_numbas_is_shown_even_in_a_traceback(refused):
    assert not re.findall(NUMBAS_WORDS, "".join(traceback.format_exception(refused[0], limit=0)))
