"""Holds an event list to the contract, and finds a short sequence of operations that shows a bug."""

from __future__ import annotations

import contextlib
import itertools
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...foundation import progress
from ...foundation.compilable import NotCompilable
from ...foundation.errors import SojournError, printable
from ..base import Event
from ..instruments.footprint import python_bytes
from ..registry import Choice, event_list_class, event_list_name, new_event_list
from .sequences import PATTERNS, Step, in_and_out, make_steps
from .trial import Failure, Trial

FORMAT = 1
LENGTHS = (12, 40, 120, 900)  # short ones first, since a bug that they show is soon explained
DEEP = 1100  # a little past Python's limit on recursion
MAX_SHRINKING_LINES = 15_000_000
MAX_CALLS_SHOWN = 40
CANCELS = 5000
PILES_UP = (
    "Cancelled events pile up in its memory. Take each out at once, or rebuild the list without them "
    "whenever they are half of it."
)
HOW_TO_COMPILE = "An event is annotated as sojourn.Event. See docs/writing-models.md#what-compiles."


@dataclass(frozen=True, repr=False)
class Verdict:
    """What `sojourn check` finds. It is true if the list passed, and prints as that command's text."""

    name: str
    _class_name: str
    failure: Failure | None = None
    why_interpreted: str | None = None  # what kept it from compiling
    warnings: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return self.failure is None

    def __bool__(self) -> bool:
        return self.passed

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "list": self.name,
            "passed": self.passed,
            "failure": None if self.failure is None else vars(self.failure),
            "why_interpreted": self.why_interpreted,
            "warnings": self.warnings,
        }

    def __repr__(self) -> str:
        return "\n".join(map(printable, self._lines()))

    def _lines(self) -> Iterator[str]:
        if self.failure is not None:
            calls, half = self.failure.calls, MAX_CALLS_SHOWN // 2
            if len(calls) > MAX_CALLS_SHOWN + 1:
                calls = [
                    *calls[:half],
                    f"# ... {len(calls) - 2 * half:,} more, in --json ...",
                    *calls[-half:],
                ]
            only = " when compiled, though not interpreted" if self.failure.engine == "compiled" else ""
            yield from (f"{self.name} fails{only}. This shows the bug:", "")
            yield from (f"    {call}" for call in (f"events = {self._class_name}()", *calls))
            yield from ("", *textwrap.wrap(f"On the last line: {self.failure.problem}", 79))
        elif self.why_interpreted is None:
            yield f"{self.name} passes, interpreted and compiled."
        else:
            yield f"{self.name} passes, interpreted. It does not compile:"
            yield from textwrap.indent(self.why_interpreted, "    ").splitlines()
            yield from textwrap.wrap(HOW_TO_COMPILE, 79)


def check_event_list(event_list: Choice) -> Verdict:
    """Run the conformance checks on a class, a "file.py:Class" or a built-in list's name."""
    names = event_list_name(event_list), event_list_class(event_list).__name__
    # Interpreted first: only there can an endless loop be stopped.
    if failure := find_failure(event_list, "python"):
        return Verdict(*names, failure)
    warnings = [PILES_UP] if keeps_cancelled_events(event_list) else []
    try:
        return Verdict(*names, find_failure(event_list, "compiled"), warnings=warnings)
    except NotCompilable as error:
        return Verdict(*names, why_interpreted=str(error), warnings=warnings)


def find_failure(choice: Choice, engine: str) -> Failure | None:
    sequences = [*_random_sequences(LENGTHS), in_and_out(range(DEEP)), in_and_out(range(DEEP, 0, -1))]
    for index, steps in enumerate(sequences):
        progress.report("Checking", index / len(sequences))
        if failure := Trial(choice, engine).run(steps):
            return _shrink(choice, failure, steps)
    return None


def refuse_if_faulty(choice: Choice, lengths: tuple[int, ...] = LENGTHS) -> None:
    """A quicker look before a list is used. One that loses its order gives figures that seem right, and
    one that loops for ever cannot be interrupted once it is compiled."""
    if any(Trial(choice, "python").run(steps) for steps in _random_sequences(lengths)):
        name = printable(event_list_name(choice))
        how = f"sojourn check {name}" if isinstance(choice, str) else f"sojourn.check_event_list({name})"
        raise SojournError(f"The event list {name} has a bug. To see it: {how}")


def _random_sequences(lengths: tuple[int, ...]) -> Iterator[list[Step]]:
    for length in lengths:
        for seed, pattern in enumerate(PATTERNS, length):
            yield make_steps(pattern, length, seed)


def _shrink(choice: Choice, failure: Failure, steps: list[Step]) -> Failure:
    """Leave out steps for as long as the list still fails."""
    kept = set(range(len(steps)))
    allowance = MAX_SHRINKING_LINES
    length_before = 0
    while len(kept) != length_before:
        length_before = len(kept)
        for omitted in _omissions(kept):
            if allowance <= 0:
                return failure
            progress.report("Shortening the sequence that fails")
            trial = Trial(choice, failure.engine)
            if shorter := trial.run([steps[index] for index in sorted(kept.difference(omitted))]):
                failure = shorter
                kept.difference_update(omitted)
            allowance -= trial.lines
    return failure


def _omissions(kept: set[int]) -> Iterator[Sequence[int]]:
    """Ever smaller stretches; then pairs, since an insert may be unable to go without its removal."""
    stretch = len(kept)
    while stretch := stretch // 2:
        indexes = sorted(kept)
        yield from (indexes[start : start + stretch] for start in reversed(range(0, len(indexes), stretch)))
    if len(kept) <= MAX_CALLS_SHOWN:
        yield from filter(kept.issuperset, itertools.combinations(sorted(kept), 2))


def keeps_cancelled_events(choice: Choice) -> bool:
    """Whether the list grows while one timer is set and cancelled over and over, behind another event."""
    event_list, events = new_event_list(choice), [Event(0.0, 0), Event()]
    waiting, timer = events
    sizes = []
    with contextlib.suppress(Exception):  # such as a fixed array that they have filled
        event_list.insert(waiting)
        for serial in range(1, 2 * CANCELS + 1):
            timer.time, timer.order = 1.0 + serial * 0.618 % 1, serial
            event_list.insert(timer)
            event_list.cancel(timer)
            if serial % CANCELS == 0:
                sizes.append(python_bytes(event_list, events))
    return len(sizes) < 2 or sizes[1] - sizes[0] > 4 * CANCELS
