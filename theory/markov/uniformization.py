"""The state probabilities of a Markov chain after some time.

Uniformization lets a clock tick as a Poisson process at the fastest state's rate, with one step of a
discrete chain at each tick. It only adds and multiplies probabilities, so nothing cancels.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..numerics.calculus import Array, poisson_window
from ..numerics.work_limit import MAX_SECONDS, spend

_TASK = "the transient probabilities (try an earlier time)"
_TICKS_AT_ONCE = 4000.0
_MOST_DENSE_STATES = 4000


@dataclass(frozen=True)
class Moves:
    """The transitions among states 0 to size - 1, with their rates or probabilities."""

    size: int
    origins: NDArray[np.int64]
    targets: NDArray[np.int64]
    weights: Array

    def leaving(self) -> Array:
        return np.bincount(self.origins, self.weights, self.size).astype(float)

    def step(self, probabilities: Array) -> Array:
        return np.bincount(self.targets, probabilities[self.origins] * self.weights, self.size).astype(float)

    def matrix(self) -> Array:
        matrix = np.zeros((self.size, self.size))
        np.add.at(matrix, (self.origins, self.targets), self.weights)
        return matrix

    def with_stays(self, total: float) -> Moves:
        """As probabilities: each weight's share of `total`, and the rest for staying put."""
        states = np.arange(self.size)
        weights = np.append(self.weights, np.maximum(total - self.leaving(), 0)) / total
        return Moves(self.size, np.append(self.origins, states), np.append(self.targets, states), weights)

    def cost_of_steps(self, steps: float) -> float:
        return steps * (4e-6 + 5e-9 * len(self.weights))

    def cost_of_products(self, products: float) -> float:
        return products * (1e-5 + 5e-11 * self.size**3) if self.size <= _MOST_DENSE_STATES else math.inf


def after_steps(moves: Moves, start: Array, steps: int) -> Array:
    """For a chain in discrete time."""
    by_steps, by_squaring = moves.cost_of_steps(steps), moves.cost_of_products(steps.bit_length() + 1)
    spend(min(by_steps, by_squaring), _TASK)
    if by_steps <= by_squaring:
        for _ in range(steps):
            start = moves.step(start)
        return start
    power = moves.matrix()
    for bit in range(steps.bit_length()):
        if steps >> bit & 1:
            start = start @ power
        power = _squared(power)
    return start


def after_time(moves: Moves, start: Array, time: float, steady: Array | None = None) -> Array:
    """For a chain in continuous time. Knowing its steady state lets a long computation stop early."""
    fastest = float(moves.leaving().max())
    ticks = min(fastest * time, 1e300)
    if ticks == 0:
        return start
    chain = moves.with_stays(fastest)
    halvings = max(0, math.ceil(math.log2(ticks)) + 3)
    by_squaring = chain.cost_of_products(halvings + 20)
    if by_squaring < min(chain.cost_of_steps(ticks + 40), MAX_SECONDS if steady is None else 3):
        spend(by_squaring, _TASK)
        return start @ _by_squaring(chain, ticks / 2**halvings, halvings)
    if steady is None:
        spend(chain.cost_of_steps(ticks), _TASK)
    while ticks > 0 and (steady is None or np.abs(start - steady).sum() > 1e-12):
        stretch = min(ticks, _TICKS_AT_ONCE)
        if steady is not None:
            spend(chain.cost_of_steps(stretch), _TASK)
        start = _by_ticks(chain, start, stretch)
        ticks -= stretch
    return start


def _by_ticks(chain: Moves, probabilities: Array, mean_ticks: float) -> Array:
    first, chances = poisson_window(mean_ticks)
    for _ in range(first):
        probabilities = chain.step(probabilities)
    mixture = np.zeros(chain.size)
    for chance in chances:
        mixture += chance * probabilities
        probabilities = chain.step(probabilities)
    return mixture / mixture.sum()


def _by_squaring(chain: Moves, mean_ticks: float, squarings: int) -> Array:
    """The transition matrix over a short time, then over twice that, and so on."""
    step = chain.matrix()
    term: Array = np.eye(chain.size) * math.exp(-mean_ticks)
    matrix = term
    for count in range(1, 21):
        term = term @ step * (mean_ticks / count)
        matrix = matrix + term
    for _ in range(squarings):
        matrix = _squared(matrix)
    return matrix


def _squared(matrix: Array) -> Array:
    # Products of such tiny entries would be subnormal numbers, which are very slow.
    matrix = np.where(matrix < 1e-150, 0.0, matrix)
    matrix = matrix @ matrix
    return matrix / matrix.sum(axis=1, keepdims=True)  # or the rounding in a row's sum would double each time
