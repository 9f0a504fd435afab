"""What a sizing returns: the value that was found, and the evidence for it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ...foundation.display import Displayed
from ...foundation.version import VERSION
from ...models.statistics.results import FORMAT, Result
from ..studies.runs import NOTHING_RANDOM
from .targets import Target
from .trials import Trial


@dataclass(frozen=True, kw_only=True, repr=False)
class Sizing(Displayed):
    key: str
    goal: str  # "least" or "greatest"
    targets: list[str]
    value: int | float | None  # None where no value meets the targets
    neighbours: list[Trial]  # the value and those beside it; where there is none, those that show why
    trials: list[Trial]  # all that were tried, in rising order
    searched: tuple[int | float, int | float]
    warnings: list[str] = field(default_factory=list)

    @property
    def result(self) -> Result | None:
        """All the figures at the value that was found."""
        return next((each.result for each in self.neighbours if each.value == self.value), None)

    @property
    def seed(self) -> int | None:
        seeds = (each.result.seed for each in self.trials if each.result is not None)
        return next((seed for seed in seeds if seed is not None), None)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "format": FORMAT,
            "version": VERSION,
            "seed": self.seed,
            "warnings": list(self.warnings),
            "key": self.key,
            "goal": self.goal,
            "targets": list(self.targets),
            "value": self.value,
            "searched": list(self.searched),
            "neighbours": [each.to_dict() for each in self.neighbours],
            "trials": [each.to_dict() for each in self.trials],
            "result": None if self.result is None else self.result.to_dict(),
        }


def doubts(sizing: Sizing, targets: list[Target], is_open_ended: bool, is_continuous: bool) -> Iterator[str]:
    """The warnings that go with its answer."""
    key, value, goal = sizing.key, sizing.value, sizing.goal
    if sizing.result is not None:
        yield from (each for each in sizing.result.warnings if each != NOTHING_RANDOM)
    if is_open_ended:
        yield f"The search ended at {key} = {value}, so the {goal} may lie beyond it."
    found = next((each for each in sizing.neighbours if each.value == value), None)
    if found is not None and found.method == "simulation":
        for target in targets:
            if found.figures[target.text].high is None and (target.metric == "max_wait" or not target.limit):
                yield (
                    f"{target.text} held in these runs, but a longer one may see a longer wait. "
                    "A target for wait_p99 or p_wait does not depend on the length."
                )
    sign = 1 if goal == "least" else -1
    cheaper = [each for each in sizing.trials if value is None or sign * each.value < sign * value]
    if unsure := [each.value for each in cheaper if each.is_unsure]:
        if value is None:
            doubt = "The runs were too short to be sure of some values."
        elif is_continuous:
            doubt = f"The true {goal} may be near {min(unsure, key=lambda each: sign * each)}, or beyond."
        else:
            doubt = f"{key} = {', '.join(map(str, unsure))} was too close to call."
        yield f"{doubt} Longer runs (--jobs) or more --replications can tell."
