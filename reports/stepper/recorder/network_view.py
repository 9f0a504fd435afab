"""Reads one of Sojourn's own models: where each job is, and what the engine's counters hold."""

from __future__ import annotations

from collections.abc import Iterator
from string import ascii_lowercase
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....engine.scheduler import Notice
from ....foundation.errors import printable
from ....models.backfilling.station import BackfillStation
from ....models.behaviours.base import behaviour_of
from ....models.behaviours.servers.bulk_service import BulkService
from ....models.behaviours.servers.staffing import PausingStaffing
from ....models.building.inputs import Inputs
from ....models.description.parts.skills import EVERY_CLASS
from ....models.disciplines.cohorts import Cohort
from ....models.disciplines.least_attained import LeastAttainedService
from ....models.disciplines.processor_sharing import ProcessorSharing
from ....models.network.jobs import Job
from ....models.network.network import Network
from ....models.network.outcomes import BALKED, DROPPED, OUTCOMES, REJECTED, RENEGED
from ....models.network.servers import Server, ServerStation
from ....models.network.station import Station
from ....models.routing.fork_join import Join
from .narration import Place, routine_explanations, story
from .records import (
    MAX_IDLE_SHOWN,
    JobState,
    Label,
    Listing,
    PartName,
    Scheduled,
    ServerState,
    State,
    StationState,
    Value,
)
from .routes import OUTSIDE, recorded_routes, routes_of
from .view import View


class ServiceSlot(NamedTuple):
    """A server with its jobs, or one job's share of the servers. `left` is the remaining size, in ticks."""

    number: int
    status: str
    jobs: list[Job]
    left: float
    note: str = ""


