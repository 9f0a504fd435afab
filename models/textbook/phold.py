"""PHOLD, the usual benchmark of simulators: processes pass a fixed number of messages among themselves."""

from math import nan
from typing import Any

from sojourn import Simulation, Stream, Tally, distribution, event_routine

DELAY = distribution("exp(mean=1)")


class Phold(Simulation):
    """Each message that a process receives makes it send one. Give a run its end with `until`.

    Args:
        processes: The number of logical processes.
        messages: The number of messages that each has at the start.
        remote: The probability that the receiver is chosen at random among all. Otherwise it is the sender.
        lookahead: The least time that a message takes.
        delay: The time that a message takes beyond the lookahead.
        **options: Those of `Simulation`, such as `seed`.

    Example:
        >>> sojourn.Phold(processes=1, messages=1, lookahead=1, delay=[1, 1, 1]).run(until=5)
        {'event_rate': 0.4, 'share_to_others': 0.0}
    """

    # Input
    processes: int
    remote: float
    lookahead: float
    delays: Stream
    uniforms: Stream
    # Statistical counters
    sent_to_others: Tally  # 1 or 0 for each event

    def __init__(
        self,
        processes: int = 64,
        messages: int = 16,
        remote: float = 0.25,
        lookahead: float = 0.1,
        delay: Any = DELAY,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self.processes, self.messages = processes, messages
        self.remote, self.lookahead = remote, lookahead
        self.delays = self.stream("delays", delay)
        self.uniforms = self.stream("receivers", distribution("uniform(0, 1)"))

    def initialize(self) -> None:
        self.sent_to_others = Tally()
        for process in range(self.processes):
            for _ in range(self.messages):
                self.send_to(process)

    @event_routine
    def receive(self, process: int) -> None:
        is_remote = self.uniforms.draw() < self.remote
        receiver = int(self.uniforms.draw() * self.processes) if is_remote else process
        self.sent_to_others.add(int(receiver != process))
        self.send_to(receiver)

    def send_to(self, process: int) -> None:
        self.scheduler.schedule_after(self.lookahead + self.delays.draw(), self.receive, process)

    def report(self) -> dict[str, float]:
        return {
            "event_rate": self.sent_to_others.count / (self.clock.measured_time or nan),
            "share_to_others": self.sent_to_others.mean,
        }
