"""A limit on work, so that an extreme model gets a refusal and not a hang.

Work is estimated from the sizes of arrays and never read off a clock: a model gets the same answer on
every machine.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ...foundation.errors import SojournError

MAX_SECONDS = 30.0  # for one step, outside any allowance

_seconds_left = ContextVar("seconds_left", default=math.inf)


class OutOfReach(SojournError):
    """The exact value exists, but cannot be computed in reasonable time or to the promised accuracy."""


@contextmanager
def allowance(seconds: float) -> Iterator[None]:
    token = _seconds_left.set(seconds)
    try:
        yield
    finally:
        _seconds_left.reset(token)


def spend(seconds: float, task: str) -> None:
    """Called before a costly step, with its rough cost on an ordinary processor."""
    left = _seconds_left.get()
    if not seconds <= min(left, MAX_SECONDS):
        raise OutOfReach(f"It would take too long to compute {task}.")
    _seconds_left.set(left - seconds)
