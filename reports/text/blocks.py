"""The building blocks of every text report: paragraphs and tables.

A block holds only plain text. It may hold a user's text as it is, because the terminal and the HTML
renderers each escape what they cannot show safely.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from ...foundation.errors import for_caller


@dataclass(frozen=True)
class Wrapped:
    """A long line that the terminal breaks between words. A browser breaks lines by itself."""

    text: str
    indent: str = ""  # This is put in front of every line but the first.

    def __str__(self) -> str:
        return self.text


Line = str | Wrapped


@dataclass(frozen=True)
class Paragraph:
    """Lines that belong together. Each of them starts on a new line."""

    lines: Sequence[Line]


@dataclass(frozen=True)
class Table:
    """Rows of cells under a row of headers. A row may have fewer cells than there are headers."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1  # So many columns are aligned left. The rest hold numbers and are aligned right.

    @classmethod
    def of_columns(cls, columns: Mapping[str, Sequence[str]]) -> Table:
        """Make a table from the cells of each column, and leave out the columns that are empty."""
        filled = {header: cells for header, cells in columns.items() if any(cells)}
        return cls(list(filled), list(zip(*filled.values(), strict=True)))


Block = Paragraph | Table


def paragraphs(lines: Iterable[Line]) -> Iterator[Paragraph]:
    """Group lines into paragraphs. An empty line ends a paragraph."""
    for has_text, group in groupby(lines, key=bool):
        if has_text:
            yield Paragraph(list(group))


def as_data() -> str:
    """Name the way to get all of a result as data, for a note that says that something is left out."""
    return for_caller(python="to_dict()", command_line="--json")
