import math

import pytest

from sojourn import SojournError
from sojourn.engine.simulation import Simulation
from sojourn.engine.tracing import future_events
from sojourn.foundation.compilable import event_routine

ENGINES = ["python", "compiled"]


class Script(Simulation):
    """Does each scheduler operation from inside an event routine, so that it runs compiled too."""

    times: list[float]
    labels: list[int]
    ticket: int

    def __init__(self, **options):
        super().__init__(**options)
        self.times, self.labels, self.ticket = [], [], 0

    def ran(self):
        return list(zip(self.times, self.labels, strict=True))

    @event_routine
    def note(self, label: int) -> None:
        self.times.append(self.clock.now)
        self.labels.append(label)

    @event_routine
    def note_at(self, time: float) -> None:
        self.ticket = self.scheduler.schedule(time, self.note, 99)

    @event_routine
    def note_after(self, interval: float) -> None:
        self.ticket = self.scheduler.schedule_after(interval, self.note, 98)

    @event_routine
    def hold(self, interval: float) -> None:
        self.scheduler.hold(self.ticket, interval)

    @event_routine
    def cancel(self, ticket: int) -> None:
        self.scheduler.cancel(ticket)

    @event_routine
    def park(self) -> None:
        self.scheduler.hold_indefinitely(self.ticket)

    @event_routine
    def unpark(self, time: float) -> None:
        self.scheduler.schedule_held(self.ticket, time)

    @event_routine
    def pause(self) -> None:
        self.stop()

    @event_routine
    def spin(self) -> None:
        self.scheduler.schedule_after(0.0, self.spin)


@pytest.fixture(params=ENGINES)
def engine(request):
    return request.param


def test_ties_go_by_priority_and_then_first_scheduled(engine):
    script = Script()
    for time, label, priority in [(2, 0, 0), (1, 1, 5), (1, 2, 0), (1, 3, 5), (1, 4, 0), (0, 5, 127)]:
        script.scheduler.schedule(time, script.note, label, priority)
    script.run(engine=engine)
    assert script.labels == [5, 2, 4, 1, 3, 0]


def test_hold_puts_an_event_off(engine):
    script = Script()
    script.scheduler.schedule(1, script.note_after, 2)
    script.scheduler.schedule(2, script.hold, 4.5)
    script.run(engine=engine)
    assert script.ran() == [(7.5, 98)]


def test_an_event_held_indefinitely_runs_only_once_scheduled_again(engine):
    script = Script()
    script.scheduler.schedule(0, script.note_at, 3)
    script.scheduler.schedule(1, script.park)
    script.run(until=10, engine=engine)
    assert script.ran() == [] and future_events(script.scheduler) == []
    script.scheduler.schedule(11, script.unpark, 12)
    script.run()
    assert script.ran() == [(12, 99)]


def test_a_held_event_can_be_cancelled(engine):
    script = Script()
    ticket = script.ticket = script.scheduler.schedule(5, script.note, 1)
    script.scheduler.schedule(1, script.park)
    script.scheduler.schedule(2, script.cancel, ticket)
    script.scheduler.schedule(3, script.unpark, 4)
    with pytest.raises(SojournError, match="Only an event that is held"):
        script.run(engine=engine)


def test_an_old_ticket_does_not_cancel_the_event_that_reuses_its_slot(engine):
    script = Script()
    old = script.scheduler.schedule(1, script.note, 1)
    script.run(engine=engine)
    new = script.scheduler.schedule(5, script.note, 2)
    assert len(script.scheduler.notices) == 1 and new != old
    for ticket in (old, old, 0, -1, 12345):
        script.scheduler.schedule(2, script.cancel, ticket)
    script.run()
    assert script.ran() == [(1, 1), (5, 2)]


def test_cancelling_twice_is_harmless(engine):
    script = Script()
    ticket = script.scheduler.schedule(5, script.note, 1)
    script.scheduler.schedule(6, script.note, 2)
    script.scheduler.schedule(1, script.cancel, ticket)
    script.scheduler.schedule(2, script.cancel, ticket)
    script.run(engine=engine)
    assert script.ran() == [(6, 2)]


@pytest.mark.parametrize(
    ("time", "words"), [(0.5, "in the past"), (math.nan, "finite"), (math.inf, "finite")]
)
def test_a_bad_time_is_an_error(engine, time, words):
    script = Script()
    script.scheduler.schedule(1, script.note_at, time)
    with pytest.raises(SojournError, match=words):
        script.run(engine=engine)


def test_a_negative_interval_too_small_to_move_the_clock_is_still_an_error(engine):
    script = Script()
    script.scheduler.schedule(1e9, script.note_after, -1e-20)
    with pytest.raises(SojournError, match="not negative"):
        script.run(engine=engine)


def test_pools_grow_and_are_reused(engine):
    script = Script()
    script.prepare(engine)
    for round_ in range(3):
        for label in range(100):
            script.scheduler.schedule(round_, script.note, label)
        script.run()
    assert len(script.labels) == 300 and len(script.scheduler.notices) == 100


def test_running_to_a_time_a_count_a_condition_and_a_pause(engine):
    script = Script()
    for label in range(1, 11):
        script.scheduler.schedule(label, script.note, label)
    script.scheduler.schedule(8.5, script.pause)
    script.run(until=2, engine=engine)
    assert script.labels == [1, 2]
    script.run(until=2.5)
    assert script.clock.now == 2.5
    event = script.step()
    assert (event.time, event.name, event.subject) == (3, "note", 3)
    script.run(until=100, events=2)
    assert script.clock.now == 5
    script.run(stop_when=lambda: sum(script.labels) > 25)
    assert script.clock.now == 7
    script.run(until=100)
    assert script.clock.now == 8.5
    assert [event.subject for event in future_events(script.scheduler)] == [9, 10]
    traced = []
    script.run(trace=traced.append)
    assert [event.time for event in traced] == [9, 10] and script.step() is None


def test_a_time_driven_clock_runs_events_at_the_end_of_their_increment(engine):
    script = Script(time_step=0.1)
    for label, time in enumerate([0.0, 0.01, 0.1 + 0.2, 0.31, 0.39, 0.55]):
        script.scheduler.schedule(time, script.note, label)
    script.run(until=0.59, engine=engine)
    assert script.times == pytest.approx([0.0, 0.1, 0.3, 0.4, 0.4], abs=1e-15)
    assert script.clock.now == 0.5
    assert script.step().time == 0.6


def test_a_loop_that_takes_no_time_ends_with_a_message():
    script = Script()
    script.scheduler.schedule(1, script.spin)
    with pytest.raises(SojournError, match="takes no time"):
        script.run(engine="compiled")


def test_interpreted_routines_may_be_any_python():
    simulation, seen = Simulation(), []
    simulation.scheduler.schedule(1, seen.append, {"any": "thing"})
    simulation.scheduler.schedule(2, lambda: seen.append("lambda"))
    simulation.run()
    assert seen == [{"any": "thing"}, "lambda"]


@pytest.mark.parametrize(
    "options", [{"until": -1}, {"until": math.nan}, {"events": 1.5}, {"engine": "turbo"}]
)
def test_bad_run_options_are_refused(options):
    with pytest.raises(SojournError):
        Simulation().run(**options)
