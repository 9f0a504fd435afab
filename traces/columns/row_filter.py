"""`where`: keeping only the rows that meet a condition, which polars parses as an SQL expression."""

import re
from dataclasses import replace

import polars as pl

from ...foundation.errors import SojournError, option, quoted
from ..cells.cell_reader import CellReader, Moments
from ..cells.names import named_column
from ..cells.quantities import cleaned
from ..options import Options
from ..table import Table
from .profiles import Profile

_EXAMPLE = "site = 'north' and \"talk time\" > 0"
# A word before a comparison. If it names a column it gets quotes, because SQL keeps words such as `user` and
# `end` for itself. Quoted text is matched only to skip it.
_COMPARED_WORD = re.compile(
    r"""(?i)'[^']*'|"[^"]*"|\b[a-z]+(?=\s*[=<>!]|\s+(?:not|in|is|i?like|between)\b)"""
)


class BadCondition(SojournError):
    """The mistake is in the user's condition, and not in the table."""


def filtered(table: Table, profiles: dict[str, Profile], options: Options) -> tuple[Table, int]:
    """The table with the rows that do not meet the condition left out, and their number."""
    condition = str(options.where)
    label = f"{option('where')} {quoted(condition, 200)}".replace("= '", "='", 1)
    known = {name.lower() for name in table.names}
    sql = _COMPARED_WORD.sub(lambda word: f'"{word[0]}"' if word[0].lower() in known else word[0], condition)
    try:
        # A subquery could name other files, and a saved reading may come from someone else.
        unquoted = re.sub(r"'[^']*'|\"[^\"]*\"", "", condition)
        if re.search(r"\b(?:select|read_\w+ ?\()|;", unquoted, re.IGNORECASE):
            raise pl.exceptions.SQLSyntaxError("a condition cannot hold a query")
        names = {word: _column_for(word, table, label) for word in pl.sql_expr(sql).meta.root_names()}
        cells = table.fetch(list(dict.fromkeys(names.values())) or table.names[:1])
        typed = [
            _typed(table, cells[name], profiles[name], options).alias(word) for word, name in names.items()
        ]
        try:
            meets = _evaluated(sql, typed, len(cells))
        except (pl.exceptions.ComputeError, pl.exceptions.InvalidOperationError):
            # Codes may look like numbers, as in code = '007'. But as text, 9 would be more than 10.
            if re.search(r"<(?!>)|(?<!<)>|between", condition, re.IGNORECASE):
                raise
            texts = [cleaned(cells[name]).alias(word) for word, name in names.items()]
            meets = _evaluated(sql, texts, len(cells))
    except pl.exceptions.PolarsError as error:
        cause = str(error).splitlines()[0][:200].rstrip(".")
        raise BadCondition(f"Cannot use {label}: {cause}. Write it as in SQL: {_EXAMPLE}") from None

    is_job = pl.repeat(True, len(meets), eager=True) if table.left_out is None else ~table.left_out
    kept = meets.fill_null(False) & is_job
    if not kept.any():
        examples = "".join(
            f" {quoted(name)} begins with {', '.join(map(quoted, profiles[name].first_values()))}."
            for name in names.values()
        )
        raise BadCondition(f"No row meets {label}.{examples}")
    left_out = int((is_job & ~kept).sum())
    note = f"Kept {kept.sum():,} of {is_job.sum():,} rows. The other {left_out:,} do not meet: {condition}"
    if undecided := int((meets.is_null() & is_job).sum()):
        note += f" (in {undecided:,} of them, a cell that it needs is empty or unreadable)"
    return replace(table, left_out=~kept, notes=[*table.notes, note]), left_out


def _column_for(word: str, table: Table, label: str) -> str:
    try:
        return named_column(word, table.names)
    except SojournError as error:
        raise BadCondition(f"In {label}: {error} Text goes in single quotes, as in {_EXAMPLE}") from None


def _evaluated(condition: str, columns: list[pl.Series], rows: int) -> pl.Series:
    meets = pl.DataFrame(columns).sql(f"SELECT ({condition}\n) AS meets FROM self").to_series()
    if meets.dtype != pl.Boolean or len(meets) != rows:
        raise pl.exceptions.SQLSyntaxError("it is not true or false for each row")
    return meets


def _typed(table: Table, column: pl.Series, profile: Profile, options: Options) -> pl.Series:
    """A column as what it holds, so that 9 < 10 and 31/01/2025 < 01/02/2025."""
    if column.dtype == pl.Boolean:
        return column
    if profile.is_time or profile.is_quantity:
        reader = CellReader(table, column.to_frame(), options)
        if profile.is_quantity:
            return reader.durations(column.name, options.duration_unit).values
        if profile.kind == "dates" and (days := reader.days(column.name)) is not None:
            return days.cast(pl.Datetime("ns")).cast(pl.Date)
        if isinstance(times := reader.instants(column.name), Moments):
            if not times.dated:
                return times.values.cast(pl.Time, strict=False)
            instants = times.values.cast(pl.Datetime("ns"))
            if times.zone:
                instants = instants.dt.replace_time_zone("UTC")
                instants = instants.dt.convert_time_zone(options.timezone or times.zone)
            return instants.dt.replace_time_zone(None)
    return cleaned(column)
