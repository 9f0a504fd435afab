"""`sojourn examples`: lists the examples that are installed with Sojourn, or copies one out."""

import json
import os
import textwrap
from pathlib import Path
from typing import Annotated

from ...foundation.errors import SojournError, quoted
from ...foundation.examples import example_files, example_named
from ...foundation.files import check_path, written_whole
from ..flags.declaring import argument, flag

EXAMPLES = """\b
Examples:
  sojourn examples
  sojourn examples clinic
  sojourn examples ticket_counter --out mine.py
"""
HEADINGS = {
    "models": "Model files, as in `sojourn run example:clinic`",
    "examples": "Programs, as in `sojourn step example:ticket_counter`",
    "demonstrations": "Results of queueing theory, as scripts that draw a chart",
    "notebooks": "Jupyter notebooks",
}


def examples(
    name: Annotated[str | None, argument("[NAME]", "The example to copy. Leave it out to list them.")] = None,
    out: Annotated[
        Path | None,
        flag("PATH", "The file or folder for the copy. Default: the current folder."),
    ] = None,
) -> None:
    """List the examples, or copy one out to read and change.

    Other commands take an example without a copy: write example:NAME in place of the name of a file.
    A file that exists is never overwritten.
    """
    if name is not None:
        _copy(example_named(name), out or Path())
    elif out is not None:
        raise SojournError("--out needs an example to copy, as in `sojourn examples clinic --out mine.toml`.")
    else:
        _list()


def _list() -> None:
    groups: dict[str, list[str]] = {group: [] for group in HEADINGS}
    width = max(map(len, example_files()))
    for name, file in example_files().items():
        start = f"  {name:{width}}  "
        line = textwrap.fill(_title(file), 80, initial_indent=start, subsequent_indent=" " * len(start))
        groups["models" if file.suffix == ".toml" else file.parent.name].append(line)
    for group, lines in groups.items():
        print(f"{HEADINGS[group]}:", *lines, "", sep="\n")
    print("`sojourn examples NAME` copies one into the current folder.")


def _title(file: Path) -> str:
    """The first sentence of the comment, the docstring or the heading with which the file begins."""
    text = file.read_text(encoding="utf-8")
    if file.suffix == ".ipynb":
        text = "".join(json.loads(text)["cells"][0]["source"])
    return text.partition("\n")[0].partition(". ")[0].strip('#/*". ')


def _copy(example: Path, out: Path) -> None:
    target = out / example.name if os.path.isdir(out) else out
    check_path(target, "this example", [example.suffix])
    if not os.path.lexists(target):
        with written_whole(target) as temporary:
            temporary.write_bytes(example.read_bytes())
        print(f"Wrote {quoted(target, 200)}.")
    elif os.access(target, os.R_OK) and target.is_file() and target.read_bytes() == example.read_bytes():
        print(f"{quoted(target, 200)} is already a copy of this example.")
    else:
        raise SojournError(f"{quoted(target, 200)} exists, and was left as it is. Name another with --out.")
