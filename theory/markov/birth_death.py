"""Birth-death processes: the number present goes up and down by ones, at rates that depend on it.

In the steady state the flows across each cut balance: p(n) birth(n) = p(n + 1) death(n + 1).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...foundation.errors import SojournError, quoted
from ..checks import Unstable, amount, is_overloaded, whole
from ..distributions.counts import Counts
from ..numerics.calculus import Array, running_products
from ..numerics.work_limit import MAX_SECONDS, OutOfReach, allowance, spend
from .uniformization import Moves, after_time

Rates = float | Sequence[float] | Callable[[int], float]

MAX_STATES = 2**24
_MOST_CALLS = 2**21  # of a user's rate function, in search of the end of the distribution


@dataclass(frozen=True)
class Ladder:
    """A birth-death process in the form that the numerics want."""

    rates: Callable[[Array], tuple[Array, Array]]  # of birth and death, for an array of states
    top: int | None  # the highest state, if there is one
    settled: int  # from this state on, births do not rise and deaths do not fall
    constant_from: int | None  # from this one on, they do not change at all

    def up_to(self, last: int) -> tuple[Array, Array]:
        """The rates in states 0 to last, or to the highest that can be reached if that is lower."""
        last = last if self.top is None else min(last, self.top)
        if last > MAX_STATES:
            raise OutOfReach(f"The birth-death process has more than {MAX_STATES:,} states that matter.")
        spend(last * 1e-7, "so many state probabilities")
        births, deaths = self.rates(np.arange(last + 1.0))
        deaths[0] = 0.0
        if last == self.top:
            births[-1] = 0.0
        reached = len(births) if births.all() else int(np.argmin(births > 0)) + 1
        return births[:reached], deaths[:reached]

    def steady_state(self) -> Counts:
        last = self.settled + 1
        while True:
            births, deaths = self.up_to(last)
            head = _balanced(births, deaths)
            birth, death = float(births[-1]), float(deaths[-1])
            if birth == 0 or (head[-1] == 0 and birth < death):
                return Counts(head)
            if self.top is None and self.constant_from is not None and last > self.constant_from:
                if is_overloaded(birth / death):
                    raise Unstable(
                        f"The process is unstable: in high states births come at rate {birth:.7g} and deaths "
                        f"at {death:.7g}, a load of {birth / death:.7g}. Bring it under 1, or set a capacity."
                    )
                return Counts(head, birth / death, (death - birth) / death).weighted(1.0)
            last = 2 * last + 64
            if self.top is not None and self.top < 4 * last:
                last = self.top

    def transient(self, time: float, start: int = 0) -> Array:
        """The ladder is cut off, and lengthened until its top is all but out of reach."""
        last = 2 * start + 48
        with allowance(MAX_SECONDS):
            while True:
                births, deaths = self.up_to(last)
                if start >= len(births):
                    raise SojournError(f"The start, {start}, is above the highest state, {len(births) - 1}.")
                lower = np.arange(len(births) - 1)
                rates = np.append(births[:-1], deaths[1:])
                moves = Moves(len(births), np.append(lower, lower + 1), np.append(lower + 1, lower), rates)
                initial = np.zeros(moves.size)
                initial[start] = 1.0
                steady = _balanced(births, deaths) if deaths[1:].all() else None
                probabilities = after_time(moves, initial, time, steady)
                if births[-1] == 0 or probabilities[-1] < 1e-18:
                    return probabilities
                last *= 2


def _balanced(births: Array, deaths: Array) -> Array:
    # The process never comes back down past a state without deaths.
    floor = int(np.flatnonzero(deaths == 0)[-1])
    if floor == len(deaths) - 1 and births[-1] > 0:
        raise Unstable("The process is unstable: it has births but no deaths in high states. Set a capacity.")
    return np.append(np.zeros(floor), running_products(births[floor:-1] / deaths[floor + 1 :]))


class BirthDeath:
    """A birth-death process on the states 0, 1, ..., `capacity`.

    `birth` and `death` give the rates in state n. Each is a number, a function of n, or a list that starts
    at state 0 and whose last entry holds from there on. The death rate in state 0 is ignored.
    """

    def __init__(self, birth: Rates, death: Rates, capacity: int | None = None) -> None:
        self._capacity = None if capacity is None else whole("The capacity", capacity)
        self._birth, self._death = _Rate("birth", birth, 0), _Rate("death", death, 1)

    def probability(self, n: int) -> float:
        """The long-run share of time in state n."""
        return self._steady.probability(whole("The state", n))

    def at_least(self, n: int) -> float:
        """The long-run share of time in state n or above."""
        return self._steady.at_least(whole("The state", n))

    @property
    def mean(self) -> float:
        return self._steady.mean

    @property
    def variance(self) -> float:
        return self._steady.variance

    @property
    def throughput(self) -> float:
        """Births, and so deaths, per unit of time: the effective arrival rate."""
        return self._steady.average(self._ladder(0).up_to(self._steady.last)[0])

    @property
    def loss(self) -> float:
        """The share of births that come in the state `capacity`, and are turned away."""
        if self._capacity is None or self._capacity > self._steady.last:
            return 0.0
        lost = self.probability(self._capacity) * float(self._birth(np.array([self._capacity]))[0])
        return lost / (lost + self.throughput) if lost else 0.0

    def transient(self, time: float, start: int = 0) -> list[float]:
        """p_n(time) for n = 0, 1, ... as far as it is not negligible. The process need not be stable."""
        return self._ladder(0).transient(amount("The time", time), whole("The start", start)).tolist()

    def _ladder(self, settled: int, constant: bool = False) -> Ladder:
        return Ladder(
            lambda n: (self._birth(n), self._death(n)), self._capacity, settled, settled if constant else None
        )

    @cached_property
    def _steady(self) -> Counts:
        settled = max(len(self._birth.known), len(self._death.known))
        if not (self._birth.function or self._death.function):
            return self._ladder(settled, constant=True).steady_state()
        if self._capacity is not None:
            return self._ladder(self._capacity).steady_state()
        # Nothing is known about a function, so it is followed until the probabilities vanish.
        last = max(settled, 4096)
        while True:
            births, deaths = self._ladder(0).up_to(last)
            head = _balanced(births, deaths)
            if births[-1] == 0 or head[-1] < 1e-300:
                return Counts(head)
            if last >= _MOST_CALLS:
                break
            last = min(4 * last, _MOST_CALLS)
        if np.ptp(births[last // 2 :]) == np.ptp(deaths[last // 2 :]) == 0:
            return self._ladder(last, constant=True).steady_state()
        raise Unstable(
            f"The probabilities have not died out by state {last:,}, where the load is "
            f"{births[-1] / deaths[-1]:.7g}: the process may be unstable. Lower the births or set a capacity."
        )


class _Rate:
    """A user's number, list or function, checked, as a function of an array of states."""

    def __init__(self, kind: str, given: Rates, first_state: int) -> None:
        self.kind = kind
        self.function = given if callable(given) else None
        self.known: Array = np.zeros(first_state)
        if not callable(given):
            values = list(given) if isinstance(given, Sequence | np.ndarray) else [given]
            if not values or isinstance(given, str):
                raise SojournError(f"The {kind} rate is a number, a list or a function, not {quoted(given)}.")
            self.known = self.checked(values, 0)

    def checked(self, values: list[float], first_state: int) -> Array:
        if set(map(type, values)) <= {float, int} and all(0 <= value < 1e300 for value in values):
            return np.array(values, dtype=float)
        places = enumerate(values, start=first_state)
        return np.array([amount(f"The {self.kind} rate in state {n}", value) for n, value in places])

    def __call__(self, states: Array) -> Array:
        known = len(self.known)
        if self.function and states[-1] >= known:
            more = [self.function(n) for n in range(known, int(states[-1]) + 1)]
            self.known = np.append(self.known, self.checked(more, known))
        return self.known[np.minimum(states, len(self.known) - 1).astype(int)]
