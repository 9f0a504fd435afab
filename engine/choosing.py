"""The engine `auto`: start interpreted, and compile, even during a run, as soon as that will finish sooner.

Every choice of whether to compile is made here. foundation/compiler/deciding.py knows what compiling costs,
and counts the time that earlier runs have spent interpreted.
"""

from __future__ import annotations

from collections import deque

from ..foundation.compilable import Compilable, NotCompilable
from ..foundation.compiler import InterpretedTime, compile_object

SHORTEST_TIMING = 0.02  # seconds; a shorter measurement of the speed is not reliable


class AutoEngine:
    """Times one interpreted run of `root`. Models of one class and one `variant` run the same code.

    `earlier` has watched another run of the same length, whose speed is then known from the start.
    """

    def __init__(self, root: Compilable, variant: str = "", earlier: AutoEngine | None = None) -> None:
        self.time = InterpretedTime(root, variant)
        self.has_compiled = False
        self.refusal: NotCompilable | None = None
        # The latest estimates of how long a whole run takes.
        self.seconds_per_run: deque[float] = earlier.seconds_per_run if earlier else deque(maxlen=3)
        self._root = root
        self._last_check = (0.0, 0.0)  # its time, and the fraction of the run that was done

    @property
    def is_undecided(self) -> bool:
        return not (self.has_compiled or self.refusal)

    def seconds_left(self, done: float, runs: float = 1) -> float:
        """How long the rest of this run and `runs - 1` more would take. `done` is 0 if it is not known."""
        elapsed, (then, done_then) = self.time.seconds, self._last_check
        if done > done_then:
            self.seconds_per_run.append((elapsed - then) / (done - done_then))
            self._last_check = (elapsed, done)
        if elapsed < SHORTEST_TIMING:
            return 0.0
        if len(self.seconds_per_run) < 2 or done >= 1:
            return elapsed  # There is no estimate, so assume that half of the work is left.
        # Take the smallest estimate, because the garbage collector may have slowed the others.
        return min(self.seconds_per_run) * (runs - done)

    def compile_if_quicker_than(self, seconds: float) -> bool:
        """`seconds` is the work that is left, if it stays interpreted. Returns True if this call compiled."""
        try:
            if self.is_undecided and self.time.is_worth_compiling(seconds):
                compile_object(self._root)
                self.has_compiled = True
                return True
        except NotCompilable as error:
            self.refusal = error
        return False

    def finish(self, seconds: float | None = None) -> None:
        """Call this when the run has ended. A pilot gives the `seconds` of the runs that it stands for."""
        if self.is_undecided:
            self.seconds_per_run.append(self.time.seconds)
            self.time.count(seconds)

    @property
    def first_obstacle(self) -> str:
        """Why the model cannot be compiled, in one line."""
        return self.refusal.summary or str(self.refusal).partition("\n")[0] if self.refusal else ""
