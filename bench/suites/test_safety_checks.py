"""What the safety checks cost in a model that a user writes."""

import pytest

import sojourn


def single_server(has_checks):
    """The textbook model as a user's own class. Sojourn's classes have no checks, so it cannot inherit."""

    class SingleServer(sojourn.Simulation):
        safety_checks = has_checks
        gaps: sojourn.Stream
        services: sojourn.Stream
        in_system: int
        queue: sojourn.Fifo[float]
        waits: sojourn.Tally
        number_in_system: sojourn.TimeAverage

        def initialize(self) -> None:
            self.gaps = self.stream("gaps", sojourn.distribution("exp(rate=0.9)"))
            self.services = self.stream("services", sojourn.distribution("exp(rate=1)"))
            self.in_system, self.queue = 0, sojourn.Fifo()
            self.waits, self.number_in_system = sojourn.Tally(), sojourn.TimeAverage()
            self.scheduler.schedule_after(self.gaps.draw(), self.arrival)

        @sojourn.event_routine
        def arrival(self) -> None:
            self.scheduler.schedule_after(self.gaps.draw(), self.arrival)
            self.in_system += 1
            self.number_in_system.update(self.clock.now, self.in_system)
            self.queue.add(self.clock.now)
            if self.in_system == 1:
                self.start_service()

        def start_service(self) -> None:
            self.waits.add(self.clock.now - self.queue.remove_first())
            self.scheduler.schedule_after(self.services.draw(), self.departure)

        @sojourn.event_routine
        def departure(self) -> None:
            self.in_system -= 1
            self.number_in_system.update(self.clock.now, self.in_system)
            if self.in_system > 0:
                self.start_service()

        def report(self):
            return {"mean_wait": self.waits.mean}

    return SingleServer


def test_a_users_model_with_and_without_safety_checks(race, compare):
    events, checked, unchecked = 20_000_000, single_server(True), single_server(False)

    def run(model):
        assert model(seed=1).run(events=events, engine="compiled")["mean_wait"] == pytest.approx(9, rel=0.05)

    run(unchecked)  # compiles
    with_checks, without = race(lambda: run(checked), lambda: run(unchecked))
    what = "A user's single-server model, compiled: the same with `safety_checks = False`"
    compare(what, 1e9 * with_checks / events, 1e9 * without / events, "ns/event", at_most=1.3)
