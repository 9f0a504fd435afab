"""What a method of the theory hands back, and the steps that several methods share."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ..models.statistics.results import PERCENTILES
from .distributions.base import NONE, percentile_of
from .distributions.counts import Counts
from .numerics.calculus import Array
from .numerics.work_limit import OutOfReach


@dataclass
class Exact:
    """The figures of a system, a class or a station. What is not known exactly is left out."""

    metrics: dict[str, float] = field(default_factory=dict)
    number_in_system: dict[str, Counts] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def by_littles_law(cls, throughput: float, wait: float, service: float, **more: float) -> Exact:
        """The means of jobs that are all served once they have entered."""
        means = {
            "mean_wait": wait,
            "mean_service": service,
            "mean_response": wait + service,
            "mean_in_queue": throughput * wait,
            "mean_in_system": throughput * (wait + service),
        }
        return cls({**means, "throughput": throughput, "p_loss": 0.0, **more})

    def add_spread(self, wait_variance: float, service_variance: float) -> None:
        """Where a job's wait does not depend on its own size."""
        self.metrics["sd_wait"] = math.sqrt(wait_variance)
        self.metrics["sd_response"] = math.sqrt(wait_variance + service_variance)

    def add_percentiles(
        self, quantity: str, survival: Callable[[float], float], jumps: Array = NONE, tolerance: float = 1e-13
    ) -> None:
        guess = self.metrics[f"mean_{quantity}"]
        if not 0 < guess < math.inf:
            guess = self.metrics["mean_service"]
        try:
            for percent in PERCENTILES:
                time = percentile_of(survival, percent, guess, jumps, tolerance)
                self.metrics[f"{quantity}_p{percent}"] = time
                guess = time or guess
        except OutOfReach as reason:
            self.warnings.append(f"Some {quantity} percentiles are left out. {reason}")


@dataclass(kw_only=True)
class Solution:
    method: str
    assumptions: str
    system: Exact
    # Left empty, a lone class or station has the system's figures.
    classes: dict[str, Exact] = field(default_factory=dict)
    stations: dict[str, Exact] = field(default_factory=dict)
    further: dict[str, Any] = field(default_factory=dict)
