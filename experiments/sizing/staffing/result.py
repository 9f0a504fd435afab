"""What `size` returns for a staffing plan."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ....foundation.units import SECONDS
from ....models.statistics.results import json_safe
from ..sizing_result import Sizing
from .judge import Judge
from .search import Levels
from .text import plan_text


@dataclass(frozen=True)
class PlanOutcome:
    """A plan, what it costs, and what it achieves."""

    value: str  # as the key `staffing` takes it
    servers: list[int]  # in each period
    server_time: float  # the sum of all servers' time on duty in one cycle
    server_hours: float | None  # the same in hours, if the unit of time is known
    cycles: int  # how many cycles it was judged on
    periods_with_jobs: int
    periods_met: int
    # For each target: its `metric` and `part`, its figure `overall` and `by_period`, and its `worst` figure
    # with the `worst_period`.
    targets: dict[str, dict[str, Any]]


def outcome_of(plan: Levels, judge: Judge) -> PlanOutcome:
    sample, grid = judge.sample(plan), judge.grid
    whole, targets = sample.regrouped(lambda _: 0, 1), {}
    for target in judge.targets:
        values, has_jobs = judge.figures(target, sample)
        badness = np.nan_to_num(values if "<" in target.sign else -values, nan=np.inf)
        worst = int(np.argmax(np.where(has_jobs, badness, -np.inf)))
        targets[target.text] = json_safe(
            {
                "metric": target.metric,
                "part": target.part,
                "overall": float(judge.figures(target, whole)[0][0]),
                "by_period": np.where(has_jobs, values, np.nan).tolist(),
                "worst": float(values[worst]),
                "worst_period": grid.label(worst),
            }
        )
    time, has_jobs = int(plan.sum()) * grid.length, sample.sum() > 0
    return PlanOutcome(
        value=plan_text(plan, grid),
        servers=plan.tolist(),
        server_time=float(time),
        server_hours=None if grid.unit is None else float(time * SECONDS[grid.unit] / 3600),
        cycles=len(sample.cycles_with_jobs()),
        periods_with_jobs=int(has_jobs.sum()),
        periods_met=int((has_jobs & ~judge.failing_in(sample)).sum()),
        targets=targets,
    )


@dataclass(frozen=True, kw_only=True, repr=False)
class StaffingPlan(Sizing):
    """The answer of `size` with `find="staffing"`. Print it to see the plan beside the usual alternatives.

    It is a `Sizing` whose `value` is text that the key `staffing` takes. Its `result` is the replay or the
    simulation of the plan, with `periods`. Each of the four plans below has a `value`, its `servers` in each
    period, its `server_time` and `server_hours` in one cycle, the number of `periods_met` out of the
    `periods_with_jobs`, and its figures for the `targets`.

    Attributes:
        plan: The plan that was found. None if no plan meets the targets.
        flat: The least staffing that meets them with the same number of servers whenever it is open.
        erlang_c: The plan that Erlang C gives period by period, and what it really achieves. None if that
            formula has none of the targets' metrics.
        held_out: A plan that was fitted to every second cycle, as it does on the others. None if there are
            fewer than four cycles.
        obstacle: Why there is no plan, if there is none.

    Example:
        >>> trace = sojourn.Trace([0, 1, 2, 10], [5, 5, 5, 5])
        >>> found = sojourn.size(trace, "max_wait<=0", find="staffing", by=10)
        >>> found.value, found.plan.server_time, found.flat.server_time
        ('0:3,10:1', 40.0, 60.0)
    """

    plan: PlanOutcome | None = None
    flat: PlanOutcome | None = None
    erlang_c: PlanOutcome | None = None
    held_out: PlanOutcome | None = None
    obstacle: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain values, as `sojourn size --find staffing --json` prints them.

        Returns:
            A dict that `json.dumps` accepts.

        Example:
            >>> found = sojourn.size(sojourn.Trace([0, 1], [5, 5]), "max_wait<=0", find="staffing", by=10)
            >>> found.to_dict()["plan"]["servers"]
            [2]
        """
        plans = {name: getattr(self, name) for name in ("plan", "flat", "erlang_c", "held_out")}
        plain = {name: each and asdict(each) for name, each in plans.items()}
        return super().to_dict() | plain | {"obstacle": self.obstacle}
