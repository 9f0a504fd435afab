"""Runs studies: it puts their tasks in one queue for the workers, and gives the outcomes back.

Each study receives its outcomes in the order of its tasks, whichever task finishes first. So the figures do
not depend on the number of workers, not even in their rounding.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping

from ...foundation import progress
from ..estimation.estimates import Estimate
from ..studies.base import Study, Task
from ..studies.pilot import COMPILED_SECONDS_PER_VISIT, Pilot
from .workers import QueuedTask, Workers


def run_studies(
    studies: Mapping[int, Study], workers: Workers, expected_calls: float = 1
) -> Iterator[tuple[int, Estimate | Exception]]:
    """As each study ends, yield its key with its estimate, or with the exception that stopped it.

    An exception in one study does not stop the others. `expected_calls` is how often the caller expects to
    ask for this much work. It helps to decide whether to compile.
    """
    min_seconds = sum(study.jobs for study in studies.values()) * min(COMPILED_SECONDS_PER_VISIT.values())
    workers.start(sum(study.runs for study in studies.values()), min_seconds)
    dispatcher = _Dispatcher(studies, expected_calls)
    for key in studies:
        yield from dispatcher.advance(key)
    for task in workers.do(dispatcher.queue, dispatcher.report):
        dispatcher.tasks_done += 1
        if task in dispatcher.unfinished:
            yield from dispatcher.advance(dispatcher.unfinished.pop(task))


def run_study(study: Study, workers: Workers, expected_calls: float = 1) -> Estimate:
    """Run one study, and raise its exception if it has one."""
    ((_, outcome),) = run_studies({0: study}, workers, expected_calls)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


class _Dispatcher:
    def __init__(self, studies: Mapping[int, Study], expected_calls: float) -> None:
        self.studies = studies
        self.queue: deque[QueuedTask] = deque()  # the tasks that no worker has taken yet
        self.unfinished: dict[QueuedTask, int] = {}  # each with the key of its study
        self.rounds: dict[int, Iterator[list[Task]]] = {}
        self.current_round: dict[int, deque[QueuedTask]] = {key: deque() for key in studies}
        self.tasks_done = self.tasks_queued = 0
        self.structures = {key: study.structure() for key, study in studies.items()}
        self.jobs_by_structure: dict[str, float] = defaultdict(float)
        for key, study in studies.items():
            self.jobs_by_structure[self.structures[key]] += study.jobs * expected_calls
        self.pilots: dict[str, Pilot] = {}

    def report(self, fraction_of_a_task: float) -> None:
        activity = "Simulating" if any(self.jobs_by_structure.values()) else "Solving"
        progress.report(activity, (self.tasks_done + fraction_of_a_task) / self.tasks_queued)

    def advance(self, key: int) -> Iterator[tuple[int, Estimate | Exception]]:
        """Take this study as far as its finished tasks allow. Yield its key and outcome if it has ended."""
        try:
            has_ended = self._deliver_outcomes(key) and not self._queue_next_round(key)
        except Exception as error:
            self._cancel_tasks(key)
            yield key, error
        else:
            if has_ended:
                yield key, self.studies[key].estimate

    def _deliver_outcomes(self, key: int) -> bool:
        """Return whether the round is complete."""
        tasks = self.current_round[key]
        while tasks and tasks[0] not in self.unfinished:
            outcome = tasks.popleft().outcome
            if isinstance(outcome, Exception):
                raise outcome
            self.studies[key].take(outcome)
        return not tasks

    def _queue_next_round(self, key: int) -> bool:
        """Return whether there is another round."""
        study, structure = self.studies[key], self.structures[key]
        if structure not in self.pilots:
            self.pilots[structure] = study.run_pilot(self.jobs_by_structure[structure])
        pilot = self.pilots[structure]
        if key not in self.rounds:
            self.rounds[key] = study.rounds(pilot)
        tasks = next(self.rounds[key], None)
        if tasks is None:
            study.estimate.result.warnings.extend(pilot.warnings)
            return False
        seconds = study.seconds_per_task(pilot)
        queued = self.current_round[key] = deque(QueuedTask(task, seconds) for task in tasks)
        self.unfinished |= dict.fromkeys(queued, key)
        self.queue.extend(queued)
        self.tasks_queued += len(queued)
        return True

    def _cancel_tasks(self, key: int) -> None:
        if tasks := self.current_round.pop(key):
            for task in tasks:
                self.unfinished.pop(task, None)
            kept = [task for task in self.queue if task in self.unfinished]
            self.tasks_done += len(self.queue) - len(kept)
            self.queue.clear()
            self.queue.extend(kept)
