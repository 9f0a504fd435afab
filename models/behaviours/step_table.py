"""A value that depends on the number of jobs present."""

from ...foundation.compilable import Compilable
from ..description.model import Steps


class StepTable(Compilable):
    starts: list[int]
    values: list[float]
    step: int  # the step last used; the number present changes by 1 at a time, so the search starts here

    def __init__(self, steps: Steps, below: float) -> None:
        self.starts = [-1, *(int(start) for start, _ in steps)]
        self.values = [below, *(value for _, value in steps)]
        self.step = 0

    def at(self, number: int) -> float:
        while number < self.starts[self.step]:
            self.step -= 1
        while self.step + 1 < len(self.starts) and number >= self.starts[self.step + 1]:
            self.step += 1
        return self.values[self.step]
