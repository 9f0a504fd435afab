"""Turns blocks into HTML, for a notebook or for the report page."""

from __future__ import annotations

import functools
import html
from collections.abc import Iterable
from typing import TYPE_CHECKING

from markupsafe import Markup

from ...foundation.errors import printable
from .blocks import Block, Table, has_text

if TYPE_CHECKING:
    import jinja2

MAX_TABLE_BYTES = 500_000  # The tables of one report share this, so that a huge sweep gives a small page.
MARKUP_BYTES_PER_CELL = 35


def html_of(blocks: Iterable[Block]) -> list[Markup]:
    """Return the HTML of each block. A table that is too long is cut, and says how many rows are missing."""
    blocks = list(filter(has_text, blocks))
    table_count = sum(isinstance(block, Table) for block in blocks)
    pieces = []
    for block in blocks:
        if isinstance(block, Table):
            shown = _rows_that_fit(block, MAX_TABLE_BYTES // table_count)
            pieces.append(render("table.html", table=block, rows_shown=shown))
        else:
            pieces.append(Markup("<p>{}</p>\n").format(Markup("<br>").join(map(printable, block.lines))))
    return pieces


def render(template: str, **values: object) -> Markup:
    """Fill in a template of reports/assets. Every value is escaped, so a user's text cannot become HTML."""
    return Markup(_templates().get_template(template).render(values))


def _rows_that_fit(table: Table, free_bytes: int) -> int:
    for index, row in enumerate(table.rows):
        free_bytes -= sum(len(html.escape(printable(cell)).encode()) + MARKUP_BYTES_PER_CELL for cell in row)
        if free_bytes < 0:
            return index
    return len(table.rows)


@functools.cache
def _templates() -> jinja2.Environment:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("sojourn.reports", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    return environment
