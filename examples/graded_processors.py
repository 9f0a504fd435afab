"""Two graded processors share a buffer: each request needs its own processor, and any free place.

python examples/graded_processors.py [python|compiled]
"""

import sys

from sojourn import Compilable, Fifo, Simulation, Stream, Tally, distribution, event_routine

PLACES = 6  # those in service count too


class Grade(Compilable):
    """One processor, and the requests that need it."""

    gaps: Stream
    service_times: Stream
    present: Fifo[float]  # arrival times; the first is in service
    responses: Tally

    def __init__(self, gaps: Stream, service_times: Stream) -> None:
        self.gaps = gaps
        self.service_times = service_times
        self.present = Fifo()
        self.responses = Tally()


class GradedProcessors(Simulation):
    grades: list[Grade]
    places_taken: int
    arrived: int
    rejected: int

    def initialize(self) -> None:
        self.grades = []
        self.places_taken = self.arrived = self.rejected = 0
        for name, gaps, service in (
            ("slow", "exp(rate=0.8)", "exp(rate=1)"),
            ("fast", "exp(rate=1)", "exp(rate=2)"),
        ):
            grade = Grade(
                self.stream(f"{name} gaps", distribution(gaps)),
                self.stream(f"{name} service", distribution(service)),
            )
            self.grades.append(grade)
            self.scheduler.schedule_after(grade.gaps.draw(), self.arrival, grade)

    @event_routine
    def arrival(self, grade: Grade) -> None:
        self.scheduler.schedule_after(grade.gaps.draw(), self.arrival, grade)
        self.arrived += 1
        if self.places_taken == PLACES:
            self.rejected += 1
            return
        self.places_taken += 1
        grade.present.add(self.clock.now)
        if len(grade.present) == 1:
            self.start_service(grade)

    def start_service(self, grade: Grade) -> None:
        self.scheduler.schedule_after(grade.service_times.draw(), self.departure, grade)

    @event_routine
    def departure(self, grade: Grade) -> None:
        self.places_taken -= 1
        grade.responses.add(self.clock.now - grade.present.remove_first())
        if grade.present:
            self.start_service(grade)

    def report(self) -> dict[str, float]:
        slow, fast = self.grades
        return {
            "p_loss": self.rejected / self.arrived,
            "slow_response": slow.responses.mean,
            "fast_response": fast.responses.mean,
        }


if __name__ == "__main__":
    report = GradedProcessors(seed=1).run(until=100_000, engine=sys.argv[1] if sys.argv[1:] else "python")
    for name, value in report.items():
        print(f"{name:16} {value:.4f}")
