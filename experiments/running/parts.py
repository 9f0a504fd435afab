"""A result has figures for each part of a model: the whole system, each class of jobs, and each station."""

from ...models.statistics.measurement import Measurement, PeriodTotals

Part = tuple[str, str]  # ("class", name), ("station", name) or SYSTEM
SYSTEM: Part = ("system", "")


def parts_of(totals: PeriodTotals) -> dict[Part, Measurement]:
    """The measurement of each part. An only class or an only station is left out: it equals the system."""
    named = {("class", name): each for name, each in totals.classes.items()}
    named |= {("station", name): each for name, each in totals.stations.items()}
    return {SYSTEM: totals.system} | {part: each for part, each in named.items() if each is not totals.system}
