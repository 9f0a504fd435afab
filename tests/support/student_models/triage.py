"""An emergency room: the most urgent patient is seen first, and those who are not urgent may give up."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Optional

from sojourn import Compilable, Pool, Simulation, Stream, Tally, distribution, event_routine


class Urgency(IntEnum):
    RED = 0
    YELLOW = 1
    GREEN = 2


MINUTES = {Urgency.RED: 30, Urgency.YELLOW: 15, Urgency.GREEN: 7.5}


@dataclass(eq=False)
class Patient(Compilable):
    urgency: Urgency = Urgency.GREEN
    arrived: float = 0
    timer: Optional[int] = None  # noqa: UP045


class Triage(Simulation):
    DOCTORS = 2
    patients: Pool[Patient]
    waiting: list[Patient]
    seeing: list[Patient | None]
    waits: list[Tally]
    gave_up: int = 0
    gaps: Stream
    kinds: Stream
    times: Stream

    def initialize(self) -> None:
        self.patients, self.waiting = Pool(Patient), []
        self.seeing = [None] * self.DOCTORS
        self.waits = [Tally() for _ in Urgency]
        self.gaps = self.stream("gaps", distribution("exp(mean=7)"))
        self.kinds = self.stream("kinds", distribution("discrete(0: .1, 1: .3, 2: .6)"))
        self.times = self.stream("times", distribution("exp(mean=1)"))
        self.scheduler.schedule(0, self.arrival)
        self.scheduler.schedule(5000, self.stop)

    @staticmethod
    def patience(urgency: Urgency) -> float:
        return 20 * urgency

    @event_routine
    def arrival(self) -> None:
        self.scheduler.schedule_after(self.gaps.draw(), self.arrival)
        patient = self.patients.take()
        patient.urgency = Urgency(int(self.kinds.draw()))
        patient.arrived, patient.timer = self.clock.now, None
        if patient.urgency != Urgency.RED:
            patient.timer = self.scheduler.schedule_after(self.patience(patient.urgency), self.give_up, patient)
        self.waiting.append(patient)
        if None in self.seeing:
            self.call_next(self.seeing.index(None))

    def call_next(self, doctor: int) -> None:
        patient = min(self.waiting, key=lambda p: (p.urgency, p.arrived))
        self.waiting.remove(patient)
        if patient.timer:
            self.scheduler.cancel(patient.timer)
        self.seeing[doctor] = patient
        self.waits[patient.urgency].add(self.clock.now - patient.arrived)
        duration = MINUTES[patient.urgency] * self.times.draw()
        self.scheduler.schedule_after(duration, self.done, doctor, priority=patient.urgency)

    @event_routine
    def give_up(self, patient: Patient) -> None:
        assert patient in self.waiting, f"a {patient.urgency.name} patient left twice"
        self.waiting.remove(patient)
        self.gave_up += 1
        self.patients.give_back(patient)

    @event_routine
    def done(self, doctor: int) -> None:
        self.patients.give_back(self.seeing[doctor])
        self.seeing[doctor] = None
        if len(self.waiting) > 0:
            self.call_next(doctor)

    def report(self):
        return {"gave_up": self.gave_up, **{u.name: self.waits[u].mean for u in Urgency}}
