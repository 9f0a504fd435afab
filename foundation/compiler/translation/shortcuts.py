"""Work that Numba and Python would do during a translation, and that our programs do not need.

Leaving it out changes no machine code. It only shortens the wait for the first run.
"""

from __future__ import annotations

import contextlib
import gc
import importlib
from collections.abc import Iterator
from typing import Any

from numba.core import types
from numba.core.compiler_machinery import PassManager
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from .lowering.units import Translation

# The modules in which Numba implements numbers, tuples, ranges and the built-in functions.
BASIC_MODULES = ("builtins", "numbers", "rangeobj", "iterators", "tupleobj", "slicing")


class QuickPassManager(PassManager):
    """Runs each pass, without timing it, announcing it or checking it."""

    def _runPass(self, index: int, each: Any, state: Any) -> None:
        each.run_pass(state)


@contextlib.contextmanager
def taking_shortcuts(translation: Translation) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        if gc.isenabled():  # A translation makes millions of objects, and few of them are garbage.
            gc.disable()
            stack.callback(gc.enable)
        resolve = _remembering(cpu_target.typing_context.resolve_function_type, translation)
        stack.enter_context(replaced(cpu_target.typing_context, "resolve_function_type", resolve))
        yield


@contextlib.contextmanager
def replaced(owner: object, method: str, replacement: Any) -> Iterator[None]:
    """Replace a method of one of Numba's objects. A user's own calls of Numba are not affected afterwards."""
    setattr(owner, method, replacement)
    try:
        yield
    finally:
        delattr(owner, method)


def only_basics_of_numba() -> contextlib.AbstractContextManager[None]:
    """Numba would load its versions of all of NumPy, and SciPy with them. Sojourn's own code uses neither."""
    context = cpu_target.target_context

    def load() -> None:
        rtsys.initialize(context)
        for name in BASIC_MODULES:
            importlib.import_module(f"numba.cpython.{name}")
        context.install_registry(importlib.import_module("numba.cpython.mathimpl").registry)

    return replaced(context, "load_additional_registries", load)


def _remembering(resolve: Any, translation: Translation) -> Any:
    """Numba tries dozens of rules to find the type of `a + b`, and would do so for every such sum."""
    found: dict[Any, Any] = {}

    def resolve_once(function: Any, arguments: Any, keywords: Any) -> Any:
        target = function.typing_key if isinstance(function, types.Function) else function
        if keywords or getattr(target, "__module__", "") not in ("_operator", "builtins"):
            return resolve(function, arguments, keywords)
        unit = translation.current
        key = (function, tuple(arguments), unit and (unit.checked, unit.uses_table))
        if key not in found:
            found[key] = resolve(function, arguments, keywords)
        return found[key]

    return resolve_once
