"""Sequences of operations that try an event list, with the patterns of time that are known to hurt."""

from __future__ import annotations

import bisect
import random
from collections.abc import Callable
from typing import NamedTuple

INSERT, FIRST, REMOVE_FIRST, CANCEL = "insert", "first", "remove_first", "cancel"
PRIORITY_SHIFT = 56  # where the scheduler puts the priority in an event's order

Draw = Callable[[random.Random, float, int], float]  # the next time, from the clock and a serial number

# Each is a starting time, and a way to choose times that is known to hurt some structure.
PATTERNS: dict[str, tuple[float, Draw]] = {
    "whole numbers": (0, lambda chance, now, serial: now + chance.randrange(10)),
    "all times equal": (1, lambda chance, now, serial: now),
    "exponential": (0, lambda chance, now, serial: now + round(chance.expovariate(1), 3)),
    "sorted": (0, lambda chance, now, serial: serial),
    "reversed": (0, lambda chance, now, serial: max(now, 1000 - serial)),
    "bimodal": (0, lambda chance, now, serial: now + chance.random() * chance.choice([1e-3] * 9 + [100])),
    "very skewed": (0, lambda chance, now, serial: now + 10 ** chance.uniform(-9, 3)),
    "one far in the future": (0, lambda chance, now, serial: 1e18 if serial == 2 else now + chance.random()),
    "times near 1e15": (1e15, lambda chance, now, serial: now + chance.expovariate(1)),
}


class Step(NamedTuple):
    operation: str
    time: float = 0.0  # with `order`, the key of the event to insert or cancel
    order: int = 0


def make_steps(pattern: str, length: int, seed: int) -> list[Step]:
    """The list grows, holds its size, and empties; and then it is used again."""
    chance = random.Random(seed)
    now, draw = PATTERNS[pattern]
    pending: list[tuple[float, int]] = []
    steps: list[Step] = []
    for count, share_of_inserts in ((length // 2, 0.85), (length // 3, 0.45), (length // 6, 0.7)):
        for _ in range(count):
            if not pending or chance.random() < share_of_inserts:
                priority = chance.choice([0, 0, 0, 0, 1, 127])
                key = float(draw(chance, now, len(steps))), (priority << PRIORITY_SHIFT) + len(steps)
                bisect.insort(pending, key)
                steps.append(Step(INSERT, *key))
                continue
            operation = chance.choice([FIRST, REMOVE_FIRST, REMOVE_FIRST, CANCEL])
            if operation == REMOVE_FIRST:
                now = pending.pop(0)[0]
            key = pending.pop(chance.randrange(len(pending))) if operation == CANCEL else (0.0, 0)
            steps.append(Step(operation, *key))
        while pending and share_of_inserts < 0.8:
            now = pending.pop(0)[0]
            steps.append(Step(REMOVE_FIRST))
    return steps


def in_and_out(times: range) -> list[Step]:
    """Sorted or reversed times make an unbalanced tree as deep as it is large."""
    inserts = [Step(INSERT, float(time), serial) for serial, time in enumerate(times)]
    return inserts + [Step(REMOVE_FIRST)] * len(times)
