"""Where tasks are done: in this process, on all its cores, or by any `concurrent.futures` executor."""

from __future__ import annotations

import contextvars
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
from ...foundation.errors import SojournError, is_command_line, naming_flags
from ...foundation.version import VERSION
from ...models.description.values import shown, whole

MAX_WORKERS = 1024
SECONDS_WORTH_SHARING = 1.5  # starting a worker takes about a third of this
MAX_SUBMITTED = 2048  # to an executor whose size is not known
SECONDS_BETWEEN_REPORTS = 0.25


@dataclass(eq=False)
class Ticket:
    """A task, and after it has been done its outcome: what it returned, or the exception that it raised."""

    task: Callable[[], Any]
    seconds: float  # a guess
    outcome: Any = None
    is_suspect: bool = False  # it was out when a worker died


class Workers:
    """Without a count it uses every core, once there is enough work to pay for starting processes."""

    def __init__(self, count: Any = None, executor: Executor | None = None) -> None:
        if executor is not None and count is not None:
            raise SojournError("Give --workers or a cluster (in Python, an executor), not both.")
        if executor is not None and not callable(getattr(executor, "submit", None)):
            raise SojournError(f"An executor is as concurrent.futures has them, not {shown(executor)}.")
        if hasattr(executor, "get_executor"):  # a Dask client
            executor = executor.get_executor(pure=False)  # type: ignore[union-attr]
        self._count = None if count is None else whole(count, "--workers", 1, MAX_WORKERS)
        self._executor, self._is_ours = executor, executor is None
        self._lifeline: Any = None
        self._seconds_spent, self._tasks_done = 0.0, 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop_processes()

    def do(self, queue: deque[Ticket], report: Callable[[float], None]) -> Iterator[Ticket]:
        """Yields each ticket when it is done. The queue may change meanwhile.

        `report` is called now and then with the share that is done of a task in this process.
        """
        out: dict[Future[Any], Ticket] = {}
        try:
            while queue or out:
                if self._executor is None and not self._start_for(queue):
                    yield self._do_here(queue.popleft(), report)
                    continue
                self._submit(queue, out)
                done, _ = wait(out, SECONDS_BETWEEN_REPORTS, FIRST_COMPLETED)
                for future in [each for each in out if each in done]:
                    if self._collect(future, out, queue):
                        yield out.pop(future)
                report(0.0)
        finally:
            if not self._is_ours:
                for future in out:
                    future.cancel()

    def _do_here(self, ticket: Ticket, report: Callable[[float], None]) -> Ticket:
        outside, began = contextvars.copy_context(), time.perf_counter()

        def watch(activity: str, done: float | None) -> None:
            if done is None:
                outside.run(progress.report, activity)
            else:
                outside.run(report, done)

        try:
            with progress.watched_by(watch):
                ticket.outcome = ticket.task()
        except Exception as error:
            ticket.outcome = error
        if self._tasks_done:  # the first also paid for imports
            self._seconds_spent += time.perf_counter() - began
        self._tasks_done += 1
        report(0.0)
        return ticket

    def _submit(self, queue: deque[Ticket], out: dict[Future[Any], Ticket]) -> None:
        assert self._executor is not None
        most = 3 * self._count if self._count else MAX_SUBMITTED
        while queue and len(out) < most:
            if out and any(each.is_suspect for each in (queue[0], next(iter(out.values())))):
                return
            try:
                future = self._executor.submit(_do_elsewhere, VERSION, is_command_line(), queue[0].task)
            except BrokenExecutor as error:
                future = Future()
                future.set_exception(error)
            out[future] = queue.popleft()

    def _collect(self, future: Future[Any], out: dict[Future[Any], Ticket], queue: deque[Ticket]) -> bool:
        """False if the task is to be done again."""
        ticket = out[future]
        try:
            ticket.outcome = future.result()
        except (BrokenExecutor, CancelledError) as error:
            if not self._is_ours:
                raise SojournError(
                    "The cluster or executor went away before the work was done. Start it again: a sweep "
                    "with --out goes on from where it was."
                ) from error
            self._stop_processes()
            if not ticket.is_suspect:
                # One death fails all that are out. Each is tried again alone, to find the one to blame.
                ticket.is_suspect = True
                queue.appendleft(out.pop(future))
                return False
            ticket.outcome = SojournError("The process that ran it died, perhaps for lack of memory.")
        except Exception as error:
            ticket.outcome = error
        return True

    def _start_for(self, queue: deque[Ticket]) -> bool:
        measured = self._seconds_spent / max(self._tasks_done - 1, 1)
        tasks = len(queue) + queue[0].is_suspect  # which must not be run in this process, even alone
        return self.start(tasks, max(queue[0].seconds, measured) * len(queue))

    def start(self, tasks: int, seconds: float) -> bool:
        """Start processes if so much work calls for them. False if it is to be done in this one."""
        if self._executor is not None:
            return True
        if self._count == 1 or tasks < 2 or (self._count is None and seconds < SECONDS_WORTH_SHARING):
            return False
        # Loky's workers are fresh processes on every system and, unlike those of multiprocessing, do not
        # run the user's script again. Classes from a script or a notebook reach them by value.
        import multiprocessing

        import loky

        self._count = self._count or loky.cpu_count()
        if self._count == 1:
            return False
        far_end, self._lifeline = multiprocessing.Pipe(duplex=False)
        self._executor = loky.ProcessPoolExecutor(
            min(self._count, tasks), initializer=_start_worker, initargs=(far_end,)
        )
        self._executor.submit(int)  # loky starts its processes with the first task
        return True

    def _stop_processes(self) -> None:
        if self._is_ours and self._executor is not None:
            self._executor.shutdown(kill_workers=True)  # type: ignore[call-arg]
            self._lifeline.close()
            self._executor = None


def _start_worker(lifeline: Any) -> None:
    """Ctrl-C is for the parent. If that is killed, the line goes dead and the worker follows it."""

    def follow_parent() -> None:
        try:
            lifeline.recv()
        except (EOFError, OSError):
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()
    import_module(".studies", __package__)  # while the parent is still making its trial run


def _do_elsewhere(version: str, use_flags: bool, task: Callable[[], Any]) -> Any:
    if version != VERSION:
        raise SojournError(f"A worker has Sojourn {VERSION}, and this is {version}. Install the same on all.")
    with naming_flags(use_flags):
        return task()
