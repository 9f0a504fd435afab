"""Puts together one station: its discipline, and the behaviours that its description asks for."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ..behaviours.balking import Balking, BalkingByTable
from ..behaviours.base import Behaviour
from ..behaviours.breakdowns import Breakdowns
from ..behaviours.bulk_service import BulkService
from ..behaviours.n_policy import NPolicy
from ..behaviours.push_out import PushOut
from ..behaviours.reneging import Reneging
from ..behaviours.retrying import Retrying
from ..behaviours.speed_by_number import SpeedByNumber
from ..behaviours.staffing import Staffing
from ..behaviours.vacations import OneVacationWhenIdle, VacationAfterEachJob, VacationsWhileIdle
from ..description import model as spec
from ..disciplines.base import QueueDiscipline, RankedDiscipline
from ..disciplines.dynamic_priority import DynamicPriority
from ..disciplines.earliest_deadline import EarliestDeadline
from ..disciplines.fair_queueing import WeightedFairQueueing
from ..disciplines.fifo import FirstInFirstOut
from ..disciplines.least_attained import LeastAttainedService
from ..disciplines.lifo import LastInFirstOut
from ..disciplines.preemption import Preemption
from ..disciplines.priority import HeadOfLinePriority
from ..disciplines.processor_sharing import ProcessorSharing
from ..disciplines.random_order import RandomOrder
from ..disciplines.round_robin import RoundRobin
from ..disciplines.shortest_job import ShortestJobFirst
from ..disciplines.shortest_remaining import (
    RemainingTimePreemption,
    ShortestRemaining,
    UnequalSpeedsPreemption,
)
from ..network.network import UNLIMITED, Network
from ..network.servers import ServerStation
from ..network.station import Station
from .inputs import Inputs
from .ticks import lattice_of

SHARING = {"ps": ProcessorSharing, "las": LeastAttainedService}
# "preemptive-X" is the line of X, with Preemption added.
LINES: dict[str, Callable[[Network, spec.Station, Inputs], QueueDiscipline]] = {
    "fifo": lambda *_: FirstInFirstOut(),
    "rr": lambda *_: FirstInFirstOut(),
    "lifo": lambda *_: LastInFirstOut(),
    "sjf": lambda *_: ShortestJobFirst(),
    "srpt": lambda *_: ShortestRemaining(),
    "priority": lambda *_: HeadOfLinePriority(),
    "edf": lambda *_: EarliestDeadline(),
    "random": lambda network, station, inputs: RandomOrder(inputs.chances(f"order at {station.name}")),
    "dynamic-priority": lambda network, station, inputs: DynamicPriority(
        network.clock, len(inputs.model.sources)
    ),
    "wfq": lambda network, station, inputs: WeightedFairQueueing(
        whole_weights(inputs.model),
        sum(map(inputs.ticks.speed, station.server_speeds))
        or inputs.ticks.speed(station.speed) * (station.servers or 1),
    ),
}
VACATIONS = {"idle": VacationsWhileIdle, "idle-once": OneVacationWhenIdle, "after-job": VacationAfterEachJob}


def build_station(network: Network, described: spec.Station, inputs: Inputs) -> Station:
    ticks = inputs.ticks
    speed = 1.0 if described.server_speeds else ticks.speed(described.speed)
    basics = (network, described.name, described.servers or UNLIMITED, described.capacity or UNLIMITED, speed)
    station: Station
    if described.discipline in SHARING:
        station = sharing = SHARING[described.discipline](*basics)
        sharing.in_whole_ticks = ticks.is_exact
        station.behaviours += _for_any_station(station, described, inputs)
    else:
        line = LINES[described.discipline.removeprefix("preemptive-")](network, described, inputs)
        station = with_servers = ServerStation(*basics, line)
        with_servers.paces = [ticks.speed(each) for each in described.server_speeds]
        with_servers.add_server()
        if with_servers.paces:  # the fastest may be the last
            with_servers.all_servers()
        station.behaviours += _for_any_station(station, described, inputs)
        station.behaviours += _for_a_waiting_line(with_servers, described, inputs)
    station.counters.present_servers.level = float(described.servers or 0)
    for source in inputs.model.sources:
        service = described.service_for(source.name)
        name = f"sizes of {source.name} at {described.name}"
        station.sizes.append(inputs.sizes(name, service) if service else None)
    return station


def whole_weights(model: spec.Model) -> list[float]:
    """Only their ratios matter, so 0.1 and 0.3 become 1 and 3, with which ties are not lost to rounding."""
    weights = [source.weight for source in model.sources]
    lattice = lattice_of(weights)
    return [float(round(each / lattice.step)) for each in weights] if lattice and lattice.step else weights


def has_patience(described: spec.Station, inputs: Inputs) -> bool:
    return described.patience is not None or getattr(inputs.trace, "patience", None) is not None


def _for_any_station(station: Station, described: spec.Station, inputs: Inputs) -> Iterator[Behaviour]:
    ticks, name = inputs.ticks, described.name
    if isinstance(described.balk, str):
        yield Balking(station, inputs.chances(f"balking at {name}"))
    elif described.balk:
        yield BalkingByTable(station, inputs.chances(f"balking at {name}"), described.balk)
    if described.retry_delay is not None:
        retries = UNLIMITED if described.retries is None else described.retries
        yield Retrying(station, inputs.times(f"retries at {name}", described.retry_delay), retries)
    if described.speed_by_number:
        yield SpeedByNumber(
            station, tuple((start, ticks.speed(speed)) for start, speed in described.speed_by_number)
        )
    if described.wake_at is not None:
        yield NPolicy(station, described.wake_at)
    if described.staffing:
        steps = tuple((ticks.time(start), level) for start, level in described.staffing)
        yield Staffing(station, steps, ticks.time(described.staffing_period or 0.0))
    if described.breakdown is not None and described.repair is not None:
        up_times = inputs.times(f"breakdowns at {name}", described.breakdown)
        yield Breakdowns(station, up_times, inputs.times(f"repairs at {name}", described.repair))


def _for_a_waiting_line(
    station: ServerStation, described: spec.Station, inputs: Inputs
) -> Iterator[Behaviour]:
    name = described.name
    if described.quantum is not None:
        yield RoundRobin(station, inputs.ticks.time(described.quantum))
    if described.discipline.startswith(("preemptive-", "srpt")):
        assert isinstance(station.line, RankedDiscipline)
        kind = Preemption
        if described.discipline == "srpt":
            kind = UnequalSpeedsPreemption if described.server_speeds else RemainingTimePreemption
        yield kind(station, station.line, described.preempt)
    if has_patience(described, inputs):
        by_class = {source.name: described.patience_for(source.name) for source in inputs.model.sources}
        yield Reneging(
            station,
            [
                inputs.times(f"patience of {source} at {name}", each) if each else None
                for source, each in by_class.items()
            ],
        )
    if described.when_full == "push-out":
        yield PushOut(station)
    if described.bulk > 1:
        yield BulkService(station, described.bulk_min, described.bulk)
    if described.vacation is not None:
        yield VACATIONS[described.vacation_when](
            station, inputs.times(f"vacations at {name}", described.vacation)
        )
