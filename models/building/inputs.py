"""Input routines: they turn a model and a seed, or a trace, into streams of numbers in the run's ticks."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property, reduce, wraps
from typing import Any, Protocol, TypeVar, cast

import numpy as np

from ...engine.streams import Stream, Supply, generator, recorded
from ...engine.ziggurat import ExponentialStream, LognormalStream, is_lognormal_exact
from ...foundation.arrays import Floats
from ...foundation.errors import SojournError
from ..description.distributions.base import ArrivalProcess, Distribution
from ..description.distributions.continuous import Exponential, Lognormal
from ..description.model import Model, Source, Station
from .ticks import Lattice, Ticks, lattice_of

F = TypeVar("F", bound=Callable[..., Stream | None])

LARGEST_DRAW = 1e140  # so that sums of squares stay finite
RECORDED_TIMES = ("arrivals", "patience", "deadlines")
RECORDED_SIZES = ("services", "estimates", "visits.services")


class RecordedJobs(Protocol):
    """A trace. `Inputs.column` reads its other columns. Its class codes are indexes into the sources."""

    @property
    def arrivals(self) -> Floats: ...


def _remakable(make: F) -> F:
    """Marks a method that makes a stream. `stream.remake(inputs)` then makes it again from other inputs."""

    @wraps(make)
    def make_and_note(inputs: Inputs, *arguments: Any) -> Stream | None:
        stream = make(inputs, *arguments)
        if stream is not None:
            vars(stream)["remake"] = lambda other: make(other, *arguments)
        return stream

    return cast(F, make_and_note)


class Inputs:
    """Makes the streams of one run. Each random quantity has its own, which depends on the seed and a name.

    Never change the name of a stream: a seed would then give other jobs.
    """

    def __init__(
        self, model: Model, seed: int, trace: RecordedJobs | None = None, until: float | None = None
    ) -> None:
        self.model = model
        self.seed = seed
        self.trace = trace
        self.is_random = False
        self._recorded = {name: lattice_of(self.column(name)) for name in RECORDED_TIMES + RECORDED_SIZES}
        self._until = until

    def with_seed(self, seed: int) -> Inputs:
        """The inputs of another replication."""
        other = object.__new__(Inputs)
        vars(other).update(vars(self), seed=seed)
        return other

    @cached_property
    def ticks(self) -> Ticks:
        """Choose the run's unit of time from all the times, sizes and speeds that can occur in it."""
        times: list[Distribution | ArrivalProcess | None] = []
        sizes: list[Distribution | None] = []
        fixed: list[float | None] = []
        speeds: list[float] = []
        for source in self.model.sources:
            times.append(source.arrivals)
            sizes += [source.service, source.estimate]
            if _lattice(source.arrivals):
                fixed.append(self._until)
        for station in self.model.stations:
            sizes += [station.service_for(source.name) for source in self.model.sources]
            fixed += _spanning([start for start, _ in station.staffing])
            speeds += [*(station.server_speeds or [station.speed]), *(v for _, v in station.speed_by_number)]
        for value in self._values_of_time_keys():
            (fixed if isinstance(value, float) else times).append(value)
        return Ticks.fitting(
            [
                *map(_lattice, times),
                *(lattice_of([each]) for each in set(fixed) if each),
                *(self._recorded[name] for name in RECORDED_TIMES),
            ],
            [*map(_lattice, sizes), *(self._recorded[name] for name in RECORDED_SIZES)],
            speeds,
        )

    def _values_of_time_keys(self) -> Iterator[Any]:
        """The value of each key that is a time. A key that may differ by source has one for each source."""
        sources = self.model.sources
        for part in (*sources, *self.model.stations):
            for name, key in part.KEYS.items():
                if key.is_time and key.by_source and isinstance(part, Station):
                    yield from (part.value_for(name, source.name) for source in sources)
                elif key.is_time:
                    yield getattr(part, name)

    @cached_property
    def entering_sources(self) -> list[Source]:
        """The classes with which jobs enter the system. Jobs only change into the others."""
        if self.trace is None:
            return [each for each in self.model.sources if each.arrivals]
        names = self.column("class_names") or ["jobs"]
        return list(self.model.sources[: len(names) if self.model.classes_by_change else None])

    @cached_property
    def visited(self) -> list[tuple[Source, Station]]:
        """Each class with each station that it can visit. In an event log, the log says which these are."""
        sources, stations, stops = self.model.sources, self.model.stations, self.column("visits.stations")
        if stops is None:
            pairs = (pair for paths in self.model.paths.values() for pair in paths.visits)
            return list({(source.name, at.name): (source, at) for source, at in pairs}.values())
        classes = self.column("classes")
        visitors = 0 if classes is None else np.repeat(classes, self.column("visits.counts"))
        is_visited = np.zeros((len(sources), len(stations)), dtype=bool)
        is_visited[visitors, stops] = True
        return [(sources[source], stations[station]) for source, station in np.argwhere(is_visited)]

    @property
    def has_deadlines(self) -> bool:
        return self.column("deadlines") is not None or any(each.deadline for each in self.model.sources)

    def has_patience_at(self, station: Station) -> bool:
        return station.patience is not None or self.column("patience") is not None

    @cached_property
    def weights(self) -> list[float]:
        """The sources' weights, as whole numbers where possible, so that rounding does not break ties.

        Only their ratios matter, so 0.1 and 0.3 become 1 and 3.
        """
        weights = [source.weight for source in self.model.sources]
        lattice = lattice_of(weights)
        if lattice and lattice.step:
            return [float(round(each / lattice.step)) for each in weights]
        return weights

    @_remakable
    def times(self, name: str, distribution: Distribution | ArrivalProcess) -> Stream:
        return self._stream(name, distribution, self.ticks.times)

    @_remakable
    def sizes(self, name: str, distribution: Distribution) -> Stream:
        return self._stream(name, distribution, self.ticks.sizes)

    def _stream(
        self, name: str, distribution: Distribution | ArrivalProcess, in_ticks: Callable[..., Supply]
    ) -> Stream:
        if not self.ticks.is_exact and _cannot_overflow(distribution):
            if isinstance(distribution, Exponential):
                self.is_random = True
                return ExponentialStream(generator(self.seed, name), distribution.mean)
            if isinstance(distribution, Lognormal) and is_lognormal_exact():
                self.is_random = True
                return LognormalStream(generator(self.seed, name), distribution.mu, distribution.sigma)
        return Stream(in_ticks(self._draws(name, distribution), _lattice(distribution)))

    @_remakable
    def uniforms(self, name: str) -> Stream:
        """Random numbers that are uniform on [0, 1)."""
        self.is_random = True
        return Stream(generator(self.seed, name).random)

    @_remakable
    def counts(self, name: str, distribution: Distribution) -> Stream:
        return Stream(self._draws(name, distribution))

    @_remakable
    def gaps(self, source: Source) -> Stream:
        assert source.arrivals is not None
        gaps = self.times(f"arrivals of {source.name}", source.arrivals)
        if source.batch is None:
            return gaps
        return Stream(_in_batches(gaps.supply, self._draws(f"batches of {source.name}", source.batch)))

    @_remakable
    def recorded(self, column: str) -> Stream | None:
        """A column of the trace, or None if the trace lacks it."""
        values = self.column(column)
        if values is None:
            return None
        supply = recorded(values)
        if column in self._recorded:
            convert = self.ticks.sizes if column in RECORDED_SIZES else self.ticks.times
            supply = convert(supply, self._recorded[column])
        return Stream(supply)

    def column(self, name: str) -> Any:
        """An array of the trace, such as "arrivals" or "visits.stations", or None."""
        return reduce(lambda owner, part: getattr(owner, part, None), name.split("."), self.trace)

    @property
    def start_time(self) -> float:
        """The time at which the run begins, in ticks. A replay begins at its first arrival."""
        arrivals = None if self.trace is None else self.recorded("arrivals")
        return 0.0 if arrivals is None else arrivals.draw()

    def _draws(self, name: str, distribution: Distribution | ArrivalProcess) -> Supply:
        self.is_random |= len(getattr(distribution, "atoms", None) or ()) != 1 or _varies(distribution)
        draws = distribution.draws(generator(self.seed, name))
        if _cannot_overflow(distribution):
            return draws

        def checked(count: int) -> Floats:
            values = draws(count)
            if not values.max() < LARGEST_DRAW:
                raise SojournError(
                    f"{distribution} drew a value above {LARGEST_DRAW:g}, too large to compute with."
                )
            return values

        return checked


