"""Measures all the lists on one task. They take turns, so that a busy machine slows them all alike."""

from __future__ import annotations

import contextlib
import functools
import statistics
from dataclasses import replace

from ..eventlists.libraries.process import ProcessEnded, in_separate_process
from ..eventlists.registry import is_library
from ..foundation import progress
from ..foundation.errors import printable
from ..foundation.own_code import describe_failure
from .candidates import Candidate
from .measuring import Settings, measure
from .results import FAILED, SKIPPED, WRONG_ORDER, Row
from .runs import OverBudget
from .tasks import Task

BYTES_PER_EVENT = {"compiled": 130, "python": 600}  # roughly, with the list and the workload's data
MAX_BYTES = 2 * 10**9  # If the lists need more than this together, each is filled again for each repeat.


def race(
    task: Task,
    candidates: list[Candidate],
    left_out: dict[Candidate, str],
    settings: Settings,
    warnings: list[str],
) -> dict[Candidate, Row]:
    """Give each candidate a row. A list that is too slow, or that fails, drops out alone.

    `left_out` has the status of each candidate that is not to be measured.
    """
    rows = {}
    for each in candidates:
        status = left_out.get(each, SKIPPED)
        rows[each] = Row(each.name, task.workload, task.increments, task.size, each.engine, status)

    def reject(each: Candidate, status: str, what: str) -> None:
        rows[each] = replace(rows[each], status=status)
        where = f"{each.engine}, {task.workload}, {task.size:,} pending"
        warnings.append(f"{printable(each.name)} ({where}) {what}.")

    starters = [each for each in candidates if each not in left_out]
    keeps_lists = task.size * sum(BYTES_PER_EVENT[each.engine] for each in starters) <= MAX_BYTES
    with contextlib.ExitStack() as stack:
        turns = {}
        for each in starters:
            work = functools.partial(measure, each, task, settings, keeps_lists)
            turns[each] = in_separate_process(work) if is_library(each.choice) else work()
            stack.callback(turns[each].close)
        # The share of the race that each turn takes, roughly: filling, the repeats, and the instruments.
        done = 0.0
        for share in (0.4, *[0.3 / settings.repeats] * settings.repeats, 0.3):
            for each in starters:
                try:
                    with _share_done(done):
                        if figures := next(turns[each], None):  # A list that has dropped out gives None.
                            rows[each] = replace(rows[each], **figures)
                except OverBudget:
                    pass
                except ProcessEnded as how:
                    reject(each, FAILED, str(how))
                except (Exception, SystemExit) as error:
                    if each.is_built_in:
                        raise
                    reject(each, FAILED, f"raised {describe_failure(error)}")
                done += share / len(starters)
    for each in _in_wrong_order(rows):
        reject(each, WRONG_ORDER, "removed events in another order than the rest, so it has no rank")
    return rows


def _in_wrong_order(rows: dict[Candidate, Row]) -> list[Candidate]:
    """The right checksum is the most common one among the built-in lists, or among all if none ran."""
    checksums = {each: row.checksum for each, row in rows.items() if row.checksum}
    trusted = [checksums[each] for each in checksums if each.is_built_in] or list(checksums.values())
    return [each for each in checksums if checksums[each] != statistics.mode(trusted)]


def _share_done(share: float) -> contextlib.AbstractContextManager[None]:
    """Inside the block, every report of progress says that this share of the race is done."""
    return progress.watched_by(lambda activity, _: progress.report(activity, share))
