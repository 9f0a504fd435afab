"""A run on the Lindley path, and the models that it can take."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import fields
from itertools import chain

import numpy as np

from ...engine.streams import Stream
from ...foundation.arrays import Floats, load
from ...foundation.compiler import is_native
from ..building.assembly import build_network
from ..building.inputs import Inputs
from ..building.ticks import CHUNK
from ..description.model import Source
from ..network.network import Network
from ..network.outcomes import COMPLETED, IN_SYSTEM
from ..runs import Run, share_servers_time
from ..statistics.job_log import Columns
from ..statistics.periods import SAMPLES, PeriodsByPart
from .classes import ClassCounting
from .counting import Counting
from .queue import LindleyQueue
from .recursion import starts_and_servers

# The Lindley path accepts any value of these keys. All other keys must have their defaults.
LINDLEY_KEYS = {"name", "arrivals", "batch", "service", "priority", "weight", "servers", "speed", "routing"}
LINDLEY_KEYS |= {"within", "percentiles"}


def why_not_lindley(inputs: Inputs) -> str | None:
    """What the model has that the Lindley path cannot simulate, or None if it can simulate the model."""
    model = inputs.model
    if len(model.stations) > 1:
        return "several stations"
    if len(model.sources) > 1 and inputs.trace is None:
        return "several classes of jobs"
    if len(model.sources) > 1 and (inputs.column("services") is None or model.stations[0].service):
        return "several classes of jobs whose service times are drawn"
    for column in ("patience", "deadlines", "visits"):
        if inputs.column(column) is not None:
            return f"{column} in its trace"
    for described in (*model.sources, model.stations[0]):
        for field in fields(described):
            value = getattr(described, field.name)
            is_free = field.name in LINDLEY_KEYS or (field.name == "to" and isinstance(described, Source))
            if not is_free and value != field.default:
                is_simple = isinstance(value, str | int | float)
                return f"{field.name} = {value}" if is_simple else f"the key '{field.name}' set"
    return None


class LindleyRun(Run):
    JOBS_BETWEEN_PAUSES = (1 << 13, 1 << 21)  # interpreted, compiled

    def __init__(self, inputs: Inputs, last_job: int | None) -> None:
        super().__init__(inputs, last_job)
        # The streams and counters are taken from a network, so that both kinds of run have the same ones.
        network = build_network(inputs)
        station, (arrivals, sizes) = network.stations[0], _streams_of(network)
        class_counters = [] if network.totals is None else network.totals.groups[1:]
        if station.counters.has_service_level:
            for job_class, counters in enumerate(class_counters or [station.counters]):
                counters.wait_limit = network.classes[job_class].within
        self.counting, self.by_class = Counting(station.counters), [Counting(each) for each in class_counters]
        by_class = None
        if self.by_class:
            station.counters.keeps_values = False  # its classes keep them
            by_class = ClassCounting(vars(network.sources[0])["classes"], list(self.by_class))
        self.root = self.queue = LindleyQueue(
            arrivals,
            inputs.trace is None,
            sizes,
            station.speed,
            station.server_count,
            network.max_present,
            self.counting,
            by_class,
        )
        self.queue.stopped_at = network.clock.now
        self._counters = station.counters

    @property
    def arrived(self) -> int:
        return self.counting.arrived

    @property
    def now(self) -> float:
        return self.queue.now

    def keep_jobs(self) -> None:
        """There is nothing to keep, because `columns` applies the recursion again."""

    def _run_to(self, end: float, is_time: bool) -> None:
        is_done = False
        while not is_done:
            step = self.JOBS_BETWEEN_PAUSES[is_native(self.queue)]
            is_done = self.queue.run(end, is_time, self.last_job, step)
            for hook in self.pause_hooks:
                hook()

    def advance_to_job(self, job: int) -> None:
        self._run_to(float(job), False)

    def advance_to_time(self, time: float) -> None:
        self._run_to(time, True)

    def close_periods_at(self, ends: Sequence[float], are_times: bool) -> None:
        load(self.queue.period_ends, np.array(ends[::-1], dtype=np.float64))
        self._run_to(float(ends[-1]), are_times)

    def finish(self) -> None:
        if self._counters.keeps_values:
            self._counters.expect(self.last_job - self.counting.departed)
        if self.by_class and (codes := self.inputs.column("classes")) is not None:
            chunks = (codes[first : first + CHUNK] for first in range(0, len(codes), CHUNK))
            jobs = np.sum([np.bincount(chunk, minlength=len(self.by_class)) for chunk in chunks], axis=0)
            for counting, count in zip(self.by_class, jobs.tolist(), strict=True):
                counting.counters.expect(count - counting.departed)
        self.advance_to_time(math.inf)

    def close_period(self) -> None:
        self.queue.close_period()

    def take_periods(self) -> PeriodsByPart:
        self.close_period()
        model, system = self.inputs.model, self._counters.take_periods()
        classes = [each.counters.take_periods() for each in self.by_class]
        if classes:
            for each in classes:
                each["working_time"][:] = each["service_total"]
            share_servers_time(classes, system["server_time"])
            system["in_time"][:] = sum(each["in_time"] for each in classes)  # each may have its own limit
            for name in SAMPLES:
                rows = zip(*(each.values[name] for each in classes), strict=True)
                system.values[name] = [list(chain(*row)) for row in rows]
        names = [source.name for source in model.sources]
        return PeriodsByPart(
            system, dict(zip(names, classes or [system], strict=True)), {model.stations[0].name: system}
        )

    def columns(self) -> Columns:
        return job_columns(self.inputs, self.arrived, self.now)


def job_columns(inputs: Inputs, jobs: int, now: float = math.inf) -> Columns:
    """What a JobLog would hold of the first jobs at the time `now`. Their numbers are drawn once more."""
    network = build_network(inputs)
    station = network.stations[0]
    arrivals, sizes = (_first_numbers(stream, jobs) for stream in _streams_of(network))
    if inputs.trace is None:
        np.cumsum(arrivals, out=arrivals)
    service_times = sizes if station.speed == 1 else sizes / station.speed
    found = starts_and_servers(arrivals, service_times, station.server_count)
    assert found is not None
    starts, servers = found
    ends, waits, outcomes = starts + service_times, starts - arrivals, np.broadcast_to(COMPLETED, jobs)
    # The recursion knows when each job will start and end. Remove the times that have not come.
    if now < math.inf and ends.max(initial=0.0) > now:
        unfinished, unstarted = ends > now, starts > now
        ends[unfinished] = waits[unfinished] = math.nan
        outcomes = np.where(unfinished, IN_SYSTEM, COMPLETED)
        starts[unstarted], servers[unstarted] = math.nan, 0
    classes = inputs.column("classes")
    return {
        "job": np.arange(1, jobs + 1),
        "job_class": np.zeros(jobs, dtype=np.int64) if classes is None else classes[:jobs],
        "station": np.zeros(jobs, dtype=np.int64),
        "server": servers,
        "outcome": outcomes,
        "arrival": arrivals,
        "start": starts,
        "end": ends,
        "wait": waits,
        "size": sizes,
    }


def _streams_of(network: Network) -> tuple[Stream, Stream]:
    """The gaps or the times of the arrivals, and the sizes of the jobs."""
    source = network.sources[0]
    arrivals = getattr(source, "gaps", None) or getattr(source, "arrival_times", None)
    sizes = network.stations[0].sizes[0] or getattr(source, "sizes", None) or network.classes[0].sizes
    assert arrivals and sizes
    return arrivals, sizes


def _first_numbers(stream: Stream, count: int) -> Floats:
    """What `count` calls of `draw` would give, if the stream has not been used."""
    numbers, filled = np.empty(count), 0
    while filled < count:
        block = stream.next_block()[: count - filled]
        numbers[filled : filled + len(block)] = block
        filled += len(block)
    return numbers
