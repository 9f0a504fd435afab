"""Blocking after service: a finished job holds on to its server until the next station has room."""

from typing import cast

from ....engine.sets import Fifo
from ....foundation.compilable import event_routine, interpreted
from ....foundation.errors import SojournError, quoted
from ...building.inputs import Inputs
from ...description import model as description
from ...network.instant import TRANSFER
from ...network.jobs import Job
from ...network.network import Network
from ...network.servers import ServerStation
from ...network.station import Station
from ..base import Behaviour, Stations, behaviour_of
from ..effects import Effects
from .jockeying import Jockeying
from .reneging import Reneging


class Blocking(Behaviour):
    """All stations that block, and all that send jobs to them, share one instance."""

    network: Network
    # These lists have one entry for each station.
    blocks: list[bool]
    reneging: list[Reneging | None]
    jockeying: list[Jockeying | None]
    held_for: list[Fifo[Job]]  # the jobs that wait upstream for a place here
    blocked_servers: list[int]
    # For the search for a deadlock.
    reached: list[Station]
    is_reached: list[bool]

    def __init__(self, network: Network, blocks: list[bool]) -> None:
        self.network = network
        self.blocks = blocks
        self.reneging = [behaviour_of(station, Reneging) for station in network.stations]
        self.jockeying = [behaviour_of(station, Jockeying) for station in network.stations]
        self.held_for = [Fifo() for _ in blocks]
        self.blocked_servers = [0] * len(blocks)
        self.reached = []
        self.is_reached = [False] * len(blocks)

    def keeps_at_server(self, job: Job) -> bool:
        # Another job may finish at this same instant and make room, so the decision must wait for that.
        self.network.scheduler.schedule_after(0.0, self.hand_over, job, TRANSFER)
        return True

    @event_routine
    def hand_over(self, job: Job) -> None:
        """A served job asks for a place at its next station."""
        job.destination = destination = job.station.route(job)
        if destination is None or destination is job.station or not self.blocks[destination.index]:
            self.move(job)
            return
        self.held_for[destination.index].add(job)
        self.blocked_servers[job.station.index] += 1
        if destination.in_system < destination.capacity:
            self.offer_place(destination)
        elif self.is_deadlocked(job.station):
            self.refuse_deadlock()

    def on_exit(self, job: Job) -> None:
        if self.held_for[job.station.index]:
            self.network.scheduler.schedule_after(0.0, self.offer_place, job.station, TRANSFER)

    @event_routine
    def offer_place(self, station: Station) -> None:
        """A place has come free, and is offered to the jobs blocked upstream."""
        # Other transfers at this instant go first, so that a job that is fed straight back keeps its place.
        if self.network.scheduler.has_event_now():
            self.network.scheduler.schedule_after(0.0, self.unblock, station, TRANSFER)
        else:
            self.unblock(station)

    @event_routine
    def unblock(self, station: Station) -> None:
        """A job that is blocked upstream takes the free place, if it is still there."""
        held = self.held_for[station.index]
        if held and station.in_system < station.capacity:
            job = held.remove_first()
            self.blocked_servers[job.station.index] -= 1
            self.move(job)
        elif held and self.is_deadlocked(station):
            self.refuse_deadlock()

    def move(self, job: Job) -> None:
        origin, destination = cast(ServerStation, job.station), job.destination
        job.destination = None
        origin.dismiss(job)
        origin.choose_later()
        self.network.send(job, destination)

    def is_deadlocked(self, station: Station) -> bool:
        """Whether all servers are blocked, here and at each station that they wait for in turn."""
        while self.reached:
            self.is_reached[self.reached.pop().index] = False
        if not self.reach(station):
            return False
        for each in self.reached:
            for server in each.servers:
                assert server.job is not None and server.job.destination is not None
                destination = server.job.destination
                if destination.in_system < destination.capacity or not self.reach(destination):
                    return False
        return True

    def reach(self, station: Station) -> bool:
        """Add the station to the search. Returns False if a place can still come free there."""
        if not self.is_reached[station.index]:
            self.is_reached[station.index] = True
            self.reached.append(station)
        reneging, jockeying = self.reneging[station.index], self.jockeying[station.index]
        may_renege = reneging is not None and reneging.impatient > 0
        may_jockey = jockeying is not None and jockeying.candidates.first() is not None
        return self.blocked_servers[station.index] == station.server_count and not (may_renege or may_jockey)

    @interpreted
    def refuse_deadlock(self) -> None:
        raise deadlock(list(self.reached))


def deadlock(stations: list[Station]) -> SojournError:
    names = ", ".join(quoted(station.name) for station in stations[:10])
    return SojournError(
        f"Deadlock after {stations[0].network.arrived:,} arrivals: every server at {names} holds a finished "
        "job that waits for a place at another of them. Add capacity, "
        "or use another when_full somewhere in the loop."
    )


def attach(stations: Stations, inputs: Inputs) -> None:
    names = {station.name for station, described in stations if described.when_full == "block"}
    if not names:
        return
    blocking = Blocking(stations[0][0].network, [station.name in names for station, _ in stations])
    links = (link for paths in inputs.model.paths.values() for link in paths.served_links())
    senders = {origin for origin, target in links if target in names}
    for station, _ in stations:
        if station.name in names or station.name in senders:
            station.behaviours.append(blocking)


def add_effects(described: description.Station, effects: Effects) -> None:
    if described.when_full == "block":
        effects.waits_for_room = effects.never_rejects = True
        # Blocking finds deadlocks itself, except those that a job might still end by jockeying.
        if described.jockey:
            effects.strands_jobs = True
