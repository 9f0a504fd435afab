"""The fast path: a large, clean CSV goes straight into typed columns, in one pass by polars.

This reader mends nothing. At the first untidy line it raises `NotClean`, and `delimited` reads the file.
"""

import contextlib
import functools
import re
from typing import Any

import numpy as np
import polars as pl

from ..cells.names import named_column
from ..cells.quantities import EXACT_DECIMAL, points_may_mark_thousands
from ..cells.timestamps import EPOCH_SECONDS, with_iso_times
from ..options import WHITESPACE, Options
from ..table import NotClean, Table
from .exports.known_tables import with_known_meaning
from .sources import LONGEST_LINE, Source
from .text.delimited import escapes_with_backslashes, sniff
from .text.layout import COMMENT, HEAD_ROWS, Layout, is_summary

WORTHWHILE_SIZE = 2**17
_SAMPLE_BYTES = 2**15
_SNIFFED_ROWS = 60
_PIECES, _ROWS_PER_PIECE = 12, 40
_NUMBER = re.compile(r"[-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?")


class _OtherTimes(NotClean):
    """Some timestamps are not written like the first ones."""


def read_clean_csv(source: Source, options: Options) -> Table:
    """The table of a file whose first and last lines show nothing untidy."""
    try:
        file = _CleanFile(source, options)
        table = Table(file.names, file.fetch, file.all_as_text, head=file.sample, separator=file.separator)
        table.spread_rows, table.is_from_fast_path = lambda: file.spread_rows, True
        table.named, table.notes = file.layout.header is not None, source.notes
        return with_known_meaning(table, options)
    except pl.exceptions.PolarsError:
        raise NotClean from None


def _tidy_layout(source: Source, head: bytes, options: Options) -> tuple[str, Layout]:
    """The separator and the layout, unless the top or the bottom of the file needs the tolerant reader."""
    try:
        lines = head.decode("utf-8-sig").replace("\r\n", "\n").removesuffix("\r").split("\n")[:HEAD_ROWS]
    except UnicodeError:
        raise NotClean from None
    if b"\0" in head or len(lines) < 3 or any("\r" in line for line in lines):
        raise NotClean
    comments = sum(bool(re.match(COMMENT, line)) for line in lines)
    separator, layout = sniff(lines[: comments + _SNIFFED_ROWS], options)
    above = lines[: layout.start if layout.header is None else layout.header]
    last = source.read(max(source.size - _SAMPLE_BYTES, 0)).rstrip().rpartition(b"\n")[2]
    may_have_decimal_commas = separator == ";" and any("," in line for line in lines)
    is_padded = separator == WHITESPACE and any(
        line.count(" ") >= len(layout.names) for line in lines[layout.start :]
    )
    has_title = not all(re.match(COMMENT, line) and '"' not in line for line in above)
    has_open_quote = any(line.count('"') % 2 for line in lines[: layout.start])
    has_totals = is_summary(last.decode(errors="replace").replace('"', "").split(separator))
    if not layout.names or may_have_decimal_commas or is_padded or has_title or has_open_quote or has_totals:
        raise NotClean
    return separator, layout


