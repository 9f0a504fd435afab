"""Results go to standard output; progress, warnings and errors to standard error."""

from __future__ import annotations

import contextlib
import json
import shutil
import sys
import textwrap
import time
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from ..foundation import progress
from ..foundation.errors import printable
from ..foundation.progress_line import QUIET_SECONDS, progress_line

if TYPE_CHECKING:
    from ..reports.text.blocks import Screen

SECONDS_BETWEEN_LINES = 5  # where standard error is not a terminal


def complain(kind: str, message: str) -> None:
    """Print an error or a warning. On a terminal it is wrapped. In a log it stays one line, for searching."""
    lines = [printable(line) for line in f"{kind}: {message}".splitlines()]
    if sys.stderr.isatty():
        width = shutil.get_terminal_size().columns - 1
        wrapper = textwrap.TextWrapper(
            max(width, 20), subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
        lines = [wrapper.fill(line) for line in lines]
    print("\n".join(lines), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    sys.stdout.flush()
    for warning in warnings:
        complain("Warning", warning)


def show(shown: Screen | dict[str, Any], warnings: Iterable[str] = ()) -> None:
    """Print JSON, or a screen. Its warnings follow the answer at once, as they bear on every figure."""
    if isinstance(shown, dict):
        print(json.dumps(shown, allow_nan=False))
        warn(warnings)
        return
    from ..reports.text.blocks import Paragraph
    from ..reports.text.terminal import print_blocks

    print_blocks([Paragraph(shown.answer)])
    warn(warnings)
    print()
    print_blocks(shown.blocks)


@contextlib.contextmanager
def showing_progress() -> Iterator[None]:
    """Show the progress of the block. A terminal gets one line that is rewritten; a log gets a few lines."""
    began, shown_at = time.monotonic(), 0.0
    last_activity, width = "", 0
    is_terminal = sys.stderr.isatty()

    def watch(activity: str, done: float | None) -> None:
        nonlocal shown_at, last_activity, width
        now = time.monotonic()
        is_due = now - shown_at > SECONDS_BETWEEN_LINES
        if is_terminal:
            is_due = now - shown_at > 0.1 or activity != last_activity
        if now - began < QUIET_SECONDS or not is_due:
            return
        line = progress_line(activity, done, now - began)
        print(f"\r{line:{width}}" if is_terminal else line + "\n", end="", file=sys.stderr, flush=True)
        shown_at, last_activity, width = now, activity, len(line)

    try:
        with progress.watched_by(watch):
            yield
    except KeyboardInterrupt:
        print(f"\r{'Interrupted.':{width}}" if is_terminal else "Interrupted.", file=sys.stderr)
        width = 0
        sys.exit(130)
    finally:
        if is_terminal and width:
            print("\r" + " " * width + "\r", end="", file=sys.stderr, flush=True)
