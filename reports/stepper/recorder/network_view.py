"""Reads one of Sojourn's own models: where each job is, and what the engine's counters hold."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....engine.scheduler import Notice
from ....models.building.inputs import Inputs
from ....models.disciplines.cohorts import Cohort
from ....models.disciplines.processor_sharing import ProcessorSharing
from ....models.network.jobs import Job
from ....models.network.network import Network
from ....models.network.outcomes import BALKED, DROPPED, OUTCOMES, REJECTED, RENEGED
from ....models.network.servers import Server
from ....models.network.station import Station
from ....models.routing.fork_join import Join
from .names import Names
from .narration import Place, routine_explanations, story
from .records import Label, PartName, Scheduled, State, Value
from .routes import OUTSIDE, recorded_routes, routes_of
from .station_view import StationView
from .view import View


class NetworkView(View):
    def __init__(self, network: Network, inputs: Inputs, rows: NDArray[np.int64] | None = None) -> None:
        self.explanations = routine_explanations()
        super().__init__(network)
        self.network = network
        self.ticks = inputs.ticks
        self.names = Names(inputs.model, rows)
        self.stations = [StationView(each, inputs, self.names) for each in network.stations]
        self.level_name = "jobs in the system"
        visits = getattr(inputs.trace, "visits", None)
        self._has_several_visits = (
            any(router for station in network.stations for router in station.routers)
            or not inputs.model.is_one_visit
            or inputs.model.stations[0].when_full == "retry"
        )
        self._has_forks = inputs.model.has_forks
        self.routes = routes_of(inputs.model) if visits is None else recorded_routes(visits)
        # An event is described by how it has changed these.
        self._places: dict[Label, Place] = {}
        self._stations: dict[Label, int] = {}  # for each job, the index of its last station
        self._arrived = 0
        self._departed = 0
        self._losses = self._count_losses()

    def to_time(self, clock_time: float) -> float:
        return self.ticks.to_time(float(clock_time))

    def describe(self, notice: Notice) -> tuple[str, Value]:
        name, subject = notice.routine.__name__, notice.subject
        owner: Any = getattr(notice.routine, "__self__", None)
        if name == "departure":
            if isinstance(owner, ProcessorSharing):
                subject = owner.present.first()
            else:
                subject = subject.smallest if isinstance(subject, Cohort) else subject.job
        if isinstance(subject, Job | Join):
            return name, self.names.label(subject.job if isinstance(subject, Join) else subject)
        if hasattr(owner, "job_class"):
            return name, self.names.classes[owner.job_class.index] or None
        station = subject if isinstance(subject, Station) else getattr(owner, "station", owner)
        parts = [self.stations[station.index].name] if isinstance(station, Station) else []
        parts += [f"server {subject.number}"] if isinstance(subject, Server) else []
        return name, " ".join(parts).strip() or None

    def unfinished_work(self) -> float:
        return sum(each.unfinished_work() for each in self.stations)

    def state(self, event: Scheduled | None) -> State:
        network, now = self.network, self.network.clock.now
        state = State(
            subject=event and event.subject, in_system=network.in_system, work=self.unfinished_work()
        )
        places: dict[Label, Place] = {}
        state.stations = [each.state(places) for each in self.stations]
        state.variables = {
            "in system": network.in_system,
            "in queue": sum(station.queue.total for station in state.stations),
            "busy servers": int(sum(each.counters.working_servers.level for each in network.stations)),
            "unfinished work": state.work,
        }

        if self._has_forks:  # A job that is in three parts is one job in the system, and two extra parts.
            state.variables["extra parts"] = network.extra_parts
        if self._has_several_visits:
            at_stations = sum(station.in_system for station in network.stations)
            state.variables["between visits"] = network.in_system + network.extra_parts - at_stations

        counters = network.stations[0].counters if network.totals is None else network.totals.groups[0]
        counters.tally_new_values()
        area = sum(present * time for present, time in enumerate(counters.time_with))
        state.area = self.to_time(area + network.in_system * (now - counters.last_change))
        state.counters = {
            "arrived": network.arrived,
            "departed": counters.waits.count,
            "lost": network.arrived - network.in_system - counters.waits.count,
            "sum of waits": self.to_time(counters.waits.sum),
            "sum of responses": self.to_time(counters.responses.sum),
            "area under N(t)": state.area,
        }

        losses = self._count_losses()
        lost_at, loss = next((key for key in losses if losses[key] > self._losses[key]), (OUTSIDE, ""))
        if event is not None:
            is_new = network.arrived > self._arrived
            if is_new:
                state.subject = self.names.number(network.arrived)
            explanation = self.explanations.get(event.name, "")
            state.story, state.outcome = story(
                event.name, explanation, state.subject, is_new, loss, self._places, places
            )
        if self.routes:
            state.moves = self._moves(places, state.subject, lost_at, counters.waits.count > self._departed)
        self._departed = counters.waits.count
        self._places, self._arrived, self._losses = places, network.arrived, losses
        return state

    def _count_losses(self) -> dict[tuple[int, str], int]:
        """The jobs that have been lost so far, by the station's index and by outcome."""
        return {
            (station.index, OUTCOMES[outcome]): station.counters.losses[outcome]
            for station in self.network.stations
            for outcome in (REJECTED, BALKED, RENEGED, DROPPED)
        }

    def _moves(
        self, places: dict[Label, Place], subject: Value, lost_at: int, has_left: bool
    ) -> list[tuple[int, int]]:
        """The routes that jobs have just taken. Between two stations a job is at neither for one event."""
        index = {each.name: number for number, each in enumerate(self.stations)}
        gone = [job for job in self._places if job not in places]
        if isinstance(subject, int | PartName) and subject not in places and subject not in gone:
            gone.append(subject)
        moves = []
        for job, place in places.items():
            if job not in self._places or self._places[job].station != place.station:
                earlier = job.whole if isinstance(job, PartName) and job.whole == subject else job
                moves.append((self._stations.get(earlier, OUTSIDE), index[place.station]))
                self._stations[job] = index[place.station]
        for job in gone:
            if lost_at != OUTSIDE:
                self._stations[job] = lost_at
            if job in self._stations and isinstance(job, PartName):  # The whole goes on from its last part.
                self._stations[job.whole] = self._stations[job]
            elif job in self._stations and has_left:
                moves.append((self._stations[job], OUTSIDE))
        return moves
