"""A limit on work, so that an extreme model is refused and does not make the program hang.

Work is estimated from the sizes of arrays and is never measured with a clock. So a model gets the same answer
on every machine.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ...foundation.errors import SojournError

MAX_SECONDS = 30.0  # No single step may take longer, even outside a `work_limit` block.

_seconds_left = ContextVar("seconds_left", default=math.inf)


class CannotCompute(SojournError):
    """The exact value exists, but cannot be computed in reasonable time or to the promised accuracy."""


@contextmanager
def work_limit(seconds: float) -> Iterator[None]:
    """Allow the steps inside the `with` block so many estimated seconds in total."""
    token = _seconds_left.set(seconds)
    try:
        yield
    finally:
        _seconds_left.reset(token)


def count_work(seconds: float, task: str) -> None:
    """Count the estimated seconds of a costly step before it starts. Refuse it if it is over the limit."""
    left = _seconds_left.get()
    if not seconds <= min(left, MAX_SECONDS):
        raise CannotCompute(f"It would take too long to compute {task}.")
    _seconds_left.set(left - seconds)
