"""A command is a function, and the annotation of each parameter declares an argument or a flag for Click.

Typer offers the same style. But it takes 0.13 s to start, which is a large part of most of our commands.
"""

from __future__ import annotations

import contextlib
import inspect
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, get_args

import click

from ...foundation.errors import quoted

Declaration = Callable[[inspect.Parameter], click.Parameter]


def argument(metavar: str, help: str) -> Declaration:
    """A value that follows the command's name."""
    return partial(_argument, metavar, help)


def flag(metavar: str, help: str, *names: str, parser: Callable[[str], Any] | None = None) -> Declaration:
    """A flag that takes a value, which `parser` reads. Without `names`, it is named after its parameter."""
    return partial(_flag, metavar, help, names, parser)


def switch(help: str, *names: str) -> Declaration:
    """A flag that takes no value."""
    return lambda each: click.Option([each.name, *names], is_flag=True, default=each.default, help=help)


def parameters_of(command: Callable[..., None]) -> list[click.Parameter]:
    """Each annotation is `Annotated[type, declaration]`."""
    parameters = inspect.signature(command, eval_str=True).parameters.values()
    return [get_args(each.annotation)[1](each) for each in parameters]


def a_count(text: str) -> int:
    """Read a whole number, which may be written as in 1e3."""
    with contextlib.suppress(ValueError):
        return int(text)
    with contextlib.suppress(ValueError):
        if float(text).is_integer():
            return int(float(text))
    raise click.BadParameter(f"{quoted(text)} is not a whole number such as 20 or 1e3.")


_READERS: dict[Any, Callable[[Any], Any]] = {str: str, int: a_count, float: float, Path: Path}


def _argument(metavar: str, help: str, parameter: inspect.Parameter) -> click.Argument:
    declared = click.Argument([parameter.name], parameter.default is parameter.empty, metavar=metavar)
    vars(declared)["meaning"] = help  # help_text.py prints it, because older versions of Click do not.
    return declared


def _flag(metavar: str, help: str, names: tuple[str, ...], parser: Any, parameter: inspect.Parameter) -> Any:
    kind = get_args(parameter.annotation)[0]
    kind = (get_args(kind) or [kind])[0]  # without `| None`
    is_repeated = kind == list[str]
    read = parser or (list if is_repeated else _READERS[kind])
    return click.Option(
        [parameter.name, *(names or [f"--{parameter.name.replace('_', '-')}"])],
        type=float if kind is float and not parser else str,
        multiple=is_repeated,
        callback=lambda context, option, given: None if given in (None, ()) else read(given),
        default=parameter.default,
        show_default=True,
        metavar=metavar,
        help=help,
    )
