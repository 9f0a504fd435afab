"""Push-out: an arrival at a full station takes the place of a waiting job that is no more urgent."""

from ..network.jobs import DROPPED, Job
from ..network.servers import ServerStation
from .base import Behaviour
from .claims import Claims


class PushOut(Behaviour):
    station: ServerStation
    victims: Claims  # the highest priority number first, and among those the earliest arrival

    def __init__(self, station: ServerStation) -> None:
        self.station = station
        self.victims = Claims()

    def on_joining_line(self, job: Job) -> None:
        job.push_out_claim = self.victims.add(job, -job.priority)

    def on_leaving_line(self, job: Job) -> None:
        self.victims.remove(job.push_out_claim)

    def lets_in(self, job: Job) -> bool:
        if self.station.in_system >= self.station.capacity:
            victim = self.victims.first()
            if victim is not None and victim.priority >= job.priority:
                self.station.remove_waiting(victim)
                self.station.lose(victim, DROPPED)
        return True
