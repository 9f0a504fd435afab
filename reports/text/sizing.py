"""A sizing as text: the value that was found, and the values next to it that miss the target."""

from __future__ import annotations

from collections.abc import Iterator

from ...experiments.sizing.sizing_result import Sizing
from ...experiments.sizing.staffing.result import StaffingPlan
from ...experiments.sizing.trials import FAILS, MET, UNSURE, Trial
from ...experiments.sweeps.sweep import place_of
from ...experiments.sweeps.sweep_result import Value
from ...foundation.errors import option
from .blocks import Block, Paragraph, Table, Wrapped, paragraphs
from .numbers import interval, number, percentage
from .result import length_of
from .staffing import cost_header, cost_of, plan_answer, plan_blocks
from .sweep import common_reading, values_text

MARKS = {MET: "ok", FAILS: "no", UNSURE: " ?"}


def sizing_blocks(sizing: Sizing) -> Iterator[Block]:
    if isinstance(sizing, StaffingPlan):
        yield from plan_blocks(sizing)
        return
    yield Paragraph([Wrapped(sizing_answer(sizing))])
    lost = ["lost"] * any(each.loss for each in sizing.neighbours)
    rows = [row for trial in sizing.neighbours for row in _rows(trial, sizing, bool(lost))]
    yield Table([sizing.key, "verdict", *sizing.targets, *lost], rows, text_columns=2)
    obstacles = [
        f"At {number(trial.value)}: {trial.obstacle.removesuffix('.')}."
        for trial in sizing.neighbours
        if trial.obstacle
    ]
    yield from paragraphs([*obstacles, *_methods_used([sizing])])


def varied_sizing_blocks(sizings: list[tuple[dict[str, Value], Sizing]]) -> Iterator[Block]:
    """Show several sizings, with one row for each value of the keys that were varied."""
    varied, first = sizings[0]
    rows = []
    lost = ["lost"] * any(each.loss for _, sizing in sizings for each in sizing.neighbours)
    for values, sizing in sizings:
        found = next((each for each in sizing.neighbours if each.value == sizing.value), None)
        figures = [number(found.figures[text].value, 4) if found else "" for text in sizing.targets]
        figures += [percentage(found.loss if found else None) for _ in lost]
        rows.append([*values_text(values), _cost(sizing) if found else "none", *figures])
    yield Table(
        [*varied, _cost_header([each for _, each in sizings]), *first.targets, *lost], rows, len(varied)
    )
    if isinstance(first, StaffingPlan):
        yield Paragraph(
            [
                f"At {place_of(values)}: {option('staffing', each.value)}"
                for values, each in sizings
                if each.value
            ]
        )
    yield from paragraphs(_methods_used([sizing for _, sizing in sizings]))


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


def _cost(sizing: Sizing) -> str:
    if isinstance(sizing, StaffingPlan) and sizing.plan is not None:
        return cost_of(sizing.plan)
    return number(float(sizing.value or 0))


def _cost_header(sizings: list[Sizing]) -> str:
    plans = [each.plan for each in sizings if isinstance(each, StaffingPlan) and each.plan is not None]
    return cost_header(plans[0]) if plans else f"{sizings[0].goal} {sizings[0].key}"


def _rows(trial: Trial, sizing: Sizing, with_loss: bool) -> Iterator[list[str]]:
    verdict = MET if trial.meets else UNSURE if trial.is_unsure else FAILS
    cells = [
        f"{number(trial.figures[text].value)} {MARKS[trial.verdicts[text]]}" if trial.result else "-"
        for text in sizing.targets
    ]
    yield [number(trial.value), verdict, *cells, *[percentage(trial.loss)] * with_loss]
    if any(intervals := [interval(each, 4) for each in trial.figures.values()]):
        yield ["", "", *(each and f"({each})" for each in intervals)]


def _methods_used(sizings: list[Sizing]) -> Iterator[str]:
    """Say whether the values were judged by theory, by simulation or by replaying a trace."""
    shown = [
        (trial, trial.result) for each in sizings for trial in each.neighbours if trial.result is not None
    ]
    yield from filter(None, common_reading([result for _, result in shown]))
    ways: dict[str, list[str]] = {}
    for trial, result in shown:
        if trial.method == "theory":
            way = f"theory ({result.details['theory']['method'].partition(':')[0]})"
        else:
            facts = (
                length_of(result.details.get("run", {})),
                "" if result.seed is None else f"seed {result.seed}",
            )
            way = ", ".join(filter(None, (trial.method, *facts)))
        ways.setdefault(way, []).append(trial.value if isinstance(trial.value, str) else number(trial.value))
    for way, values in ways.items():
        yield f"By {way}" + (f" (at {', '.join(values)})." if len(ways) > 1 and len(sizings) == 1 else ".")
