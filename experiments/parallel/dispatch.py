"""Hands the tasks of many studies to the workers, and their outcomes back in order."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping

from ...foundation import progress
from ..estimation.estimates import Estimate
from ..studies.pilot import COMPILED_SECONDS_PER_VISIT, Pace, shape_of
from ..studies.runs import Study
from .workers import Ticket, Workers


def carry_out(
    studies: Mapping[int, Study], workers: Workers, more_to_come: float = 1
) -> Iterator[tuple[int, Estimate | Exception]]:
    """Yields each study's key as it ends, with its estimate or with what stopped it, and it alone.

    `more_to_come` is how many times this much work the caller expects to ask for in all.
    """
    least_seconds = sum(study.jobs for study in studies.values()) * min(COMPILED_SECONDS_PER_VISIT.values())
    workers.start(sum(study.runs for study in studies.values()), least_seconds)
    dispatch = _Dispatch(studies, more_to_come)
    for key in studies:
        yield from dispatch.advance(key)
    for ticket in workers.do(dispatch.queue, dispatch.report):
        dispatch.done += 1
        if ticket in dispatch.owners:
            yield from dispatch.advance(dispatch.owners.pop(ticket))


def carry_out_one(study: Study, workers: Workers, more_to_come: float = 1) -> Estimate:
    ((_, outcome),) = carry_out({0: study}, workers, more_to_come)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


class _Dispatch:
    def __init__(self, studies: Mapping[int, Study], more_to_come: float) -> None:
        self.studies = studies
        self.queue: deque[Ticket] = deque()
        self.owners: dict[Ticket, int] = {}  # of the tickets that are not done
        self.rounds: dict[int, deque[Ticket]] = {key: deque() for key in studies}
        self.done = self.issued = 0
        self.shapes = {key: shape_of(study.model) for key, study in studies.items()}
        self.jobs_by_shape = dict.fromkeys(self.shapes.values(), 0.0)
        for key, study in studies.items():
            self.jobs_by_shape[self.shapes[key]] += study.jobs * more_to_come
        self.paces: dict[str, Pace] = {}

    def report(self, share_of_a_task: float) -> None:
        activity = "Simulating" if any(self.jobs_by_shape.values()) else "Solving"
        progress.report(activity, (self.done + share_of_a_task) / self.issued)

    def advance(self, key: int) -> Iterator[tuple[int, Estimate | Exception]]:
        try:
            estimate = self._take_and_issue(key)
        except Exception as error:
            self._withdraw(key)
            yield key, error
        else:
            if estimate is not None:
                yield key, estimate

    def _take_and_issue(self, key: int) -> Estimate | None:
        study, tickets, shape = self.studies[key], self.rounds[key], self.shapes[key]
        while tickets and tickets[0] not in self.owners:
            outcome = tickets.popleft().outcome
            if isinstance(outcome, Exception):
                raise outcome
            study.take(outcome)
        if tickets:
            return None
        if shape not in self.paces:
            self.paces[shape] = study.try_out(self.jobs_by_shape[shape])
        pace = self.paces[shape]
        tasks, seconds = study.tasks(pace), study.seconds_per_task(pace)
        if not tasks:
            study.estimate.result.warnings.extend(pace.warnings)
            return study.estimate
        tickets.extend(Ticket(task, seconds) for task in tasks)
        self.owners |= dict.fromkeys(tickets, key)
        self.queue.extend(tickets)
        self.issued += len(tickets)
        return None

    def _withdraw(self, key: int) -> None:
        for ticket in self.rounds[key]:
            self.owners.pop(ticket, None)
        if self.rounds[key]:
            kept = [ticket for ticket in self.queue if ticket in self.owners]
            self.done += len(self.queue) - len(kept)
            self.queue.clear()
            self.queue.extend(kept)
            self.rounds[key].clear()
