"""Markov chains in continuous and discrete time, from a list of transitions."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ...foundation.errors import SojournError, quoted
from ..checks import amount, whole
from ..numerics.calculus import Array
from ..numerics.work_limit import spend
from .uniformization import Moves, after_steps, after_time


class MarkovChain:
    """A finite chain given by (from, to, rate) triples. A state is any hashable value, such as a tuple.

    With `discrete=True` the third value is a probability for one step, and a state keeps what its
    transitions leave of 1. Transitions listed twice add up.
    """

    def __init__(self, transitions: Iterable[tuple[Any, Any, float]], *, discrete: bool = False) -> None:
        self._discrete = discrete
        self._numbers: dict[Hashable, int] = {}
        rows = [self._numbered(place, each) for place, each in enumerate(transitions, start=1)]
        if not rows:
            raise SojournError("A Markov chain needs at least one transition: (from, to, rate).")
        origins, targets, weights = (np.array(column) for column in zip(*rows, strict=True))
        totals = np.bincount(origins, weights)
        if discrete and totals.max() > 1 + 1e-9:
            raise SojournError(
                f"The probabilities of leaving state {quoted(self.states[totals.argmax()])} add up to "
                f"{totals.max():.10g}, which is more than 1. If they are rates, leave out discrete=True."
            )
        real = (origins != targets) & (weights > 0)
        self._moves = Moves(len(self._numbers), origins[real], targets[real], weights[real])

    @property
    def states(self) -> tuple[Any, ...]:
        """In the order of first mention."""
        return tuple(self._numbers)

    def steady_state(self) -> dict[Any, float]:
        """The long-run share of time in each state."""
        from scipy.sparse import csgraph, csr_array

        moves = self._moves
        graph = csr_array((moves.weights, (moves.origins, moves.targets)), shape=(moves.size, moves.size))
        _, groups = csgraph.connected_components(graph > 0, connection="strong")
        crossing = groups[moves.origins] != groups[moves.targets]
        closed = np.setdiff1d(groups, groups[moves.origins[crossing]])
        if len(closed) > 1:
            one, other = (quoted(self.states[np.argmax(groups == group)]) for group in closed[:2])
            raise SojournError(
                f"The chain has no single steady state: states {one} and {other} cannot reach each other, so "
                "it depends on the start. Add the missing transitions, or use transient()."
            )
        kept = np.flatnonzero(groups == closed[0])
        # Numbering neighbours close together keeps the matrix, and so the work, to a narrow band.
        kept = kept[csgraph.reverse_cuthill_mckee(graph[kept][:, kept], symmetric_mode=False)]
        band = graph[kept][:, kept].tocoo()
        probabilities = np.zeros(moves.size)
        probabilities[kept] = _state_reduction(Moves(len(kept), band.row, band.col, band.data))
        return self._by_state(probabilities)

    def transient(self, time: float, start: Any) -> dict[Any, float]:
        """The probability of each state after a time, or a number of steps.

        `start` is a state, or a dictionary of states' probabilities.
        """
        initial = np.zeros(self._moves.size)
        for state, chance in start.items() if isinstance(start, Mapping) else [(start, 1.0)]:
            if not isinstance(state, Hashable) or state not in self._numbers:
                raise SojournError(f"The start {quoted(state)} is not among the states of the transitions.")
            initial[self._numbers[state]] = amount(f"The probability of starting in {quoted(state)}", chance)
        if abs(initial.sum() - 1) > 1e-9:
            raise SojournError(f"The starting probabilities must add up to 1, not {initial.sum():.10g}.")
        if self._discrete:
            steps = whole("The number of steps", time)
            return self._by_state(after_steps(self._moves.with_stays(1.0), initial, steps))
        return self._by_state(after_time(self._moves, initial, amount("The time", time)))

    def _numbered(self, place: int, transition: Any) -> tuple[int, int, float]:
        try:
            origin, target, weight = transition
            origin, target = (self._numbers.setdefault(each, len(self._numbers)) for each in (origin, target))
        except (TypeError, ValueError):
            raise SojournError(
                f"Transition {place} is {quoted(transition)}. Write (from, to, rate), with numbers, strings "
                "or tuples for states."
            ) from None
        kind = "probability" if self._discrete else "rate"
        return origin, target, amount(f"The {kind} of transition {place}", weight)

    def _by_state(self, probabilities: Array) -> dict[Any, float]:
        return dict(zip(self._numbers, probabilities.tolist(), strict=True))


def _state_reduction(moves: Moves) -> Array:
    """Grassmann, Taksar and Heyman's method, for a chain in which every state can reach every other.

    States are taken out one by one, and the paths through each become direct transitions. Nothing is ever
    subtracted, so even a probability of 1e-100 has all its digits.
    """
    size = moves.size
    width = int(np.abs(moves.origins - moves.targets).max(initial=1))
    spend(size * (1.5e-5 + 2e-9 * width**2), f"the steady state of {size:,} states so widely connected")
    # Only the band is stored; this view lets it be indexed as the whole matrix would be.
    band = np.zeros(size * (2 * width + 1))
    rates = as_strided(band, (size, size), (2 * width * band.itemsize, band.itemsize))
    rates[moves.origins, moves.targets] = moves.weights
    for state in range(size - 1, 0, -1):
        near = slice(max(0, state - width), state)
        rates[near, state] /= rates[state, near].sum()
        rates[near, near] += np.outer(rates[near, state], rates[state, near])

    weights, exponents = np.ones(size), np.zeros(size, dtype=np.int32)  # apart, so that nothing overflows
    for state in range(1, size):
        near = slice(max(0, state - width), state)
        top = exponents[near].max()
        weights[state], extra = np.frexp(np.ldexp(weights[near], exponents[near] - top) @ rates[near, state])
        exponents[state] = top + extra
    weights = np.ldexp(weights, exponents - exponents.max())
    return weights / weights.sum()
