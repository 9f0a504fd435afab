"""The search for a cheap plan. A plan is an array with the number of servers in each period.

The periods are not independent, because a queue carries over from one to the next. So every step is checked
on the whole plan. The answer is a local minimum: no period can spare a server, and no period can save two
servers beside it by taking one more.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Levels = NDArray[np.int64]


@dataclass(frozen=True)
class PlanSearch:
    failing: Callable[[Levels], NDArray[np.bool_]]  # the periods in which a plan misses a target
    # Whether a plan meets all targets. Its second argument is the period that is most likely to miss one.
    meets: Callable[[Levels, int], bool]
    fewest: Levels  # for each period
    most: int

    def flat(self, is_open: NDArray[np.bool_], guess: int) -> Levels | None:
        """The least number of servers that will do if it is the same in all open periods."""

        def plan(level: int) -> Levels:
            return np.where(is_open, level, self.fewest)

        too_few, enough, step = max(int(self.fewest.max()), 1) - 1, None, 1
        level = min(max(guess, too_few + 1), self.most)
        while enough is None or enough - too_few > 1:
            if not self.failing(plan(level)).any():
                enough = level
            elif level == self.most:
                return None
            else:
                too_few = level
            if enough is None:
                level = min(level + step, self.most)
            else:
                level = max(enough - step, (too_few + enough) // 2)
            step *= 2
        return plan(enough)

    def cheapest(self, guess: Levels, safe: Levels) -> Levels:
        """Improve a guess. `safe` is a plan that meets the targets, and the answer is never dearer."""
        repaired = self._repaired(np.clip(guess, self.fewest, self.most))
        plan = safe if repaired is None else self._improved(repaired)
        return self._improved(safe) if plan.sum() >= safe.sum() else plan

    def _repaired(self, plan: Levels) -> Levels | None:
        """Add servers to the periods that fail, until none does."""
        while (failing := self.failing(plan)).any():
            if not (can_grow := failing & (plan < self.most)).any():
                return None
            plan = plan + can_grow
        return plan

    def _improved(self, plan: Levels) -> Levels:
        plan = self._without_spare_servers(plan)
        while (better := self._after_exchanges(plan)) is not plan:
            plan = self._without_spare_servers(better)
        return plan

    def _without_spare_servers(self, plan: Levels) -> Levels:
        """Go round the periods and take one server at a time, until a whole round has taken none."""
        period = since_change = 0
        while since_change < len(plan):
            lower = self._lowered(plan, period)
            plan, since_change = (plan, since_change + 1) if lower is None else (lower, 0)
            period = (period + 1) % len(plan)
        return plan

    def _after_exchanges(self, plan: Levels) -> Levels:
        """Give each period one more server, and keep it if that frees two or more in its neighbours."""
        for period in range(len(plan)):
            neighbours = sorted({(period - 1) % len(plan), (period + 1) % len(plan)} - {period})
            if plan[period] == self.most or (plan - self.fewest)[neighbours].sum() < 2:
                continue
            trial = plan.copy()
            trial[period] += 1
            for neighbour in neighbours:
                while (lower := self._lowered(trial, neighbour)) is not None:
                    trial = lower
            if trial.sum() < plan.sum():
                plan = trial
        return plan

    def _lowered(self, plan: Levels, period: int) -> Levels | None:
        """The plan with one server fewer in this period, if it still meets the targets."""
        if plan[period] == self.fewest[period] or plan.sum() == 1:
            return None
        lower = plan.copy()
        lower[period] -= 1
        return lower if self.meets(lower, period) else None
