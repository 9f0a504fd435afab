"""Models as students write them, for experiments on a user's own Simulation."""

from collections import deque

from sojourn import Simulation, Stream, Tally, TimeAverage, distribution, event_routine


class Shop(Simulation):
    """M/M/m/K. Its constructor takes no seed, and it counts the lost customers in a plain number."""

    tellers: int
    room: int
    gaps: Stream
    work: Stream
    busy: int
    queue: deque[float]
    lost: int
    waits: Tally
    present: TimeAverage

    def __init__(self, tellers: int = 2, rate: float = 1.5, room: int = 6):
        super().__init__()
        self.tellers, self.rate, self.room = tellers, rate, room

    def initialize(self) -> None:
        self.gaps = self.stream("gaps", distribution(f"exp(rate={self.rate})"))
        self.work = self.stream("work", distribution("exp(mean=1)"))
        self.busy, self.queue, self.lost = 0, deque(), 0
        self.waits, self.present = Tally(), TimeAverage()
        self.scheduler.schedule_after(self.gaps.draw(), self.arrival)

    @event_routine
    def arrival(self) -> None:
        self.scheduler.schedule_after(self.gaps.draw(), self.arrival)
        if self.busy + len(self.queue) == self.room:
            self.lost += 1
        else:
            self.queue.append(self.clock.now)
            self.serve()

    @event_routine
    def departure(self) -> None:
        self.busy -= 1
        self.serve()

    def serve(self) -> None:
        if self.queue and self.busy < self.tellers:
            self.busy += 1
            self.waits.add(self.clock.now - self.queue.popleft())
            self.scheduler.schedule_after(self.work.draw(), self.departure)
        self.present.update(self.clock.now, self.busy + len(self.queue))

    def report(self):
        return {"wait": self.waits.mean, "present": self.present.mean(self.clock.now)}


def reporting(report, base=Shop, **members):
    """A subclass with another report."""
    return type(base.__name__, (base,), {"report": report, **members})
