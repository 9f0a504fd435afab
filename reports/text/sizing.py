"""A sizing as text: the answer, and the neighbours that fail."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

from ...experiments.sizing.sizing_result import Sizing
from ...experiments.sizing.trials import FAILS, MET, UNSURE, Trial
from ...experiments.sweeps.sweep_result import Value
from ...foundation.errors import printable
from .result import length_of
from .sweep import common_reading, values_text
from .terminal import console, interval, number, table

MARKS = {MET: "ok", FAILS: "no", UNSURE: " ?"}


def print_sizing(sizing: Sizing) -> None:
    out = console()
    for line in textwrap.wrap(printable(_answer(sizing)), 79):
        out.print(line, soft_wrap=True)
    out.print()
    rows = [row for trial in sizing.neighbours for row in _rows(trial, sizing)]
    out.print(table([sizing.key, "verdict", *sizing.targets], rows, text_columns=2))
    out.print()
    for trial in sizing.neighbours:
        if trial.obstacle:
            out.print(
                printable(f"At {number(trial.value)}: {trial.obstacle.removesuffix('.')}."), soft_wrap=True
            )
    for line in _how([sizing]):
        out.print(printable(line), soft_wrap=True)


def print_sizings(sizings: list[tuple[dict[str, Value], Sizing]]) -> None:
    """A row for each value of the keys that were varied."""
    out, (varied, first) = console(), sizings[0]
    rows = []
    for values, sizing in sizings:
        found = next((each for each in sizing.neighbours if each.value == sizing.value), None)
        figures = [number(found.figures[text].value, 4) if found else "" for text in sizing.targets]
        rows.append([*values_text(values), number(sizing.value) if found else "none", *figures])
    out.print(table([*varied, f"{first.goal} {first.key}", *first.targets], rows, len(varied)))
    out.print()
    for line in _how([sizing for _, sizing in sizings]):
        out.print(printable(line), soft_wrap=True)


def _answer(sizing: Sizing) -> str:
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


def _rows(trial: Trial, sizing: Sizing) -> Iterator[list[str]]:
    verdict = MET if trial.meets else UNSURE if trial.is_unsure else FAILS
    cells = [
        f"{number(trial.figures[text].value)} {MARKS[trial.verdicts[text]]}" if trial.result else "-"
        for text in sizing.targets
    ]
    yield [number(trial.value), verdict, *cells]
    if any(intervals := [interval(each, 4) for each in trial.figures.values()]):
        yield ["", "", *(each and f"({each})" for each in intervals)]


def _how(sizings: list[Sizing]) -> Iterator[str]:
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
        ways.setdefault(way, []).append(number(trial.value))
    for way, values in ways.items():
        yield f"By {way}" + (f" (at {', '.join(values)})." if len(ways) > 1 and len(sizings) == 1 else ".")
