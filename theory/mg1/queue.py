"""The class `MG1`, for the figures of M/G/1 that are not among the usual metrics."""

from __future__ import annotations

import numpy as np

from ...foundation.errors import SojournError
from ...models.description.distributions.forms import Distribution, parse_distribution
from ...models.description.parsing.values import one_of
from ...models.description.parts.disciplines import DISCIPLINE_ALIASES, DISCIPLINES
from ..checks import checked_number, require_stable
from ..distributions.base import root_below_one
from ..distributions.translation import time_distribution
from ..numerics.work_limit import MAX_SECONDS, work_limit
from ..single_station import BY_SIZE, NONPREEMPTIVE_BLIND, SYMMETRIC, Traffic
from .disciplines import mean_wait, waits_by_size
from .waits import fifo_survival

_KNOWN = (*NONPREEMPTIVE_BLIND, *SYMMETRIC, *BY_SIZE)


class MG1:
    """The M/G/1 queue: Poisson arrivals at one server, with any distribution of service times.

    Args:
        arrival_rate: The mean number of arrivals per unit of time.
        service: The distribution of the service time, such as "erlang(k=2, mean=1)".

    Example:
        >>> queue = sojourn.theory.MG1(arrival_rate=0.5, service="const(1)")
        >>> queue.mean_wait()
        0.5
    """

    def __init__(self, arrival_rate: float, service: Distribution | str) -> None:
        rate = checked_number("arrival_rate", arrival_rate, positive=True)
        self._traffic = Traffic(rate, time_distribution(parse_distribution(service)))
        if self.load == 0:
            raise SojournError("The mean service time must be above 0.")

    @property
    def load(self) -> float:
        """The arrival rate times the mean service time. The queue is stable if it is below 1.

        Example:
            >>> sojourn.theory.MG1(0.25, "exp(mean=2)").load
            0.5
        """
        return self._traffic.load

    @property
    def mean_residual_life(self) -> float:
        """The mean remaining service time that an arrival finds when the server is busy.

        Example:
            >>> sojourn.theory.MG1(0.5, "const(1)").mean_residual_life
            0.5
        """
        return self._traffic.service.mean_residual

    @property
    def mean_busy_period(self) -> float:
        """The mean time from an arrival at an empty system until the system is empty again.

        Example:
            >>> sojourn.theory.MG1(0.5, "const(1)").mean_busy_period
            2.0
        """
        return self._stable.service.mean / (1 - self.load)

    @property
    def p_busy_period_ends(self) -> float:
        """The probability that a busy server is ever idle again. It is below 1 only if the load is above 1.

        Example:
            >>> round(sojourn.theory.MG1(1.25, "exp(mean=1)").p_busy_period_ends, 6)
            0.8
        """
        return 1.0 if self.load <= 1 + 1e-15 else root_below_one(self._traffic.service, self._traffic.rate)[0]

    @property
    def conserved_sum(self) -> float:
        """The sum over all classes of load times mean wait.

        By the conservation law, it is the same under every discipline that does not preempt.

        Example:
            >>> sojourn.theory.MG1(0.5, "exp(mean=1)").conserved_sum
            0.5
        """
        return self.load * self._stable.fifo_wait

    def mean_wait(self, discipline: str = "fifo", *, size: float | None = None) -> float:
        """Return the mean wait in the steady state: the response time minus the service time.

        Args:
            discipline: One of fifo, lifo, random, ps, preemptive-lifo, sjf, preemptive-sjf, srpt and las.
            size: A service time. If it is given, the mean is over the jobs of that size only.

        Returns:
            The mean wait.

        Example:
            >>> queue = sojourn.theory.MG1(0.8, "exp(mean=1)")
            >>> round(queue.mean_wait(), 4), round(queue.mean_wait("srpt"), 4)
            (4.0, 1.3528)
        """
        traffic = self._stable
        discipline = one_of(discipline, "discipline", DISCIPLINES, DISCIPLINE_ALIASES)
        if discipline not in _KNOWN:
            raise SojournError(
                f"MG1 has no formula for {discipline}. Choose from {', '.join(_KNOWN)}. For priorities, give "
                "solve() a model with several sources."
            )
        if size is None:
            return float(mean_wait(traffic, discipline, traffic.service))
        return float(
            waits_by_size(traffic, discipline, np.array([checked_number("size", size, positive=True)]))[0]
        )

    def mean_response(self, discipline: str = "fifo", *, size: float | None = None) -> float:
        """Return the mean response time in the steady state: the time from arrival to departure.

        Args:
            discipline: The queue discipline, as for `mean_wait`.
            size: A service time. If it is given, the mean is over the jobs of that size only.

        Returns:
            The mean response time.

        Example:
            >>> sojourn.theory.MG1(0.5, "exp(mean=1)").mean_response("ps", size=3)
            6.0
        """
        return self.mean_wait(discipline, size=size) + (self._traffic.service.mean if size is None else size)

    def p_wait_exceeds(self, time: float) -> float:
        """Return the probability that a job waits longer than a given time under FIFO.

        Args:
            time: The length of the wait.

        Returns:
            P(wait > time), with an error of about 1e-8 at most.

        Example:
            >>> round(sojourn.theory.MG1(0.5, "exp(mean=1)").p_wait_exceeds(2), 4)
            0.1839
        """
        with work_limit(MAX_SECONDS):
            return fifo_survival(self._stable.rate, self._stable.service, checked_number("The time", time))

    @property
    def _stable(self) -> Traffic:
        require_stable(self.load)
        return self._traffic
