"""What a sizing returns: the value that was found, and the evidence for it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from ...foundation.display import Displayed
from ...foundation.version import VERSION
from ...models.results import FORMAT, Result
from ..studies import NOTHING_RANDOM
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

    def with_warnings(self, is_open_ended: bool, is_continuous: bool) -> Sizing:
        warnings = [each for each in (self.result.warnings if self.result else ()) if each != NOTHING_RANDOM]
        if is_open_ended:
            warnings.append(
                f"The search ended at {self.key} = {self.value}, so the {self.goal} may lie beyond it."
            )
        sign = 1 if self.goal == "least" else -1
        cheaper = [
            each for each in self.trials if self.value is None or sign * each.value < sign * self.value
        ]
        if unsure := [each.value for each in cheaper if each.is_unsure]:
            if self.value is None:
                doubt = "The runs were too short to be sure of some values."
            elif is_continuous:
                doubt = f"The true {self.goal} may be near {min(unsure, key=lambda v: sign * v)}, or beyond."
            else:
                doubt = f"{self.key} = {', '.join(map(str, unsure))} was too close to call."
            warnings.append(f"{doubt} Longer runs (--jobs) or more --replications can tell.")
        return replace(self, warnings=warnings)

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
