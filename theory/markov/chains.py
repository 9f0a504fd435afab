"""Markov chains in continuous and discrete time, from a list of transitions."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ...foundation.arrays import Floats
from ...foundation.errors import SojournError, quoted
from ..checks import checked_integer, checked_number
from ..numerics.work_limit import count_work
from .uniformization import Transitions, after_steps, after_time


class MarkovChain:
    """A Markov chain with finitely many states, in continuous or discrete time.

    Args:
        transitions: Triples `(from, to, rate)`. A state is any hashable value, such as a number, a string
            or a tuple. If a transition is listed twice, its rates are added.
        discrete: If True, time goes in steps, and the third value is the probability of the transition in
            one step. With the probability that is left, the chain stays in its state.

    Example:
        >>> machine = sojourn.theory.MarkovChain([("up", "down", 1), ("down", "up", 3)])
        >>> machine.steady_state()
        {'up': 0.75, 'down': 0.25}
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
        changes_state = (origins != targets) & (weights > 0)
        self._transitions = Transitions(
            len(self._numbers), origins[changes_state], targets[changes_state], weights[changes_state]
        )

    @property
    def _arrows(self) -> dict[tuple[Any, Any], float]:
        """For a diagram: the total rate or probability from each state to each other one."""
        states, moves = self.states, self._transitions
        arrows: dict[tuple[Any, Any], float] = {}
        for origin, target, weight in zip(moves.origins, moves.targets, moves.weights, strict=True):
            pair = states[origin], states[target]
            arrows[pair] = arrows.get(pair, 0.0) + float(weight)
        return arrows

    @property
    def states(self) -> tuple[Any, ...]:
        """The states, in the order in which the transitions first mention them.

        Example:
            >>> sojourn.theory.MarkovChain([("up", "down", 1), ("down", "up", 3)]).states
            ('up', 'down')
        """
        return tuple(self._numbers)

    def steady_state(self) -> dict[Any, float]:
        """Solve the balance equations.

        Returns:
            The long-run share of time in each state.

        Raises:
            SojournError: If the long run depends on the state in which the chain starts.

        Example:
            >>> sojourn.theory.MarkovChain([("up", "down", 1), ("down", "up", 3)]).steady_state()["up"]
            0.75
        """
        from scipy.sparse import csgraph, csr_array

        transitions = self._transitions
        graph = csr_array(
            (transitions.weights, (transitions.origins, transitions.targets)),
            shape=(transitions.size, transitions.size),
        )
        _, groups = csgraph.connected_components(graph > 0, connection="strong")
        crossing = groups[transitions.origins] != groups[transitions.targets]
        closed = np.setdiff1d(groups, groups[transitions.origins[crossing]])
        if len(closed) > 1:
            one, other = (quoted(self.states[np.argmax(groups == group)]) for group in closed[:2])
            raise SojournError(
                f"The chain has no single steady state: states {one} and {other} cannot reach each other, so "
                "it depends on the start. Add the missing transitions, or use transient()."
            )
        kept = np.flatnonzero(groups == closed[0])
        # If neighbouring states get close numbers, the matrix is a narrow band, which is quick to solve.
        kept = kept[csgraph.reverse_cuthill_mckee(graph[kept][:, kept], symmetric_mode=False)]
        band = graph[kept][:, kept].tocoo()
        probabilities = np.zeros(transitions.size)
        probabilities[kept] = _state_reduction(Transitions(len(kept), band.row, band.col, band.data))
        return self._by_state(probabilities)

    def transient(self, time: float, start: Any) -> dict[Any, float]:
        """Return the probability of each state at a given time.

        Args:
            time: The time since the start. For a discrete chain it is the number of steps.
            start: The state at time 0, or a dictionary from states to their probabilities at time 0.

        Returns:
            A dictionary from each state to its probability.

        Example:
            >>> link = sojourn.theory.MarkovChain([("good", "bad", 0.1), ("bad", "good", 0.4)], discrete=True)
            >>> round(link.transient(2, start="good")["bad"], 6)
            0.15
        """
        initial = np.zeros(self._transitions.size)
        for state, probability in start.items() if isinstance(start, Mapping) else [(start, 1.0)]:
            if not isinstance(state, Hashable) or state not in self._numbers:
                raise SojournError(f"The start {quoted(state)} is not among the states of the transitions.")
            initial[self._numbers[state]] = checked_number(
                f"The probability of starting in {quoted(state)}", probability
            )
        if abs(initial.sum() - 1) > 1e-9:
            raise SojournError(f"The starting probabilities must add up to 1, not {initial.sum():.10g}.")
        if self._discrete:
            steps = checked_integer("The number of steps", time)
            return self._by_state(after_steps(self._transitions.uniformized(1.0), initial, steps))
        return self._by_state(after_time(self._transitions, initial, checked_number("The time", time)))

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
        return origin, target, checked_number(f"The {kind} of transition {place}", weight)

    def _by_state(self, probabilities: Floats) -> dict[Any, float]:
        return dict(zip(self._numbers, probabilities.tolist(), strict=True))


def _state_reduction(transitions: Transitions) -> Floats:
    """Find the steady state by the method of Grassmann, Taksar and Heyman.

    Every state must be able to reach every other. States are removed one by one, and the paths through each
    become direct transitions. Nothing is ever subtracted, so even a probability of 1e-100 has all its digits.
    """
    size = transitions.size
    width = int(np.abs(transitions.origins - transitions.targets).max(initial=1))
    count_work(size * (1.5e-5 + 2e-9 * width**2), f"the steady state of {size:,} states so widely connected")
    # Only the band is stored. This view lets us index it like the whole matrix.
    band = np.zeros(size * (2 * width + 1))
    rates = as_strided(band, (size, size), (2 * width * band.itemsize, band.itemsize))
    rates[transitions.origins, transitions.targets] = transitions.weights
    for state in range(size - 1, 0, -1):
        near = slice(max(0, state - width), state)
        rates[near, state] /= rates[state, near].sum()
        rates[near, near] += np.outer(rates[near, state], rates[state, near])

    # Mantissas and exponents are kept apart, so that nothing overflows.
    weights, exponents = np.ones(size), np.zeros(size, dtype=np.int32)
    for state in range(1, size):
        near = slice(max(0, state - width), state)
        top = exponents[near].max()
        weights[state], extra = np.frexp(np.ldexp(weights[near], exponents[near] - top) @ rates[near, state])
        exponents[state] = top + extra
    weights = np.ldexp(weights, exponents - exponents.max())
    return weights / weights.sum()
