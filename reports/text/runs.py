"""What was run, and for how long. A user's own Simulation has a title and metrics of its own."""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import Any

from ...models.statistics.results import Metric, Result
from .blocks import joined
from .numbers import Style


def own_title(result: Result, without: Container[str] = ()) -> str:
    """The class with the parameters that were given, such as "Shop(tellers=5)"."""
    simulation = result.details["simulation"]
    given = simulation["parameters"]
    parameters = ", ".join(f"{name}={given[name]}" for name in given if name not in without)
    return f"{simulation['name']}({parameters})" if parameters else simulation["name"]


def metrics_to_show(results: Iterable[Result], count: int | None = None) -> list[str]:
    """The first figures of the report. Those that are the same everywhere, such as a parameter, come last."""
    seen: dict[str, list[Metric]] = {}
    for result in results:
        for name, metric in result.metrics.items():
            if metric.value is not None:
                seen.setdefault(name, []).append(metric)
    return sorted(seen, key=lambda name: all(each.high is None for each in seen[name]))[:count]


def length_of(run: dict[str, Any]) -> str:
    """Say how long a run was, given its `details["run"]`. The text is empty for a single replay."""
    replications = run.get("replications", 1)
    if run.get("jobs"):
        length = f"{run['jobs']:,} jobs"
        return length if replications == 1 else f"{replications:,} replications of {length}"
    length = f"to time {run['until']:.12g}" if run.get("until") else ""
    return length if replications == 1 else f"{replications:,} replications {length}".rstrip()


def warmup_of(run: dict[str, Any], style: Style) -> str:
    if not run.get("warmup"):
        return "measured from time 0" if "warmup" in run else ""
    in_jobs, amount = run["warmup_unit"] == "jobs", run["warmup"]
    text = f"warm-up {amount:,} jobs" if in_jobs else f"warm-up to time {style.text('mean_wait', amount, 6)}"
    return text + (" (given)" if run["warmup_method"] == "given" else " (found by MSER)") * style.in_full


def length_and_seed(result: Result) -> str:
    return joined(length_of(result.details.get("run", {})), seed_of(result.seed))


def seed_of(seed: int | None) -> str:
    return "" if seed is None else f"seed {seed}"
