"""Subclasses of Click's commands, which suggest the right name when a user types a wrong flag or command."""

from __future__ import annotations

import difflib
import inspect
from collections.abc import Callable, Mapping
from typing import Any

import click

from ..foundation.errors import SojournError, quoted, unknown_name
from .flags.declaring import parameters_of
from .help_text import write_flags

# Words that people type as flags, and the flags that they may mean. The first that exists is suggested.
MEANT = {
    "lambda rate rho load utilization": "--arrival-rate --load-factor",
    "mu": "--service-rate",
    "service-time mean-service": "--service",
    "interarrival gaps": "--arrivals",
    "agents staff operators workforce m c": "--servers",
    "buffer queue-size room": "--capacity",
    "policy queue scheduling": "--discipline",
    "customers calls n": "--jobs",
    "time duration horizon": "--until",
    "shifts schedule": "--staffing",
    "html report page": "--report --html",
    "csv output save o": "--out",
    "full verbose details v": "--all",
    "chart graph": "--plot --report",
    "list lists": "--lists --event-list",
}
COMMAND_MEANT = {"simulate": "run", "theory": "solve", "benchmark": "bench", "race": "bench", "staff": "size"}


class Command(click.Command):
    def __init__(self, function: Callable[..., None], examples: str) -> None:
        parameters, help = parameters_of(function), inspect.getdoc(function)
        super().__init__(function.__name__, callback=function, params=parameters, help=help, epilog=examples)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        write_flags(self.name or "", ctx, formatter)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [
            *(each.metavar or "" for each in self.params if each.param_type_name == "argument"),
            "[OPTIONS]",
        ]

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.allow_extra_args = True  # Then Click returns them, and we can write our own error.
        try:
            extra = super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            raise _unknown_flag(error.option_name, self, ctx.parent.command.commands) from None
        if extra:
            advice = "Put quotes around a name or a value that holds spaces."
            if self.name == "bench":
                advice = "Name the lists after --lists, with commas between them."
            raise SojournError(f"{self.name} did not expect {quoted(' '.join(extra))}. {advice}")
        return extra


class Commands(click.Group):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(self.commands)  # in our order, and not in that of the alphabet

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            ctx.exit(130)  # the status that shells give after Ctrl-C

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name = args[0]
        if name == "help":
            if len(args) > 1:
                return self.resolve_command(ctx, [args[1], "--help"])
            print(ctx.get_help())
            ctx.exit()
        if name in COMMAND_MEANT:
            raise SojournError(f"Unknown command {quoted(name)}. Did you mean '{COMMAND_MEANT[name]}'?")
        if name not in self.commands and not name.startswith("-"):
            raise unknown_name("command", name, self.commands)
        return super().resolve_command(ctx, args)


def _unknown_flag(flag: str, command: Command, commands: Mapping[str, Command]) -> SojournError:
    known = _flags_of(command)
    word = flag.lstrip("-").lower().replace("_", "-")
    meant = [each for typed, flags in MEANT.items() if word in typed.split() for each in flags.split()]
    meant = [each for each in (f"--{word}", *meant) if each in known]
    elsewhere = [name for name, other in commands.items() if flag in _flags_of(other)]
    if not meant and not elsewhere:
        meant = difflib.get_close_matches(f"--{word[:100]}", known, n=1, cutoff=0.75)
    advice = f"`sojourn {command.name} --help` lists them."
    if meant:
        advice = f"Did you mean {meant[0]}?"
    elif elsewhere:
        advice = f"It belongs to {', '.join(elsewhere)}."
    return SojournError(f"{command.name} has no flag {quoted(flag)}. {advice}")


def _flags_of(command: Command) -> list[str]:
    return [flag for each in command.params for flag in each.opts if flag.startswith("--")]
