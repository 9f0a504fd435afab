"""Stepping a Simulation or an event list of the user's own."""

import collections
import dataclasses
import sys

import pytest

import sojourn
from sojourn.eventlists.heap import BinaryHeap
from sojourn.models.textbook.finite_population import FinitePopulation
from sojourn.models.textbook.single_server import SingleServer
from sojourn.reports.stepper.display.page import PageData
from sojourn.reports.stepper.steps import table_of

GAPS, SERVICE = sojourn.distribution("exp(mean=1)"), sojourn.distribution("exp(mean=0.9)")
BUSY = sojourn.kendall("M/M/3", arrival_rate=3.5)


def columns(steps):
    return {column.heading: column.cells for column in table_of(steps._recording).columns}


def test_the_textbook_program_by_hand():
    gaps, service = sojourn.distribution("const(2)"), sojourn.distribution("const(3.5)")
    steps = sojourn.step(SingleServer(gaps, service, departures=2))
    assert columns(steps) == {
        "#": ["0", "1", "2", "3", "4", "5", "6"],
        "clock": ["0", "2", "4", "5.5", "6", "8", "9"],
        "event": ["initialize", "arrival", "arrival", "departure", "arrival", "arrival", "departure"],
        "in_system": ["0", "1", "2", "1", "2", "3", "2"],
        "busy": ["False", "True", "True", "True", "True", "True", "False"],
        "departed": ["0", "0", "0", "1", "1", "1", "2"],
        "queue": ["", "", "4", "", "6", "6 8", "6 8"],
        "future events": ["A@2", "A@4 D@5.5", "D@5.5 A@6", "A@6 D@9", "A@8 D@9", "D@9 A@10", "A@10"],
        "waits.count": ["0", "1", "1", "2", "2", "2", "2"],
        "waits.sum": ["0", "0", "0", "1.5", "1.5", "1.5", "1.5"],
        "number_in_system.area": ["0", "0", "2", "5", "5.5", "9.5", "12.5"],
    }
    assert "Unchanged: departures_wanted = 2" in str(steps)


@pytest.mark.parametrize("event_list", ["heap", "calendar", "ladder", "splay"])
def test_stepping_in_the_middle_of_a_run_does_not_change_it(event_list):
    def make():
        return FinitePopulation(50, GAPS, SERVICE, 200, seed=3, event_list=event_list)

    simulation = make()
    simulation.run(events=70)
    steps = sojourn.step(simulation, events=40, beside="tree")
    assert simulation.events_run == 110
    assert columns(steps)["event"][0] == "(so far)"
    assert simulation.run() == make().run()


def test_a_time_driven_clock_shows_its_increments():
    gaps = sojourn.distribution("const(1.2)")
    shown = columns(
        sojourn.step(SingleServer(gaps, sojourn.distribution("const(9)"), 5, time_step=0.5), until=3)
    )
    assert shown["clock"] == ["0", "1.5", "3"]
    assert shown["clock.increments"] == ["0", "3", "6"]


@dataclasses.dataclass
class Till:
    takings: float = 0.0


class Customer:
    pass


class Shop(sojourn.Simulation):
    def initialize(self):
        self.line = collections.deque()
        self.till = Till()
        self.seen = {}
        self.scheduler.schedule(1, self.enter, Customer())
        self.scheduler.schedule(2, lambda: self.pay(2.5))

    def enter(self, customer):
        self.line.append(customer)
        self.note = "\x1b[2J"
        if self.till.takings:
            self.stop()

    def pay(self, amount):
        self.seen["paid"] = 1
        self.till.takings += amount

    def unfinished_work(self):
        return len(self.line) * (4 - self.clock.now)


def test_plain_python_state_is_read():
    shown = columns(sojourn.step(Shop()))
    assert shown["event"] == ["initialize", "enter(Customer#1)", "<lambda>"]
    assert shown["line"] == ["", "Customer#1", "Customer#1"]
    assert shown["till.takings"] == ["0", "0", "2.5"]
    assert shown["seen"] == ["", "", "paid=1"]
    assert shown["note"] == ["", "\\x1b[2J", "\\x1b[2J"]


