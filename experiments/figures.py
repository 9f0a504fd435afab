"""The report generator: from what a run's counters held to the figures of a Result."""

from __future__ import annotations

from typing import Any

from ..models.measurement import Batch, Measurement
from ..models.results import METRICS, Figures, Metric
from ..models.ticks import Ticks


def figures_of(whole_run: Batch, measured: Batch, ticks: Ticks) -> dict[str, Any]:
    """Keywords for Result. Counts cover the whole run; all else covers the part that is measured."""
    made: dict[int, Figures] = {}  # a lone class or station shares the system's measurement

    def figures(whole: Measurement, part: Measurement) -> Figures:
        if id(part) not in made:
            values = dict.fromkeys(METRICS) | part.metrics(ticks)
            metrics = {name: Metric(value) for name, value in values.items()}
            made[id(part)] = Figures(
                counts=whole.counts(), metrics=metrics, number_in_system=part.number_in_system()
            )
        return made[id(part)]

    return {
        **vars(figures(whole_run.system, measured.system)),
        "classes": {name: figures(whole_run.classes[name], each) for name, each in measured.classes.items()},
        "stations": {
            name: figures(whole_run.stations[name], each) for name, each in measured.stations.items()
        },
    }
