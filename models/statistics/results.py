"""What a simulation, a replay and the theory all return."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ...foundation.display import Displayed
from ...foundation.errors import SojournError
from ...foundation.version import VERSION
from .metrics import IN_EVERY_RESULT

if TYPE_CHECKING:
    import polars as pl

    from ..building.inputs import Inputs
    from ..description.model import Model

FORMAT = 1


@dataclass(frozen=True)
class Metric:
    """One figure of a result. A field is None if it is not known or not defined.

    Args:
        value: The estimate from a simulation or a replay, or the answer of the theory.
        low: The lower end of the 95% confidence interval.
        high: The upper end of that interval.
        exact: The steady-state value that the theory gives for the same model.

    Example:
        >>> model = sojourn.kendall("M/M/1", arrival_rate=0.5)
        >>> wait = sojourn.simulate(model, jobs=2000, seed=1, engine="python").metrics["mean_wait"]
        >>> wait.low < wait.value < wait.high, wait.exact
        (True, 1.0)
    """

    value: float | None = None
    low: float | None = None
    high: float | None = None
    exact: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Figures(Displayed):
    """The figures of a whole system, of one class of jobs or of one station."""

    counts: dict[str, int] = field(default_factory=dict)
    metrics: dict[str, Metric] = field(default_factory=dict)
    # The probability of n jobs present, as "time", "arrivals" and "departures" see it (and "exact").
    number_in_system: dict[str, list[float]] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that `json.dumps` writes as valid JSON."""
        return self._figures_as_dict(IN_EVERY_RESULT)

    def _figures_as_dict(self, always: Iterable[str]) -> dict[str, Any]:
        metrics = {name: vars(self.metrics.get(name, Metric())) for name in (*always, *self.metrics)}
        return json_safe(
            {"counts": self.counts, "metrics": metrics, "number_in_system": self.number_in_system}
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class Period(Figures):
    """The figures of one period of a cycle, such as 09:00 to 10:00 on all days together.

    Args:
        counts: The number of jobs that arrived in the period, and of those with each outcome.
        metrics: The waits, responses, loss and service level of those jobs, and the period's utilization.
        number_in_system: Empty for a period.
        start: When the period starts, counted from the start of the cycle.
        length: How long the period is.
        label: Its start as text, such as "09:00".
        servers: The mean number of servers on duty. None for a network.
        observed: The same figures according to the trace, if it recorded them.

    Example:
        >>> trace = sojourn.Trace([0, 1, 10], [3, 3, 3])
        >>> periods = sojourn.replay(trace, by=10).periods
        >>> [(each.start, each.counts["arrived"], each.metrics["mean_wait"].value) for each in periods]
        [(0.0, 2, 1.0), (10.0, 1, 0.0)]
    """

    start: float
    length: float
    label: str
    servers: float | None = None
    observed: Period | None = None

    def to_dict(self) -> dict[str, Any]:
        """Plain values that `json.dumps` writes as valid JSON."""

        def figures(period: Period) -> dict[str, Any]:
            metrics = {name: dict(vars(each)) for name, each in period.metrics.items()}
            return {"servers": period.servers, "counts": dict(period.counts), "metrics": metrics}

        place = {"start": self.start, "length": self.length, "label": self.label}
        return place | figures(self) | {"observed": self.observed and figures(self.observed)}


@dataclass(frozen=True)
class Origin:
    """What is needed to repeat a run, event for event. With replications, it describes the first one."""

    inputs: Inputs
    jobs: int | None = None
    until: float | None = None
    warmup: float = 0  # in jobs, or in time where `until` is set
    keywords: dict[str, Any] = field(default_factory=dict)  # of the call that repeats the whole result


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Figures):
    """What `simulate`, `replay` and `solve` return. docs/results.md defines every figure.

    Args:
        counts: The number of jobs that arrived, and of those with each outcome, such as "completed".
        metrics: A `Metric` for each name, such as "mean_wait". They follow jobs through the whole system.
        number_in_system: The probabilities of 0, 1, 2, ... jobs present: over "time", as "arrivals" find it,
            as "departures" leave it, and "exact" if the theory gives it.
        engine: What computed the result, such as "compiled" or "lindley".
        event_list: The name of the event list, if one was used.
        seed: The seed that repeats the run, or None if nothing was random.
        warnings: Sentences that say why some figures may not be trusted.
        classes: For each class of jobs, its own `counts`, `metrics` and `number_in_system`.
        stations: The same for each station.
        model: The model that the result is for.
        details: Further parts of the JSON, such as "run", "trace", "theory" and "simulation".
        periods: With `by=`, a `Period` for each period of the cycle.

    Example:
        >>> result = sojourn.solve(sojourn.kendall("M/M/1", arrival_rate=0.5))
        >>> result.metrics["mean_response"].value
        2.0
        >>> result.stations["station"].metrics["utilization"].value
        0.5
    """

    engine: str
    event_list: str | None = None
    seed: int | None = None
    warnings: list[str] = field(default_factory=list)
    classes: dict[str, Figures] = field(default_factory=dict)
    stations: dict[str, Figures] = field(default_factory=dict)
    model: Model | None = None
    # Further top-level keys of the JSON, such as "run", "trace" and "theory".
    details: dict[str, Any] = field(default_factory=dict)
    periods: list[Period] = field(default_factory=list)
    _make_jobs: Callable[[], pl.DataFrame] | None = field(default=None, repr=False, compare=False)
    _make_history: Callable[[], Any] | None = field(default=None, repr=False, compare=False)
    _origin: Origin | None = field(default=None, repr=False, compare=False)

    @property
    def is_own(self) -> bool:
        """Whether a user's own Simulation gave this. Its metrics then have the names in its report."""
        return "simulation" in self.details

    @cached_property
    def jobs(self) -> pl.DataFrame:
        """A polars DataFrame with a row for each visit of a job to a station.

        Only a single run or replay has it. Its columns are job, class, station, server, arrival, service,
        start, end, wait, response and outcome.

        Example:
            >>> sojourn.replay(sojourn.Trace([0, 1], [3, 2])).jobs["wait"].to_list()
            [0.0, 2.0]
        """
        if self._make_jobs is None:
            raise SojournError("This result has no per-job records: only a single run or replay has them.")
        return self._make_jobs()

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to plain Python values.

        Returns:
            The dictionary that a command prints as JSON. NaN and infinity become None.

        Example:
            >>> sojourn.solve(sojourn.kendall("M/M/1", arrival_rate=0.5)).to_dict()["metrics"]["mean_wait"]
            {'value': 1.0, 'low': None, 'high': None, 'exact': 1.0}
        """
        return {
            "format": FORMAT,
            "version": VERSION,
            "engine": self.engine,
            "event_list": self.event_list,
            "seed": self.seed,
            "warnings": list(self.warnings),
            **(self._figures_as_dict(()) if self.is_own else super().to_dict()),
            "classes": {name: figures.to_dict() for name, figures in self.classes.items()},
            "stations": {name: figures.to_dict() for name, figures in self.stations.items()},
            "model": None if self.model is None else self.model.to_dict(),
            **json_safe(self.details),
            **({"periods": [each.to_dict() for each in self.periods]} if self.periods else {}),
        }


def json_safe(value: Any) -> Any:
    """A copy with None for NaN and infinity, which JSON cannot spell."""
    if isinstance(value, dict):
        return {key: json_safe(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [json_safe(each) for each in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
