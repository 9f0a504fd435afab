"""Progress as a line of text. In a notebook each cell has one, which is rewritten and at last removed."""

from __future__ import annotations

import os
import sys
import threading
import time
from typing import Any

QUIET_SECONDS = 0.7  # Work that is shorter than this shows no progress.
SECONDS_BETWEEN_UPDATES = 0.25


def progress_line(activity: str, done: float | None, seconds: float) -> str:
    """The text for a terminal or a notebook, such as "Simulating... 40%, 3 s"."""
    return f"{activity}... {'' if done is None else f'{done:.0%}, '}{seconds:.0f} s"


class CellProgress:
    """A watcher of progress. All the calls in one cell share its line, so a loop cannot flood the cell."""

    def __init__(self, shell: Any) -> None:
        self._process = os.getpid()
        self._began: float | None = None
        self._next_update = 0.0
        self._line: Any = None  # IPython's handle of the output
        shell.events.register("post_run_cell", self._end_of_cell)

    def __call__(self, activity: str, done: float | None) -> None:
        # Another thread may outlive the cell, and a forked process has no cell.
        if threading.current_thread() is not threading.main_thread() or os.getpid() != self._process:
            return
        now = time.monotonic()
        if self._began is None:
            self._began, self._next_update = now, now + QUIET_SECONDS
        if now >= self._next_update:
            self._next_update = now + SECONDS_BETWEEN_UPDATES
            self._show(progress_line(activity, done, now - self._began))

    def _show(self, text: str) -> None:
        from IPython.display import display

        if self._line is None:
            self._line = display({"text/plain": text}, raw=True, display_id=True)
        else:
            self._line.update({"text/plain": text}, raw=True)

    def _end_of_cell(self, _outcome: object) -> None:
        if self._line is not None:
            self._show("")
        self._began = self._line = None


def notebook_watchers() -> tuple[CellProgress, ...]:
    """One watcher if this process is the kernel of a notebook, and otherwise none."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return (CellProgress(shell),) if hasattr(shell, "kernel") else ()
