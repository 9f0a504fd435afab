"""What `size` returns: the value that was found, and the evidence for it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ...foundation.display import Displayed
from ...foundation.errors import option
from ...foundation.version import VERSION
from ...models.statistics.metrics import METRICS
from ...models.statistics.results import FORMAT, Result
from ..studies.base import NOTHING_RANDOM
from .targets import Target
from .trials import Trial


@dataclass(frozen=True, kw_only=True, repr=False)
class Sizing(Displayed):
    """The answer of `size`. Print it to see a table of the values near the answer.

    Args:
        key: The key that was searched for, such as "servers".
        goal: "least" or "greatest".
        targets: The targets, as text.
        value: The answer, or None if no value meets the targets.
        neighbours: The trials of the answer and of the values beside it. Without an answer, the trials that
            show why. A trial has a `value`, a `result` and `verdicts` by target.
        trials: All the trials, in rising order of value.
        searched: The lowest and the highest value that the search was allowed to try.
        warnings: Sentences about anything that makes the answer less certain.

    Example:
        >>> sizing = sojourn.size("M/M/m", "p_wait<=20%", arrival_rate=4, service_rate=1)
        >>> sizing.key, sizing.value
        ('servers', 7)
        >>> [(trial.value, trial.meets) for trial in sizing.neighbours]
        [(6, False), (7, True), (8, True)]
    """

    key: str
    goal: str
    targets: list[str]
    value: int | float | str | None
    neighbours: list[Trial]
    trials: list[Trial]
    searched: tuple[int | float, int | float]
    warnings: list[str] = field(default_factory=list)

    @property
    def result(self) -> Result | None:
        """The `Result` at the value that was found, or None if there is no such value.

        Example:
            >>> sizing = sojourn.size("M/M/m", "p_wait<=20%", arrival_rate=4, service_rate=1)
            >>> round(sizing.result.metrics["p_wait"].value, 3)
            0.135
        """
        return next((each.result for each in self.neighbours if each.value == self.value), None)

    @property
    def seed(self) -> int | None:
        """The seed of the simulations, or None if nothing random was used."""
        seeds = (each.result.seed for each in self.trials if each.result is not None)
        return next((seed for seed in seeds if seed is not None), None)

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain values, as `sojourn size --json` prints them.

        Returns:
            A dict that `json.dumps` accepts.

        Example:
            >>> sojourn.size("M/M/m", "p_wait<=20%", arrival_rate=4, service_rate=1).to_dict()["value"]
            7
        """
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


def sizing_warnings(
    sizing: Sizing, targets: list[Target], is_open_ended: bool, is_continuous: bool
) -> Iterator[str]:
    """`is_open_ended` means that the answer is at the end of the range that was searched."""
    key, goal = sizing.key, sizing.goal
    value: Any = sizing.value
    if sizing.result is not None:
        yield from (each for each in sizing.result.warnings if each != NOTHING_RANDOM)
        yield from _met_by_closed_hours(sizing.result, targets)
    if is_open_ended:
        yield f"The search ended at {key} = {value}, so the {goal} may lie beyond it."
    found = next((each for each in sizing.neighbours if each.value == value), None)
    is_own = any(each.result.is_own for each in sizing.trials if each.result is not None)
    if found is not None and is_own:
        for text, figure in found.figures.items():
            if figure.high is None:
                yield f"{text} has no interval, as all replications gave the same. A rare case may be unseen."
    elif found is not None and found.method == "simulation":
        for target in targets:
            if found.figures[target.text].high is None and (
                not METRICS[target.metric].has_interval or not target.limit
            ):
                yield (
                    f"{target.text} held in these runs, but a longer one may see a longer wait. "
                    "A target for wait_p99 or p_wait does not depend on the length."
                )
    sign = 1 if goal == "least" else -1
    cheaper = [each for each in sizing.trials if value is None or sign * each.value < sign * value]
    if unsure := [each.value for each in cheaper if each.is_unsure]:
        if value is None:
            problem = "The runs were too short to be sure of some values."
        elif is_continuous:
            problem = f"The true {goal} may be near {min(unsure, key=lambda each: sign * each)}, or beyond."
        else:
            problem = f"{key} = {', '.join(map(str, unsure))} was too close to call."
        length = option("until" if is_own else "jobs")
        yield f"{problem} Longer runs ({length}) or more of them ({option('replications')}) may help."


def _met_by_closed_hours(result: Result, targets: list[Target]) -> Iterator[str]:
    load = result.details.get("open_hours", {}).get("utilization")
    for target in targets:
        if load and target.metric == "utilization" and not target.part and not target.is_met_by(load):
            yield (
                f"{target.text} holds only because it counts the closed hours. In open hours the work is "
                f"{load:.0%} of what the servers can do. To meet the target in each hour, give "
                f"{option('find', 'staffing')} and {option('by', '1h')}."
            )
