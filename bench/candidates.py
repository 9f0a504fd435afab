"""Which lists take part, and on which engine."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..eventlists.checking.conformance import find_library_failure, has_a_bug, how_to_check, refuse_if_faulty
from ..eventlists.registry import BUILT_IN, Choice, event_list_class, event_list_name, is_library
from ..foundation.compilable import NotCompilable
from ..foundation.errors import SojournError, option, printable, quoted
from .heapq_list import HeapqList
from .results import BASELINE
from .runs import Setup, count_comparisons
from .workloads.generated import Hold, Timers
from .workloads.increments import draw

ENGINES = {"compiled": ("compiled",), "python": ("python",), "both": ("compiled", "python")}


class Candidate(NamedTuple):
    """One list on one engine."""

    name: str
    choice: Choice
    engine: str
    counting_engine: str  # for the untimed run that counts comparisons
    has_bug: bool = False  # True for a library that failed its checks. It gets rows, but is not timed.

    @property
    def is_built_in(self) -> bool:
        return self.name in BUILT_IN or self.choice is HeapqList


def make_candidates(choices: Sequence[Choice] | None, engine: str, warnings: list[str]) -> list[Candidate]:
    """If a named list does not compile, all run interpreted as well, so that it can be compared."""
    named = _by_name(choices or list(BUILT_IN))
    engines, found = set(ENGINES[engine]), []
    for name, choice in named.items():
        if is_library(choice):
            found.append(_library_candidate(name, engine, warnings))
            continue
        if "compiled" not in engines:
            continue
        try:
            if reason := event_list_class(choice).why_interpreted:
                raise NotCompilable(reason)
            counts_itself = name in BUILT_IN or _counts_when_compiled(choice)
            found.append(Candidate(name, choice, "compiled", "compiled" if counts_itself else "python"))
        except NotCompilable as error:
            if choices:
                engines.add("python")
                advice = f" To see what to change: {how_to_check(choice)}" if error.summary else ""
                warnings.append(f"{name} is timed interpreted only. {error.summary or error}{advice}")
    if "python" in engines:
        named = {BASELINE: HeapqList, **named}
        found += [
            Candidate(name, choice, "python", "python")
            for name, choice in named.items()
            if not is_library(choice)
        ]
    return found


def _library_candidate(path: str, engine: str, warnings: list[str]) -> Candidate:
    if engine == "python":
        raise SojournError(
            f"The library {quoted(path, 200)} cannot be timed with {option('engine', engine)}."
        )
    if failure := find_library_failure(path):
        warnings.append(f"{printable(path)} is not timed. {failure.problem} {has_a_bug(path)}")
    return Candidate(path, path, "compiled", "compiled", has_bug=failure is not None)


def _by_name(choices: Sequence[Choice]) -> dict[str, Choice]:
    """Give each list a name of its own, and refuse a user's Python list that has a bug."""
    named: dict[str, Choice] = {}
    for choice in choices:
        if isinstance(choice, str) and choice.lower() == BASELINE:
            named[BASELINE] = HeapqList
            continue
        if is_library(choice):
            named[str(choice)] = choice
            continue
        kind, name = event_list_class(choice), event_list_name(choice)
        while _is_another_list(name, kind, named):
            name += "'"
        if name not in BUILT_IN:
            refuse_if_faulty(choice)
        named[name] = choice
    return named


def _is_another_list(name: str, kind: type, named: dict[str, Choice]) -> bool:
    """Whether a different list has this name already. Two classes may have the same name."""
    taken: dict[str, Choice] = {each: each for each in BUILT_IN} | {BASELINE: HeapqList} | named
    return name in taken and event_list_class(taken[name]) is not kind


def _counts_when_compiled(choice: Choice) -> bool:
    """Compiled, `a < b` on events is counted, but not `a.time < b.time`. Interpreted, both are."""
    data = draw("exp", 20, seed=0)
    try:
        return all(
            count_comparisons(Setup(choice, "compiled", kind, 20), data, budget=10)
            == count_comparisons(Setup(choice, "python", kind, 20), data, budget=10)
            for kind in (Hold, Timers)
        )
    except NotCompilable:
        raise
    except Exception:  # It will fail again when it is timed, and be reported there.
        return False
