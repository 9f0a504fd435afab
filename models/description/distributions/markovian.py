"""Arrivals that are driven by a Markov chain of phases: the MMPP, and the more general BMAP."""

from __future__ import annotations

import math
import re
from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ....foundation.arrays import Floats
from ....foundation.errors import quoted
from ....foundation.graphs import reachable
from ..parsing import limits
from ..parsing.syntax import Call
from ..parsing.values import (
    exact,
    listed,
    non_negative,
    positive,
    reciprocal,
    refuse,
    rescaled,
    whole,
    written,
)
from .base import ArrivalProcess, Draws, Forms, Matrix, gaps_between, pick, square_matrix
from .time_varying import PiecewiseRate

STEPS_PER_BLOCK = 1024
MAX_BATCH = 1000  # A block of steps is turned into jobs at once, so this bounds the memory.


class Markovian(ArrivalProcess):
    """What follows from the rates of the chain, however they were written."""

    @property
    @abstractmethod
    def rates_by_batch(self) -> dict[int, Floats]:
        """For each k, the rates of going from phase i to phase j while k jobs arrive. None is negative."""

    def _weighted(self, power: int) -> Floats:
        """The sum over k of k^power times the rates for k."""
        return np.sum([jobs**power * rates for jobs, rates in self.rates_by_batch.items()], axis=0)

    @cached_property
    def phase_changes(self) -> Floats:
        """The rate from each phase to each other phase, with or without arrivals."""
        rates = self._weighted(0)
        np.fill_diagonal(rates, 0.0)
        return rates

    @cached_property
    def phase_shares(self) -> Floats:
        """The long-run share of time in each phase, by the GTH algorithm, which has little rounding error."""
        matrix = self.phase_changes.copy()
        weights = np.ones(len(matrix))
        with np.errstate(all="ignore"):
            for last in range(len(matrix) - 1, 0, -1):
                matrix[:last, last] /= matrix[last, :last].sum()
                matrix[:last, :last] += np.outer(matrix[:last, last], matrix[last, :last])
            for phase in range(1, len(matrix)):
                weights[phase] = weights[:phase] @ matrix[:phase, phase]
            return weights / weights.sum()

    @cached_property
    def mean(self) -> float:
        rate = float(self.phase_shares @ self._weighted(1).sum(axis=1))
        return 1 / rate if rate else math.inf

    @property
    def dispersion(self) -> float:
        shares, arrivals = self.phase_shares, self._weighted(1)
        generator = self.phase_changes - np.diag(self.phase_changes.sum(axis=1))
        # By the first phase, how many more jobs than the average will arrive in all the time to come.
        excess = np.linalg.lstsq(-generator, arrivals.sum(axis=1) - 1 / self.mean, rcond=None)[0]
        excess -= shares @ excess
        return float(shares @ (self._weighted(2).sum(axis=1) + 2 * arrivals @ excess) * self.mean)

    def _check_chain(self) -> None:
        for links in (self.phase_changes, self.phase_changes.T):
            reached = reachable([0], {i: np.flatnonzero(row).tolist() for i, row in enumerate(links)})
            refuse(
                len(reached) < len(links),
                "the transitions must lead from every phase to every other, at least indirectly.",
            )
        refuse(
            not self.phase_shares @ self.phase_changes.sum(axis=1) * self.mean <= limits.SWITCHES_PER_ARRIVAL,
            f"the phase changes over {limits.SWITCHES_PER_ARRIVAL:,} times per arrival. "
            "Lengthen the stays, or use exp, which such a stream is close to.",
        )

    def _walk(
        self, rates: Floats, rng: np.random.Generator
    ) -> Iterator[tuple[NDArray[np.intp], Floats, NDArray[np.intp]]]:
        """Simulate the chain from its steady state, in blocks of steps.

        `rates` has a row for each phase, and a column for each way to leave it. With n phases, column c leads
        to phase c mod n. Each block gives the phases, the time in each, and the column by which it was left.
        """
        count, thresholds = len(rates), np.cumsum(rates, axis=1)
        leaving = thresholds[:, -1]
        onward = (thresholds / leaving[:, np.newaxis]).tolist() * (rates.shape[1] // count)
        column = int(pick(self.phase_shares, rng.random(1))[0])
        while True:
            path = [column]
            for uniform in rng.random(STEPS_PER_BLOCK).tolist():
                column = bisect_right(onward[column], uniform)
                path.append(column)
            columns = np.array(path)
            phases = columns[:-1] % count
            yield phases, rng.standard_exponential(len(phases)) / leaving[phases], columns[1:]


@dataclass(frozen=True)
class MMPP(Markovian):
    """Markov-modulated Poisson process. `transitions[i][j]` is the rate from phase i to phase j."""

    name = "mmpp"
    rates: tuple[float, ...]
    transitions: Matrix  # kept with zeros on the diagonal

    @classmethod
    def forms(cls) -> Forms:
        return [cls.cyclic, cls]

    def __post_init__(self) -> None:
        self._store(rates=listed(self.rates, "the rates", non_negative, limits.PHASES))
        count = len(self.rates)
        refuse(count < 2 or not any(self.rates), "give two or more rates, at least one of them above 0.")
        rows = square_matrix(self.transitions, "transitions")
        refuse(len(rows) != count, f"transitions must have {count} rows of {count}, one for each rate.")
        self._store(transitions=_with_diagonal(rows, [0.0] * count))
        for phase, others in enumerate(self.transitions):
            non_negative(min(others), "a transition rate")
            refuse(
                rows[phase][phase] and not math.isclose(-rows[phase][phase], sum(others)),
                "transitions are rates: each on the diagonal must be 0, or minus the rest of its row.",
            )
        self._check_chain()

    @classmethod
    def cyclic(cls, rates: Any, stays: Any) -> Self:
        """The phases follow each other in a circle, each for an exponential time of the given mean."""
        stays = listed(stays, "the stays", positive, limits.PHASES)
        refuse(
            len(stays) != len(listed(rates, "the rates", non_negative)), "give one mean stay for each rate."
        )
        transitions = np.roll(np.diag([reciprocal(stay) for stay in stays]), 1, axis=1)
        return cls(rates, tuple(map(tuple, transitions.tolist())))

    @property
    def rates_by_batch(self) -> dict[int, Floats]:
        return {0: np.array(self.transitions), 1: np.diag(self.rates)}

    def with_mean(self, mean: float) -> Self:
        """Scales the rates, and leaves the stays alone."""
        return type(self)(rescaled(self.rates, positive(mean, "mean"), self.mean), self.transitions)

    def draws(self, rng: np.random.Generator) -> Draws:
        rates = np.array(self.rates)
        blocks = (
            PiecewiseRate(stays, rates[phases]) for phases, stays, _ in self._walk(self.phase_changes, rng)
        )
        block, reached, previous = next(blocks), 0.0, 0.0

        def draw(n: int) -> Floats:
            nonlocal block, reached, previous
            while True:
                count = int(min(n, block.total - reached + 16))
                expected = reached + np.cumsum(rng.standard_exponential(count))
                times = block.time_of(expected[expected < block.total])
                gaps = gaps_between(previous, times)
                reached, previous = expected[-1], times[-1] if len(times) else previous
                if len(times) < count:  # the process has no memory, so the overshoot may be forgotten
                    block, reached, previous = next(blocks), 0.0, previous - block.duration
                if len(gaps):
                    return gaps

        return draw


@dataclass(frozen=True)
class BMAP(Markovian):
    """Batch Markovian arrival process. Dk[i][j] is the rate from phase i to phase j while k jobs arrive.

    The diagonal of D0 is minus the rate at which anything happens in a phase. The jobs of a batch are
    arrivals with a gap of 0 between them.
    """

    name = "bmap"
    aliases = ("map",)
    usage = "bmap(D0=[[-3, 1], [0, -2]], D1=[[2, 0], [0, 1]], D2=[[0, 0], [1, 0]])"
    matrices: tuple[tuple[int, Matrix], ...]  # pairs of k and Dk, in rising order

    @classmethod
    def with_names(cls, call: Call) -> Call:
        matrices = list(enumerate(call.plain))
        for name, matrix in call.pairs.items():
            refuse(
                not re.fullmatch(r"[Dd]\d+", name), f"{quoted(name)} is no matrix of it. Write {cls.usage}."
            )
            matrices.append((whole(name[1:], "the size of a batch", 0, MAX_BATCH), matrix))
        return Call(call.name, [], {"matrices": matrices})

    def __post_init__(self) -> None:
        given = {jobs: square_matrix(matrix, f"D{jobs}") for jobs, matrix in self.matrices}
        refuse(len(given) < len(self.matrices), "a matrix is given twice. Keep one.")
        refuse(0 not in given or len(given) < 2, f"give D0 and at least one more matrix. Write {self.usage}.")
        count = len(given[0])
        for jobs, matrix in given.items():
            refuse(len(matrix) != count, f"D{jobs} must have {count} rows of {count}, as D0 has.")
        self._store(matrices=tuple(sorted(given.items())))
        for jobs, rates in self.rates_by_batch.items():
            refuse(rates.min() < 0, f"D{jobs} has a negative rate. Only the diagonal of D0 is negative.")
        refuse(
            not self._weighted(1).any(), "no job would arrive. Give a rate above 0 in D1 or a later matrix."
        )
        diagonal = [-float(sum(map(exact, row[row > 0]))) for row in self._steps]
        for phase, needed in enumerate(diagonal):
            found = given[0][phase][phase]
            refuse(
                found and not math.isclose(found, needed),
                f"row {phase + 1} of all the matrices together must add up to 0, so D0 needs {needed:.12g} "
                f"on its diagonal there, not {written(found)}. Write 0 to have it filled in.",
            )
        self._store(matrices=((0, _with_diagonal(given[0], diagonal)), *self.matrices[1:]))
        self._check_chain()

    @cached_property
    def rates_by_batch(self) -> dict[int, Floats]:
        rates = {jobs: np.array(matrix) for jobs, matrix in self.matrices}
        np.fill_diagonal(rates[0], 0.0)
        return rates

    @property
    def _steps(self) -> Floats:
        """All the matrices side by side: a row for each phase, and a column for each way to leave it."""
        return np.hstack(list(self.rates_by_batch.values()))

    def with_mean(self, mean: float) -> Self:
        """Scales every rate, so that the batches and the correlation between gaps stay as they are."""
        mean = positive(mean, "mean")
        return type(self)(
            tuple((k, tuple(rescaled(row, mean, self.mean) for row in rows)) for k, rows in self.matrices)
        )

    def draws(self, rng: np.random.Generator) -> Draws:
        steps = self._walk(self._steps, rng)
        jobs_by_column = np.repeat(list(self.rates_by_batch), len(self.phase_shares))
        times, previous, end = np.empty(0), 0.0, 0.0  # Times count from the start of the current block.

        def draw(n: int) -> Floats:
            nonlocal times, previous, end
            while not len(times):
                _, stays, columns = next(steps)
                ends = np.cumsum(stays)
                times, previous, end = np.repeat(ends, jobs_by_column[columns]), previous - end, ends[-1]
            given, times = times[:n], times[n:]
            gaps, previous = gaps_between(previous, given), given[-1]
            return gaps

        return draw

    def __str__(self) -> str:
        return f"bmap({', '.join(f'D{jobs}={written(matrix)}' for jobs, matrix in self.matrices)})"


def _with_diagonal(rows: Matrix, diagonal: list[float]) -> Matrix:
    return tuple((*row[:phase], diagonal[phase], *row[phase + 1 :]) for phase, row in enumerate(rows))
