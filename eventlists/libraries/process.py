"""Runs work in another process, so that a crash or an endless loop in a user's C code does not end ours.

The work is a generator. For each item that we want, we write one byte to the other process's standard input,
and it answers with a pickle on its standard output. It must report progress every few seconds. If it does
not, its own watchdog thread ends it, even if our process is gone by then.
"""

from __future__ import annotations

import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import Any, TypeVar

from ...foundation import progress

T = TypeVar("T")

MAX_SILENT_SECONDS = 10.0
# Activities that begin with these words are our own work, which may be slow. They are allowed more time.
OUR_ACTIVITIES, MAX_SECONDS_FOR_OURS = ("Compiling", "Preparing"), 300.0


class ProcessEnded(Exception):
    """The other process crashed or hung. The text says how, as in "crashed (SIGSEGV)"."""


def in_separate_process(work: Callable[[], Iterator[T]]) -> Generator[T, None, None]:
    """Yield what `work()` yields, and raise what it raises, or ProcessEnded. `close()` ends the process."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        watchdog_path = Path(folder, "watchdog")
        watchdog_path.touch()
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        assert process.stdin and process.stdout
        try:
            pickle.dump((work, watchdog_path, MAX_SILENT_SECONDS), process.stdin)
            while True:
                process.stdin.write(b"?")
                process.stdin.flush()
                item, error = pickle.load(process.stdout)
                if error is not None:
                    break
                yield item
        except (EOFError, OSError, pickle.UnpicklingError):
            raise ProcessEnded(_how_it_ended(process.wait(), watchdog_path)) from None
        finally:
            process.kill()
            process.communicate()
    if not isinstance(error, StopIteration):
        raise error


def _how_it_ended(status: int, watchdog_path: Path) -> str:
    if watchdog_path.stat().st_size > 0:
        return f"did not return within {MAX_SILENT_SECONDS:g} s"
    names = {-each.value: each.name for each in signal.Signals}
    return f"crashed ({names[status]})" if status in names else f"ended its process (status {status})"


def serve() -> None:
    """The other process's side: answer requests until there are no more."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own handler cannot interrupt C code.
    # C code may print, or read. So the pipes get new numbers, and what is printed goes to standard error.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    work, watchdog_path, silent_seconds = pickle.load(requests)
    items = work()
    with open(watchdog_path, "w") as watchdog_file:

        def restart_watchdog(activity: str = "", done: float | None = None) -> None:
            seconds = MAX_SECONDS_FOR_OURS if activity.startswith(OUR_ACTIVITIES) else silent_seconds
            faulthandler.dump_traceback_later(seconds, exit=True, file=watchdog_file)

        while requests.read(1):
            restart_watchdog()
            try:
                with progress.watched_by(restart_watchdog):
                    answer: tuple[Any, Exception | None] = next(items), None
            except Exception as error:
                answer = None, error
            faulthandler.cancel_dump_traceback_later()
            pickle.dump(answer, answers)
            answers.flush()
