"""The flags that say how to read a trace, for every command that takes one."""

from __future__ import annotations

import os
import re
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from ...foundation.errors import SojournError, quoted
from ..output_files import typed
from .declaring import argument, flag, switch
from .options import Command, with_flags

if TYPE_CHECKING:
    from ...traces.trace import Trace

TraceArgument = Annotated[
    str,
    argument(
        "TRACE",
        "CSV, text, xlsx, Parquet, JSON, SWF or pcap, packed or not; - for standard input; or one of "
        "sample:four-jobs, sample:help-desk, sample:bursty, sample:compress.",
    ),
]
ModelFile = Annotated[
    Path | None, flag("FILE.toml", "Send the jobs through this model's stations.", "--model")
]
LIKE_A_MODEL = re.compile(r"[MDG]/[MDG]/\w+(/\w*)*|.*\.toml|example:.*", re.IGNORECASE)
KEYS_A_TRACE_FIXES = ("arrivals", "arrival_rate", "service_rate", "population", "batch")
Shuffle = Annotated[
    bool,
    switch("Put the gaps between arrivals in random order, removing their correlation.", "--shuffle"),
]

_COLUMN_HELP = (
    "The column, by name or number from 1, of a role: arrival, gap, service, start, end, wait, date, class, "
    "priority, patience, deadline, needs, estimate, server or outcome. ROLE= leaves the role out. "
    "case and station replay an event log as a network. May be repeated."
)
# Each is a keyword of read_trace.
_TEXT_FLAGS = {
    "where": ("CONDITION", "Keep only the rows that meet a condition in SQL, such as \"site = 'north'\"."),
    "time_unit": (
        "UNIT",
        "The unit of arrivals, gaps, starts and ends that are numbers: ns us ms s min h d; excel; or clock, "
        "for times of day like 0855.",
    ),
    "duration_unit": ("UNIT", "The unit of services, waits, patience and deadlines: ns us ms s min h d."),
    "date_order": ("ORDER", "The order of dates like 03/04/2025 or 250403: dmy, mdy or ymd."),
    "timezone": ("ZONE", "The zone of timestamps that name none, such as Europe/Warsaw."),
    "priority_order": ("ORDER", "high-first if a larger number is served first, or low-first (the default)."),
    "header": ("yes|no", "Whether the table has a row of names."),
    "decimal": ("MARK", "The decimal mark: point or comma."),
    "separator": ("CHAR", "What stands between the cells of a text file: a character, tab or space."),
    "encoding": ("NAME", "The encoding of a text file, such as cp1250."),
    "sheet": (
        "NAME",
        "The sheet of a workbook, the file in an archive, or the list of records in JSON, by name or number.",
    ),
    "save_reading": ("FILE.toml", "Save these flags and the columns that were found, for --reading."),
    "reading": ("FILE.toml", "Read the trace as this saved reading says. Other flags take precedence."),
}
_FLAGS: dict[str, Any] = {
    "columns": Annotated[list[str] | None, flag("ROLE=NAME", _COLUMN_HELP, "--column")],
    **{
        name: Annotated[str | None, flag(metavar, text, "--" + name.replace("_", "-"))]
        for name, (metavar, text) in _TEXT_FLAGS.items()
    },
    "skip_bad_rows": Annotated[
        bool | None, switch("Leave out and count the rows that cannot be read.", "--skip-bad-rows")
    ],
}


def with_reading_flags(command: Command) -> Command:
    """Gives a command the reader's flags. Those that are used reach it as `reading`, for `trace_from`."""
    return with_flags(
        command, "reading", _FLAGS, lambda used: {name: each for name, each in used.items() if each}
    )


def trace_from(source: str, reading: dict[str, Any], keys: dict[str, Any] | None = None) -> Trace:
    """The TRACE argument, read as the flags say.

    `keys` are the model's, and None for a command that has no model. The columns that they replace are
    left out.
    """
    from ...traces.changes import REPLACEABLE
    from ...traces.questions import Caller
    from ...traces.reader import read

    if LIKE_A_MODEL.fullmatch(source) and not os.path.exists(source):
        raise SojournError(f"{quoted(source)} looks like a model, and not a trace. Try: sojourn run.")
    columns: dict[str, str | None] = {}
    for text in reading.get("columns", ()):
        role, equals, name = (part.strip() for part in text.partition("="))
        if not equals:
            raise SojournError(f"--column takes ROLE=NAME, as in service=duration, not {quoted(text)}.")
        if columns.setdefault(role.lower(), name or None) != (name or None):
            raise SojournError(f"--column names two columns for {quoted(role)}. Give one.")
    replaced = sorted(REPLACEABLE.keys() & (keys or {}).keys())
    for role in replaced:
        if columns.get(role) is not None:
            raise SojournError(f"Give either --{role} or --column {role}=NAME, not both.")
    words = typed.get()
    command = " ".join(["sojourn", *map(_for_shell, words)]) if words else None
    caller = Caller(command, keys is not None and "service" not in replaced, replaced)
    return read(source, {**reading, "columns": columns}, caller)


def _for_shell(word: str) -> str:
    """Double quotes work in every shell, as long as the word has nothing that a shell expands inside them."""
    quoted_word = shlex.quote(word)
    return f'"{word}"' if quoted_word != word and not set(word) & set('"$`\\!') else quoted_word
