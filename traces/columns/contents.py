"""A glance at a column's first cells, for where its name alone does not settle its role."""

from typing import Literal

import polars as pl

from .quantities import cleaned
from .timestamps import fields_of

Kind = Literal["dates", "words", "other"]


def kind_of(first_cells: pl.Series) -> Kind:
    """Whether cells are mostly points on the calendar, mostly text that cannot be a time, or neither."""
    if first_cells.dtype in (pl.Datetime, pl.Date):
        return "dates"
    if first_cells.dtype not in (pl.String, pl.Categorical, pl.Enum):
        return "other"
    cells = cleaned(first_cells).drop_nulls()
    if 2 * fields_of(cells)["a"].count() > len(cells):
        return "dates"
    return "words" if cells.str.contains(r"^[-+.,]?\d|^[Pp][Tt]?\d").sum() < len(cells) / 10 else "other"
