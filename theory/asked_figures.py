"""The figures that a model asks for with the keys `within` and `percentiles`.

Both follow from the distribution of the wait or the response time, so every method that knows one has them.
"""

from __future__ import annotations

from contextlib import suppress

from ..models.description.model import Model
from ..models.statistics.measurement import PERCENTILES
from ..models.statistics.metrics import percents_of
from .numerics.work_limit import CannotCompute
from .solution import ExactFigures, Solution, Tail


def with_asked_figures(solution: Solution, model: Model) -> Solution:
    system, limits = solution.system, {source.name: source.within for source in model.sources}
    percents = [each for each in percents_of(model) if each not in PERCENTILES]
    common = model.sources[0].within if len(set(limits.values())) == 1 else None
    parts = [(system, common), *((each, common) for each in solution.stations.values())]
    parts += [(each, limits[name]) for name, each in solution.classes.items()]
    for figures, within in parts:
        for quantity in ("wait", "response"):
            # A class that has percentiles but no distribution of its own shares that of the system.
            tail = figures.tails.get(quantity, system.tails.get(quantity))
            if tail is not None and f"{quantity}_p50" in figures.metrics:
                figures.find_percentiles(quantity, tail, percents)
                if quantity == "wait" and within is not None:
                    _add_service_level(figures, tail, within)
    classes = [each.metrics for each in solution.classes.values()]
    if common is None and classes and all("service_level" in each for each in classes):
        rates = [each["throughput"] / (1 - each["p_loss"]) for each in classes]
        in_time = sum(rate * each["service_level"] for rate, each in zip(rates, classes, strict=True))
        system.metrics["service_level"] = in_time / sum(rates)
    if model.sources[0].within is not None and "service_level" not in system.metrics:
        system.warnings.append("No formula here gives the service level of this model. Simulate it for that.")
    return solution


def _add_service_level(figures: ExactFigures, waits: Tail, within: float) -> None:
    """A job is in time if it is served, and its wait is then within the limit."""
    with suppress(CannotCompute):
        figures.metrics["service_level"] = (1 - figures.metrics["p_loss"]) * (1 - waits.survival(within))
