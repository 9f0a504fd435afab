"""The building blocks of every text report: paragraphs and tables.

A block holds only plain text. It may hold a user's text as it is, because the terminal and the HTML
renderers each escape what they cannot show safely.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...foundation.errors import for_caller

WIDTH = 79  # characters in a line
Column = tuple[str, Sequence[str]]  # a header and its cells


class Verbatim(str):
    """A line that the terminal does not break, because the reader may copy it."""


class Paragraph:
    """Lines that belong together. Empty ones are left out, and the terminal breaks long ones."""

    def __init__(self, *lines: str) -> None:
        self.lines = [line for line in lines if line]


@dataclass(frozen=True)
class Table:
    """Rows of cells under a row of headers. A row may have fewer cells than there are headers."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1  # So many columns are aligned left. The rest hold numbers and are aligned right.

    @classmethod
    def of_columns(cls, columns: Iterable[Column], text_columns: int = 1) -> Table:
        """Make a table from its columns, and leave out those that are empty."""
        filled = [(header, cells) for header, cells in columns if any(cells)]
        rows = zip(*(cells for _, cells in filled), strict=True)
        return cls([header for header, _ in filled], list(rows), text_columns)


Block = Paragraph | Table


class Screen(NamedTuple):
    """What a command prints. Its warnings go between these two parts."""

    answer: str  # a sentence or two that answer the user's question
    blocks: Iterable[Block]


def has_text(block: Block) -> bool:
    return bool(block.rows if isinstance(block, Table) else block.lines)


def fits(columns: Iterable[Column], width: int = WIDTH) -> bool:
    """Whether a table of these columns is no wider than a line."""
    return sum(2 + max(map(len, [header, *cells])) for header, cells in columns if any(cells)) - 2 <= width


def packed(texts: Iterable[str], separator: str = " ", indent: str = "") -> Iterator[str]:
    """Put as many whole texts on each line as it has room for."""
    line = ""
    for text in filter(None, texts):
        if line and len(line + separator + text) > WIDTH:
            yield line
            line = ""
        line += (separator if line else indent) + text
    yield line


def joined(*facts: str) -> str:
    return ", ".join(filter(None, facts))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def as_data() -> str:
    """Name the way to get all of a result as data, for a note that says that something is left out."""
    return for_caller(python="to_dict()", command_line="--json")


def rest(in_full: bool, what: str = "the other figures") -> str:
    """The last line of a first screen, which says how to see what it leaves out."""
    return "" if in_full else f"{for_caller(python='full_text()', command_line='--all')} shows {what}."
