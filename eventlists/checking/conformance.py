"""Tests an event list against the interface, and finds a short sequence of operations that shows a bug."""

from __future__ import annotations

import contextlib
import functools
import itertools
import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TextIO

from ...foundation import progress
from ...foundation.compilable import NotCompilable
from ...foundation.errors import SojournError, for_caller, printable
from ..base import Event
from ..instruments.footprint import python_bytes
from ..libraries.library_list import library_class
from ..libraries.process import ProcessEnded, in_separate_process
from ..registry import Choice, event_list_class, event_list_name, is_library, new_event_list
from .sequences import PATTERNS, Step, in_and_out, make_steps
from .trial import Failure, Trial
from .verdict import MAX_CALLS_SHOWN, Verdict

LENGTHS = (12, 40, 120, 900)  # Short sequences come first, because their bugs are easier to read.
DEEP_TREE_SIZE = 1100  # This is a little more than Python's limit on recursion.
MAX_SHRINKING_LINES = 15_000_000
RERUNS = 8  # of a short sequence that fails, to see whether it fails every time
CANCELS = 5000
PILES_UP = (
    "Cancelled events pile up in its memory. Take each out at once, or rebuild the list without them "
    "whenever they are half of it."
)
IS_RANDOM = " This happens only on some runs, so the list probably makes random choices."


def check_event_list(event_list: Choice | os.PathLike[str]) -> Verdict:
    """Test an event list on thousands of operations, first interpreted and then compiled.

    This is what `sojourn check` does. If it finds a bug, it looks for the shortest sequence that shows it.

    Args:
        event_list: A class, "file.py:Class", the path of a shared library, or the name of a built-in list.

    Returns:
        A verdict. It is true if the list passed. Print it to see the bug, or why the list does not compile.

    Example:
        >>> class NeverCancels(sojourn.EventList):
        ...     def __init__(self): self.events = []
        ...     def __len__(self): return len(self.events)
        ...     def insert(self, event): self.events = sorted([*self.events, event])
        ...     def first(self): return self.events[0]
        ...     def remove_first(self): return self.events.pop(0)
        ...     def cancel(self, event): pass
        >>> verdict = sojourn.check_event_list(NeverCancels)
        >>> verdict.passed, verdict.failure.problem
        (False, 'len(events) is then 1, and should be 0.')
    """
    if isinstance(event_list, os.PathLike):
        event_list = os.fspath(event_list)
    if is_library(event_list):
        return Verdict(str(event_list), None, find_library_failure(str(event_list)))
    names = event_list_name(event_list), event_list_class(event_list).__name__
    # The interpreted test comes first, because an endless loop cannot be stopped in compiled code.
    if failure := find_failure(event_list, "python"):
        return Verdict(*names, failure)
    warnings = [PILES_UP] if keeps_cancelled_events(event_list) else []
    try:
        return Verdict(*names, find_failure(event_list, "compiled"), warnings=warnings)
    except NotCompilable as error:
        return Verdict(*names, why_interpreted=str(error), warnings=warnings)


def find_failure(choice: Choice, engine: str, log: TextIO | None = None) -> Failure | None:
    """Run all the sequences on one engine. Return the first failure, shortened, or None."""
    deep_trees = [in_and_out(range(DEEP_TREE_SIZE)), in_and_out(range(DEEP_TREE_SIZE, 0, -1))]
    sequences = [*_random_sequences(LENGTHS), *deep_trees]
    new_trial = functools.partial(Trial, choice, engine, log)
    for index, steps in enumerate(sequences):
        trial = new_trial()
        progress.report("Checking", index / len(sequences))
        if failure := trial.run(steps):
            return _shrink(new_trial, failure, steps)
    return None


def find_library_failure(path: str) -> Failure | None:
    """The same for a library. It runs in another process, which it may crash without harm."""
    with tempfile.TemporaryDirectory() as folder:
        log_path = Path(folder, "calls")
        log_path.touch()
        try:
            (failure,) = in_separate_process(functools.partial(_check_library_here, path, log_path))
        except ProcessEnded as how:
            return Failure(log_path.read_text().splitlines(), f"It {how}.", "compiled")
    return failure


