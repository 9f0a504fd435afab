"""Sequences of operations that test an event list. Their times follow patterns that are hard for some."""

from __future__ import annotations

import bisect
import random
from collections.abc import Callable
from typing import NamedTuple

INSERT, FIRST, REMOVE_FIRST, CANCEL = "insert", "first", "remove_first", "cancel"
PRIORITY_SHIFT = 56  # where the scheduler puts the priority in an event's order

Draw = Callable[[random.Random, float, int], float]  # the next time, from the clock and a serial number

# Each pattern has a starting time, and a function that chooses the time of the next event.
PATTERNS: dict[str, tuple[float, Draw]] = {
    "whole numbers": (0, lambda rng, now, serial: now + rng.randrange(10)),
    "all times equal": (1, lambda rng, now, serial: now),
    "exponential": (0, lambda rng, now, serial: now + round(rng.expovariate(1), 3)),
    "sorted": (0, lambda rng, now, serial: serial),
    "reversed": (0, lambda rng, now, serial: max(now, 1000 - serial)),
    "bimodal": (0, lambda rng, now, serial: now + rng.random() * rng.choice([1e-3] * 9 + [100])),
    "very skewed": (0, lambda rng, now, serial: now + 10 ** rng.uniform(-9, 3)),
    "one far in the future": (0, lambda rng, now, serial: 1e18 if serial == 2 else now + rng.random()),
    "times near 1e15": (1e15, lambda rng, now, serial: now + rng.expovariate(1)),
}


class Step(NamedTuple):
    operation: str
    time: float = 0.0  # with `order`, the key of the event to insert or cancel
    order: int = 0


def make_steps(pattern: str, length: int, seed: int) -> list[Step]:
    """A random sequence in which the list grows, keeps its size, becomes empty, and is then used again."""
    rng = random.Random(seed)
    now, draw = PATTERNS[pattern]
    pending: list[tuple[float, int]] = []
    steps: list[Step] = []
    phases = (length // 2, 0.85, False), (length // 3, 0.45, True), (length // 6, 0.7, True)
    for count, share_of_inserts, ends_empty in phases:
        for _ in range(count):
            if not pending or rng.random() < share_of_inserts:
                priority = rng.choice([0, 0, 0, 0, 1, 127])
                key = float(draw(rng, now, len(steps))), (priority << PRIORITY_SHIFT) + len(steps)
                bisect.insort(pending, key)
                steps.append(Step(INSERT, *key))
                continue
            operation = rng.choice([FIRST, REMOVE_FIRST, REMOVE_FIRST, CANCEL])
            if operation == REMOVE_FIRST:
                now = pending.pop(0)[0]
            key = pending.pop(rng.randrange(len(pending))) if operation == CANCEL else (0.0, 0)
            steps.append(Step(operation, *key))
        while pending and ends_empty:
            now = pending.pop(0)[0]
            steps.append(Step(REMOVE_FIRST))
    return steps


def in_and_out(times: range) -> list[Step]:
    """Insert all the times and then remove them. An unbalanced tree gets one level for each of them."""
    inserts = [Step(INSERT, float(time), serial) for serial, time in enumerate(times)]
    return inserts + [Step(REMOVE_FIRST)] * len(times)
