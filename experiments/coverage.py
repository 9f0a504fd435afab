"""The coverage study: how often the 95% confidence interval of the mean wait contains the exact value."""

from __future__ import annotations

import statistics
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

from ..foundation.errors import SojournError, option
from ..models.description.kendall import kendall
from ..models.description.model import Model
from ..models.description.parsing.values import whole
from ..models.statistics.results import Metric
from ..theory.solve import exact_figures
from .parallel.dispatch import run_studies
from .parallel.workers import Workers
from .running.plan import Plan
from .studies.runs import study_of

MAX_SEEDS = 100_000


def standard_cases() -> dict[str, Model]:
    return {
        "M/M/1, load 0.5": kendall("M/M/1", arrival_rate=0.5),
        "M/M/1, load 0.9": kendall("M/M/1", arrival_rate=0.9),
        "M/M/5, load 2/3": kendall("M/M/5", arrival_rate="1/6", service_rate="1/20"),
        "M/M/1/10, load 0.9": kendall("M/M/1/10", arrival_rate=0.9),
        "M/H2/1, cv 2, load 0.8": kendall("M/G/1", arrival_rate=0.8, service="hyperexp(mean=1, cv=2)"),
        "M/lognormal/1, cv 2, load 0.8": kendall(
            "M/G/1", arrival_rate=0.8, service="lognormal(mean=1, cv=2)"
        ),
    }


@dataclass(frozen=True)
class Coverage:
    """The outcome for one model."""

    case: str
    exact: float
    seeds: int
    covered: int  # how many intervals contained the exact value
    half_width: float | None  # the median half-width of the intervals, divided by the exact value
    too_low: int  # how many intervals lay below the exact value
    too_high: int  # how many lay above it
    withheld: int  # how many runs gave no interval


def measure_coverage(
    cases: dict[str, Model], seeds: Any, plan: Plan, workers: Any = None, executor: Executor | None = None
) -> list[Coverage]:
    """Run each case once for each seed. The seeds count upward from the plan's seed."""
    count = whole(seeds, option("seeds"), 1, MAX_SEEDS)
    exact = {name: _exact_wait(model) for name, model in cases.items()}
    names = [name for name in cases for _ in range(count)]
    studies = {
        index: study_of(cases[name], replace(plan, seed=plan.seed + index % count))
        for index, name in enumerate(names)
    }
    waits: dict[str, list[Metric]] = {name: [] for name in cases}
    with Workers(workers, executor) as pool:
        for index, outcome in run_studies(studies, pool):
            if isinstance(outcome, Exception):
                raise outcome
            waits[names[index]].append(outcome.result.metrics["mean_wait"])
            del studies[index].estimate  # Thousands of whole results would fill the memory.
    return [_coverage(name, exact[name], waits[name]) for name in cases]


def _exact_wait(model: Model) -> float:
    figures = exact_figures(model)
    if figures is None or not (wait := figures.metrics["mean_wait"].exact):
        raise SojournError("The study needs an exact mean wait above 0, and `sojourn solve` has none here.")
    return wait


def _coverage(case: str, exact: float, waits: list[Metric]) -> Coverage:
    intervals = [(each.low, each.high) for each in waits if each.low is not None and each.high is not None]
    widths = [(high - low) / 2 / exact for low, high in intervals]
    return Coverage(
        case,
        exact,
        seeds=len(waits),
        covered=sum(low <= exact <= high for low, high in intervals),
        half_width=statistics.median(widths) if widths else None,
        too_low=sum(high < exact for _, high in intervals),
        too_high=sum(low > exact for low, _ in intervals),
        withheld=len(waits) - len(intervals),
    )
