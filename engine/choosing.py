"""`run(engine="auto")`: start interpreted, and compile during the run if that will finish sooner."""

from __future__ import annotations

import math
import sys
import time
import weakref
from collections.abc import Callable

from ..foundation import compiler
from ..foundation.compilable import Compilable, NotCompilable

SHORTEST_TIMING = 0.02  # seconds; the pace of a shorter run says little
# For each class of model: the seconds that it has run interpreted. Many short runs are worth compiling too.
_seconds_spent: weakref.WeakKeyDictionary[type, float] = weakref.WeakKeyDictionary()
_already_said: weakref.WeakKeyDictionary[type, set[str]] = weakref.WeakKeyDictionary()


class AutoEngine:
    """Watches one run. `share_done` gives the part of the run that is over, or 0 if that is not known."""

    def __init__(self, model: Compilable, share_done: Callable[[], float]) -> None:
        self._model = model
        self._share_done = share_done
        self._began = time.thread_time()  # processor time, which other programs do not stretch
        self._cost_of_compiling = SHORTEST_TIMING
        self.reason = "the run was too short for compiling to pay"

    def compile_if_it_pays(self) -> bool:
        """Call this at each pause. It returns True at the pause in which it compiles."""
        elapsed, done = time.thread_time() - self._began, self._share_done()
        # With nothing better to go by, we expect as much work again as there has been.
        expected = elapsed * (1 - done) / done if done and elapsed > SHORTEST_TIMING else elapsed
        expected += _seconds_spent.get(type(self._model), 0.0)
        if expected <= self._cost_of_compiling:
            return False
        try:
            self._cost_of_compiling = compiler.seconds_to_compile(self._model, expected)
            if expected <= self._cost_of_compiling:
                return False
            self._cost_of_compiling = math.inf
            compiler.compile_object(self._model)
        except NotCompilable as error:
            self._cost_of_compiling = math.inf
            _seconds_spent.pop(type(self._model), None)  # so that the next short run does not try at once
            summary = error.summary or str(error).partition("\n")[0]
            self.reason = f'it cannot be compiled. {summary} engine="compiled" lists what to change'
            self._say_why()
            return False
        return True

    def finish(self) -> None:
        """Call this when the run has ended."""
        if not compiler.is_native(self._model):
            kind = type(self._model)
            _seconds_spent[kind] = _seconds_spent.get(kind, 0.0) + time.thread_time() - self._began
            self._say_why()

    def _say_why(self) -> None:
        """Once for each class and reason, so that a thousand replications do not give a thousand lines."""
        said = _already_said.setdefault(type(self._model), set())
        if self.reason not in said:
            said.add(self.reason)
            print(f"{type(self._model).__name__} runs interpreted: {self.reason}.", file=sys.stderr)
