"""A result has figures for each part of a model: the whole system, each class of jobs, and each station."""

from typing import TypeVar

from ...models.statistics.measurement import ByPart

T = TypeVar("T")
Part = tuple[str, str]  # ("class", name), ("station", name) or SYSTEM
SYSTEM: Part = ("system", "")


def parts_of(totals: ByPart[T]) -> dict[Part, T]:
    """What each part has. An only class or an only station is left out: it equals the system."""
    named = {("class", name): each for name, each in totals.classes.items()}
    named |= {("station", name): each for name, each in totals.stations.items()}
    return {SYSTEM: totals.system} | {part: each for part, each in named.items() if each is not totals.system}