def _check_library_here(path: str, log_path: Path) -> Iterator[Failure | None]:
    with log_path.open("w") as log:
        yield find_failure(library_class(path), "compiled", log)


def refuse_if_faulty(choice: Choice, lengths: tuple[int, ...] = LENGTHS) -> None:
    """Run the shorter checks before a user's list is used, and raise SojournError if it fails them.

    A list that returns events in the wrong order gives wrong figures that look right. And a list with an
    endless loop cannot be interrupted once it is compiled.
    """
    if any(Trial(choice, "python").run(steps) for steps in _random_sequences(lengths)):
        raise SojournError(has_a_bug(choice))


def has_a_bug(choice: Choice) -> str:
    """The message for a list that has failed the checks."""
    return f"The event list {printable(event_list_name(choice))} has a bug. To see it: {how_to_check(choice)}"


def how_to_check(choice: Choice) -> str:
    name = printable(event_list_name(choice))
    argument = repr(choice) if isinstance(choice, str) else name
    return for_caller(python=f"sojourn.check_event_list({argument})", command_line=f"sojourn check {name}")


def _random_sequences(lengths: tuple[int, ...]) -> Iterator[list[Step]]:
    for length in lengths:
        for seed, pattern in enumerate(PATTERNS, length):
            yield make_steps(pattern, length, seed)


def _shrink(new_trial: Callable[[], Trial], failure: Failure, steps: list[Step]) -> Failure:
    """Leave out steps for as long as the list still fails."""
    kept = set(range(len(steps)))
    lines_left = MAX_SHRINKING_LINES
    length_before = 0
    while len(kept) != length_before:
        length_before = len(kept)
        for omitted in _omissions(kept):
            if lines_left <= 0:
                return failure
            progress.report("Shortening the sequence that fails")
            trial = new_trial()
            if shorter := trial.run([steps[index] for index in sorted(kept.difference(omitted))]):
                failure = shorter
                kept.difference_update(omitted)
            lines_left -= trial.lines
    shortest = [steps[index] for index in sorted(kept)]
    # Small orders are easier to read, and most bugs depend only on which of two is the lower.
    ranks = {order: rank for rank, order in enumerate(sorted({each.order for each in shortest}))}
    renumbered = [each._replace(order=ranks[each.order]) for each in shortest]
    if simpler := new_trial().run(renumbered):
        failure, shortest = simpler, renumbered
    if len(shortest) <= MAX_CALLS_SHOWN and not all(new_trial().run(shortest) for _ in range(RERUNS)):
        return replace(failure, problem=failure.problem + IS_RANDOM)
    return failure


def _omissions(kept: set[int]) -> Iterator[Sequence[int]]:
    """Steps to leave out: ever shorter runs of them, and then pairs, such as an insert and its removal."""
    length = len(kept)
    while length := length // 2:
        indexes = sorted(kept)
        yield from (indexes[start : start + length] for start in reversed(range(0, len(indexes), length)))
    if len(kept) <= MAX_CALLS_SHOWN:
        yield from filter(kept.issuperset, itertools.combinations(sorted(kept), 2))


def keeps_cancelled_events(choice: Choice) -> bool:
    """Whether the list grows while one timer is set and cancelled over and over, behind another event."""
    event_list, events = new_event_list(choice), [Event(0.0, 0), Event()]
    waiting, timer = events
    sizes = []
    with contextlib.suppress(Exception):  # For example, the cancelled events may fill a fixed array.
        event_list.insert(waiting)
        for serial in range(1, 2 * CANCELS + 1):
            timer.time, timer.order = 1.0 + serial * 0.618 % 1, serial
            event_list.insert(timer)
            event_list.cancel(timer)
            if serial % CANCELS == 0:
                sizes.append(python_bytes(event_list, events))
    return len(sizes) < 2 or sizes[1] - sizes[0] > 4 * CANCELS
