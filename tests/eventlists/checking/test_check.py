"""`sojourn check` passes what is right, and shows in a few lines what is wrong."""

import inspect
import json
import random
from pathlib import Path

import pytest

import sojourn
from sojourn import Event
from sojourn.eventlists.checking import conformance
from sojourn.eventlists.heap import BinaryHeap
from sojourn.eventlists.registry import BUILT_IN
from sojourn.eventlists.unsorted_list import UnsortedList

EXAMPLE = f"{Path(__file__).parents[3] / 'examples' / 'my_event_list.py'}:SortedArray"


@pytest.fixture
def briefly(monkeypatch):
    """Leaves out the long sequences, for tests of what comes after them."""
    monkeypatch.setattr(conformance, "LENGTHS", (12, 40))
    monkeypatch.setattr(conformance, "DEEP_TREE_SIZE", 10)


class Plain:
    """Right, and not even derived from EventList. Each list below spoils it in one way."""

    def __init__(self):
        self.events = []

    def key(self, event):
        return event.time, event.order

    def insert(self, event):
        self.events.append(event)
        self.events.sort(key=self.key)

    def first(self):
        return self.events[0]

    def remove_first(self):
        return self.events.pop(0)

    def cancel(self, event):
        self.events.remove(event)

    def __len__(self):
        return len(self.events)


class IgnoresPriority(Plain):
    def key(self, event):
        return event.time


class TiesLastInFirstOut(Plain):
    def key(self, event):
        return event.time, -event.order


class RoundsTimes(Plain):
    def key(self, event):
        return round(event.time, 6), event.order


class CancelsByTime(Plain):
    def cancel(self, event):
        self.events.remove(next(each for each in self.events if each.time == event.time))


class NeverCancels(Plain):
    def cancel(self, event):
        pass


class FirstRemoves(Plain):
    def first(self):
        return self.events.pop(0)


class ReturnsNothing(Plain):
    def remove_first(self):
        self.events.pop(0)


class ReturnsACopy(Plain):
    def remove_first(self):
        return Event(*self.key(self.events.pop(0)))


class ChangesTheEvent(Plain):
    def remove_first(self):
        self.events[0].order = -1
        return self.events.pop(0)


class MarksTheCancelled(Plain):
    """Forgets that an event is reused while its old entry is still there."""

    def __init__(self):
        super().__init__()
        self.cancelled = []

    def cancel(self, event):
        self.cancelled.append(event)

    def first(self):
        return next(each for each in self.events if each not in self.cancelled)

    def remove_first(self):
        return self.events.pop(self.events.index(self.first()))

    def __len__(self):
        return len(self.events) - len(self.cancelled)


class WalksEveryDay(Plain):
    def first(self):
        day = min(self.events[0].time, 1e16)
        while day + 1 < self.events[0].time:
            day += 1
        return self.events[0]


class LoopsForEver(Plain):
    def cancel(self, event):
        while len(self.events) > 1:
            continue
        super().cancel(event)


class HeapCancelOnlySiftsDown(BinaryHeap):
    def cancel(self, event):
        last = self.events.pop()
        if last is not event:
            self.sift_down(last, event.place)

    def check(self):
        pass


class HoldsSixteen(Plain):
    def insert(self, event):
        [None for _ in range(16)][len(self.events)]
        super().insert(event)


@pytest.mark.parametrize(
    ("kind", "most_calls", "problem"),
    [
        (IgnoresPriority, 3, "should give"),
        (TiesLastInFirstOut, 3, "should give"),
        (RoundsTimes, 3, "should give"),
        (CancelsByTime, 4, "should give"),
        (NeverCancels, 2, "len(events) is then 1, and should be 0"),
        (FirstRemoves, 2, "len(events) is then 0, and should be 1"),
        (ReturnsNothing, 2, "It gives None"),
        (ReturnsACopy, 2, "It gives Event("),
        (ChangesTheEvent, 2, "changed the time or order"),
        (MarksTheCancelled, 5, "StopIteration"),
        (WalksEveryDay, 2, "never returns"),
        (LoopsForEver, 3, "never returns"),
        (HeapCancelOnlySiftsDown, 16, "should give"),
        (HoldsSixteen, 17, "IndexError: list index out of range (test_check.py, line"),
    ],
)
def test_a_bug_is_shown_by_a_short_sequence(kind, most_calls, problem):
    verdict = sojourn.check_event_list(kind)
    assert not verdict
    assert problem in verdict.failure.problem
    assert len(verdict.failure.calls) <= most_calls, verdict


@pytest.mark.parametrize("kind", [IgnoresPriority, CancelsByTime, HeapCancelOnlySiftsDown])
def test_the_printed_sequence_is_python_that_shows_the_bug(kind):
    lines = [line.strip() for line in str(sojourn.check_event_list(kind)).splitlines() if line[:4] == "    "]

    def last_answer(made):
        names = {"Event": Event, kind.__name__: made}
        exec("\n".join(lines[:-1]), names)
        return eval(lines[-1], names).order

    assert last_answer(kind) != last_answer(Plain)


