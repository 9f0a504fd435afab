"""Work that Numba would do during a translation, and that our programs do not need.

Leaving it out changes no machine code. It only shortens the wait for the first run.
"""

from __future__ import annotations

import contextlib
import functools
import importlib
from collections.abc import Iterator
from typing import Any

from numba.core import types
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from .lowering.units import Translation

# The modules in which Numba implements numbers, tuples, ranges and the built-in functions.
BASIC_MODULES = ("builtins", "numbers", "rangeobj", "iterators", "tupleobj", "slicing")


@contextlib.contextmanager
def replaced(owner: object, method: str, replacement: Any) -> Iterator[None]:
    """Hide a method that an object or class of Numba's inherits. Later calls of Numba are not affected."""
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


@contextlib.contextmanager
def remembering_types(translation: Translation) -> Iterator[None]:
    """Numba tries dozens of rules to find the type of `a + b` or `a.b`, and would do so at every use."""
    typing_context, target_context = cpu_target.typing_context, cpu_target.target_context
    find_attribute = functools.cache(typing_context.find_matching_getattr_template)
    resolve = types.Function.get_call_type
    found: dict[Any, Any] = {}

    def resolve_once(function: Any, context: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or getattr(function.typing_key, "__module__", "") not in ("_operator", "builtins"):
            return resolve(function, context, arguments, keywords)
        unit = translation.current
        key = (function, tuple(arguments), unit and (unit.checked, unit.uses_table))
        if key not in found:
            found[key] = resolve(function, context, arguments, keywords)
        return found[key]

    with (
        replaced(types.Function, "get_call_type", resolve_once),
        replaced(typing_context, "find_matching_getattr_template", find_attribute),
        replaced(target_context, "get_abi_sizeof", functools.cache(target_context.get_abi_sizeof)),
    ):
        yield
