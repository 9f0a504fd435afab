"""What a method of the theory hands back, and the steps that several methods share."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..foundation.arrays import Floats
from ..models.statistics.measurement import PERCENTILES
from ..models.statistics.metrics import percentile_name
from .distributions.base import NO_POINTS, percentile_of
from .distributions.counts import CountDistribution
from .numerics.work_limit import CannotCompute


@dataclass(frozen=True)
class Tail:
    """The distribution of the wait or the response time of the jobs that are served."""

    survival: Callable[[float], float]  # P(time > t)
    jumps: Floats
    tolerance: float


@dataclass
class ExactFigures:
    """The figures of a system, a class or a station. A figure that is not known exactly is left out."""

    metrics: dict[str, float] = field(default_factory=dict)
    number_in_system: dict[str, CountDistribution] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    tails: dict[str, Tail] = field(default_factory=dict)  # of "wait" and "response", where they are known

    @classmethod
    def by_littles_law(cls, throughput: float, wait: float, service: float, **more: float) -> ExactFigures:
        """Derive all the means from the mean times, if every job that enters is served."""
        means = {
            "mean_wait": wait,
            "mean_service": service,
            "mean_response": wait + service,
            "mean_in_queue": throughput * wait,
            "mean_in_system": throughput * (wait + service),
        }
        return cls({**means, "throughput": throughput, "p_loss": 0.0, **more})

    def add_standard_deviations(self, wait_variance: float, service_variance: float) -> None:
        """Add those of wait and response. A job's wait must not depend on its own size."""
        self.metrics["sd_wait"] = math.sqrt(wait_variance)
        self.metrics["sd_response"] = math.sqrt(wait_variance + service_variance)

    def add_percentiles(
        self,
        quantity: str,
        survival: Callable[[float], float],
        jumps: Floats = NO_POINTS,
        tolerance: float = 1e-13,
    ) -> None:
        """Add the percentiles of "wait" or "response", given the function P(time > t)."""
        self.tails[quantity] = Tail(survival, jumps, tolerance)
        self.find_percentiles(quantity, self.tails[quantity], PERCENTILES)

    def find_percentiles(self, quantity: str, tail: Tail, percents: Sequence[float]) -> None:
        guess = self.metrics[f"mean_{quantity}"]
        if not 0 < guess < math.inf:
            guess = self.metrics["mean_service"]
        try:
            for percent in percents:
                time = percentile_of(tail.survival, percent, guess, tail.jumps, tail.tolerance)
                self.metrics[percentile_name(quantity, percent)] = time
                guess = time or guess
        except CannotCompute as reason:
            self.warnings.append(f"Some {quantity} percentiles are left out. {reason}")


@dataclass(kw_only=True)
class Solution:
    """The figures that a method found, with the name of the method and its assumptions."""

    method: str
    assumptions: str
    system: ExactFigures
    # These may stay empty if there is only one class or station. It then gets the system's figures.
    classes: dict[str, ExactFigures] = field(default_factory=dict)
    stations: dict[str, ExactFigures] = field(default_factory=dict)
    further: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if len(self.classes) == 1:  # A method usually knows more about the system than about its only class.
            self.classes = {}
        # A run does not measure the spread of several queues together, so that is only a further figure.
        for place in ("system", "queue") if len(self.stations) <= 1 else ("system",):
            if (variance := self.further.get(f"variance_in_{place}")) is not None:
                self.system.metrics[f"sd_in_{place}"] = math.sqrt(max(variance, 0.0))