class NetworkView(View):
    def __init__(self, network: Network, inputs: Inputs, rows: NDArray[np.int64] | None = None) -> None:
        """`rows` gives each job's row in its trace, if the rows are not in the order of arrival."""
        self.explanations = routine_explanations()
        super().__init__(network)
        self.network = network
        self.ticks = inputs.ticks
        self.rows = rows
        self.class_names = [printable(source.name) for source in inputs.model.sources]
        self.level_name = "jobs in the system"
        self._size_unit = float(self.ticks.tick / self.ticks.speed_scale)
        visits = getattr(inputs.trace, "visits", None)
        self._has_several_visits = (
            any(router for station in network.stations for router in station.routers)
            or not inputs.model.is_one_visit
            or inputs.model.stations[0].when_full == "retry"
        )
        self._has_forks = inputs.model.has_forks
        self._places: dict[Label, Place] = {}
        self.routes = routes_of(inputs.model) if visits is None else recorded_routes(visits)
        self._stations: dict[Label, int] = {}  # for each job, the index of its last station
        self._skills = [
            [group for group, count in each.skills for _ in range(count)] for each in inputs.model.stations
        ]  # by station and server
        self._holders: dict[Station, dict[int, Label]] = {}  # under backfill, the job that each server has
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
            return name, self._label(subject.job if isinstance(subject, Join) else subject)
        if hasattr(owner, "job_class"):
            return name, self._class_name(owner.job_class.index) or None
        station = subject if isinstance(subject, Station) else getattr(owner, "station", owner)
        parts = [self._station_name(station)] if isinstance(station, Station) else []
        parts += [f"server {subject.number}"] if isinstance(subject, Server) else []
        return name, " ".join(parts).strip() or None

    def unfinished_work(self) -> float:
        total = 0.0
        for station in self.network.stations:
            total += sum(slot.left for slot in self._slots(station))
            total += sum(job.remaining for job in _waiting(station))
        return total * self._size_unit

    def state(self, event: Scheduled | None) -> State:
        network, now = self.network, self.network.clock.now
        state = State(
            subject=event and event.subject, in_system=network.in_system, work=self.unfinished_work()
        )
        places: dict[Label, Place] = {}
        state.stations = [self._station_state(station, places) for station in network.stations]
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
                state.subject = self._number(network.arrived)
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
        index = {self._station_name(each): number for number, each in enumerate(self.network.stations)}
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

    def _station_state(self, station: Station, places: dict[Label, Place]) -> StationState:
        name, slots, waiting = self._station_name(station), list(self._slots(station)), _waiting(station)
        for slot in slots:
            server = (
                slot.number if station.server_count > 1 and not isinstance(station, BackfillStation) else 0
            )
            places |= {self._label(job): Place(name, slot.status, server) for job in slot.jobs}
        in_queue = Place(name, "queue", 0)
        places |= {self._label(job): in_queue for job in waiting}
        if isinstance(station, BackfillStation):
            slots = self._with_held_servers(station, [slot for slot in slots if slot.jobs])
        elif isinstance(station, ServerStation) and station.off_duty:
            away = {server.number for server in sorted(station.free.members)[-station.off_duty :]}
            slots = [slot._replace(status="away") if slot.number in away else slot for slot in slots]
        if skills := self._skills[station.index]:
            slots = [slot._replace(note=_serves(skills[slot.number - 1])) for slot in slots]
        if station.server_count > MAX_IDLE_SHOWN:
            slots = [slot for slot in slots if slot.status != "idle"]
        elif isinstance(station, ServerStation):
            # Such a station creates a server only when it is first needed.
            slots += [
                ServiceSlot(index + 1, "idle", [], 0.0) for index in range(len(slots), station.server_count)
            ]

        def server_state(slot: ServiceSlot) -> ServerState:
            jobs = Listing.of(slot.jobs, len(slot.jobs), lambda job: self._job(job, slot.left))
            return ServerState(slot.number, slot.status, jobs.members, slot.note)

        queue = Listing.of(waiting, len(waiting), lambda job: self._job(job, job.remaining))
        servers = Listing.of(slots, len(slots), server_state)
        return StationState(name, servers, queue, is_shared=not isinstance(station, ServerStation))

    def _with_held_servers(self, station: BackfillStation, busy: list[ServiceSlot]) -> list[ServiceSlot]:
        """Such a station only counts its servers. For the drawing, a job keeps the first that were free."""
        if station.server_count > MAX_IDLE_SHOWN:
            return [slot._replace(number=0) for slot in busy]
        by_job = {self._label(slot.jobs[0]): slot for slot in busy}
        holders = {server: job for server, job in self._holders.get(station, {}).items() if job in by_job}
        numbers = range(1, station.server_count + 1)
        for job in sorted(
            by_job.keys() - holders.values(), key=lambda job: (by_job[job].jobs[0].number, job)
        ):
            free = [server for server in numbers if server not in holders]
            holders |= dict.fromkeys(free[: by_job[job].jobs[0].needs], job)
        self._holders[station] = holders
        slots = []
        for server in numbers:
            if server not in holders:
                slots.append(ServiceSlot(server, "idle", [], 0.0))
            elif first := by_job.pop(holders[server], None):
                slots.append(first._replace(number=server))
            else:
                slots.append(ServiceSlot(server, "held", [], 0.0, f"by job {holders[server]}"))
        return slots

    def _slots(self, station: Station) -> Iterator[ServiceSlot]:
        now = self.network.clock.now
        if isinstance(station, ProcessorSharing):
            for job in station.jobs():
                yield ServiceSlot(0, _sharing(station.share), [job], station.remaining_size(job))
        elif isinstance(station, LeastAttainedService):
            cohort = station.youngest
            while cohort is not None:
                attained = cohort.attained + (now - cohort.updated_at) * cohort.share * station.speed
                for job in sorted(cohort.jobs(), key=lambda job: job.number):
                    yield ServiceSlot(0, _sharing(cohort.share), [job], max(0.0, job.size - attained))
                cohort = cohort.older
        else:
            has_bulks = any(isinstance(each, BulkService) for each in station.behaviours)
            pausing = behaviour_of(station, PausingStaffing)
            on_duty = pausing.on_duty if pausing else len(station.servers)
            yield from (_slot_of(server, now, has_bulks, on_duty) for server in station.servers)

    def _job(self, job: Job, left: float) -> JobState:
        job_class = self._class_name(job.job_class.index)
        if isinstance(job.station, BackfillStation):
            job_class = f"{job_class}, needs {job.needs}".removeprefix(", ")
        return JobState(self._label(job), job_class, job.size * self._size_unit, left * self._size_unit)

    def _label(self, job: Job) -> Label:
        """The parts of job 3 are 3a and 3b, and those of 3a are 3aa and 3ab."""
        if job.join is None:
            return self._number(job.number)
        whole = self._label(job.join.job)
        name = PartName(f"{whole}{ascii_lowercase[job.part] if job.part < 26 else f'({job.part + 1})'}")
        name.whole = whole
        return name

    def _number(self, in_order_of_arrival: int) -> int:
        return in_order_of_arrival if self.rows is None else int(self.rows[in_order_of_arrival - 1])

    def _class_name(self, index: int) -> str:
        return self.class_names[index] if len(self.class_names) > 1 else ""

    def _station_name(self, station: Station) -> str:
        return printable(station.name) if len(self.network.stations) > 1 else ""


def _waiting(station: Station) -> list[Job]:
    return station.queue.jobs() if isinstance(station, ServerStation) else []


def _serves(group: str) -> str:
    return f"serves {'all' if group == EVERY_CLASS else printable(group)}"


def _sharing(share: float) -> str:
    return "shared" if share > 0 else "paused"


def _slot_of(server: Server, now: float, has_bulks: bool, on_duty: int) -> ServiceSlot:
    job = server.job
    if job is None:
        return ServiceSlot(server.number, "away" if server.absences else "idle", [], 0.0)
    jobs = [job]
    while has_bulks and (next_in_bulk := jobs[-1].next) is not None:
        jobs.append(next_in_bulk)
    if server.is_working:
        return ServiceSlot(
            server.number, "busy", jobs, max(0.0, job.remaining - (now - server.work_began) * server.speed)
        )
    if server.is_switching:
        return ServiceSlot(server.number, "switching", jobs, job.remaining)
    if server.is_suspended:
        return ServiceSlot(server.number, "off" if server.number > on_duty else "broken", jobs, job.remaining)
    return ServiceSlot(server.number, "blocked", jobs, 0.0)
