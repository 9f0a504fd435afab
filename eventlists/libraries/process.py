"""Runs work in another process, so that a crash or an endless loop in a user's C code does not end ours.

Requests and answers are pickles on the other process's standard input and output. That process must report
progress every few seconds. If it does not, its own watchdog thread ends it, even if ours is gone by then.
"""

from __future__ import annotations

import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from ...foundation import progress

MAX_SILENT_SECONDS = 10.0
# Activities that begin with these words are our own work, which may be slow. They are allowed more time.
OUR_ACTIVITIES, MAX_SECONDS_FOR_OURS = ("Compiling", "Preparing"), 300.0


class ProcessEnded(Exception):
    """The other process crashed or hung. The text says how, as in "crashed (SIGSEGV)"."""


class SeparateProcess:
    """Holds a copy of an object in a new process, and calls its methods there. Use it in a `with` block."""

    def __init__(self, held: object) -> None:
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._watchdog_file = Path(self._folder.name, "watchdog")
        self._watchdog_file.touch()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self._unsent = pickle.dumps((held, self._watchdog_file, MAX_SILENT_SECONDS))

    def call(self, method: str) -> Any:
        """Return what the method returns, or raise what it raises. Raises ProcessEnded too."""
        assert self._process.stdin and self._process.stdout
        request, self._unsent = self._unsent + pickle.dumps(method), b""
        try:
            self._process.stdin.write(request)
            self._process.stdin.flush()
            result, error = pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise ProcessEnded(self._how_it_ended()) from None
        if error is not None:
            raise error
        return result

    def _how_it_ended(self) -> str:
        status = self._process.wait()
        if self._watchdog_file.stat().st_size > 0:
            return f"did not return within {MAX_SILENT_SECONDS:g} s"
        names = {-each.value: each.name for each in signal.Signals}
        return f"crashed ({names[status]})" if status in names else f"ended its process (status {status})"

    def __enter__(self) -> SeparateProcess:
        return self

    def __exit__(self, *exception: object) -> None:
        self._process.kill()
        self._process.communicate()
        self._folder.cleanup()


def serve() -> None:
    """The other process's side: answer requests until there are no more."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own handler cannot interrupt C code.
    # C code may print, or read. So the pipes get new numbers, and what is printed goes to standard error.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    held, watchdog_path, silent_seconds = pickle.load(requests)
    with open(watchdog_path, "w") as watchdog_file:

        def restart_watchdog(activity: str = "", done: float | None = None) -> None:
            seconds = MAX_SECONDS_FOR_OURS if activity.startswith(OUR_ACTIVITIES) else silent_seconds
            faulthandler.dump_traceback_later(seconds, exit=True, file=watchdog_file)

        while requests.peek(1):
            method = pickle.load(requests)
            restart_watchdog()
            try:
                with progress.watched_by(restart_watchdog):
                    answer: tuple[Any, Exception | None] = getattr(held, method)(), None
            except Exception as error:
                answer = None, error
            faulthandler.cancel_dump_traceback_later()
            pickle.dump(answer, answers)
            answers.flush()
