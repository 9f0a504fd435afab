"""Which event list to suggest after a long simulation. suites/test_list_advice.py times the suggestions."""

from __future__ import annotations

from time import monotonic

from ..foundation import progress
from ..foundation.errors import option
from ..models.statistics.results import Figures, Result

MIN_SECONDS = 5.0  # After a shorter run, compiling another list would cost more than it saves.
MIN_PENDING = 1000
# For each engine: the list to suggest, and the lists that are slower than it when many events are pending.
SLOW_LISTS = ("heap", "pairing", "tree", "splay", "linked-list", "unsorted-list")
ADVICE = {
    "compiled": ("quickheap", (*SLOW_LISTS, "heap4")),
    "python": ("sortedcontainers", ("heap", "heap4", "linked-list", "unsorted-list")),
}


class RunTimer:
    """A watcher of progress that adds up the seconds of a run, without those spent on compiling."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.last_report = monotonic()
        self.is_compiling = False

    def __call__(self, activity: str, done: float | None) -> None:
        now = monotonic()
        if not self.is_compiling:
            self.seconds += now - self.last_report
        self.last_report, self.is_compiling = now, activity.startswith("Compiling")
        progress.report(activity, done)


def faster_list_advice(result: Result, seconds: float) -> str | None:
    """One line for a run that took so many seconds, or None if another list would make little difference."""
    faster, slower_lists = ADVICE.get(result.engine, ("", ()))
    if seconds < MIN_SECONDS or result.event_list not in slower_lists:
        return None
    pending = mean_pending_events(result)
    if pending < MIN_PENDING:
        return None
    rounded = float(f"{pending:.2g}")
    return (
        f"About {rounded:,.0f} events were pending. {option('event_list', faster)} would probably be faster."
    )


def mean_pending_events(result: Result) -> float:
    """Count one event for each service, each waiting job that may renege, and each user who is thinking.

    The rarer kinds of event, such as retries and breakdowns, are left out.
    """
    assert result.model is not None
    pending = 0.0
    for station in result.model.stations:
        figures = result.stations.get(station.name, result)
        waiting = _mean(figures, "mean_in_queue")
        if not station.discipline_entry.shares_servers:  # Jobs that share have one event between them.
            pending += (_mean(figures, "mean_in_system") - waiting) / station.bulk
        if station.patience is not None:
            pending += waiting
    for source in result.model.sources:
        if source.population is not None:
            pending += source.population - _mean(result.classes.get(source.name, result), "mean_in_system")
    return pending


def _mean(figures: Figures, name: str) -> float:
    return figures.metrics[name].value or 0.0
