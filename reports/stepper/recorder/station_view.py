"""Reads one station of one of Sojourn's own models: its queue, and what each of its servers is doing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ....foundation.errors import printable
from ....models.behaviours.base import behaviour_of
from ....models.behaviours.servers.bulk_service import BulkService
from ....models.behaviours.servers.staffing import PausingStaffing
from ....models.building.inputs import Inputs
from ....models.description.parts.skills import EVERY_CLASS
from ....models.disciplines.least_attained import LeastAttainedService
from ....models.disciplines.processor_sharing import ProcessorSharing
from ....models.network.jobs import Job
from ....models.network.servers import Server, ServerStation
from ....models.network.station import Station
from ....models.stations.backfilling import BackfillStation
from .names import Names
from .narration import Place
from .records import MAX_IDLE_SHOWN, JobState, Label, Listing, ServerState, StationState


class ServiceSlot(NamedTuple):
    """A server with its jobs, or one job's share of the servers. `left` is the remaining size, in ticks."""

    number: int
    status: str
    jobs: Sequence[Job] = ()
    left: float = 0.0
    note: str = ""


class StationView:
    def __init__(self, station: Station, inputs: Inputs, names: Names) -> None:
        self.station, self.names = station, names
        self.name = printable(station.name) if len(inputs.model.stations) > 1 else ""
        self._size_unit = float(inputs.ticks.tick / inputs.ticks.speed_scale)
        self._skills = [  # by server
            f"serves {'all' if group == EVERY_CLASS else printable(group)}"
            for group, count in inputs.model.stations[station.index].skills
            for _ in range(count)
        ]
        self._is_backfill = isinstance(station, BackfillStation)
        self._holders: dict[int, Label] = {}  # under backfill, the job that holds each server

    def unfinished_work(self) -> float:
        in_service = sum(slot.left for slot in self._slots())
        return (in_service + sum(job.remaining for job in self._waiting())) * self._size_unit

    def state(self, places: dict[Label, Place]) -> StationState:
        """Also note in `places` where each of its jobs is."""
        slots, waiting, label = list(self._slots()), self._waiting(), self.names.label
        for slot in slots:
            server = slot.number if self.station.server_count > 1 and not self._is_backfill else 0
            places |= {label(job): Place(self.name, slot.status, server) for job in slot.jobs}
        places |= dict.fromkeys(map(label, waiting), Place(self.name, "queue", 0))
        slots = self._as_drawn(slots)
        servers = Listing.of(slots, len(slots), self._server_state)
        queue = Listing.of(waiting, len(waiting), lambda job: self._job_state(job, job.remaining))
        return StationState(self.name, servers, queue, is_shared=not isinstance(self.station, ServerStation))

    def _waiting(self) -> list[Job]:
        return self.station.queue.jobs() if isinstance(self.station, ServerStation) else []

    def _slots(self) -> Iterator[ServiceSlot]:
        station, now = self.station, self.station.clock.now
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
            has_bulks = behaviour_of(station, BulkService) is not None
            pausing = behaviour_of(station, PausingStaffing)
            on_duty = pausing.on_duty if pausing else len(station.servers)
            yield from (_slot_of(server, now, has_bulks, on_duty) for server in station.servers)

    def _as_drawn(self, slots: list[ServiceSlot]) -> list[ServiceSlot]:
        """Add what the engine does not store for each server, and leave out idle ones if there are many."""
        station = self.station
        if self._is_backfill:
            slots = self._with_held_servers([slot for slot in slots if slot.jobs])
        elif isinstance(station, ServerStation) and station.off_duty:
            away = {server.number for server in sorted(station.free.members)[-station.off_duty :]}
            slots = [slot._replace(status="away") if slot.number in away else slot for slot in slots]
        if self._skills:
            slots = [slot._replace(note=self._skills[slot.number - 1]) for slot in slots]
        if station.server_count > MAX_IDLE_SHOWN:
            return [slot for slot in slots if slot.status != "idle"]
        if isinstance(station, ServerStation):  # Such a station creates a server only when it is needed.
            slots += [ServiceSlot(each + 1, "idle") for each in range(len(slots), station.server_count)]
        return slots

    def _with_held_servers(self, busy: list[ServiceSlot]) -> list[ServiceSlot]:
        """Backfill only counts its servers. For the drawing, a job keeps the first that were free."""
        if self.station.server_count > MAX_IDLE_SHOWN:
            return [slot._replace(number=0) for slot in busy]
        by_job = {self.names.label(slot.jobs[0]): slot for slot in busy}
        holders = self._holders = {server: job for server, job in self._holders.items() if job in by_job}
        numbers = range(1, self.station.server_count + 1)
        just_started = by_job.keys() - holders.values()
        for job in sorted(just_started, key=lambda job: (by_job[job].jobs[0].number, job)):
            free = [server for server in numbers if server not in holders]
            holders |= dict.fromkeys(free[: by_job[job].jobs[0].needs], job)
        slots = []
        for server in numbers:
            if server not in holders:
                slots.append(ServiceSlot(server, "idle"))
            elif first := by_job.pop(holders[server], None):
                slots.append(first._replace(number=server))
            else:
                slots.append(ServiceSlot(server, "held", note=f"by job {holders[server]}"))
        return slots

    def _server_state(self, slot: ServiceSlot) -> ServerState:
        jobs = Listing.of(slot.jobs, len(slot.jobs), lambda job: self._job_state(job, slot.left))
        return ServerState(slot.number, slot.status, jobs.members, slot.note)

    def _job_state(self, job: Job, left: float) -> JobState:
        job_class = self.names.classes[job.job_class.index]
        if self._is_backfill:
            job_class = f"{job_class}, needs {job.needs}".removeprefix(", ")
        return JobState(self.names.label(job), job_class, job.size * self._size_unit, left * self._size_unit)


def _sharing(share: float) -> str:
    return "shared" if share > 0 else "paused"


def _slot_of(server: Server, now: float, has_bulks: bool, on_duty: int) -> ServiceSlot:
    job = server.job
    if job is None:
        return ServiceSlot(server.number, "away" if server.absences else "idle")
    jobs = [job]
    while has_bulks and (next_in_bulk := jobs[-1].next) is not None:
        jobs.append(next_in_bulk)
    if server.is_working:
        done = (now - server.work_began) * server.speed
        return ServiceSlot(server.number, "busy", jobs, max(0.0, job.remaining - done))
    if server.is_switching:
        return ServiceSlot(server.number, "switching", jobs, job.remaining)
    if server.is_suspended:
        return ServiceSlot(server.number, "off" if server.number > on_duty else "broken", jobs, job.remaining)
    return ServiceSlot(server.number, "blocked", jobs)
