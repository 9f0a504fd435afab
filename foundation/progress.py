"""Progress reports. Long work calls `report`, and does not need to know who is watching."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

from .progress_line import notebook_watchers

# A watcher is given the name of the activity, and the fraction of it that is done (None if not known).
Watcher = Callable[[str, float | None], None]

_OUTERMOST = notebook_watchers()
_watchers: ContextVar[tuple[Watcher, ...]] = ContextVar("watchers", default=_OUTERMOST)


def report(activity: str, done: float | None = None) -> None:
    """Tell the innermost watcher, if there is one, what is being done."""
    if watchers := _watchers.get():
        with _using(watchers[:-1]):
            watchers[-1](activity, done)


def watched_by(watcher: Watcher) -> contextlib.AbstractContextManager[None]:
    """Send the reports that are made inside the `with` block to `watcher`.

    If the watcher itself calls `report`, that goes to the next watcher outside it. So a watcher can pass
    a report on, change it, or drop it.
    """
    return _using((*_watchers.get(), watcher))


@contextlib.contextmanager
def _using(watchers: tuple[Watcher, ...]) -> Iterator[None]:
    token = _watchers.set(watchers)
    try:
        yield
    finally:
        _watchers.reset(token)
