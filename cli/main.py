"""The `sojourn` command. Each subcommand imports large modules only when it runs, so help is quick."""

from __future__ import annotations

import contextlib
import errno
import os
import sys

import click

from ..foundation.errors import SojournError, naming_flags
from ..foundation.version import VERSION
from .advice import Command, Commands
from .commands import bench, check, coverage, describe, examples, replay, run, size, solve, step
from .output import complain
from .output_files import typed

EXAMPLES = """\b
Examples:
  sojourn run M/M/1 --arrival-rate 0.9 --service-rate 1
  sojourn replay sample:help-desk --servers 4
  sojourn step sample:four-jobs

`sojourn COMMAND --help` has the flags and more examples, and `sojourn examples`
lists whole models. The manual is in docs/, beside Sojourn's source.
"""


app = Commands(
    help="Simulate queueing systems, replay recorded traces, and check both against theory.",
    epilog=EXAMPLES,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
click.version_option(VERSION, message="sojourn %(version)s", help="Show the version.")(app)
for _module in (run, replay, describe, solve, size, step, bench, check, coverage, examples):
    _name = _module.__name__.rpartition(".")[2]  # The file, its function and the command share one name.
    app.add_command(Command(getattr(_module, _name), _module.EXAMPLES))


def _is_closed_pipe(error: Exception) -> bool:
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None and not sys.stdout.isatty()
    return isinstance(error, BrokenPipeError)


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):  # A console that lacks a character then shows an escape code.
        with contextlib.suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    typed.set(sys.argv[1:] if arguments is None else arguments)
    try:
        with naming_flags():
            app(arguments, prog_name="sojourn")
    except SojournError as error:
        complain("Error", str(error))
        sys.exit(2)
    except MemoryError:
        complain("Error", "Out of memory. Shorten the run or the trace, or leave out --out.")
        sys.exit(2)
    except Exception as error:
        from ..foundation.own_code import describe_failure, is_from_own_file

        if _is_closed_pipe(error):  # The program that reads our output, such as `head`, has ended.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(1)
        if not is_from_own_file(error):
            raise
        complain("Error", f"Your code raised {describe_failure(error)}.")
        sys.exit(2)
