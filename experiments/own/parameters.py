"""The parameters of a user's class, and how text from the command line becomes their values."""

from __future__ import annotations

import ast
import contextlib
import inspect
import math
import re
import typing
from collections.abc import Callable, Mapping
from enum import EnumType
from typing import Any

from ...engine.simulation import Simulation
from ...foundation.compiler.shapes import annotations_of
from ...foundation.errors import SojournError, quoted, unknown_name
from ...models.description.distributions.forms import distribution
from ...models.description.parsing.values import number

Parameter = inspect.Parameter
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def parameters_of(maker: Callable[..., Any]) -> dict[str, Parameter]:
    """The parameters that can be given by name. With `**options`, those of the base classes count too."""
    functions = [maker]
    if isinstance(maker, type):
        bases = maker.__mro__[: maker.__mro__.index(Simulation)]
        functions = [vars(each)["__init__"] for each in bases if "__init__" in vars(each)]
    found: dict[str, Parameter] = {}
    for depth, function in enumerate(functions):
        listed = list(inspect.signature(function).parameters.values())[isinstance(maker, type) :]
        types = annotations_of(function) if inspect.isfunction(function) else {}
        for each in listed:
            if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
                # The subclass may supply a parameter of its base class itself, so the user need not give it.
                default = None if depth and each.default is each.empty else each.default
                annotation = types.get(each.name, each.empty)
                found.setdefault(each.name, each.replace(annotation=annotation, default=default))
        if not any(each.kind is each.VAR_KEYWORD for each in listed):
            break
    return found


def unknown_parameter(maker: Callable[..., Any], name: str, known: list[str]) -> SojournError:
    model = getattr(maker, "__name__", "the model")
    if known and not hasattr(maker, name):
        return unknown_name(f"parameter of {model}", name, known)
    return SojournError(
        f"{model} has no parameter {quoted(name)}. Only the parameters of its __init__ can be set, as in:\n"
        "    def __init__(self, tellers=3, **options):\n"
        "        super().__init__(**options)\n"
        "        self.tellers = tellers"
    )


def types_of(parameter: Parameter) -> list[Any]:
    """The types that its annotation allows, or else the type of its default."""
    annotation = parameter.annotation
    if annotation in (parameter.empty, Any) or isinstance(annotation, str):
        has_default = parameter.default is not parameter.empty and parameter.default is not None
        return [type(parameter.default)] if has_default else []
    members = typing.get_args(annotation)
    is_union = typing.get_origin(annotation) in (typing.Union, type(int | None))
    return list(members) if is_union else [annotation]


def value_from(text: str, parameter: Parameter) -> Any:
    """Read text as the kind of value that the parameter takes."""
    types, word = types_of(parameter), text.strip().lower()
    if word == "none" and (str not in types or type(None) in types):
        return None
    if str in types:
        return text
    if any(hasattr(each, "draws") for each in types):
        return distribution(text)
    for kind in types:
        if isinstance(kind, EnumType):
            by_name: Mapping[str, Any] = kind.__members__
            members = {name.lower(): each for name, each in by_name.items()}
            if word not in members:
                raise unknown_name(kind.__name__, text, kind.__members__)
            return members[word]
    if types == [bool]:
        if word not in _TRUTHS:
            raise SojournError(f"it must be true or false, not {quoted(text)}.")
        return _TRUTHS[word]
    if types and set(types) <= {int, float, type(None)}:
        value = _number(word)
        is_declared_whole = float not in types and parameter.annotation is not parameter.empty
        if is_declared_whole and isinstance(value, float) and math.isfinite(value):
            raise SojournError(f"it must be a whole number, not {quoted(text)}.")
        return float(value) if float in types else value
    return _plain_value(text.strip())


def _number(text: str) -> int | float:
    if text == "inf":
        return math.inf
    with contextlib.suppress(ValueError):
        return int(text)
    value = number(text, "it")
    return int(value) if value.is_integer() else value


def _plain_value(text: str) -> Any:
    """With no type to go by: a number, a Python literal such as [1, 2], a distribution, or else the text."""
    if text.lower() in ("true", "false"):
        return _TRUTHS[text.lower()]
    with contextlib.suppress(SojournError):
        return _number(text)
    with contextlib.suppress(ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        return ast.literal_eval(text)
    return distribution(text) if re.fullmatch(r"[\w-]+\(.*\)", text) else text
