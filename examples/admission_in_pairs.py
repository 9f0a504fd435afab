"""Requests that are admitted and served in pairs.

A request is held back until the next one comes. The two then join the queue, and are served as one job.

    sojourn step admission_in_pairs.py:AdmissionInPairs --events 10
    sojourn run admission_in_pairs.py:AdmissionInPairs --until 10000
    python admission_in_pairs.py [python|compiled]
"""

import sys

from sojourn import Fifo, Simulation, Stream, Tally, distribution, event_routine


class AdmissionInPairs(Simulation):
    gaps: Stream  # the times between arrivals
    service_times: Stream
    is_holding: bool  # whether a request is waiting for a partner
    held_since: float
    busy: bool
    queue: Fifo[float]  # the time at which each waiting pair was admitted
    holds: Tally  # how long each first request waited for its partner
    waits: Tally  # how long each pair waited for the server

    def initialize(self) -> None:
        self.gaps = self.stream("gaps", distribution("exp(rate=1.6)"))
        self.service_times = self.stream("service", distribution("exp(mean=1)"))
        self.is_holding = self.busy = False
        self.held_since = 0.0
        self.queue = Fifo()
        self.holds, self.waits = Tally(), Tally()
        self.scheduler.schedule_after(self.gaps.draw(), self.arrival)

    @event_routine
    def arrival(self) -> None:
        """A request arrives. It is held, or it joins the queue with the request that was held."""
        self.scheduler.schedule_after(self.gaps.draw(), self.arrival)
        self.is_holding = not self.is_holding
        if self.is_holding:
            self.held_since = self.clock.now
            return
        self.holds.add(self.clock.now - self.held_since)
        self.queue.add(self.clock.now)
        if not self.busy:
            self.start_service()

    def start_service(self) -> None:
        self.busy = True
        self.waits.add(self.clock.now - self.queue.remove_first())
        self.scheduler.schedule_after(self.service_times.draw(), self.departure)

    @event_routine
    def departure(self) -> None:
        """A pair leaves, and the server takes the next pair if there is one."""
        self.busy = False
        if self.queue:
            self.start_service()

    def report(self) -> dict[str, float]:
        return {"mean_hold": self.holds.mean, "mean_wait": self.waits.mean}


if __name__ == "__main__":
    report = AdmissionInPairs(seed=1).run(until=100_000, engine=sys.argv[1] if sys.argv[1:] else "python")
    for name, value in report.items():
        print(f"{name:16} {value:.4f}")
