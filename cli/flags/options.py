"""The MODEL argument, the flags for a model's keys, and other flags that several commands share."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import click

from ...foundation.errors import SojournError, quoted
from ...foundation.examples import is_example, is_model_file
from ...foundation.own_code import FILE_AND_CLASS
from ...models.description.parsing.times import has_units
from ...models.description.parsing.values import number
from ...models.description.parts.keys import KEYS, split_setting
from .declaring import argument, flag, switch

if TYPE_CHECKING:
    from ...models.description.model import Model


def checked_if_own(event_list: str) -> str:
    """Run the short checks on a user's own list before it runs a model. They take a tenth of a second."""
    if ".py:" in event_list.lower() or is_example(event_list):
        from ...eventlists.checking.conformance import LENGTHS, refuse_if_faulty

        refuse_if_faulty(event_list, LENGTHS[:-1])
    return event_list


ModelArgument = Annotated[
    str,
    argument(
        "MODEL",
        "Kendall notation, arrivals/service/servers/capacity, as in M/M/1 or M/G/3/20; a .toml file; "
        "or example:NAME.",
    ),
]
TimeStep = Annotated[
    str | None, flag("TIME", "For your own Simulation: a time-driven clock with this increment.")
]
Json = Annotated[bool, switch("Print JSON in place of the text.", "--json")]
All = Annotated[bool, switch("Print all the figures, and with more digits.", "--all")]
Seed = Annotated[int | None, flag("N", "Fix the random numbers. Default: a seed is drawn and printed.")]
EngineName = Annotated[str, flag("NAME", "auto, python, compiled or lindley.", "--engine")]
EVENT_LISTS = (
    "heap, tree, linked-list, unsorted-list, sortedcontainers, heap4, pairing, splay, calendar, ladder, "
    "radix, quickheap, wheel, or FILE.py:Class."
)
EventListName = Annotated[str, flag("NAME", EVENT_LISTS, "--event-list", parser=checked_if_own)]
_Settings = Annotated[
    list[str] | None,
    flag(
        "NAME.KEY=VALUE",
        "A key of one named source or station, or a parameter of your own Simulation. May be repeated.",
        "--set",
    ),
]

Command = Callable[..., None]
_TRACE_SUFFIXES = (".csv", ".tsv", ".dat", ".txt", ".xlsx", ".parquet", ".json", ".gz")


def with_flags(
    command: Command, parameter: str, flags: dict[str, Any], gather: Callable[[dict[str, Any]], Any] = dict
) -> Command:
    """Give a command more flags. Those that are used are gathered into its one `parameter`."""
    signature = inspect.signature(command, eval_str=True)
    parameters = [each for each in signature.parameters.values() if each.name != parameter] + [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in flags.items()
    ]

    @functools.wraps(command)
    def extended(**given: Any) -> None:
        used = {name: value for name in flags if (value := given.pop(name, None)) is not None}
        command(**given, **{parameter: gather(used)})

    vars(extended)["__signature__"] = inspect.Signature(parameters)
    extended.__annotations__ = {each.name: each.annotation for each in parameters}
    return extended


def with_model_keys(without: Collection[str] = ()) -> Callable[[Command], Command]:
    """A decorator that adds --set, and a flag for every key of a model. The command gets them as `keys`."""
    flags = {
        name: Annotated[str | None, flag("VALUE", KEYS[name].help)] for name in KEYS if name not in without
    }

    def gather(used: dict[str, Any]) -> dict[str, Any]:
        settings = dict(map(_setting, used.pop("settings", ())))
        return used | settings

    return lambda command: with_flags(command, "keys", flags | {"settings": _Settings}, gather)


def a_time(text: str) -> float | str:
    """Read a time, which may be a fraction such as 1/2. Its range is checked later, and so is any unit."""
    if has_units(text):
        return text
    try:
        return number(text, "it") if "/" in text else float(text)
    except (SojournError, ValueError):
        raise click.BadParameter(f"{quoted(text)} is not a number such as 2, 0.5 or 1/6.") from None


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = split_setting(text)
    if not equals:
        raise SojournError(f"--set takes NAME.KEY=VALUE, as in triage.servers=3, not {quoted(text)}.")
    return name.strip(), value.strip()


def with_time_step(subject: str, keys: dict[str, Any], time_step: str | None) -> dict[str, Any]:
    """The time step is a parameter of every Simulation, so it goes with the others."""
    if time_step is None:
        return keys
    if not FILE_AND_CLASS.fullmatch(subject):
        raise SojournError("--time-step is for a Simulation of your own, given as FILE.py:Class.")
    return keys | {"time_step": time_step}


def subject_from(text: str) -> Model | str:
    """Read the MODEL argument. Kendall notation stays text, because it needs the flags to become a model."""
    from ...models.description.model_files import load_model

    if is_model_file(text):
        return load_model(text)
    if Path(text[:255]).suffix.lower() in _TRACE_SUFFIXES or text.startswith("sample:"):
        raise SojournError(
            f"{quoted(text)} looks like a trace, and a model file ends in .toml. Try: sojourn replay."
        )
    if FILE_AND_CLASS.fullmatch(text):
        raise SojournError(
            f"{quoted(text)} is Python, and this command takes Kendall notation or a .toml file. Give "
            "your own Simulation to `sojourn run`, `sojourn size` or `sojourn step`."
        )
    if text.count("/") < 2 or "." in text:
        from ...models.description.kendall import kendall

        kendall(text)  # This raises a clear error. A sweep would look for a trace file of that name.
    return text


def model_from(text: str, keys: dict[str, Any]) -> Model:
    """The MODEL argument, with the flags applied."""
    from ...models.description.kendall import from_notation

    subject = subject_from(text)
    return from_notation(subject, keys) if isinstance(subject, str) else subject.with_keys(**keys)
