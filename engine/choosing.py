"""`run(engine="auto")`: start interpreted, and compile during the run if that will finish sooner."""

from __future__ import annotations

import sys
import weakref
from collections.abc import Callable

from ..foundation import compiler
from ..foundation.compilable import Compilable, NotCompilable

SHORTEST_TIMING = 0.02  # seconds; the pace of a shorter run says little
_already_said: weakref.WeakKeyDictionary[type, set[str]] = weakref.WeakKeyDictionary()


class AutoEngine:
    """Watches one run. `share_done` gives the part of the run that is over, or 0 if that is not known."""

    def __init__(self, model: Compilable, share_done: Callable[[], float]) -> None:
        self._model = model
        self._share_done = share_done
        self._time = compiler.InterpretedTime(model)
        self._may_compile = True
        self.reason = "the run was too short for compiling to pay"

    def compile_if_it_pays(self) -> bool:
        """Call this at each pause. It returns True at the pause in which it compiles."""
        if not self._may_compile:
            return False
        elapsed, done = self._time.seconds, self._share_done()
        # With nothing better to go by, we expect as much work again as there has been.
        expected = elapsed * (1 - done) / done if done and elapsed > SHORTEST_TIMING else elapsed
        try:
            if not self._time.is_worth_compiling(expected):
                return False
            self._may_compile = False
            compiler.compile_object(self._model)
        except NotCompilable as error:
            self._may_compile = False
            summary = error.summary or str(error).partition("\n")[0]
            self.reason = f'it cannot be compiled. {summary} engine="compiled" lists what to change'
            self._say_why()
            return False
        return True

    def finish(self) -> None:
        """Call this when the run has ended."""
        if not compiler.is_native(self._model):
            self._time.count()
            self._say_why()

    def _say_why(self) -> None:
        """Once for each class and reason, so that a thousand replications do not give a thousand lines."""
        said = _already_said.setdefault(type(self._model), set())
        if self.reason not in said:
            said.add(self.reason)
            print(f"{type(self._model).__name__} runs interpreted: {self.reason}.", file=sys.stderr)