def _spanning(times: list[float]) -> list[float]:
    """A few times that need the same tick as all of these. A schedule may have thousands of steps."""
    lattice = lattice_of(times) if len(times) > 3 else None
    return times if lattice is None else [float(lattice.step), lattice.largest]


def _varies(distribution: Distribution | ArrivalProcess) -> bool:
    return not isinstance(distribution, Distribution) or distribution.variance > 0


def _cannot_overflow(distribution: Distribution | ArrivalProcess) -> bool:
    """Whether its draws are safely below LARGEST_DRAW, so that they need no check."""
    return isinstance(distribution, Distribution) and distribution.variance + distribution.mean < 1e100


def _lattice(distribution: Distribution | ArrivalProcess | None) -> Lattice | None:
    return None if distribution is None else lattice_of(distribution.atoms)


def _in_batches(gaps: Supply, batch_sizes: Supply) -> Supply:
    """The gaps between jobs: the gap before a batch, and then a gap of 0 for each further job in it."""
    before = np.empty(0)  # the gap before each batch that has been drawn
    firsts = np.empty(0)  # the index of each batch's first job, among the jobs of all those batches
    given = total = 0

    def supply(count: int) -> Floats:
        nonlocal before, firsts, given, total
        if given == total:
            before = gaps(count)
            members = batch_sizes(len(before))
            firsts, given, total = np.cumsum(members) - members, 0, int(members.sum())
        block = np.zeros(min(count, total - given))
        low, high = np.searchsorted(firsts, [given, given + len(block)])
        block[(firsts[low:high] - given).astype(np.int64)] = before[low:high]
        given += len(block)
        return block

    return supply
