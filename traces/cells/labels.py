"""Classes and priorities, which are often words."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ...foundation.errors import SojournError, quoted
from ..table import holds_objects

MAX_CLASSES = 1000
NO_CLASS = "(none)"
_PRIORITY_WORDS = {"critical": 0, "emergency": 0, "highest": 0, "urgent": 1, "high": 2, "medium": 3}
_PRIORITY_WORDS |= {"normal": 3, "standard": 3, "routine": 3, "low": 4, "lowest": 5}
_PRIORITY_WORDS |= {"blocker": -1, "major": 2, "moderate": 3, "minor": 4, "trivial": 5}


def class_codes(
    column: pl.Series, plural: str = "classes"
) -> tuple[NDArray[np.int64], tuple[str, ...], list[str]]:
    """Each row's class as a code, the names of the codes, and a warning if two names look like one."""
    if holds_objects(column) or column.dtype == pl.Duration:
        raise SojournError(f"Column {quoted(column.name)} holds {column.dtype}, which cannot name a class.")
    distinct = column.unique()
    if len(distinct) > MAX_CLASSES:
        raise SojournError(
            f"Column {quoted(column.name)} has {len(distinct):,} values; the limit is {MAX_CLASSES:,}."
        )
    labels = (
        distinct.cast(pl.String)
        .str.replace_all("\0", "")
        .str.normalize("NFC")
        .str.strip_chars()
        .str.replace(r"^'([-=+@])", "${1}")  # The apostrophe that keeps a spreadsheet from running it.
        .replace("", None)
        .fill_null(NO_CLASS)
    )
    if distinct.dtype.is_float():
        labels = labels.str.strip_suffix(".0")
    names = tuple(sorted(set(labels)))
    code_of = {name: code for code, name in enumerate(names)}
    if column.null_count() == len(column):
        return np.zeros(len(column), dtype=np.int64), names, []
    codes = _looked_up(column, distinct, [code_of[label] for label in labels])

    spellings: dict[str, str] = {}
    for name, key in zip(names, pl.Series(names).str.normalize("NFKC"), strict=True):
        if (other := spellings.setdefault(key.casefold().rstrip("."), name)) != name:
            return codes, names, [f"{quoted(other)} and {quoted(name)} are counted as two {plural}."]
    return codes, names, []


def _looked_up(column: pl.Series, distinct: pl.Series, codes: list[int]) -> NDArray[np.int64]:
    """The code of each cell, given the code of each distinct value. Not all cells may be empty."""
    if column.dtype != pl.Categorical:
        return column.replace_strict(distinct, codes, return_dtype=pl.Int64).to_numpy()
    # Categories are small whole numbers, so a table finds them several times as fast as polars' join.
    empty = int(distinct.to_physical().drop_nulls().to_numpy().max()) + 1
    table = np.zeros(empty + 1, dtype=np.int64)
    table[distinct.to_physical().fill_null(empty).to_numpy()] = codes
    found, start = np.empty(len(column), dtype=np.int64), 0
    for piece in column.to_physical().fill_null(empty).get_chunks():
        table.take(piece.to_numpy(), out=found[start : start + len(piece)], mode="clip")
        start += len(piece)
    return found


def priorities_in_words(text: pl.Series) -> pl.Series:
    """Numbers for priorities written as P1 or as high, normal and low; null for other text."""
    lowered = text.str.to_lowercase()
    numbered = lowered.str.extract(r"^(?:p|priority )?([0-9]{1,9})(?:$| ?- ?[a-z])").cast(pl.Float64)
    worded = lowered.replace_strict(_PRIORITY_WORDS, default=None, return_dtype=pl.Float64)
    # The two scales cannot be compared, so a column is read on one of them.
    return worded if worded.count() > numbered.count() else numbered
