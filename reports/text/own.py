"""What the text of a result says differently for a user's own Simulation."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator

from ...models.statistics.results import Metric, Result


def own_title(result: Result, without: Container[str] = ()) -> str:
    """The class with the parameters that were given, such as "Shop(tellers=5)"."""
    simulation = result.details["simulation"]
    given = simulation["parameters"]
    parameters = ", ".join(f"{name}={given[name]}" for name in given if name not in without)
    return f"{simulation['name']}({parameters})" if parameters else simulation["name"]


def own_counts(result: Result) -> str:
    simulation, runs = result.details["simulation"], result.details["run"]["replications"]
    text = f"{own_title(result)}, {simulation['events']:,} events"
    return text + (", stopped by the model" if simulation["stopped"] == runs else "")


def own_footnotes(result: Result) -> Iterator[str]:
    same = [name for name, each in result.metrics.items() if each.value is not None and each.high is None]
    if result.details["run"]["replications"] == 1:
        yield "One run gives no intervals."
    elif 0 < len(same) < len(result.metrics):
        yield "A figure without an interval was the same in all replications."


def metrics_to_show(results: Iterable[Result], count: int) -> list[str]:
    """The first figures of the report. Those that are the same everywhere, such as a parameter, come last."""
    seen: dict[str, list[Metric]] = {}
    for result in results:
        for name, metric in result.metrics.items():
            if metric.value is not None:
                seen.setdefault(name, []).append(metric)
    return sorted(seen, key=lambda name: all(each.high is None for each in seen[name]))[:count]
