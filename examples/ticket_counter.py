"""A token bucket: each request needs a ticket.

Requests and tickets arrive at random. A request leaves with one ticket, and whichever comes first waits.

    sojourn step ticket_counter.py:TicketCounter --events 10
    sojourn run ticket_counter.py:TicketCounter --until 10000
    python ticket_counter.py [python|compiled]
"""

import sys

from sojourn import Fifo, Simulation, Stream, Tally, TimeAverage, distribution, event_routine

MAX_TICKETS = 5  # the most tickets that can be kept
MAX_WAITING = 10  # the most requests that can wait


class TicketCounter(Simulation):
    request_gaps: Stream  # the times between requests
    ticket_gaps: Stream
    tickets: int
    waiting: Fifo[float]  # each request's arrival time
    waits: Tally
    rejected: int
    tickets_wait: TimeAverage  # 1 while any tickets wait, and otherwise 0
    requests_wait: TimeAverage  # 1 while any requests wait, and otherwise 0

    def initialize(self) -> None:
        self.request_gaps = self.stream("requests", distribution("exp(rate=0.8)"))
        self.ticket_gaps = self.stream("tickets", distribution("exp(rate=1)"))
        self.tickets = self.rejected = 0
        self.waiting = Fifo()
        self.waits = Tally()
        self.tickets_wait, self.requests_wait = TimeAverage(), TimeAverage()
        self.scheduler.schedule_after(self.request_gaps.draw(), self.request)
        self.scheduler.schedule_after(self.ticket_gaps.draw(), self.ticket)

    @event_routine
    def request(self) -> None:
        """A request arrives. It takes a ticket, or waits for one, or is rejected if the queue is full."""
        self.scheduler.schedule_after(self.request_gaps.draw(), self.request)
        if self.tickets > 0:
            self.tickets -= 1
            self.waits.add(0.0)
        elif len(self.waiting) < MAX_WAITING:
            self.waiting.add(self.clock.now)
        else:
            self.rejected += 1
        self.update_time_averages()

    @event_routine
    def ticket(self) -> None:
        """A ticket arrives. It goes to the first waiting request, or is kept if there is room for it."""
        self.scheduler.schedule_after(self.ticket_gaps.draw(), self.ticket)
        if self.waiting:
            self.waits.add(self.clock.now - self.waiting.remove_first())
        elif self.tickets < MAX_TICKETS:
            self.tickets += 1
        self.update_time_averages()

    def update_time_averages(self) -> None:
        self.tickets_wait.update(self.clock.now, self.tickets > 0)
        self.requests_wait.update(self.clock.now, len(self.waiting) > 0)

    def report(self) -> dict[str, float]:
        return {
            "p_tickets_wait": self.tickets_wait.mean(self.clock.now),
            "p_requests_wait": self.requests_wait.mean(self.clock.now),
            "p_loss": self.rejected / (self.rejected + self.waits.count + len(self.waiting)),
            "mean_wait": self.waits.mean,
        }


if __name__ == "__main__":
    report = TicketCounter(seed=1).run(until=100_000, engine=sys.argv[1] if sys.argv[1:] else "python")
    for name, value in report.items():
        print(f"{name:16} {value:.4f}")
