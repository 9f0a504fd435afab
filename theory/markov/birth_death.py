"""Birth-death processes: the state goes up or down by one, at rates that depend on the state.

In the steady state, the flow from n to n + 1 equals the flow back: p(n) birth(n) = p(n + 1) death(n + 1).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...foundation.arrays import Floats
from ...foundation.errors import SojournError, quoted
from ..checks import Unstable, checked_integer, checked_number, is_overloaded
from ..distributions.counts import CountDistribution
from ..numerics.calculus import running_products
from ..numerics.work_limit import MAX_SECONDS, CannotCompute, count_work, work_limit
from .uniformization import Transitions, after_time

Rates = float | Sequence[float] | Callable[[int], float]

MAX_STATES = 2**24
_MAX_CALLS = 2**21  # How many states of a user's rate function are tried to find where the distribution ends.


@dataclass(frozen=True)
class BirthDeathRates:
    """The rates of a birth-death process, with what is known about them in high states."""

    # Gives the birth rates and the death rates of an array of states.
    rates: Callable[[Floats], tuple[Floats, Floats]]
    highest_state: int | None  # None if the states have no upper limit.
    monotone_from: int  # From this state on, birth rates do not rise and death rates do not fall.
    constant_from: int | None  # From this state on, the rates do not change at all.

    def up_to(self, last: int) -> tuple[Floats, Floats]:
        """Return the rates in states 0 to `last`, or up to the highest reachable state if that is lower."""
        last = last if self.highest_state is None else min(last, self.highest_state)
        if last > MAX_STATES:
            raise CannotCompute(f"The birth-death process has more than {MAX_STATES:,} states that matter.")
        count_work(last * 1e-7, "so many state probabilities")
        births, deaths = self.rates(np.arange(last + 1.0))
        deaths[0] = 0.0
        if last == self.highest_state:
            births[-1] = 0.0
        reached = len(births) if births.all() else int(np.argmin(births > 0)) + 1
        return births[:reached], deaths[:reached]

    def steady_state(self) -> CountDistribution:
        last = self.monotone_from + 1
        while True:
            births, deaths = self.up_to(last)
            head = _solve_balance(births, deaths)
            birth, death = float(births[-1]), float(deaths[-1])
            if birth == 0 or (head[-1] == 0 and birth < death):
                return CountDistribution(head)
            if self.highest_state is None and self.constant_from is not None and last > self.constant_from:
                if is_overloaded(birth / death):
                    raise Unstable(
                        f"The process is unstable: in high states births come at rate {birth:.7g} and deaths "
                        f"at {death:.7g}, a load of {birth / death:.7g}. Bring it under 1, or set a capacity."
                    )
                return CountDistribution(head, birth / death, (death - birth) / death).weighted(1.0)
            last = 2 * last + 64
            if self.highest_state is not None and self.highest_state < 4 * last:
                last = self.highest_state

    def transient(self, time: float, start: int = 0) -> Floats:
        """Return the state probabilities at a time.

        The states are cut off at some number, which is doubled until the process is very unlikely to reach
        it.
        """
        last = 2 * start + 48
        with work_limit(MAX_SECONDS):
            while True:
                births, deaths = self.up_to(last)
                if start >= len(births):
                    raise SojournError(f"The start, {start}, is above the highest state, {len(births) - 1}.")
                lower = np.arange(len(births) - 1)
                rates = np.append(births[:-1], deaths[1:])
                transitions = Transitions(
                    len(births), np.append(lower, lower + 1), np.append(lower + 1, lower), rates
                )
                initial = np.zeros(transitions.size)
                initial[start] = 1.0
                steady = _solve_balance(births, deaths) if deaths[1:].all() else None
                probabilities = after_time(transitions, initial, time, steady)
                if births[-1] == 0 or probabilities[-1] < 1e-18:
                    return probabilities
                last *= 2


def _solve_balance(births: Floats, deaths: Floats) -> Floats:
    """Solve the balance equations of the given states."""
    # Once the process has reached a state without deaths, it never goes below that state again.
    floor = int(np.flatnonzero(deaths == 0)[-1])
    if floor == len(deaths) - 1 and births[-1] > 0:
        raise Unstable("The process is unstable: it has births but no deaths in high states. Set a capacity.")
    return np.append(np.zeros(floor), running_products(births[floor:-1] / deaths[floor + 1 :]))


class BirthDeath:
    """A birth-death process on the states 0, 1, ..., `capacity`.

    Args:
        birth: The rate of going from state n to n + 1. It is a number, a function of n, or a list that
            starts at state 0 and whose last entry holds for all higher states.
        death: The rate of going from state n to n - 1, in the same forms. It is ignored in state 0.
        capacity: The highest state, or None for no limit.

    Example:
        >>> two_servers = sojourn.theory.BirthDeath(birth=1, death=lambda n: min(n, 2), capacity=3)
        >>> round(two_servers.mean, 4)
        1.0
    """

    def __init__(self, birth: Rates, death: Rates, capacity: int | None = None) -> None:
        self._capacity = None if capacity is None else checked_integer("The capacity", capacity)
        self._birth, self._death = _Rate("birth", birth, 0), _Rate("death", death, 1)

    def probability(self, n: int) -> float:
        """Return the steady-state probability of a state.

        Args:
            n: The state.

        Returns:
            The long-run share of time that the process spends in state n.

        Example:
            >>> sojourn.theory.BirthDeath(birth=1, death=2).probability(1)
            0.25
        """
        return self._steady.probability(checked_integer("The state", n))

    def at_least(self, n: int) -> float:
        """Return the steady-state probability of a state or any higher one.

        Args:
            n: The lowest state that counts.

        Returns:
            The long-run share of time that the process spends in state n or above.

        Example:
            >>> sojourn.theory.BirthDeath(birth=1, death=2).at_least(3)
            0.125
        """
        return self._steady.at_least(checked_integer("The state", n))

    @property
    def mean(self) -> float:
        """The mean state in the steady state. For a queue, this is the mean number in system.

        Example:
            >>> sojourn.theory.BirthDeath(birth=1, death=2).mean
            1.0
        """
        return self._steady.mean

    @property
    def variance(self) -> float:
        """The variance of the state in the steady state.

        Example:
            >>> sojourn.theory.BirthDeath(birth=1, death=2).variance
            2.0
        """
        return self._steady.variance

    @property
    def throughput(self) -> float:
        """The number of births per unit of time, which equals that of deaths: the effective arrival rate.

        Example:
            >>> sojourn.theory.BirthDeath(birth=1, death=1, capacity=1).throughput
            0.5
        """
        return self._steady.average(self._rates(0).up_to(self._steady.last)[0])

    @property
    def loss(self) -> float:
        """The share of arrivals that find the process in the state `capacity`, and so are lost.

        Example:
            >>> sojourn.theory.BirthDeath(birth=1, death=1, capacity=3).loss
            0.25
        """
        if self._capacity is None or self._capacity > self._steady.last:
            return 0.0
        lost = self.probability(self._capacity) * float(self._birth(np.array([self._capacity]))[0])
        return lost / (lost + self.throughput) if lost else 0.0

    def transient(self, time: float, start: int = 0) -> list[float]:
        """Return the probability of each state at a given time. The process need not be stable.

        Args:
            time: The time since the start.
            start: The state at time 0.

        Returns:
            The probabilities of the states 0, 1, 2, ..., until the rest is negligible.

        Example:
            >>> machine = sojourn.theory.BirthDeath(birth=1, death=1, capacity=1)
            >>> [round(p, 4) for p in machine.transient(0.5)]
            [0.6839, 0.3161]
        """
        time, start = checked_number("The time", time), checked_integer("The start", start)
        return self._rates(0).transient(time, start).tolist()

    def _rates(self, monotone_from: int, constant: bool = False) -> BirthDeathRates:
        return BirthDeathRates(
            lambda n: (self._birth(n), self._death(n)),
            self._capacity,
            monotone_from,
            monotone_from if constant else None,
        )

    @cached_property
    def _steady(self) -> CountDistribution:
        monotone_from = max(len(self._birth.known), len(self._death.known))
        if not (self._birth.function or self._death.function):
            return self._rates(monotone_from, constant=True).steady_state()
        if self._capacity is not None:
            return self._rates(self._capacity).steady_state()
        # We cannot know how a function goes on, so we try more states until their probability is negligible.
        last = max(monotone_from, 4096)
        while True:
            births, deaths = self._rates(0).up_to(last)
            head = _solve_balance(births, deaths)
            if births[-1] == 0 or head[-1] < 1e-300:
                return CountDistribution(head)
            if last >= _MAX_CALLS:
                break
            last = min(4 * last, _MAX_CALLS)
        if np.ptp(births[last // 2 :]) == np.ptp(deaths[last // 2 :]) == 0:
            return self._rates(last, constant=True).steady_state()
        raise Unstable(
            f"The probabilities have not died out by state {last:,}, where the load is "
            f"{births[-1] / deaths[-1]:.7g}: the process may be unstable. Lower the births or set a capacity."
        )


class _Rate:
    """Turns a user's number, list or function into a function of an array of states, and checks it."""

    def __init__(self, kind: str, given: Rates, first_state: int) -> None:
        self.kind = kind
        self.function = given if callable(given) else None
        self.known: Floats = np.zeros(first_state)
        if not callable(given):
            values = list(given) if isinstance(given, Sequence | np.ndarray) else [given]
            if not values or isinstance(given, str):
                raise SojournError(f"The {kind} rate is a number, a list or a function, not {quoted(given)}.")
            self.known = self.checked(values, 0)

    def checked(self, values: list[float], first_state: int) -> Floats:
        if set(map(type, values)) <= {float, int} and all(0 <= value < 1e300 for value in values):
            return np.array(values, dtype=float)
        places = enumerate(values, start=first_state)
        return np.array([checked_number(f"The {self.kind} rate in state {n}", value) for n, value in places])

    def __call__(self, states: Floats) -> Floats:
        known = len(self.known)
        if self.function and states[-1] >= known:
            more = [self.function(n) for n in range(known, int(states[-1]) + 1)]
            self.known = np.append(self.known, self.checked(more, known))
        return self.known[np.minimum(states, len(self.known) - 1).astype(int)]
