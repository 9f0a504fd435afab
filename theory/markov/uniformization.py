"""The state probabilities of a Markov chain at a given time.

The method is uniformization. A clock ticks as a Poisson process, at the rate at which the fastest state is
left. At each tick, a discrete chain takes one step. Probabilities are only added and multiplied, so no digits
are lost by subtraction.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...foundation.arrays import Floats
from ..numerics.calculus import poisson_window
from ..numerics.work_limit import MAX_SECONDS, count_work

_TASK = "the transient probabilities (try an earlier time)"
_TICKS_AT_ONCE = 4000.0
_MAX_DENSE_STATES = 4000


@dataclass(frozen=True)
class Transitions:
    """The transitions among states 0 to size - 1, with their rates or probabilities."""

    size: int
    origins: NDArray[np.int64]
    targets: NDArray[np.int64]
    weights: Floats

    def total_leaving(self) -> Floats:
        return np.bincount(self.origins, self.weights, self.size).astype(float)

    def step(self, probabilities: Floats) -> Floats:
        return np.bincount(self.targets, probabilities[self.origins] * self.weights, self.size).astype(float)

    def matrix(self) -> Floats:
        matrix = np.zeros((self.size, self.size))
        np.add.at(matrix, (self.origins, self.targets), self.weights)
        return matrix

    def uniformized(self, total: float) -> Transitions:
        """Divide each weight by `total` to get a probability. With the rest, the chain stays in its state."""
        states = np.arange(self.size)
        weights = np.append(self.weights, np.maximum(total - self.total_leaving(), 0)) / total
        return Transitions(
            self.size, np.append(self.origins, states), np.append(self.targets, states), weights
        )

    def cost_of_steps(self, steps: float) -> float:
        """Estimate the seconds that so many single steps take."""
        return steps * (4e-6 + 5e-9 * len(self.weights))

    def cost_of_products(self, products: float) -> float:
        """Estimate the seconds that so many products of dense matrices take."""
        return products * (1e-5 + 5e-11 * self.size**3) if self.size <= _MAX_DENSE_STATES else math.inf


def after_steps(transitions: Transitions, start: Floats, steps: int) -> Floats:
    """Return the state probabilities of a discrete-time chain after some steps."""
    by_steps = transitions.cost_of_steps(steps)
    by_squaring = transitions.cost_of_products(steps.bit_length() + 1)
    count_work(min(by_steps, by_squaring), _TASK)
    if by_steps <= by_squaring:
        for _ in range(steps):
            start = transitions.step(start)
        return start
    power = transitions.matrix()
    for bit in range(steps.bit_length()):
        if steps >> bit & 1:
            start = start @ power
        power = _squared(power)
    return start


def after_time(transitions: Transitions, start: Floats, time: float, steady: Floats | None = None) -> Floats:
    """Return the state probabilities of a continuous-time chain after some time.

    If the steady state is given, the computation stops as soon as it is reached.
    """
    fastest = float(transitions.total_leaving().max())
    ticks = min(fastest * time, 1e300)
    if ticks == 0:
        return start
    chain = transitions.uniformized(fastest)
    halvings = max(0, math.ceil(math.log2(ticks)) + 3)
    by_squaring = chain.cost_of_products(halvings + 20)
    if by_squaring < min(chain.cost_of_steps(ticks + 40), MAX_SECONDS if steady is None else 3):
        count_work(by_squaring, _TASK)
        return start @ _by_squaring(chain, ticks / 2**halvings, halvings)
    if steady is None:
        count_work(chain.cost_of_steps(ticks), _TASK)
    while ticks > 0 and (steady is None or np.abs(start - steady).sum() > 1e-12):
        portion = min(ticks, _TICKS_AT_ONCE)
        if steady is not None:
            count_work(chain.cost_of_steps(portion), _TASK)
        start = _by_ticks(chain, start, portion)
        ticks -= portion
    return start


def _by_ticks(chain: Transitions, probabilities: Floats, mean_ticks: float) -> Floats:
    first, tick_probabilities = poisson_window(mean_ticks)
    for _ in range(first):
        probabilities = chain.step(probabilities)
    mixture = np.zeros(chain.size)
    for weight in tick_probabilities:
        mixture += weight * probabilities
        probabilities = chain.step(probabilities)
    return mixture / mixture.sum()


def _by_squaring(chain: Transitions, mean_ticks: float, squarings: int) -> Floats:
    """Compute the transition matrix for a short time. Each squaring then doubles that time."""
    step = chain.matrix()
    term: Floats = np.eye(chain.size) * math.exp(-mean_ticks)
    matrix = term
    for count in range(1, 21):
        term = term @ step * (mean_ticks / count)
        matrix = matrix + term
    for _ in range(squarings):
        matrix = _squared(matrix)
    return matrix


def _squared(matrix: Floats) -> Floats:
    # Products of such tiny entries would be subnormal numbers, which are very slow.
    matrix = np.where(matrix < 1e-150, 0.0, matrix)
    matrix = matrix @ matrix
    # Without normalizing, the rounding error in the sum of a row would double with each squaring.
    return matrix / matrix.sum(axis=1, keepdims=True)
