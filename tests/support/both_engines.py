"""Helpers for tests that run generated source both interpreted and compiled."""

import importlib.util
import sys

from sojourn.foundation.compiler.calculating import TOO_LARGE

OVERFLOW = ("raises", "OverflowError", TOO_LARGE)


def imported(path, source):
    """Write the source to a file, where the compiler and a reader of a failure can find it, and import it."""
    path.write_text(source, encoding="utf-8")
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = sys.modules[path.stem] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def outcome(function, *arguments):
    """What a call returns or raises. As text, 1 differs from 1.0, 0.0 from -0.0, and NaN equals NaN."""
    try:
        result = function(*arguments)
    except Exception as error:
        return "raises", type(error).__name__, str(error)
    return "returns", repr(result.item() if hasattr(result, "item") else result)