class _CleanFile:
    """A CSV file whose columns are read when they are asked for."""

    def __init__(self, source: Source, options: Options) -> None:
        if source.size < WORTHWHILE_SIZE or options.encoding or options.decimal == ",":
            raise NotClean
        head = source.read(0, _SAMPLE_BYTES).rpartition(b"\n")[0]
        self.separator, self.layout = _tidy_layout(source, head, options)
        self.source, self.names = source, self.layout.names
        self.sample = self._scan(head, self.layout.start, {}).collect()
        # These stay text, because the cases 1.1 and 1.10 are two, although the numbers are equal.
        labels = (options.columns.get(role) for role in ("case", "station"))
        self.labels = [named_column(name, self.names) for name in labels if name]

    def _scan(self, content: Any, skip: int, types: dict[str, pl.DataType]) -> pl.LazyFrame:
        schema = {name: types.get(name, pl.String()) for name in self.names}
        rows = pl.scan_csv(
            content, has_header=False, separator=self.separator, skip_lines=skip, schema=schema, glob=False
        )
        return rows if types else rows.filter(pl.any_horizontal(pl.all().is_not_null()))

    def all_as_text(self) -> pl.DataFrame:
        """Every column as it is written."""
        return self._scan(self.source.content, self.layout.start, {}).collect()

    @functools.cached_property
    def spread_rows(self) -> pl.DataFrame:
        """The first rows, and some rows from each of several evenly spaced places further down."""
        parts, step = [self.sample.head(_ROWS_PER_PIECE)], self.source.size // _PIECES
        for start in range(step, _PIECES * step, step):
            lines = self.source.read(start, min(step, _SAMPLE_BYTES)).split(b"\n")[1:-1][:_ROWS_PER_PIECE]
            # A piece may begin inside a quoted cell that has several lines. It is then passed over.
            if lines and not any(line.count(b'"') % 2 for line in lines):
                with contextlib.suppress(pl.exceptions.PolarsError):
                    parts.append(self._scan(b"\n".join(lines), 0, {}).head(_ROWS_PER_PIECE).collect())
        return pl.concat(parts) if len(parts) > _PIECES // 2 else self.sample

    def fetch(self, names: list[str]) -> pl.DataFrame:
        """Some columns, as numbers or times where they begin as such."""
        try:
            kinds = {name: _number_type(self.sample[name]) for name in names if name not in self.labels}
            types = {name: kind for name, kind in kinds.items() if kind is not None}
            has_commas = any(self.sample[name].str.contains(r"\d,\d").any() for name in names)
            if has_commas or any(points_may_mark_thousands(self.spread_rows[name]) for name in types):
                types = {}  # Whether a point marks decimals or thousands depends on all the columns.
            with contextlib.suppress(_OtherTimes):
                return self._typed_columns(names, types, same_width=True)
            # Some writers leave out a fraction of a second that is 0.
            return self._typed_columns(names, types, same_width=False)
        except pl.exceptions.PolarsError:
            raise NotClean from None

    def _typed_columns(
        self, names: list[str], types: dict[str, pl.DataType], same_width: bool
    ) -> pl.DataFrame:
        """Read the columns, and check in the same pass that no line of the file is untidy."""
        rows, sample = self._scan(self.source.content, self.layout.start, types), self.sample
        texts = [name for name in self.names if name not in types]
        columns, times = {name: pl.col(name) for name in names}, {}
        for name in (name for name in names if name in texts):
            target = f"\0time {name}"
            if (timed := with_iso_times(rows, sample[name], target, same_width=same_width)) is not None:
                rows, columns[name] = timed, pl.col(target)
                times[name] = pl.col(target)
            elif sample[name].n_unique() * 5 < len(sample):
                columns[name] = pl.col(name).cast(pl.Categorical)  # A quarter of the memory of text.
        empty = [pl.col(name).is_null() for name in self.names]
        blank = pl.all_horizontal(empty)
        untidy = [pl.col(name).str.len_bytes() > LONGEST_LINE for name in texts]
        if self.names[0] in texts:
            untidy.append(pl.col(self.names[0]).str.starts_with("# "))
        if self.separator == WHITESPACE:
            untidy.append(pl.any_horizontal(empty) & ~blank)
        checks = {
            "\0untidy": untidy,
            "\0other times": [time.is_null() & pl.col(name).is_not_null() for name, time in times.items()],
            "\0blank": [blank],
        }
        # Every column is split, needed or not: only then does polars notice a row with too many cells.
        columns |= {name: pl.any_horizontal(False, *conditions) for name, conditions in checks.items()}
        frame = rows.select(column.alias(name) for name, column in columns.items()).collect(
            engine="streaming"
        )
        if frame["\0untidy"].any() or (len(texts) > len(times) and self._has_escaped_quotes):
            raise NotClean
        if frame["\0other times"].any():
            raise _OtherTimes
        if frame["\0blank"].any():
            frame = frame.filter(~frame["\0blank"])
        return pl.DataFrame([_in_one_block(frame.drop_in_place(name)) for name in names])

    @functools.cached_property
    def _has_escaped_quotes(self) -> bool:
        """polars would drop a quote that is escaped with a backslash."""
        if not self.source.has_byte(b"\\"):
            return False
        return escapes_with_backslashes(self.source.read().decode("latin-1"), self.separator)


def _number_type(sample: pl.Series) -> pl.DataType | None:
    """The type in which to read a column that begins with numbers. None means as text."""
    cells = sample.drop_nulls().to_list()
    if not cells or not all(_NUMBER.fullmatch(cell) and cell.count(".") < 2 for cell in cells):
        return None
    # Times since 1970 have more digits than a float keeps.
    if sample.drop_nulls().cast(pl.Float64, strict=False).to_numpy().min() >= EPOCH_SECONDS[0]:
        if any("e" in cell.lower() for cell in cells):
            return None  # As text, it shows whether a spreadsheet has rounded them.
        return pl.Int64() if all(cell.isdigit() for cell in cells) else EXACT_DECIMAL
    return pl.Float64()


def _in_one_block(column: pl.Series) -> pl.Series:
    """polars reads in pieces, and NumPy shares only a single block. NumPy's large pages join them faster."""
    if column.dtype == pl.Categorical:
        return column  # Its codes are looked up piece by piece.
    if column.dtype not in (pl.Float64, pl.Int64, pl.Datetime) or column.has_nulls() or column.is_empty():
        return column.rechunk()
    block = np.concatenate([piece.to_numpy() for piece in column.to_physical().get_chunks()])
    return pl.Series(column.name, block).cast(column.dtype)
