"""The moments at which a station consults its behaviours. Each behaviour overrides the few that it needs."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeVar

from ...foundation.compilable import Compilable
from ..description import model as description
from ..network.jobs import Job, JobClass

if TYPE_CHECKING:
    from ..network.servers import Server
    from ..network.station import Station


class Behaviour(Compilable):
    """Something that is added to a station. Each method here does nothing until a subclass overrides it."""

    def start(self) -> None:
        """Schedule the behaviour's first events. Never compiled."""

    # Every station calls these, in this order during a job's visit.

    def on_arrival(self, job: Job) -> None:
        """A job has arrived. Draw here whatever is random about it."""

    def has_room_for(self, job_class: JobClass) -> bool:
        """Return False if the station is full for this class. Only asked by those who need to know."""
        return True

    def lets_in(self, job: Job) -> bool:
        """Return False if the behaviour has turned the job away."""
        return True

    def on_entry(self, job: Job) -> None:
        """The number in system has just gone up."""

    def on_exit(self, job: Job) -> None:
        """The number in system has just gone down."""

    def takes_lost_job(self, job: Job) -> bool:
        """The station has lost the job. Return True if the behaviour keeps it in the system."""
        return False

    def on_shift(self) -> None:
        """The number of servers on duty may have changed."""

    # Only a station with a queue calls these. They are not called under processor sharing.

    def on_joining_queue(self, job: Job) -> None:
        """The job has joined the queue: on entry, or after a preemption or a quantum."""

    def on_leaving_queue(self, job: Job) -> None:
        """The job has left the queue, to be served or to leave the station."""

    def on_assignment(self, job: Job) -> None:
        """A server has chosen the job. To put off the work, suspend the server here."""

    def on_work(self, job: Job) -> None:
        """A server has begun or resumed work on the job."""

    def on_stop(self, job: Job, duration: float) -> None:
        """The server has stopped after working for `duration`. The job may or may not be finished."""

    def keeps_at_server(self, job: Job) -> bool:
        """The job is finished. Return True if the behaviour, and not the station, will send it on."""
        return False

    def on_release(self, server: Server) -> None:
        """The server no longer has a job."""

    def on_completion(self, job: Job) -> None:
        """The finished job has left its server and the station."""

    def after_choice(self) -> None:
        """Every free server has had the chance to take a job from the queue."""


# Each station of a network, with its description.
Stations = list[tuple["Station", description.Station]]

B = TypeVar("B", bound=Behaviour)


def behaviour_of(station: Station, kind: type[B]) -> B | None:
    """The station's behaviour of this kind, if it has one. Never compiled."""
    return next((each for each in station.behaviours if isinstance(each, kind)), None)
