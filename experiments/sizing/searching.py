"""Connects the search, which knows only positions on a scale, to the trials, and puts the answer together."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Protocol

from ...foundation.errors import SojournError, option
from ...models.description.parsing.values import exact
from .search import INFEASIBLE, Scale, Search
from .sizing_result import Sizing, sizing_warnings
from .targets import Target
from .trials import MET, Trial

DIGITS_EXACT, DIGITS_ESTIMATED = 5, 3  # significant digits of a rate or a speed


class TrialMaker(Protocol):
    @property
    def key(self) -> str: ...

    @property
    def targets(self) -> list[Target]: ...

    def trial(self, value: int | float, may_run_longer: bool) -> Trial: ...


def find_cheapest(
    evaluator: TrialMaker,
    scale: Scale,
    low: Fraction,
    high: Fraction,
    first: Trial,
    is_least: bool,
    is_lowest_possible: bool,
    scanned: int = 0,
    is_futile: Callable[[Trial, Trial], bool] | None = None,
) -> Sizing:
    """Search from `low` to `high`, starting at the trial `first`.

    `is_lowest_possible` says that no value below `low` has a meaning. The `scanned` cheapest values are also
    tried one by one. With `is_futile`, the search gives up a direction in which the figures get worse, or
    if that function is true of the last two trials.
    """
    lowest, highest = math.ceil(scale.position(low)), math.floor(scale.position(high))
    if lowest > highest:
        raise SojournError(
            f"{option('find', evaluator.key)}: the range is too narrow. Widen it, or give a step."
        )

    trials = _Trials(evaluator, scale, {} if first.is_unsure else {first.value: first})
    cheapest, costliest = (lowest, highest) if is_least else (highest, lowest)
    first_step = 1 if scale.step is not None else 10 ** (scale.digits - 1) // 4
    search = Search(trials.failing, trials.are_alike, cheapest, costliest, first_step, trials.is_worse)
    if is_futile is not None:

        def gives_up(start: int, before: int, after: int) -> bool:
            return trials.is_worse(after, start) or is_futile(trials.at(before), trials.at(after))

        search = replace(search, gives_up=gives_up)
        if scale.step is None:  # A step then at most triples the value, so no run is suddenly very slow.
            search = replace(search, longest_step=8 * first_step)
    found = search.cheapest_feasible(min(max(round(scale.position(exact(first.value))), lowest), highest))
    found = search.scan_cheapest(scanned, found)

    beside = [] if found is None else [found - 1, found, found + 1]
    neighbours = [trials.at(each) for each in beside if lowest <= each <= highest]
    tried = [trial for value, trial in sorted(trials.made.items()) if low <= exact(value) <= high]
    sizing = Sizing(
        key=evaluator.key,
        goal="least" if is_least else "greatest",
        targets=[each.text for each in evaluator.targets],
        value=None if found is None else scale.value(found),
        neighbours=neighbours or _most_informative(tried),
        trials=tried,
        searched=(scale.value(lowest), scale.value(highest)),
    )
    is_open_ended = found == cheapest and not is_lowest_possible
    return replace(
        sizing, warnings=list(sizing_warnings(sizing, evaluator.targets, is_open_ended, scale.step is None))
    )


@dataclass(frozen=True)
class _Trials:
    """Makes the trial at a position, and keeps it."""

    evaluator: TrialMaker
    scale: Scale
    made: dict[int | float, Trial]

    def at(self, position: int) -> Trial:
        value = self.scale.value(position)
        if value not in self.made:
            # On a continuous scale, longer runs do not help: some value is always too close to the limit.
            self.made[value] = self.evaluator.trial(value, may_run_longer=self.scale.step is not None)
        return self.made[value]

    def failing(self, position: int) -> frozenset[int]:
        trial = self.at(position)
        unmet = (index for index, verdict in enumerate(trial.verdicts.values()) if verdict != MET)
        return frozenset([INFEASIBLE] if trial.result is None else unmet)

    def are_alike(self, position: int, other: int) -> bool:
        return _are_alike(self.at(position), self.at(other))

    def is_worse(self, position: int, other: int) -> bool:
        """Whether a target that `other` misses is missed by more here, with intervals that do not overlap."""
        here, there = self.at(position), self.at(other)
        for target in self.evaluator.targets if here.result and there.result else ():
            larger, smaller = here.figures[target.text], there.figures[target.text]
            if ">" in target.sign:
                larger, smaller = smaller, larger
            is_apart = larger.low is not None and smaller.high is not None and larger.low > smaller.high
            if is_apart and there.verdicts[target.text] != MET:
                return True
        return False


def _are_alike(one: Trial, other: Trial) -> bool:
    """Whether only the utilization differs. For example, once nobody waits, more servers do not help."""
    if one.result is None or other.result is None:
        return False
    names = [name for name in one.result.metrics if name != "utilization" and name in other.result.metrics]
    first, second = (
        [each.value or 0.0 for each in (*trial.figures.values(), *(result.metrics[name] for name in names))]
        for trial, result in ((one, one.result), (other, other.result))
    )
    return all(math.isclose(a, b, rel_tol=1e-9) for a, b in zip(first, second, strict=True))


def _most_informative(tried: list[Trial]) -> list[Trial]:
    """The trials to show if no value works: the first, the last, and those beside a change of verdict."""
    kept = {0, len(tried) - 1}
    for index in range(1, len(tried)):
        if tried[index].verdicts != tried[index - 1].verdicts:
            kept |= {index - 1, index}
    return [tried[index] for index in sorted(kept)]
