"""Sojourn's exception, and functions that help to write errors and warnings.

A message must name an option as its reader would type it: `jobs=` in Python, and `--jobs` on the command
line. So never write an option into a message by hand. Call `option` when the message is made.
"""

import contextlib
import difflib
import json
import re
from collections.abc import Iterable, Iterator
from contextvars import ContextVar

# True while a `sojourn` command runs. Tasks carry this value with them to worker processes.
_on_command_line = ContextVar("on_command_line", default=False)

# A flag is the keyword with hyphens for underscores, except for these.
_FLAGS = {"columns": "--column", "metrics": "--metric", "targets": "--target", "workloads": "--workload"}


class SojournError(Exception):
    """A problem that the user can correct. The message says what is wrong, where, and what to do.

    Example:
        >>> import sojourn
        >>> try:
        ...     sojourn.kendall("M/M/1", arrival_rate=-1, service_rate=1)
        ... except sojourn.SojournError:
        ...     print("A rate cannot be negative.")
        A rate cannot be negative.
    """


@contextlib.contextmanager
def naming_flags(use_flags: bool = True) -> Iterator[None]:
    """Inside this block, messages are written for the command line."""
    token = _on_command_line.set(use_flags)
    try:
        yield
    finally:
        _on_command_line.reset(token)


def is_command_line() -> bool:
    """Whether messages are being written for the command line, and not for a Python caller."""
    return _on_command_line.get()


def for_caller(python: str, command_line: str) -> str:
    """One of two texts. Use it where the two interfaces differ by more than `option` can express."""
    return command_line if is_command_line() else python


def option(keyword: str, value: object = None) -> str:
    """An option, with a value if one is given, as the reader of the message would type it.

    call                                    in Python                    on the command line
    option("max_jobs")                      max_jobs=                    --max-jobs
    option("engine", "python")              engine="python"              --engine python
    option("skip_bad_rows", True)           skip_bad_rows=True           --skip-bad-rows
    option("columns", {"service": "NAME"})  columns={"service": "NAME"}  --column service=NAME
    """
    if not is_command_line():
        return f"{keyword}={'' if value is None else _in_python(value)}"
    flag = _FLAGS.get(keyword, "--" + keyword.replace("_", "-"))
    if value is None or value is True:
        return flag
    words = [f"{key}={each}" for key, each in value.items()] if isinstance(value, dict) else [value]
    return " ".join(f"{flag} {_in_shell(word)}" for word in words)


def _in_python(value: object) -> str:
    if isinstance(value, str | dict | list):
        return printable(json.dumps(value, ensure_ascii=False))
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _in_shell(value: object) -> str:
    text = f"{value:.12g}" if isinstance(value, float) else printable(value)
    return text if re.fullmatch(r"[\w%+,./:=@-]+", text) else f'"{text}"'


def printable(text: object) -> str:
    """A user's text with its control characters spelled out, so that a terminal cannot act on them."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in str(text))


def quoted(text: object, limit: int = 60) -> str:
    """A user's text as it appears inside a message: quoted, printable and at most `limit` characters."""
    text = str(text)
    return f"'{printable(text[:limit])}{'...' if len(text) > limit else ''}'"


def unknown_name(kind: str, name: object, known: Iterable[str]) -> SojournError:
    """The error for a name that is not among the known ones. It suggests the most similar of them."""
    names = list(known)
    nearest = difflib.get_close_matches(str(name)[:100].lower(), names, n=1)
    hint = f" Did you mean {quoted(nearest[0])}?" if nearest else ""
    choices = ", ".join(printable(each) for each in names[:30]) + (", ..." if len(names) > 30 else "")
    return SojournError(f"Unknown {kind} {quoted(name)}.{hint} Choose from: {choices}.")