def test_a_large_order_is_shown_only_where_the_bug_needs_it():
    class RoundsOrders(Plain):
        def key(self, event):
            return event.time, float(event.order), -event.order

    assert "order=2))" in (text := str(sojourn.check_event_list(IgnoresPriority))) and "#" not in text
    assert "# A priority makes the order this large." in str(sojourn.check_event_list(RoundsOrders))


def test_recursion_that_sorted_input_overflows(monkeypatch):
    class Recursive(Plain):
        def insert(self, event):
            self.events.append(event)

        def remove_first(self, index=0):
            return self.events.pop(0) if index == len(self.events) else self.remove_first(index + 1)

    monkeypatch.setattr(conformance, "LENGTHS", ())
    monkeypatch.setattr(conformance, "MAX_SHRINKING_LINES", 0)
    verdict = sojourn.check_event_list(Recursive)
    assert "RecursionError" in verdict.failure.problem
    assert len(str(verdict).splitlines()) < 50


def test_a_bug_that_only_compiled_code_has(briefly):
    class Overflows(BinaryHeap):
        def insert(self, event: Event) -> None:
            if event.order << 2 >= 0:  # always, with Python's integers
                BinaryHeap.insert(self, event)

    verdict = sojourn.check_event_list(Overflows)
    assert "fails when compiled" in str(verdict)
    assert len(verdict.failure.calls) == 1


def test_a_list_that_keeps_what_was_cancelled_is_told(briefly):
    class Hoards(Plain):
        def cancel(self, event):
            vars(self).setdefault("gone", []).append(event)
            super().cancel(event)

    verdict = sojourn.check_event_list(Hoards)
    assert verdict.passed and "pile up" in verdict.warnings[0]
    assert "does not derive from sojourn.EventList" in verdict.why_interpreted


def test_marking_the_event_itself_is_explained():
    class Marks(Plain):
        def __init__(self):
            self.events, self.cancelled = [], set()

        def __len__(self):
            return sum(each not in self.cancelled for each in self.events)

        def first(self):
            return next(each for each in self.events if each not in self.cancelled)

        def remove_first(self):
            return self.events.pop(self.events.index(self.first()))

        def cancel(self, event):
            self.cancelled.add(event)

    assert "e1 is used again after it was cancelled" in str(sojourn.check_event_list(Marks))
    assert "used again" not in str(sojourn.check_event_list(NeverCancels))


def test_a_bug_that_depends_on_chance_is_said_to():
    coin = random.Random(1)

    class Careless(Plain):
        def cancel(self, event):
            if coin.random() < 0.7:
                self.events.remove(event)

    assert "only on some runs" in sojourn.check_event_list(Careless).failure.problem
    assert "only on some runs" not in sojourn.check_event_list(NeverCancels).failure.problem


def test_what_keeps_a_list_from_compiling_is_said_plainly(briefly):
    class Rebuilds(UnsortedList):
        def cancel(self, event: Event) -> None:
            UnsortedList.cancel(self, [event].pop())

    verdict = sojourn.check_event_list(Rebuilds)
    assert verdict.passed and not verdict.warnings
    assert "It does not compile" in str(verdict)
    assert "Rebuilds.cancel" in verdict.why_interpreted and "cannot make a list" in verdict.why_interpreted


class Node(sojourn.Compilable):
    event: Event

    def __init__(self, event: Event) -> None:
        self.event = event


def test_the_advice_about_a_pool_suits_an_event_list(briefly):
    class MakesNodes(UnsortedList):
        def cancel(self, event: Event) -> None:
            UnsortedList.cancel(self, Node(event).event)

    advice = sojourn.check_event_list(MakesNodes).why_interpreted
    assert "# in __init__" in advice and "event: Event | None = None" in advice


def test_the_only_class_of_a_file_needs_no_name(command, briefly):
    model = "import sojourn\nclass Empty(sojourn.Simulation):\n    def cancel(self): ...\n"
    Path("list.py").write_text(inspect.getsource(Plain))
    Path("model.py").write_text(model)
    Path("both.py").write_text(model + inspect.getsource(Plain))
    assert "passes" in command("check", "list.py").out
    assert "Empty" in command("check", "model.py").out
    assert "Name one, as in both.py:Empty" in command("check", "both.py", status=2).err


@pytest.mark.parametrize("name", BUILT_IN)
def test_ours_pass_the_short_checks(name):
    conformance.refuse_if_faulty(name, conformance.LENGTHS[:-1])
    assert not conformance.keeps_cancelled_events(name)


def test_the_command_passes_the_example(command):
    assert "passes, interpreted and compiled" in command("check", EXAMPLE).out


def test_the_command_exits_1_on_a_bug(command):
    choice = f"{__file__}:NeverCancels"
    assert "events.cancel(e1)" in command("check", choice, status=1).out
    found = json.loads(command("check", choice, "--json", status=1).out)
    assert (found["format"], found["passed"], len(found["failure"]["calls"])) == (1, False, 2)
