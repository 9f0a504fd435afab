"""The moments at which a station consults its behaviours. Each behaviour overrides the few that it needs."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeVar

from ...foundation.compilable import Compilable
from ..description import model as description
from ..network.jobs import Job

if TYPE_CHECKING:
    from ..network.servers import Server
    from ..network.station import Station


class Behaviour(Compilable):
    def start(self) -> None:
        """Schedule its first events. Never compiled."""

    # At every station, in the order in which a job meets them.

    def on_arrival(self, job: Job) -> None:
        """The time to draw whatever is random about the job."""

    def lets_in(self, job: Job) -> bool:
        """False if the behaviour has turned the job away."""
        return True

    def on_entry(self, job: Job) -> None:
        """The number in system has just gone up."""

    def on_exit(self, job: Job) -> None:
        """The number in system has just gone down."""

    def on_shift(self) -> None:
        """The number of servers on duty may have changed."""

    # Where each job has a server of its own.

    def on_joining_queue(self, job: Job) -> None:
        """On entry, and again after each preemption or quantum."""

    def on_leaving_queue(self, job: Job) -> None:
        """For a server, or for good."""

    def on_assignment(self, job: Job) -> None:
        """A server has chosen the job."""

    def on_work(self, job: Job) -> None:
        """A spell of work on the job has begun."""

    def on_stop(self, job: Job, duration: float) -> None:
        """That spell has ended, whether the job is finished or not."""

    def keeps_at_server(self, job: Job) -> bool:
        """True if the behaviour will see the finished job off itself."""
        return False

    def on_release(self, server: Server) -> None:
        """The server no longer has a job."""

    def on_completion(self, job: Job) -> None:
        """The finished job has left its server and the station."""

    def after_choice(self) -> None:
        """All free servers have chosen."""


# Each station of a network, with its description.
Stations = list[tuple["Station", description.Station]]

B = TypeVar("B", bound=Behaviour)


def behaviour_of(station: Station, kind: type[B]) -> B | None:
    """The station's behaviour of this kind, if it has one. Never compiled."""
    return next((each for each in station.behaviours if isinstance(each, kind)), None)
