"""Turns the arguments of `compare_event_lists` into tasks."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from ..foundation.errors import SojournError, for_caller, option
from ..models.description.parsing.values import one_of, whole
from .workloads.base import MIN_OPERATIONS, Workload
from .workloads.generated import WORKLOADS
from .workloads.increments import INCREMENTS, draw
from .workloads.replay import Recording, Replay, load_recording

T = TypeVar("T")

SIZES = (10, 100, 1_000, 10_000, 100_000, 1_000_000)
MAX_SIZE = 10_000_000
WORKLOAD_ALIASES = {"updown": "up-down", "up/down": "up-down", "cancel": "timers", "queue": "model"}


class Task(NamedTuple):
    """A piece of work that every list is given."""

    workload: str
    increments: str | None
    size: int
    recording: Recording | None = None

    def data(self, seed: int) -> Any:
        """What the workload is supplied with: the recording, or the random numbers."""
        return self.recording or draw(self.increments, self.size, seed, ties=self.workload == "ties")

    @property
    def kind(self) -> type[Workload]:
        return Replay if self.recording else WORKLOADS[self.workload]

    @property
    def weight(self) -> int:
        """Roughly how long it takes, compared with other tasks. The progress bar uses this."""
        return self.size + MIN_OPERATIONS


def make_tasks(
    workloads: Any, increments: Any, sizes: Any, replay: str | os.PathLike[str] | None
) -> list[Task]:
    """One task for a recording, or else one for each combination, with the sizes in increasing order."""
    if replay is not None:
        if any(given is not None for given in (workloads, increments, sizes)):
            names = f"{option('workload')}, {option('increments')} and {option('sizes')}"
            raise SojournError(f"A recording is its own workload. Leave out {names}.")
        recording = load_recording(replay)
        return [Task("recorded", None, recording.max_pending, recording)]
    workloads = "hold" if workloads is None else workloads
    increments = "exp" if increments is None else increments
    workloads = _names(workloads, "workload", "workload", WORKLOADS, WORKLOAD_ALIASES)
    increments = _names(
        increments, "increments", "distribution of increments", INCREMENTS, {"exponential": "exp"}
    )
    sizes = sorted(as_list(SIZES if sizes is None else sizes, "sizes", _size))
    return [Task(name, shape, size) for name in workloads for shape in increments for size in sizes]


def as_list(given: Any, keyword: str, convert: Callable[[Any], T] = lambda each: each) -> list[T]:
    """The different values of an argument that is one value, several, or text with commas."""
    if isinstance(given, str):
        given = [part.strip() for part in given.split(",") if part.strip()]
    values = given if isinstance(given, Iterable) else [given]
    items = [convert(os.fspath(each) if isinstance(each, os.PathLike) else each) for each in values]
    if not items:
        raise SojournError(f"{option(keyword)} is empty. Give one or more, with commas between them.")
    return [each for index, each in enumerate(items) if each not in items[:index]]


def _names(given: Any, keyword: str, what: str, known: Iterable[str], aliases: dict[str, str]) -> list[str]:
    chosen = as_list(given, keyword, lambda each: one_of(each, what, [*known, "all"], aliases))
    return list(known) if "all" in chosen else chosen


def _size(given: Any) -> int:
    written = given.replace("10^", "1e", 1) if isinstance(given, str) and given.startswith("10^") else given
    what = for_caller(python="Each of sizes=", command_line="Each of --sizes (written as in 10,1000,1e6)")
    return whole(written, what, most=MAX_SIZE)
