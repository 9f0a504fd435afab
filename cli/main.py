"""The `sojourn` command. Each command imports what is heavy only when it runs, so that help is quick."""

from __future__ import annotations

import contextlib
import os
import sys
from typing import Annotated

import typer

from ..foundation.errors import SojournError
from ..foundation.version import VERSION
from . import bench, check, coverage, describe, replay, run, size, solve, step
from .experiment_options import typed
from .output import complain

app = typer.Typer(
    help="Simulate queueing systems, replay recorded traces, and check both against theory.",
    epilog="Example: sojourn run M/M/1 --arrival-rate 0.9 --service-rate 1",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("run", epilog=run.EXAMPLES)(run.run)
app.command("replay", epilog=replay.EXAMPLES)(replay.replay)
app.command("describe", epilog=describe.EXAMPLES)(describe.describe)
app.command("solve", epilog=solve.EXAMPLES)(solve.solve)
app.command("size", epilog=size.EXAMPLES)(size.size)
app.command("step", epilog=step.EXAMPLES)(step.step)
app.command("bench", epilog=bench.EXAMPLES)(bench.bench)
app.command("check", epilog=check.EXAMPLES)(check.check)
app.command("coverage", epilog=coverage.EXAMPLES)(coverage.coverage)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"sojourn {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):  # a console that is not UTF-8 shows an escape, and does not crash
        with contextlib.suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    typed.set(sys.argv[1:] if arguments is None else arguments)
    try:
        app(arguments, prog_name="sojourn")
    except SojournError as error:
        complain("Error", str(error))
        sys.exit(2)
    except MemoryError:
        complain("Error", "Out of memory. Shorten the run or the trace, or leave out --out.")
        sys.exit(2)
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except Exception as error:
        from ..eventlists.registry import describe_failure, is_from_own_file

        if not is_from_own_file(error):
            raise
        complain("Error", f"Your code raised {describe_failure(error)}.")
        sys.exit(2)
