"""Whether one design meets the targets: by theory where it is exact, else by simulation or replay."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any

from ...foundation import progress
from ...foundation.errors import SojournError, option, quoted
from ...models.building.inputs import Inputs
from ...models.description.model import Model
from ...models.description.parsing.values import refuse
from ...models.statistics.metrics import METRICS
from ...models.statistics.results import Metric, Result, json_safe
from ...theory.checks import Unstable
from ...theory.solve import solve
from ..estimation.from_model.always_zero import WAITS, always_zero
from ..estimation.from_model.steady_state import SteadyStateCheck, is_random, overloaded
from ..parallel.dispatch import run_study
from ..parallel.workers import Workers
from ..running.parts import SYSTEM
from ..running.plan import Plan
from ..sweeps.scenarios import Scenario
from .targets import ROUNDING, Target

MET, FAILS, UNSURE = "meets", "fails", "unsure"
LONGER_RUNS = (1, 4, 16)  # These factors are tried in turn while the limit lies inside the interval.
TRIALS_IN_A_SEARCH = 10  # a guess, for deciding whether to compile


@dataclass(frozen=True)
class Trial:
    """One value that was tried. Without a result, `obstacle` says why there is none."""

    value: Any  # a number, or the text of a staffing plan
    method: str | None = None  # "theory", "simulation" or "replay"
    result: Result | None = None
    verdicts: dict[str, str] = field(default_factory=dict)  # by target: "meets", "fails" or "unsure"
    figures: dict[str, Metric] = field(default_factory=dict)  # by target
    obstacle: str | None = None

    @property
    def meets(self) -> bool:
        return self.result is not None and set(self.verdicts.values()) == {MET}

    @property
    def is_unsure(self) -> bool:
        return UNSURE in self.verdicts.values() and FAILS not in self.verdicts.values()

    @property
    def loss(self) -> float | None:
        """The share of the jobs that are lost."""
        return None if self.result is None else self.result.metrics.get("p_loss", Metric()).value

    def to_dict(self) -> dict[str, Any]:
        targets = {
            text: {"verdict": self.verdicts[text], **vars(each)} for text, each in self.figures.items()
        }
        plain = {"value": self.value, "meets": self.meets, "method": self.method, "obstacle": self.obstacle}
        return json_safe(plain | {"targets": targets, "p_loss": self.loss})


@dataclass(frozen=True)
class Evaluator:
    """Makes the trial for a value of `key`."""

    scenario: Scenario
    key: str
    targets: list[Target]
    plan: Plan
    workers: Workers
    uses_theory: bool

    def trial(self, value: int | float, may_run_longer: bool) -> Trial:
        """With `may_run_longer`, a simulation whose verdict is unsure is repeated with longer runs."""
        progress.report(f"Trying {self.key} = {value}")
        return self.trial_of({self.key: value}, value, may_run_longer)

    def trial_of(self, keys: dict[str, Any], value: Any, may_run_longer: bool) -> Trial:
        """The trial of the scenario with these keys. `value` only names it."""
        try:
            model = self.scenario.model_at(keys)
        except SojournError as error:
            return Trial(value, obstacle=str(error))
        if self.scenario.trace is None and self.plan.warmup != 0 and overloaded(model):
            return Trial(value, obstacle=f"unstable: the load is {max(overloaded(model).values()):.4g}")
        try:
            if exact := self._exact(model):
                return self._judged(value, "theory", exact, is_exact=True)
        except Unstable:
            return Trial(value, obstacle="unstable")
        self._refuse_without_intervals(model)
        for factor in LONGER_RUNS if may_run_longer else LONGER_RUNS[:1]:
            trial = self._simulated(keys, value, factor)
            if not trial.is_unsure:
                break
        return trial

    def _exact(self, model: Model) -> Result | None:
        if not self.uses_theory:
            return None
        try:
            result = solve(model)
        except Unstable:
            if is_random(Inputs(model, 0)):
                raise
            return None  # If nothing is random, a load of exactly 1 is stable, so simulate it.
        except SojournError:
            return None
        if "unstable_classes" in result.details["theory"]:
            raise Unstable(result.warnings[0])
        return result if all(each.figure_in(result).exact is not None for each in self.targets) else None

    def _refuse_without_intervals(self, model: Model) -> None:
        """No run would give a sure verdict. The search would continue until a run happened to see no wait."""
        if self.scenario.trace is not None:
            return
        check = SteadyStateCheck(model, self.plan)
        refuse(
            check.is_long_range_dependent and self.plan.replications == 1,
            "The arrivals are long-range dependent (hurst is above 0.5), so no single run can be sure of a "
            f"target. Use {option('replications', 20)}.",
        )
        if "mean_slowdown" in check.too_heavy and not check.heavy_tail:
            refuse(
                any(each.metric == "mean_slowdown" for each in self.targets),
                "A few very small jobs dominate mean_slowdown here. Aim at mean_bounded_slowdown.",
            )
        if heavy := [each for each in self.targets if each.metric in check.too_heavy]:
            raise SojournError(
                f"Target {quoted(heavy[0].text)}: a {check.heavy_tail}'s tail is so heavy that no "
                f"simulation can be sure of {heavy[0].metric}. Aim at a percentile, such as wait_p95."
            )

    def _simulated(self, keys: dict[str, Any], value: Any, factor: int) -> Trial:
        plan, is_replay = self.plan, self.scenario.trace is not None
        # The length of a trace, or of a period of time, is part of the question. So add replications.
        if is_replay or (plan.until is not None and plan.replications > 1):
            plan = replace(plan, replications=plan.replications * factor)
        else:
            plan = plan.lengthened(factor)
        study = self.scenario.study_at(keys, plan)
        with progress.watched_by(without_fractions):
            estimate = run_study(study, self.workers, TRIALS_IN_A_SEARCH)
        is_exact = is_replay and estimate.result.seed is None  # nothing in it is random
        method = "replay" if is_replay else "simulation"
        return self._judged(value, method, estimate.result, is_exact, bool(estimate.grouped))

    def _judged(
        self, value: int | float, method: str, result: Result, is_exact: bool, has_intervals: bool = False
    ) -> Trial:
        for target in self.targets:
            if METRICS[target.metric].needs and target.metric not in result.metrics:
                raise target.lacks_key()
        figures = {each.text: each.figure_in(result) for each in self.targets}
        verdicts = {
            each.text: verdict_of(each, figures[each.text], is_exact, has_intervals) for each in self.targets
        }
        if method == "theory":
            verdicts |= {each.text: FAILS for each in self.targets if _is_unreachable(each, result)}
        return Trial(value, method, result, verdicts, figures)


def without_fractions(activity: str, done: float | None) -> None:
    """The fraction of one trial that is done says nothing about the search, whose length is not known."""
    if done is None:
        progress.report(activity)


def _is_unreachable(target: Target, result: Result) -> bool:
    """Whether the target asks for no waits or no losses at all, although they are possible in this model.

    With very many servers, their probability is rounded to 0. That must not count as meeting the target.
    """
    assert result.model is not None
    if target.metric == "service_level":
        return (
            ">" in target.sign
            and target.limit == 1
            and not {*WAITS, "p_loss"} <= always_zero(result.model, SYSTEM)
        )
    if "<" not in target.sign or target.metric not in (*WAITS, "p_loss", "mean_response"):
        return False
    is_response = target.metric == "mean_response"
    floor = 0.0
    if is_response:
        response, wait = (
            replace(target, metric=name).figure_in(result) for name in ("mean_response", "mean_wait")
        )
        floor = (response.value or 0.0) - (wait.value or 0.0)
    parts = {"": SYSTEM} | {name.casefold(): ("station", name) for name in result.stations}
    if target.part.casefold() not in parts:  # It is a class, whose route may avoid all waits and losses.
        return False
    impossible = always_zero(result.model, parts[target.part.casefold()])
    is_at_floor = math.isclose(target.limit, floor, rel_tol=ROUNDING)
    return is_at_floor and ("mean_wait" if is_response else target.metric) not in impossible


def verdict_of(target: Target, figure: Metric, is_exact: bool, has_intervals: bool) -> str:
    """A simulation decides only where the whole interval lies on one side of the limit."""
    if figure.value is None:
        return FAILS
    if figure.low is not None and figure.high is not None:
        ends = {target.is_met_by(figure.low), target.is_met_by(figure.high)}
        return UNSURE if len(ends) > 1 else MET if True in ends else FAILS
    is_met = target.is_met_by(figure.value)
    # Even in a long run, the longest wait has no interval. Nor has the mean wait if nobody waited.
    if is_exact or (has_intervals and (figure.value == 0 or not METRICS[target.metric].has_interval)):
        return MET if is_met else FAILS
    # A short run that starts empty gives figures that are too low. It can only show that a limit is exceeded.
    return FAILS if not is_met and "<" in target.sign else UNSURE
