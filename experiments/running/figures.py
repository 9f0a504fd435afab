"""The report generator: it turns the statistical counters of a run into the figures of a Result."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...models.building.ticks import Ticks
from ...models.description.model import Model
from ...models.statistics.measurement import ByPart, PeriodTotals
from ...models.statistics.metrics import IN_EVERY_RESULT, further_percentiles, values_of
from ...models.statistics.results import Figures, Metric, Result
from .parts import SYSTEM, Part, parts_of

Interval = tuple[float, float]
NOT_KNOWN = Metric()


def figures_of(
    model: Model,
    whole_run: ByPart[Any],
    measured: PeriodTotals,
    ticks: Ticks,
    intervals: Mapping[Part, Mapping[str, Interval]] | None = None,
    exact: Result | None = None,
    values: Mapping[Part, Mapping[str, float]] | None = None,
) -> dict[str, Any]:
    """The figures of each part of the model, as keyword arguments for `Result`.

    The counts of jobs come from `whole_run`. The metrics come from `measured`, which leaves out the warm-up,
    unless `values` gives them. `exact` is the result from theory, if there is one.
    """
    counted = parts_of(whole_run)
    further, made = further_percentiles(model), {}
    for part, measurement in parts_of(measured).items():
        known = _exact_part(exact, part)
        found = dict.fromkeys(IN_EVERY_RESULT) | values_of(measurement, ticks, further)
        found.update((values or {}).get(part, {}))
        bounds = (intervals or {}).get(part, {})
        metrics = {
            name: _metric(value, bounds.get(name), known.metrics.get(name, NOT_KNOWN).exact)
            for name, value in found.items()
        }
        views = measurement.number_in_system()
        if "time" in known.number_in_system:
            views["exact"] = list(known.number_in_system["time"])
        made[part] = Figures(counts=counted[part].counts(), metrics=metrics, number_in_system=views)
    return {
        **vars(made[SYSTEM]),
        "classes": {name: made.get(("class", name), made[SYSTEM]) for name in measured.classes},
        "stations": {name: made.get(("station", name), made[SYSTEM]) for name in measured.stations},
    }


def _metric(value: float | None, interval: Interval | None, exact: float | None) -> Metric:
    if value is None or interval is None:
        return Metric(value, exact=exact)
    # The interval must contain the value, although its sums were rounded in a different order.
    return Metric(value, float(min(interval[0], value)), float(max(interval[1], value)), exact)


def _exact_part(exact: Result | None, part: Part) -> Figures:
    if exact is None:
        return Figures()
    kind, name = part
    return exact if part == SYSTEM else (exact.classes if kind == "class" else exact.stations)[name]
