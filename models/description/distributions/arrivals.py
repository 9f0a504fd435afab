"""Arrival processes: streams that one distribution of independent gaps does not describe."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ....foundation.arrays import Floats
from ..parsing import limits
from ..parsing.syntax import Call
from ..parsing.values import exact, positive, reciprocal, refuse, rescaled, within
from .base import ArrivalProcess, Arrivals, Distribution, Draws, Forms
from .discrete import Geometric

FINEST_LATTICE = 10**9
MAX_REPEATS = 1e12


@dataclass(frozen=True)
class Bernoulli(ArrivalProcess):
    """At the end of each slot, one job arrives with probability p."""

    name = "bernoulli"
    p: float
    slot: float = 1.0

    @classmethod
    def forms(cls) -> Forms:
        return [lambda p: cls(p), cls]

    def __post_init__(self) -> None:
        self._store(p=within(self.p, "p", 1e-12, 1), slot=positive(self.slot, "slot"))

    @property
    def mean(self) -> float:
        return float(exact(self.slot) / exact(self.p))

    @property
    def atoms(self) -> tuple[float, ...]:
        return (self.slot,)

    @property
    def dispersion(self) -> float:
        return 1 - self.p

    def with_mean(self, mean: float) -> Self:
        """Changes p, and leaves the slot alone."""
        refuse(
            positive(mean, "mean") < self.slot,
            "bernoulli brings at most one job a slot. Lower the rate, or shorten the slot.",
        )
        return replace(self, p=float(exact(self.slot) / exact(mean)))

    def draws(self, rng: np.random.Generator) -> Draws:
        slots, slot = Geometric(mean=reciprocal(self.p)), exact(self.slot)
        return lambda n: slots.sample(rng, n) * float(slot.numerator) / float(slot.denominator)


@dataclass(frozen=True)
class Superposition(ArrivalProcess):
    """Independent streams, merged."""

    parts: tuple[Arrivals, ...]

    def __post_init__(self) -> None:
        self._store(parts=tuple(inner for part in self.parts for inner in getattr(part, "parts", [part])))
        refuse(
            not 2 <= len(self.parts) <= limits.PHASES or not all(part.mean for part in self.parts),
            f"a sum takes 2 to {limits.PHASES} streams, each with a mean gap above 0.",
        )

    @property
    def mean(self) -> float:
        return float(1 / sum(1 / exact(part.mean) for part in self.parts))

    @property
    def dispersion(self) -> float:
        return sum(part.dispersion * self.mean / part.mean for part in self.parts)

    @property
    def stationary(self) -> bool:
        return all(part.stationary for part in self.parts)

    @property
    def atoms(self) -> tuple[float, ...] | None:
        if not all(map(_denominator, self.parts)) or self._units_per_time() is None:
            return None
        return tuple(sorted({atom for part in self.parts for atom in part.atoms or ()}))

    def _units_per_time(self) -> int | None:
        """How many units to split one unit of time into, so that all discrete gaps are whole numbers."""
        units = math.lcm(*(_denominator(part) or 1 for part in self.parts))
        return units if units <= FINEST_LATTICE else None

    def with_mean(self, mean: float) -> Self:
        means = rescaled((part.mean for part in self.parts), self.mean, positive(mean, "mean"))
        return type(self)(tuple(part.with_mean(each) for part, each in zip(self.parts, means, strict=True)))

    def draws(self, rng: np.random.Generator) -> Draws:
        units, mean = self._units_per_time(), self.mean
        streams = [
            _PendingArrivals(
                part.draws(_branch(rng)), mean / part.mean, units or 1, bool(units and _denominator(part))
            )
            for part in self.parts
        ]
        previous = 0.0

        def draw(n: int) -> Floats:
            nonlocal previous
            # Up to here, every arrival of every stream is known.
            horizon = min(stream.look_ahead(n) for stream in streams)
            # Times are then counted from a new origin, to keep their precision.
            origin = horizon if horizon < 1e-3 else math.floor(horizon)
            times = np.sort(np.concatenate([stream.take(horizon, origin) for stream in streams]))
            gaps = np.diff(times, prepend=previous) / (units or 1)
            previous = horizon - origin
            return gaps

        return draw

    def __str__(self) -> str:
        return " + ".join(map(str, self.parts))


class _PendingArrivals:
    """The arrival times of one stream of a sum that are drawn but not yet merged."""

    def __init__(self, gaps: Draws, share: float, units: int, is_whole: bool) -> None:
        self.gaps, self.share, self.units, self.is_whole = gaps, share, units, is_whole
        self.times: Floats = np.empty(0)
        self.last = 0.0

    def look_ahead(self, n: int) -> float:
        missing = math.ceil(n * self.share) - len(self.times)
        if missing > 0:
            gaps = self.gaps(missing) * self.units
            self.times = np.append(
                self.times, self.last + np.cumsum(np.rint(gaps) if self.is_whole else gaps)
            )
            self.last = float(self.times[-1])
        return self.last

    def take(self, horizon: float, origin: float) -> Floats:
        due, later = np.split(self.times, [np.searchsorted(self.times, horizon, side="right")])
        self.times, self.last = later - origin, self.last - origin
        return due


@dataclass(frozen=True)
class Repeated(ArrivalProcess):
    """Each gap comes several times in a row, so that gaps keep their distribution but are correlated."""

    name = "repeated"
    nested = ("gaps", "repeats")
    gaps: Distribution
    repeats: Distribution  # rounded up, and at least 1

    @classmethod
    def with_names(cls, call: Call) -> Call:
        if len(call.plain) == 1 and "gaps" not in call.pairs:
            return Call(call.name, [], {"gaps": call.plain[0], **call.pairs})
        return call

    @property
    def mean(self) -> float:
        return self.gaps.mean

    @property
    def atoms(self) -> tuple[float, ...] | None:
        return self.gaps.atoms

    def with_mean(self, mean: float) -> Self:
        return replace(self, gaps=self.gaps.with_mean(mean))

    def draws(self, rng: np.random.Generator) -> Draws:
        gap_rng, repeat_rng = _branch(rng), _branch(rng)
        gaps = owed = np.empty(0)

        def draw(n: int) -> Floats:
            nonlocal gaps, owed
            fresh = max(0, n - len(gaps))
            gaps = np.append(gaps, self.gaps.sample(gap_rng, fresh))
            owed = np.append(owed, np.clip(np.ceil(self.repeats.sample(repeat_rng, fresh)), 1, MAX_REPEATS))
            given = np.diff(np.minimum(np.cumsum(owed), n), prepend=0.0)
            block = np.repeat(gaps, given.astype(np.intp))
            gaps, owed = gaps[owed > given], (owed - given)[owed > given]
            return block

        return draw

    def __str__(self) -> str:
        return f"repeated({self.gaps}, repeats={self.repeats})"


def _branch(rng: np.random.Generator) -> np.random.Generator:
    """A new, independent generator that is seeded from this one."""
    return np.random.default_rng(rng.integers(2**63, size=4))


def _denominator(part: Arrivals) -> int | None:
    """The common denominator of the stream's gaps. None if they are continuous, or if it is too large."""
    denominator = 1
    for atom in part.atoms or ():
        denominator = math.lcm(denominator, exact(atom).denominator)
        if denominator > FINEST_LATTICE:
            return None
    return denominator if part.atoms else None
