"""Formats values and events. The table and the page both use this, so they always show the same text."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable
from itertools import pairwise

from ..recorder.records import Listing, Operation, PartName, Scheduled, Step, Value

EXACT_DIGITS = 10  # A number with up to so many digits was probably typed by the user, and is not rounded.
STEPS_FOR_SCALE = 50
USUAL_DECIMALS = 3


def _decimals_for(steps: list[Step]) -> int:
    """Choose enough decimals to tell the time of one event from that of the next.

    The usual number is used for a wide range of gaps, so that a longer recording of the same run rarely gets
    a different one.
    """
    times = {step.clock for step in steps} | {each.time for each in steps[0].future.members[:1]}
    gaps = [later - earlier for earlier, later in pairwise(sorted(times))]
    gap = statistics.median(gaps) if gaps else 1.0
    return USUAL_DECIMALS if 0.01 <= gap < 100 else max(0, 2 - round(math.log10(gap)))


class Wording:
    def __init__(self, steps: list[Step], in_full: bool = False) -> None:
        """`in_full` gives text for programs: numbers keep all their digits, and events their names."""
        self.in_full = in_full
        self.codes: dict[str, str] = {}  # The letters that stand for each event routine, by its name.
        self.decimals = _decimals_for(steps[:STEPS_FOR_SCALE])

    def number(self, value: float) -> str:
        if not math.isfinite(value):
            return str(value)
        short = f"{value + 0.0:.{EXACT_DIGITS}g}"
        if math.isclose(float(short), value, rel_tol=1e-15):
            return short
        if self.in_full:
            return repr(float(value))
        if abs(value) < 10.0**-self.decimals:
            return f"{value:.1g}"
        is_out_of_range = abs(value) > 1e15 or self.decimals > 12
        return f"{value:.6g}" if is_out_of_range else f"{value:.{self.decimals}f}"

    def value(self, value: Value) -> str:
        if isinstance(value, Listing):
            return self.listed(map(self.value, value.members), value.left_out)
        return self.number(value) if isinstance(value, float) else str(value)

    @staticmethod
    def listed(words: Iterable[str], left_out: int, separator: str = " ") -> str:
        return separator.join([*words, f"+{left_out} more"] if left_out > 0 else words)

    def event(self, name: str, subject: Value) -> str:
        if subject is None:
            return name
        return f"{name} {subject}" if type(subject) in (int, PartName) else f"{name}({self.value(subject)})"

    def step(self, step: Step) -> str:
        return f"{self.event(step.name, step.state.subject)} {step.state.outcome}".rstrip()

    def short_event(self, event: Scheduled) -> str:
        """Abbreviate an event. For example, D3 is the departure of job 3."""
        code = self._code(event.name)
        is_number = type(event.subject) in (int, PartName)
        return f"{code}{event.subject}" if is_number else self.event(code, event.subject)

    def future_event(self, event: Scheduled) -> str:
        time = self.number(event.time)
        return (
            f"{self.event(event.name, event.subject)} at {time}"
            if self.in_full
            else f"{self.short_event(event)}@{time}"
        )

    def operation(self, operation: Operation) -> str:
        if operation.calls > 1:
            return f"{operation.name} x{operation.calls:,}"
        is_argument = operation.name in ("insert", "cancel")
        return f"{operation.name}({self.future_event(operation.event) if is_argument else ''})"

    def name_events(self, events: Iterable[Scheduled]) -> None:
        """Choose the letters for each kind of event, in the order of first appearance."""
        for event in events:
            self._code(event.name)

    def _code(self, name: str) -> str:
        if name not in self.codes:
            words = name.strip("_<>").split("_")
            initials = "".join(word[:1] for word in words).upper()
            prefixes = ("".join(words)[:length].capitalize() for length in range(3, len(name)))
            taken = set(self.codes.values())
            self.codes[name] = (
                next((each for each in (initials, *prefixes) if each not in taken), name) or name
            )
        return self.codes[name]
