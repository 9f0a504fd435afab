"""How long work says what it is doing, without knowing who is watching."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

# Takes what is being done, and the share of it that is done where that is known.
Watcher = Callable[[str, float | None], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def report(activity: str, done: float | None = None) -> None:
    watcher = _watcher.get()
    if watcher is not None:
        watcher(activity, done)


@contextlib.contextmanager
def watched_by(watcher: Watcher | None) -> Iterator[None]:
    """Send the reports made inside the block to `watcher`, or nowhere."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
