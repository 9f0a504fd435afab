"""A station whose servers each serve only some classes. All jobs share its room.

The free servers choose in the usual order: the fastest first, and then the lowest number. Each takes the job
that the discipline puts first among its classes. So a job that no free server can take holds up nobody.
"""

from __future__ import annotations

from typing import Any

from ...engine.sets import Ranked
from ...foundation.compilable import event_routine
from ..building.inputs import Inputs
from ..description import model as description
from ..description.parts.skills import serves
from ..disciplines.base import QueueDiscipline
from ..disciplines.random_order import RandomOrder
from ..network.network import Network
from ..network.servers import Server, ServerStation
from .skill_queues import QueuesByClass, RandomQueues, SkillGroup


class SkillStation(ServerStation):
    by_class: QueuesByClass  # the same object as `queue`
    groups: list[SkillGroup]
    # These lists have one entry for each server. A free server is in the station's set `free`, and it can be
    # in only one RankedSet. So a proxy with the same rank and number stands for it in its group's set.
    group_of: list[SkillGroup]
    proxies: list[Ranked]
    is_free: list[bool]

    def __init__(
        self, network: Network, name: str, servers: int, capacity: int, speed: float, queues: QueuesByClass
    ) -> None:
        super().__init__(network, name, servers, capacity, speed, queues)
        self.by_class = queues
        self.groups, self.group_of = [], []
        self.proxies = [Ranked() for _ in range(servers)]
        self.is_free = [False] * servers

    @event_routine
    def departure(self, server: Server) -> None:
        job = server.job
        assert job is not None
        self.stop_work(server, job, server.time_needed)
        self.depart_with_behaviours(job)

    @event_routine
    def choose(self) -> None:
        self.is_choice_scheduled = False
        while self.queue.count >= self.min_to_start:
            server = self.next_to_choose()
            if server is None:
                break
            self.free.remove(server)
            self.by_class.choosing = self.group_of[server.number - 1]
            self.start_service(server)
            self.tell_group(server)
        for behaviour in self.behaviours:
            behaviour.after_choice()

    def next_to_choose(self) -> Server | None:
        """The first free server that can serve some waiting job."""
        best: Ranked | None = None
        for group in self.groups:
            if group.free and (best is None or group.free.first() < best) and group.waiting() > 0:
                best = group.free.first()
        return None if best is None else self.servers[best.tie - 1]

    def tell_group(self, server: Server) -> None:
        """Keep the group's set of free servers up to date, after a change to this server."""
        index, is_free = server.number - 1, server.job is None and server.absences == 0
        if is_free != self.is_free[index]:
            self.is_free[index] = is_free
            proxy = self.proxies[index]
            if is_free:
                proxy.rank, proxy.tie = server.rank, server.number
                self.group_of[index].free.add(proxy)
            else:
                self.group_of[index].free.remove(proxy)

    def release(self, server: Server) -> None:
        super().release(server)
        self.tell_group(server)

    def withdraw(self, server: Server) -> None:
        super().withdraw(server)
        self.tell_group(server)

    def restore(self, server: Server) -> None:
        super().restore(server)
        self.tell_group(server)


def skill_station(
    basics: tuple[Network, str, int, int, float],
    described: description.Station,
    discipline: QueueDiscipline,
    inputs: Inputs,
) -> SkillStation:
    """Make the station for a description that has the key `skills`."""
    classes = [source.name for source in inputs.model.sources]
    kind: Any = RandomQueues if isinstance(discipline, RandomOrder) else QueuesByClass
    station = SkillStation(*basics, kind(discipline, len(classes)))
    station.relative_speeds = [inputs.ticks.speed(each) for each in described.server_speeds]
    for names, count in described.skills:
        queues = zip(classes, station.by_class.queues, strict=True)
        group = SkillGroup([queue for name, queue in queues if serves(names, name)])
        station.groups.append(group)
        station.group_of += [group] * count
    for server in station.all_servers():
        station.tell_group(server)
    return station
