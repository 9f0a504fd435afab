"""Rewrites a method into the smaller part of Python that is translated."""

from types import FunctionType


def rewritten(function: FunctionType) -> FunctionType:
    """The function that is translated in place of `function`. It has the same parameters and meaning."""
    return function
