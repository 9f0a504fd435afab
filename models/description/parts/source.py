"""The description of a source: its keys, and the combinations of them that are refused."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..distributions.base import ArrivalProcess, Distribution
from ..distributions.forms import parse_arrivals, parse_distribution
from ..parsing import limits
from ..parsing.values import non_negative, number, positive, refuse
from . import converters
from .converters import Routes, count_or_unlimited, optional
from .part import (
    ORDER_OF_SERVICE,
    WHAT_JOBS_DO,
    WHAT_TO_MEASURE,
    Part,
    key,
    keys_of,
    list_keys_in_docstring,
    service_key,
)
from .routing import check_routing, fork_key, routing_key, sends_all, to_key


@dataclass(frozen=True, init=False)
class Source(Part):
    """One class of jobs: how they arrive, and which station they visit first.

    A source cannot be changed. Each key except the rates can be read back as an attribute.

    Args:
        name: The name of the class in results, and in a station's tables by source.
        **keys: The keys below. They take the same values as in a model file.

    Example:
        >>> urgent = sojourn.Source("urgent", arrival_rate=0.25, priority=1, to="doctor")
        >>> print(urgent.arrivals)
        exp(mean=4)
    """

    # None means that a trace supplies the arrivals, or that jobs only change into this class.
    arrivals: Distribution | ArrivalProcess | None = key(
        None,
        parse_arrivals,
        'Gaps between arrivals, as in "exp(rate=2)"; or the think time.',
        quantity="time",
    )
    population: int | None = key(
        None, count_or_unlimited(limits.POPULATION), "Users who each think, then send one job."
    )
    batch: Distribution | None = key(
        None, optional(converters.batch), 'Jobs per arrival, as in 3 or "geometric(mean=2)".', WHAT_JOBS_DO
    )
    # A size given at the source stays with the job through all stations.
    service: Distribution | None = service_key()
    priority: float = key(0.0, number, "The class with the lower number is served first.", ORDER_OF_SERVICE)
    weight: float = key(
        1.0, positive, "The class's share under wfq, its slope under dynamic-priority.", ORDER_OF_SERVICE
    )
    deadline: Distribution | None = key(
        None,
        optional(parse_distribution),
        "Time from arrival until a job is due.",
        ORDER_OF_SERVICE,
        is_time=True,
    )
    # These two are used only at a station that has the key `backfill`.
    needs: Distribution | None = key(
        None,
        optional(converters.needs),
        'Servers that a job holds at once under backfill, as in 4 or "discrete(1: 0.8, 8: 0.2)".',
        WHAT_JOBS_DO,
    )
    estimate: Distribution | None = key(
        None,
        lambda value: None if value == "exact" else optional(parse_distribution)(value),
        "The size that backfilling expects of a job, or exact. It is raised to the real size if below it.",
        WHAT_JOBS_DO,
        quantity="time",
    )
    to: Routes = to_key()
    routing: str = routing_key()
    route: tuple[str, ...] = key(
        (), converters.route, 'The stations that each job visits in order, as in "a,b,a".', WHAT_JOBS_DO
    )
    fork: tuple[str, ...] = fork_key(converters.fork)
    # The next two change no job. They only add metrics.
    within: float | None = key(
        None,
        optional(non_negative),
        "Adds service_level: the share of arrivals whose service begins within this time, as in 20s.",
        WHAT_TO_MEASURE,
        quantity="time",
    )
    percentiles: tuple[float, ...] = key(
        (), converters.percentiles, 'More percentiles of wait and response, as in "80,99.9".', WHAT_TO_MEASURE
    )

    def _check(self, given: Mapping[str, Any]) -> None:
        refuse(isinstance(self.service, tuple), "a source is one class, so its service is one distribution.")
        refuse(
            any(isinstance(share, tuple) for _, share in self.to), "'to' must be a station, a list or shares."
        )
        if self.population is None:
            refuse(
                self.arrivals and self.arrivals.mean == 0, "the mean gap between arrivals must be above 0."
            )
        else:
            refuse(
                self.batch,
                "each user of a population sends one job at a time. Leave out batch or population.",
            )
            refuse(
                self.arrivals is None or isinstance(self.arrivals, ArrivalProcess),
                "with a population, arrivals is each user's think time. "
                "Give a distribution such as exp(mean=4).",
            )
        refuse(self.batch and self.arrivals is None, "batch needs arrivals.")
        refuse(
            self.to and not (self.fork or sends_all(self.to)),
            "the shares of 'to' must add up to 1, because every job must start at some station.",
        )
        check_routing(self.routing, [self.to])
        for name in ("to", "routing", "fork") if self.route else ():
            refuse(self.is_set(name), f"route already says where its jobs go. Leave out {name} or route.")


Source.KEYS = keys_of(Source)
list_keys_in_docstring(Source, Source.KEYS)
