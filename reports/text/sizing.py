"""A sizing as text: the value that was found, and the values next to it that miss the target."""

from __future__ import annotations

from collections.abc import Iterator

from ...experiments.sizing.sizing_result import Sizing
from ...experiments.sizing.staffing.result import StaffingPlan
from ...experiments.sizing.trials import FAILS, MET, UNSURE, Trial
from ...experiments.sweeps.sweep import place_of
from ...experiments.sweeps.sweep_result import Value
from ...foundation.errors import option
from .blocks import Column, Paragraph, Screen, Table, Verbatim, joined
from .numbers import Style, number
from .runs import length_and_seed
from .staffing import cost_header, cost_of, plan_answer, plan_blocks, target_of
from .sweep import key_columns
from .trace import common_reading

MARKS = {MET: "ok", FAILS: "no", UNSURE: " ?"}


def sizing_screen(sizing: Sizing, in_full: bool = False) -> Screen:
    if isinstance(sizing, StaffingPlan):
        return Screen(plan_answer(sizing), plan_blocks(sizing, in_full))
    trials = sizing.neighbours
    verdicts = [MET if each.meets else UNSURE if each.is_unsure else FAILS for each in trials]
    columns = [(sizing.key, [number(each.value) for each in trials]), ("verdict", verdicts)]
    table = Table.of_columns([*columns, *_figures(trials, sizing.targets, in_full)], text_columns=2)
    obstacles = [
        f"At {number(each.value)}: {each.obstacle.removesuffix('.')}." for each in trials if each.obstacle
    ]
    return Screen(sizing_answer(sizing), [table, Paragraph(*obstacles, *_methods_used([sizing]))])


def varied_sizing_screen(sizings: list[tuple[dict[str, Value], Sizing]], in_full: bool = False) -> Screen:
    """Show several sizings, with one row for each value of the keys that were varied."""
    varied, first = sizings[0]
    plans = [each.plan for _, each in sizings if isinstance(each, StaffingPlan) and each.plan is not None]
    header = cost_header(plans[0]) if plans else f"{first.goal} {first.key}"
    targets = " and ".join(first.targets)
    answer = f"No value of {first.key} was found that meets {targets}."
    if met := sorted(((_cost(each), place_of(at)) for at, each in sizings if each.value is not None)):
        ends = dict.fromkeys(f"{number(cost)} at {place}" for cost, place in (met[0], met[-1]))
        subject = f"cost in {header} of a plan" if plans else f"{first.goal} value of {first.key}"
        verb = "runs from" if len(ends) > 1 else "is"
        answer = f"The {subject} that meets {targets} {verb} {' to '.join(ends)}."
        answer += f" None was found in {len(sizings) - len(met):,} of the cases." * (len(met) < len(sizings))
    trials = [
        next((each for each in sizing.neighbours if each.value == sizing.value), Trial(None))
        for _, sizing in sizings
    ]
    costs = ["none" if each.value is None else number(_cost(each)) for _, each in sizings]
    columns = [*key_columns([at for at, _ in sizings]), (header, costs)]
    table = Table.of_columns([*columns, *_figures(trials, first.targets, in_full)], len(varied))
    staffing = [
        f"At {place_of(at)}: {option('staffing', each.value)}" for at, each in sizings if plans and each.value
    ]
    notes = Paragraph(*_methods_used([each for _, each in sizings]))
    return Screen(answer, [table, Paragraph(*map(Verbatim, staffing)), notes])


def sizing_answer(sizing: Sizing) -> str:
    """Say in one sentence which value meets the targets, or why none does."""
    if isinstance(sizing, StaffingPlan):
        return f"{plan_answer(sizing)} {sizing.value or ''}".strip()
    targets = " and ".join(sizing.targets)
    if sizing.value is not None:
        return f"{sizing.key} = {sizing.value} is the {sizing.goal} that meets {targets}."
    values = f"No value of {sizing.key} from {number(sizing.searched[0])} to {number(sizing.searched[1])}"
    judged = [each for each in sizing.trials if each.result is not None]
    if any(each.is_unsure for each in judged):
        return f"{values} could be shown to meet {targets}."
    if not judged:
        return f"{values} can meet {targets}: none gives a system with a steady state."
    if never := [text for text in sizing.targets if all(each.verdicts[text] != MET for each in judged)]:
        return f"{values} can meet {' or '.join(never)}. Ease the target, or change something else."
    return f"{values} can meet {targets} together: what helps one harms another."


def _cost(sizing: Sizing) -> float:
    plan = sizing.plan if isinstance(sizing, StaffingPlan) else None
    return cost_of(plan) if plan else float(sizing.value or 0)


def _figures(trials: list[Trial], targets: list[str], in_full: bool) -> Iterator[Column]:
    """The figure and the interval of each target in each trial, and the share of the jobs that are lost."""
    styles = [(each, Style.of(each.result, in_full)) for each in trials]
    for text in targets:
        values, intervals = ["-"] * len(trials), [""] * len(trials)
        for row, (trial, style) in enumerate(styles):
            if trial.result is not None:
                target, figure = target_of(text, style), trial.figures[text]
                mark = f" {MARKS[trial.verdicts[text]]}" * (len(targets) > 1)
                values[row] = style.value(target.metric, figure, target.limit) + mark
                intervals[row] = style.interval(target.metric, figure, target.limit)
        yield from ((text, values), ("95% interval", intervals))
    if any(each.loss for each in trials):
        yield "lost", [style.text("p_loss", trial.loss) for trial, style in styles]


def _methods_used(sizings: list[Sizing]) -> Iterator[str]:
    """Say whether the values were judged by theory, by simulation or by replaying a trace."""
    shown = [
        (trial, trial.result) for each in sizings for trial in each.neighbours if trial.result is not None
    ]
    yield from common_reading([result for _, result in shown])
    ways: dict[str, list[str]] = {}
    for trial, result in shown:
        if trial.method == "theory":
            way = f"theory ({result.details['theory']['method'].partition(':')[0]})"
        else:
            way = joined(trial.method or "", length_and_seed(result))
        ways.setdefault(way, []).append(trial.value if isinstance(trial.value, str) else number(trial.value))
    for way, values in ways.items():
        yield f"By {way}" + (f" (at {', '.join(values)})." if len(ways) > 1 and len(sizings) == 1 else ".")
