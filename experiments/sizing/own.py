"""Sizing a user's own Simulation: a parameter of its class is the key, and its report has the metrics."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any

from ...foundation import progress
from ...foundation.errors import SojournError, option, quoted, unknown_name
from ...models.description.parsing.values import at, exact
from ..own.model import OwnModel
from ..own.parameters import types_of
from ..own.study import NOT_COMPILED, OwnStudy
from ..parallel.dispatch import run_study
from ..parallel.workers import Workers
from ..running.plan import MAX_REPLICATIONS, Plan
from ..sweeps.varying import parse_range, plain_number
from .bounds import MAXIMIZED
from .search import Scale
from .searching import DIGITS_ESTIMATED, find_cheapest
from .sizing_result import Sizing
from .targets import Target
from .trials import LONGER_RUNS, MET, TRIALS_IN_A_SEARCH, Trial, verdict_of, without_fractions

MAX_FACTOR = 100  # Without a range, the search stays within this factor of the parameter's present value.
MAX_MORE_EVENTS = 10  # Nor does it go on from a run with so many times the events of the first.


def size_own(model: OwnModel, find: str, targets: list[Target], plan: Plan, workers: Workers) -> Sizing:
    """`find` is "NAME" or "NAME=lo..hi[:step]", with "greatest " in front if that is wanted."""
    if plan.replications < 2:
        raise SojournError(f"A verdict needs an interval. Leave out {option('replications', 1)}.")
    written, equals, text = find.partition("=")
    goal, _, written = written.strip().rpartition(" ")
    if goal not in ("", "least", "greatest"):
        raise unknown_name("goal", goal, ("least", "greatest"))
    key = model.parameter_named(written)
    with at(option("find", key)):
        scale, low, high, start = _range(model, key, text.strip() if equals else None)
    evaluator = OwnEvaluator(model, key, targets, plan, workers)
    position = min(
        max(round(scale.position(start)), math.ceil(scale.position(low))), math.floor(scale.position(high))
    )
    first = evaluator.trial(scale.value(position), may_run_longer=False)
    is_least = goal == "least" or (not goal and key not in MAXIMIZED)
    is_futile = None if equals else partial(_is_futile, first)
    sizing = find_cheapest(
        evaluator, scale, low, high, first, is_least, is_least and low == 0, is_futile=is_futile
    )
    if sizing.value is None and not equals:
        tried: Any = (sizing.trials[0].value, sizing.trials[-1].value)
        sizing = replace(sizing, searched=tried)
        wider = option("find", f"{find}={plain_number(low)}..{plain_number(high)}")
        sizing.warnings.append(f"To search further, give a range, as in {wider}.")
    if not goal and is_least and sizing.value == sizing.searched[0]:
        sizing.warnings.append(f"If you want the greatest value, give {option('find', f'greatest {find}')}.")
    return sizing


def _is_futile(first: Trial, before: Trial, after: Trial) -> bool:
    """Whether the runs have become slow, or a much greater value has not changed a figure that fails.

    A figure without an interval does not count. It may be at a limit, as the utilization is in an overload.
    """
    values: Any = (before.value, after.value)
    details = [each.result.details for each in (first, after) if each.result]
    events = [each["simulation"]["events"] / each["run"]["replications"] for each in details]
    return events[1] > MAX_MORE_EVENTS * events[0] or (
        values[1] >= 1.5 * values[0]
        and any(
            figure.high is not None and figure == before.figures[text] and after.verdicts[text] != MET
            for text, figure in after.figures.items()
        )
    )


def _range(model: OwnModel, key: str, text: str | None) -> tuple[Scale, Fraction, Fraction, Fraction]:
    """The scale, its two ends, and the value to try first."""
    parameter = model.signature.get(key)
    present = model.parameters.get(key, parameter and parameter.default)
    start = exact(float(present)) if isinstance(present, numbers.Real) and 0 < present < math.inf else None  # type: ignore[operator]
    is_whole = parameter is not None and float not in types_of(parameter) and not isinstance(present, float)
    if text is None:
        if start is None:
            raise SojournError(f"it has no value to start from. Give a range, as in {key}=1..20.")
        low, high, step = Fraction(1) if is_whole else start / MAX_FACTOR, start * MAX_FACTOR, None
    elif bounds := parse_range(text):
        low, high, step = bounds
    else:
        raise SojournError(f"give a range, as in 1..20 or 0.5..4:0.5, not {quoted(text)}.")
    if step is None and is_whole and low.denominator == high.denominator == 1:
        step = Fraction(1)
    if step is None and low <= 0:
        raise SojournError(f"a range that does not lie above 0 needs a step, as in {text}:0.1.")
    return Scale(low, step, DIGITS_ESTIMATED), low, high, min(max(start or low, low), high)


@dataclass(frozen=True)
class OwnEvaluator:
    """Makes the trial for a value of the parameter `key`."""

    model: OwnModel
    key: str
    targets: list[Target]
    plan: Plan
    workers: Workers
    refusal: list[str] = field(default_factory=list)  # the warning, once compiling has failed

    def trial(self, value: int | float, may_run_longer: bool) -> Trial:
        """With `may_run_longer`, a trial whose verdict is unsure is repeated with more replications."""
        progress.report(f"Trying {self.key} = {value}")
        for factor in LONGER_RUNS if may_run_longer else LONGER_RUNS[:1]:
            plan = replace(self.plan, replications=min(self.plan.replications * factor, MAX_REPLICATIONS))
            with at(f"At {self.key} = {value}"):
                trial = self._simulated(value, plan)
            if not trial.is_unsure:
                break
        return trial

    def _simulated(self, value: int | float, plan: Plan) -> Trial:
        plan = replace(plan, engine="python") if self.refusal else plan
        study = OwnStudy(self.model.with_parameters({self.key: value}), plan)
        with progress.watched_by(without_fractions):
            result = run_study(study, self.workers, TRIALS_IN_A_SEARCH).result
        result.warnings.extend(self.refusal)
        self.refusal[:] = [each for each in result.warnings if each.startswith(NOT_COMPILED)]
        for target in self.targets:
            if target.metric not in result.metrics:
                raise unknown_name("metric", target.metric, result.metrics)
            if result.metrics[target.metric].value is None:
                raise SojournError("\n".join([f"{target.metric} has no value.", *result.warnings]))
        figures = {each.text: each.figure_in(result) for each in self.targets}
        # A figure without an interval was the same in all replications, and is judged as it is.
        verdicts = {each.text: verdict_of(each, figures[each.text], True, True) for each in self.targets}
        return Trial(value, "simulation", result, verdicts, figures)
