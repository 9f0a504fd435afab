"""M/G/1 for use from Python: what a table of metrics has no place for."""

from __future__ import annotations

import numpy as np

from ...foundation.errors import SojournError
from ...models.description.distributions.forms import Distribution, parse_distribution
from ...models.description.keys import DISCIPLINE_ALIASES, DISCIPLINES
from ...models.description.values import one_of
from ..checks import amount, is_overloaded, unstable
from ..distributions.base import smaller_root
from ..distributions.translation import law_of
from ..numerics.work_limit import MAX_SECONDS, allowance
from .disciplines import BLIND, BY_SIZE, SYMMETRIC, Traffic
from .waits import fifo_survival

_KNOWN = (*BLIND, *SYMMETRIC, *BY_SIZE)


class MG1:
    """Poisson arrivals at one server. `service` is the service time, such as "erlang(k=2, mean=1)"."""

    def __init__(self, arrival_rate: float, service: Distribution | str) -> None:
        rate = amount("arrival_rate", arrival_rate, positive=True)
        self._traffic = Traffic(rate, law_of(parse_distribution(service)))
        if self.load == 0:
            raise SojournError("The mean service time must be above 0.")

    @property
    def load(self) -> float:
        return self._traffic.load

    @property
    def mean_residual_life(self) -> float:
        """What is left of the service under way, as an arrival to a busy server finds it."""
        return self._traffic.service.mean_residual

    @property
    def mean_busy_period(self) -> float:
        return self._stable.service.mean / (1 - self.load)

    @property
    def p_busy_period_ends(self) -> float:
        """The chance that the server is ever idle again: 1 up to a load of 1, and less above it."""
        return 1.0 if self.load <= 1 + 1e-15 else smaller_root(self._traffic.service, self._traffic.rate)[0]

    @property
    def conserved_sum(self) -> float:
        """The conservation law: classes' loads times their mean waits add up to this, without preemption."""
        return self.load * self._stable.fifo_wait

    def mean_wait(self, discipline: str = "fifo", *, size: float | None = None) -> float:
        """Of all jobs, or of one that needs `size` of service."""
        traffic = self._stable
        discipline = one_of(discipline, "discipline", DISCIPLINES, DISCIPLINE_ALIASES)
        if discipline not in _KNOWN:
            raise SojournError(
                f"MG1 has no formula for {discipline}. Choose from {', '.join(_KNOWN)}. For priorities, give "
                "solve() a model with several sources."
            )
        if size is None:
            return float(traffic.mean_wait(discipline, traffic.service))
        return float(traffic.wait_of_size(discipline, np.array([amount("size", size, positive=True)]))[0])

    def mean_response(self, discipline: str = "fifo", *, size: float | None = None) -> float:
        return self.mean_wait(discipline, size=size) + (self._traffic.service.mean if size is None else size)

    def p_wait_exceeds(self, time: float) -> float:
        """Under FIFO, to within about 1e-8."""
        with allowance(MAX_SECONDS):
            return fifo_survival(self._stable.rate, self._stable.service, amount("The time", time))

    @property
    def _stable(self) -> Traffic:
        if is_overloaded(self.load):
            raise unstable(self.load)
        return self._traffic
