"""Where tasks are done: in this process, on all its cores, or by any `concurrent.futures` executor."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Self

from ...foundation import progress
from ...foundation.errors import SojournError, for_caller, is_command_line, naming_flags, option
from ...foundation.version import VERSION
from ...models.description.parsing.values import shown, whole
from ..studies.base import Task
from .cluster import adapt_dask, is_in_dask_worker

MAX_WORKERS = 1024
MIN_SECONDS_TO_SHARE = 1.5  # Less work stays in this process. Starting a worker takes about 0.5 s.
MAX_SUBMITTED = 2048  # how many tasks an executor of unknown size is given at a time
SECONDS_BETWEEN_REPORTS = 0.25


@dataclass(eq=False)
class QueuedTask:
    function: Task
    seconds: float  # a guess at how long it takes
    outcome: Any = None  # when it is done: what it returned, or the exception that it raised
    is_suspect: bool = False  # A worker died while this task was submitted, so it may be the cause.


class Workers:
    """Does tasks with the user's executor, or else with `count` processes.

    Without a count it uses every core, but only when there is enough work to be worth starting processes.
    Use it in a `with` block, which stops the processes at its end.
    """

    def __init__(self, count: Any = None, executor: Executor | None = None) -> None:
        if executor is not None:
            if count is not None:
                other = for_caller(python="executor=", command_line="--scheduler")
                raise SojournError(f"Give {option('workers')} or {other}, not both.")
            if not callable(getattr(executor, "submit", None)):
                raise SojournError(
                    f"executor= takes a concurrent.futures executor or a Dask client, not {shown(executor)}."
                )
            executor = adapt_dask(executor)
        self._count = None if count is None else whole(count, option("workers"), 1, MAX_WORKERS)
        self._executor, self._owns_executor = executor, executor is None
        self._pipe_to_workers: Any = None
        self._seconds_spent, self._tasks_done = 0.0, 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop_processes()

    def do(self, queue: deque[QueuedTask], report: Callable[[float], None]) -> Iterator[QueuedTask]:
        """Take tasks from the queue, and yield each when it is done. The caller may change the queue.

        `report` is called regularly. If a task is running in this process, it is given the fraction of that
        task that is done; otherwise 0.
        """
        submitted: dict[Future[Any], QueuedTask] = {}
        try:
            while queue or submitted:
                if self._executor is None and not self._start_for(queue):
                    yield self._do_here(queue.popleft(), report)
                    continue
                self._submit(queue, submitted)
                done, _ = wait(submitted, SECONDS_BETWEEN_REPORTS, FIRST_COMPLETED)
                for future in [each for each in submitted if each in done]:
                    if self._collect(future, submitted, queue):
                        yield submitted.pop(future)
                report(0.0)
        finally:
            if not self._owns_executor:
                for future in submitted:
                    future.cancel()

    def _do_here(self, task: QueuedTask, report: Callable[[float], None]) -> QueuedTask:
        began = time.perf_counter()

        def watch(activity: str, done: float | None) -> None:
            if done is None:
                progress.report(activity)
            else:
                report(done)

        try:
            with progress.watched_by(watch):
                task.outcome = task.function()
        except Exception as error:
            task.outcome = error
        if self._tasks_done:  # The first task is not timed, because it also imports modules.
            self._seconds_spent += time.perf_counter() - began
        self._tasks_done += 1
        report(0.0)
        return task

    def _submit(self, queue: deque[QueuedTask], submitted: dict[Future[Any], QueuedTask]) -> None:
        assert self._executor is not None
        max_submitted = 3 * self._count if self._count else MAX_SUBMITTED
        while queue and len(submitted) < max_submitted:
            # A suspect task runs alone.
            if submitted and any(each.is_suspect for each in (queue[0], next(iter(submitted.values())))):
                return
            try:
                future = self._executor.submit(_do_in_worker, VERSION, is_command_line(), queue[0].function)
            except BrokenExecutor as error:
                future = Future()
                future.set_exception(error)
            submitted[future] = queue.popleft()

    def _collect(
        self, future: Future[Any], submitted: dict[Future[Any], QueuedTask], queue: deque[QueuedTask]
    ) -> bool:
        """Store the outcome of a task that has ended. Return False if the task must be done again."""
        task = submitted[future]
        try:
            task.outcome = future.result()
        except (BrokenExecutor, CancelledError) as error:
            if not self._owns_executor:
                raise SojournError(
                    "The cluster or executor went away before the work was done. Start it again: a sweep "
                    f"with {option('out')} goes on from where it was."
                ) from error
            self._stop_processes()
            if not task.is_suspect:
                # When one worker dies, all submitted tasks fail. Each is repeated alone, to find the cause.
                task.is_suspect = True
                queue.appendleft(submitted.pop(future))
                return False
            task.outcome = SojournError("The process that ran it died, perhaps for lack of memory.")
        except Exception as error:
            task.outcome = error
        return True

    def _start_for(self, queue: deque[QueuedTask]) -> bool:
        measured = self._seconds_spent / max(self._tasks_done - 1, 1)
        # A suspect task counts twice, so that it never runs in this process, which it might kill.
        tasks = len(queue) + queue[0].is_suspect
        return self.start(tasks, max(queue[0].seconds, measured) * len(queue))

    def start(self, tasks: int, seconds: float) -> bool:
        """Start processes if this much work is worth it. Return False if the work stays in this process."""
        if self._executor is not None:
            return True
        if self._count == 1 or tasks < 2 or (self._count is None and seconds < MIN_SECONDS_TO_SHARE):
            return False
        import multiprocessing

        # If this process is itself a worker, the other cores are already in use. And a daemonic process, such
        # as a worker of multiprocessing.Pool, is not allowed to start processes.
        if multiprocessing.current_process().daemon or is_in_dask_worker():
            self._count = 1
            return False
        # Loky's workers do not run the user's script again, as those of multiprocessing can. It also sends
        # them the code of classes that were defined in a script or a notebook.
        import loky

        self._count = self._count or loky.cpu_count()
        if self._count == 1:
            return False
        workers_end, self._pipe_to_workers = multiprocessing.Pipe(duplex=False)
        self._executor = loky.ProcessPoolExecutor(
            min(self._count, tasks), initializer=_start_worker, initargs=(workers_end,)
        )
        self._executor.submit(int)  # loky starts its processes with the first task
        return True

    def _stop_processes(self) -> None:
        if self._owns_executor and self._executor is not None:
            self._executor.shutdown(kill_workers=True)  # type: ignore[call-arg]
            self._pipe_to_workers.close()
            self._executor = None


def _start_worker(pipe: Any) -> None:
    """A worker ignores Ctrl-C, which its parent handles. It exits if the parent dies and the pipe closes."""

    def exit_with_parent() -> None:
        try:
            pipe.recv()
        except (EOFError, OSError):
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()
    import_module("..studies.runs", __package__)  # Import now, while the parent makes its pilot run.


def _do_in_worker(version: str, use_flags: bool, task: Task) -> Any:
    if version != VERSION:
        raise SojournError(f"A worker has Sojourn {VERSION}, and this is {version}. Install the same on all.")
    with naming_flags(use_flags):
        return task()
