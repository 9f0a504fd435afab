import pytest

import sojourn
from sojourn import Resource, SojournError


class Caller(sojourn.Compilable):
    ticket: int = 0
    timer: int = 0


class CallCentre(sojourn.Simulation):
    agents: Resource
    callers: sojourn.Pool[Caller]
    gaps: sojourn.Stream
    talks: sojourn.Stream
    patience: sojourn.Stream
    lost: sojourn.Tally

    def __init__(self, gaps, talks, patience, agents=2, **options):
        super().__init__(**options)
        self.agents = Resource(self.scheduler, agents)
        self.gaps, self.talks = self.stream("gaps", gaps), self.stream("talks", talks)
        self.patience = self.stream("patience", patience)

    def initialize(self):
        self.callers, self.lost = sojourn.Pool(Caller), sojourn.Tally()
        self.scheduler.schedule(self.gaps.draw(), self.arrival)

    @sojourn.event_routine
    def arrival(self) -> None:
        self.scheduler.schedule_after(self.gaps.draw(), self.arrival)
        caller = self.callers.take()
        caller.ticket = self.agents.request(self.answer, caller)
        caller.timer = self.scheduler.schedule_after(self.patience.draw(), self.hang_up, caller)

    @sojourn.event_routine
    def answer(self, caller: Caller) -> None:
        self.scheduler.cancel(caller.timer)
        self.lost.add(0)
        self.callers.give_back(caller)
        self.scheduler.schedule_after(self.talks.draw(), self.agents.release)

    @sojourn.event_routine
    def hang_up(self, caller: Caller) -> None:
        if self.agents.withdraw(caller.ticket):
            self.lost.add(1)
            self.callers.give_back(caller)

    def report(self):
        return {
            "p_loss": self.lost.mean,
            "mean_wait": self.agents.waits.mean,
            "mean_in_queue": self.agents.number_waiting.mean(self.clock.now),
            "utilization": self.agents.utilization,
        }


@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_a_case_worked_by_hand(engine):
    # Calls come at 1, 2, 3 and 4. The third hangs up at 4.5 from the middle of the queue. The second is
    # answered at 6, just as its patience ends, and the fourth at 7.
    centre = CallCentre([1, 1, 1, 1, 99], [5, 1, 1], [9, 4, 1.5, 9], agents=1)
    assert centre.run(until=10, engine=engine) == pytest.approx(
        {"p_loss": 0.25, "mean_wait": 7 / 3, "mean_in_queue": (4 + 1.5 + 3) / 10, "utilization": 0.7}
    )


def test_against_erlang_a():
    gaps, talks, patience = (sojourn.distribution(f"exp(mean={mean})") for mean in (0.5, 1, 2))
    exact = sojourn.solve(sojourn.kendall("M/M/2", arrivals=gaps, service=talks, patience=patience)).metrics
    result = sojourn.simulate(
        CallCentre,
        parameters={"gaps": gaps, "talks": talks, "patience": patience},
        until=20_000,
        warmup=100,
        replications=20,
        seed=1,
        engine="compiled",
        workers=1,
    )
    assert not result.warnings
    for name in ("p_loss", "mean_in_queue", "utilization"):
        found = result.metrics[name]
        assert abs(found.value - exact[name].value) < found.high - found.low < 0.03 * found.value


def test_misuse():
    scheduler = sojourn.Simulation().scheduler
    with pytest.raises(SojournError, match="released more often"):
        Resource(scheduler).release()
    with pytest.raises(SojournError, match="whole number of servers"):
        Resource(scheduler, 0)
    with pytest.raises(SojournError, match="needs the scheduler"):
        Resource(2)
