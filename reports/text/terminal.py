"""Prints blocks to a terminal or a pipe, whatever its width and encoding."""

from __future__ import annotations

import io
import re
import sys
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, TextIO

from ...foundation.errors import printable
from .blocks import WIDTH, Block, Table, Verbatim, has_text

if TYPE_CHECKING:
    import rich.console
    import rich.table

# The spaces in "2 min 31 s" and in "servers = 3", at which a line is not broken.
TIGHT_SPACES = re.compile(r"\d+(?: (?:[num]?s|min|h|d)\b(?: \d+)?)+| = ")
PIPE_WIDTH = 1000  # A program that reads a table from a pipe needs each row on one line.


def print_blocks(blocks: Iterable[Block]) -> None:
    """Print blocks to standard output, with an empty line between them."""
    _write(blocks, _console())


def plain_text(blocks: Iterable[Block]) -> str:
    """Return the text that `print_blocks` would write to a pipe."""
    text = io.StringIO()
    _write(blocks, _console(text))
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _console(file: TextIO | None = None) -> rich.console.Console:
    """Make a console that reads nothing as markup, so that a user's text is shown as it is."""
    from rich.console import Console

    is_terminal = file is None and sys.stdout.isatty()
    return Console(
        file=file,
        width=None if is_terminal else PIPE_WIDTH,
        color_system="auto" if file is None else None,
        force_jupyter=False,
        markup=False,
        highlight=False,
        emoji=False,
    )


def _write(blocks: Iterable[Block], out: rich.console.Console) -> None:
    for index, block in enumerate(filter(has_text, blocks)):
        if index > 0:
            out.print()
        if isinstance(block, Table):
            out.print(_rich_table(block, out.encoding))
        else:
            out.print("\n".join(map(_wrapped, block.lines)), soft_wrap=True)


def _wrapped(line: str) -> str:
    if isinstance(line, Verbatim):
        return printable(line)
    text = TIGHT_SPACES.sub(lambda match: match[0].replace(" ", "\0"), printable(line))
    indent = " " * (len(line) - len(line.lstrip()))
    wrapper = textwrap.TextWrapper(WIDTH, "", indent, break_long_words=False, break_on_hyphens=False)
    return wrapper.fill(text).replace("\0", " ")


def _rich_table(block: Table, encoding: str) -> rich.table.Table:
    import rich.box
    import rich.table

    def escaped(cell: str) -> str:
        # Characters that the encoding lacks are escaped before the columns are measured.
        # If that happened later, the longer cells would push the columns out of line.
        return printable(cell).encode(encoding, "backslashreplace").decode(encoding)

    made = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, header in enumerate(block.headers):
        is_text = index < block.text_columns
        made.add_column(escaped(header), justify="left" if is_text else "right", overflow="fold")
    for row in block.rows:
        made.add_row(*map(escaped, row))
    return made
