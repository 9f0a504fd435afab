"""Text whose columns have a fixed width, marked by a line of dashes below the header.

Slurm's sacct and many database consoles print this. A cell may be empty or hold spaces, so the lines are
cut at the gaps between the dashes, and not at every space.
"""

import re

import polars as pl

from ...table import Table
from ..content import Content
from . import delimited
from .grid import MAX_COLUMNS, table_in
from .layout import HEAD_ROWS, find_layout

_DASHES = re.compile(r"^ *-{2,}(?: +-{2,})+ *$", re.MULTILINE)


def recognises(content: Content) -> bool:
    """Whether one of the first lines consists of groups of dashes."""
    first_lines = "\n".join(content.beginning.split("\n", 10)[:10])
    return content.options.separator is None and _DASHES.search(first_lines) is not None


def read(content: Content) -> Table:
    """The table in the text. If a cell runs over a gap, the text is read as any other."""
    lines = delimited.split_lines(content.name, content.text)
    rule = next((number for number, line in enumerate(lines.head(10)) if _DASHES.match(line)), 0)
    starts = [0] + [dashes.start() for dashes in re.finditer("-+", lines[rule])][1:]
    rows = lines.to_frame("text").with_row_index("line", offset=1).slice(max(rule - 1, 0))
    rows = rows.filter(~pl.col("text").str.contains(r"^\(\d+ rows?\b.*\)\s*$"))
    text = pl.col("text")
    if not (rule and 1 < len(starts) <= MAX_COLUMNS):
        return delimited.read(content)
    in_gaps = pl.any_horizontal(~text.str.slice(start - 1, 1).is_in([" ", ""]) for start in starts[1:])
    if rows.select(in_gaps.any()).item():
        return delimited.read(content)
    widths = [end - start for start, end in zip(starts, starts[1:], strict=False)]
    cells = (text.str.slice(*place).str.strip_chars() for place in zip(starts, [*widths, None], strict=True))
    rows = rows.select("line", cells=pl.concat_list(cells))
    layout = find_layout(rows["cells"].head(HEAD_ROWS).to_list(), content.options)
    return table_in(content.name, rows, layout, None, "line")