def test_the_lines_that_ran_and_the_work_are_recorded():
    tracer = sys.gettrace()
    data = PageData(sojourn.step(Shop())._recording).to_dict()
    assert sys.gettrace() is tracer

    def ran(step):
        return [
            "".join(text for _, text in routine["lines"][line - routine["first"]]).strip()
            for index, lines in data["calls"][data["steps"][step]["calls"]]
            for routine in [data["routines"][index]]
            for line in lines
        ]

    assert ran(1) == ["self.line.append(customer)", 'self.note = "\\x1b[2J"', "if self.till.takings:"]
    assert ran(2)[1:] == ['self.seen["paid"] = 1', "self.till.takings += amount"]
    assert [step["work"] for step in data["steps"]] == [[None, 0], [0, 3], [2, 2]]


def test_a_list_that_gives_the_wrong_event_is_caught():
    class Backwards(BinaryHeap):
        def first(self):
            return max(self.events)

    with pytest.raises(sojourn.SojournError, match=r"Backwards is wrong: first\(\) gave an event at"):
        sojourn.step(BUSY, seed=1, beside=Backwards)


def looped(events):
    node = {"event": events[0], "children": []}
    node["children"].append(node)
    return {"kind": "tree", "root": node}


@pytest.mark.parametrize(
    ("picture", "complaint"),
    [
        (lambda events: {"kind": "cloud"}, "its kind is 'cloud'"),
        (lambda events: {"kind": "chain", "events": events[1:]}, "leaves out 1"),
        (lambda events: {"kind": "heap"}, "KeyError"),
        (looped, "twice"),
    ],
)
def test_a_faulty_picture_gives_way_to_the_sorted_view(picture, complaint):
    class Drawn(BinaryHeap):
        def picture(self):
            return picture(self.events)

    steps = sojourn.step(BUSY, seed=1, events=5, event_list=Drawn)
    (warning,) = steps.warnings
    assert complaint in warning
    assert steps._recording.steps[-1].operations[-1].pictures[0].drawing["kind"] == "sorted"


def test_what_cannot_be_stepped_is_refused():
    with pytest.raises(sojourn.SojournError, match="Give a model from kendall"):
        sojourn.step("M/M/1")
    with pytest.raises(sojourn.SojournError, match="'seed' does not apply to Shop"):
        sojourn.step(Shop(), seed=1)
    with pytest.raises(sojourn.SojournError, match=r"End its name with \.csv"):
        sojourn.step(Shop()).save("steps.pdf")


class Machine:
    def __init__(self):
        self.busy, self.queue, self.runs = False, collections.deque(), sojourn.Tally()


class JobShop(sojourn.Simulation):
    def __init__(self, machines=2):
        super().__init__()
        self.machines = [Machine() for _ in range(machines)]
        self.idle = list(self.machines)
        self.lines = [[], []]

    def initialize(self):
        self.scheduler.schedule(1, self.start, self.machines[1])

    def start(self, machine):
        machine.busy = True
        machine.queue.append(Customer())
        machine.runs.add(2)
        self.idle.remove(machine)
        self.lines[0].append(7)
        self.scheduler.schedule_after(0.7, self.stop)


def test_the_objects_in_a_list_show_their_fields():
    steps = sojourn.step(JobShop)
    shown = columns(steps)
    assert shown["event"][1] == "start(machines[1])"
    assert shown["machines[1].busy"] == ["False", "True", "True"]
    assert shown["machines[1].queue"] == ["", "Customer#1", "Customer#1"]
    assert shown["machines[1].runs.sum"] == ["0", "2", "2"]
    assert shown["idle"] == ["machines[0] machines[1]", "machines[0]", "machines[0]"]
    assert shown["lines[0]"] == ["", "7", "7"]
    assert "Unchanged: machines[0].busy = False\n" in str(steps)


def test_a_class_takes_its_parameters_and_a_time_step():
    steps = sojourn.step(JobShop, machines=20, time_step=0.5, seed=3)
    assert columns(steps)["clock"] == ["0", "1", "2"]
    assert "seed 3" in str(steps) and "Only the first 16 of the 20 items of machines" in str(steps)
