"""The fast path: a large, clean CSV goes straight into typed columns, in one pass by polars.

This reader mends nothing. At the first untidy line it raises `NotClean`, and `delimited` reads the file.
"""

import contextlib
import functools
import re
from collections.abc import Iterator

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
from .text.layout import COMMENT, HEAD_ROWS, is_summary

WORTHWHILE_SIZE = 2**17
_SAMPLE_BYTES = 2**15
_SNIFFED_ROWS = 60
_PIECES, _ROWS_PER_PIECE = 12, 40
_NUMBER = re.compile(r"[-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?")


class _OtherTimes(NotClean):
    """Some timestamps are not written like the first ones."""


def read_clean_csv(source: Source, options: Options) -> Table:
    """The table of a file whose first and last lines show nothing untidy."""
    if source.size < WORTHWHILE_SIZE or options.encoding or options.decimal == ",":
        raise NotClean
    head = source.read(0, _SAMPLE_BYTES).rpartition(b"\n")[0]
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

    def scan(
        types: dict[str, pl.DataType], content: object = source.content, skip: int = layout.start
    ) -> pl.LazyFrame:
        schema = {name: types.get(name, pl.String()) for name in layout.names}
        rows = pl.scan_csv(
            content,  # type: ignore[arg-type]
            has_header=False,
            separator=separator,
            skip_lines=skip,
            schema=schema,
            glob=False,
        )
        return rows if types else rows.filter(pl.any_horizontal(pl.all().is_not_null()))

    try:
        sample = scan({}, head).collect()
    except pl.exceptions.PolarsError:
        raise NotClean from None

    @functools.cache
    def spread_rows() -> pl.DataFrame:
        """The first rows, and some rows from each of several places further down."""
        parts = [sample.head(_ROWS_PER_PIECE)]
        for piece in _pieces(source):
            # A piece may begin inside a quoted cell that has several lines. It is then passed over.
            with contextlib.suppress(pl.exceptions.PolarsError):
                if not any(line.count(b'"') % 2 for line in piece.split(b"\n")):
                    parts.append(scan({}, piece, skip=0).head(_ROWS_PER_PIECE).collect())
        return pl.concat(parts) if len(parts) > _PIECES // 2 else sample

    # These stay text, because the cases 1.1 and 1.10 are two, although the numbers are equal.
    labels = [
        named_column(name, layout.names)
        for role in ("case", "station")
        if (name := options.columns.get(role))
    ]

    def fetch(names: list[str]) -> pl.DataFrame:
        try:
            kinds = {name: _number_type(sample[name]) for name in names if name not in labels}
            types = {name: kind for name, kind in kinds.items() if kind is not None}
            has_commas = any(sample[name].str.contains(r"\d,\d").any() for name in names)
            if has_commas or any(points_may_mark_thousands(spread_rows()[name]) for name in types):
                types = {}  # Whether a point marks decimals or thousands depends on all the columns.
            read = functools.partial(_typed_columns, source, scan(types), sample, names, types, separator)
            with contextlib.suppress(_OtherTimes):
                return read(same_width=True)
            return read(same_width=False)  # Some writers leave out a fraction of a second that is 0.
        except pl.exceptions.PolarsError:
            raise NotClean from None

    table = Table(layout.names, fetch, lambda: scan({}).collect(), head=sample, separator=separator)
    table.spread_rows, table.is_from_fast_path = spread_rows, True
    table.named, table.notes = layout.header is not None, source.notes
    try:
        return with_known_meaning(table, options)
    except pl.exceptions.PolarsError:
        raise NotClean from None


def _pieces(source: Source) -> Iterator[bytes]:
    """Runs of whole lines from evenly spaced places in a file, below its first lines."""
    step = source.size // _PIECES
    for start in range(step, _PIECES * step, step):
        lines = source.read(start, min(step, _SAMPLE_BYTES)).split(b"\n")[1:-1]
        if lines:
            yield b"\n".join(lines[:_ROWS_PER_PIECE])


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


def _typed_columns(
    source: Source,
    rows: pl.LazyFrame,
    sample: pl.DataFrame,
    names: list[str],
    types: dict[str, pl.DataType],
    separator: str,
    *,
    same_width: bool,
) -> pl.DataFrame:
    """Read the columns, and check in the same pass that no line of the file is untidy."""
    columns, untidy, other_times = [], [pl.lit(False)], [pl.lit(False)]
    backslashes = {name: pl.col(name).str.contains("\\", literal=True) for name in sample.columns}
    for name in names:
        column, target = pl.col(name), f"\0time {name}"
        timed = None if name in types else with_iso_times(rows, sample[name], target, same_width=same_width)
        if timed is not None:
            rows, parsed = timed, pl.col(target)
            other_times.append(parsed.is_null() & column.is_not_null())
            column = parsed
            del backslashes[name]
        elif name not in types and sample[name].n_unique() * 5 < len(sample):
            column = column.cast(pl.Categorical)  # A quarter of the memory of text.
        columns.append(column.alias(name))
    texts = [name for name in sample.columns if name not in types]
    untidy += [pl.col(name).str.len_bytes() > LONGEST_LINE for name in texts]
    if sample.columns[0] in texts:
        untidy.append(pl.col(sample.columns[0]).str.starts_with("# "))
    empty = [pl.col(name).is_null() for name in sample.columns]
    blank = pl.all_horizontal(empty)
    if separator == WHITESPACE:
        untidy.append(pl.any_horizontal(empty) & ~blank)
    # Every column is split, needed or not: only then does polars notice a row with too many cells.
    frame = rows.select(
        *columns,
        pl.any_horizontal(untidy).alias("\0untidy"),
        pl.any_horizontal(other_times).alias("\0other times"),
        pl.any_horizontal(False, *(backslashes.get(name, False) for name in texts)).alias("\0backslash"),
        blank.alias("\0blank"),
    ).collect(engine="streaming")
    if frame["\0untidy"].any():
        raise NotClean
    if frame["\0backslash"].any() and escapes_with_backslashes(source.read().decode("latin-1"), separator):
        raise NotClean  # polars would drop such quotes.
    if frame["\0other times"].any():
        raise _OtherTimes
    if frame["\0blank"].any():
        frame = frame.filter(~frame["\0blank"])
    return pl.DataFrame([_in_one_block(frame.drop_in_place(name)) for name in names])


def _in_one_block(column: pl.Series) -> pl.Series:
    """polars reads in pieces, and NumPy shares only a single block. NumPy's large pages join them faster."""
    if column.dtype not in (pl.Float64, pl.Int64, pl.Datetime) or column.has_nulls() or column.is_empty():
        return column.rechunk()
    block = np.concatenate([piece.to_numpy() for piece in column.to_physical().get_chunks()])
    return pl.Series(column.name, block).cast(column.dtype)
