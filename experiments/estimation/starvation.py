"""Finds the classes whose jobs pile up because they must start again after each preemption.

The loads cannot tell. Such a job may never finish, although the load is far below 1. So the run is asked.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from ...foundation.errors import option, quoted
from ...models.description.model import Model
from ...models.statistics.measurement import PeriodTotals

# Even at a load of 1, a queue holds only about sqrt(2n) jobs after n arrivals. A class starves if it has
# left behind both this many times sqrt(n) jobs, and this share of its jobs.
SQUARE_ROOTS, SHARE_LEFT = 5, 0.1


def starvation_warnings(
    model: Model, before_drain: Callable[[], PeriodTotals], runs: int = 1
) -> Iterator[str]:
    """`before_drain` gives what all the runs counted until their last arrival."""
    if not any(each.preempt == "restart" for each in model.stations):
        return
    counted, first = before_drain().classes, min(source.priority for source in model.sources)
    for source in model.sources:
        counts = counted[source.name].counts()
        arrived, left_behind = counts["arrived"], counts["in_system"]
        places = [
            each.name
            for each in model.paths[source.name].stations
            if each.preempt == "restart"
            and (each.discipline, source.priority) != ("preemptive-priority", first)
        ]
        if places and left_behind > max(SQUARE_ROOTS * math.sqrt(arrived * runs), SHARE_LEFT * arrived):
            yield (
                f"The class {quoted(source.name)} starves, so the figures hold only for this length of run. "
                f"When the arrivals ended, {left_behind:,} of its {arrived:,} jobs were unfinished. At "
                f"{quoted(places[0])} they must start again after each preemption. "
                f"Try {option('preempt', 'resume')}."
            )
