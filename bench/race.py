"""Measures all the lists on one task. They take turns, so that a busy machine slows them all alike."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import statistics
from collections.abc import Callable
from typing import Any

from ..eventlists.libraries.process import ProcessEnded, SeparateProcess
from ..eventlists.registry import is_library
from ..foundation import progress
from ..foundation.errors import printable
from ..foundation.own_code import describe_failure
from .candidates import Candidate
from .measuring import Measurement, Settings
from .results import FAILED, SKIPPED, WRONG_ORDER, Row
from .runs import OverBudget
from .tasks import Task

BYTES_PER_EVENT = {"compiled": 130, "python": 600}  # roughly, with the list and the workload's data
MAX_BYTES = 2 * 10**9  # If the lists need more than this together, each is filled again for each repeat.


class Race:
    """`run` gives each candidate a row. A list that is too slow, or that fails, drops out alone."""

    def __init__(self, task: Task, settings: Settings, warnings: list[str]) -> None:
        self.task, self.settings, self.warnings = task, settings, warnings
        self.rows: dict[Candidate, Row] = {}
        # For each list that is still in the race, a function that calls a method of its Measurement.
        self.running: dict[Candidate, Callable[[str], Any]] = {}

    def run(self, candidates: list[Candidate], left_out: dict[Candidate, str]) -> dict[Candidate, Row]:
        """`left_out` has the status of each candidate that is not to be measured."""
        task = self.task
        for each in candidates:
            status = left_out.get(each, SKIPPED)
            self.rows[each] = Row(each.name, task.workload, task.increments, task.size, each.engine, status)
        starters = [each for each in candidates if each not in left_out]
        keeps_lists = task.size * sum(BYTES_PER_EVENT[each.engine] for each in starters) <= MAX_BYTES
        with contextlib.ExitStack() as processes:
            for each in starters:
                measurement = Measurement(
                    each.choice, each.engine, each.counting_engine, task, self.settings, keeps_lists
                )
                if is_library(each.choice):
                    self.running[each] = processes.enter_context(SeparateProcess(measurement)).call
                else:
                    self.running[each] = functools.partial(_call_method, measurement)
            self.take_turns(starters)
        self.compare_checksums()
        return self.rows

    def take_turns(self, starters: list[Candidate]) -> None:
        for index, each in enumerate(starters):
            with _share_done(0.4 * index / len(starters)):
                self.ask(each, "begin")
        repeating = starters
        for turn in range(self.settings.repeats):
            with _share_done(0.4 + 0.3 * turn / self.settings.repeats):
                repeating = [each for each in repeating if self.ask(each, "repeat")]
        for index, each in enumerate(starters):
            with _share_done(0.7 + 0.3 * index / len(starters)):
                if figures := self.ask(each, "figures"):
                    self.rows[each] = dataclasses.replace(self.rows[each], **figures)

    def ask(self, candidate: Candidate, method: str) -> Any:
        """Call a method of a list's Measurement. The result is None if the list has dropped out."""
        if candidate not in self.running:
            return None
        try:
            return self.running[candidate](method)
        except OverBudget:
            pass
        except (Exception, SystemExit) as error:
            if candidate.is_built_in:
                raise
            what = str(error) if isinstance(error, ProcessEnded) else f"raised {describe_failure(error)}"
            self.reject(candidate, FAILED, what)
        del self.running[candidate]
        return None

    def compare_checksums(self) -> None:
        """The right checksum is the most common one among the built-in lists, or among all if none ran."""
        checksums = {each: row.checksum for each, row in self.rows.items() if row.checksum}
        trusted = [checksums[each] for each in checksums if each.is_built_in] or list(checksums.values())
        for each, checksum in checksums.items():
            if checksum != statistics.mode(trusted):
                self.reject(
                    each, WRONG_ORDER, "removed events in another order than the rest, so it has no rank"
                )

    def reject(self, candidate: Candidate, status: str, what: str) -> None:
        row = self.rows[candidate] = dataclasses.replace(self.rows[candidate], status=status)
        self.warnings.append(
            f"{printable(row.list)} ({row.engine}, {row.workload}, {row.size:,} pending) {what}."
        )


def _call_method(measurement: Measurement, method: str) -> Any:
    return getattr(measurement, method)()


def _share_done(share: float) -> contextlib.AbstractContextManager[None]:
    """Inside the block, every report of progress says that this share of the race is done."""
    return progress.watched_by(lambda activity, _: progress.report(activity, share))
