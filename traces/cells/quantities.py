"""Numbers and durations in cells: 12.5, 1.234,5, 0:03:20, 3 min, 1h 30m.

Each function takes a whole column, and gives null for a cell that it cannot read.
"""

from collections.abc import Iterable
from decimal import Context

import numpy as np
import polars as pl

from ...foundation.errors import option, quoted
from ...foundation.units import SECONDS, UNIT_OF
from ..questions import Question
from ..table import spread_sample

EXACT_DECIMAL = pl.Decimal(38, 9)
_MISSING = ["", "-", "--", "—", "–", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n"]
_CLOCK = (
    r"^(?:(?<days>\d{1,5})(?: days?,? |[-.]))?"
    r"(?<a>\d{1,6}):(?<b>[0-5]?\d)(?::(?<c>[0-5]?\d))?(?<part>\.\d+)?$"
)
_THOUSANDS = {".": "[ '’,]", ",": "[ '’.]"}  # What may stand between thousands, by the decimal mark.
_AMOUNT = r"(\d+\.?\d*|\.\d+) ?([a-zµμ]+)"


def cleaned(column: pl.Series) -> pl.Series:
    """The cells as text without spaces around it. A cell such as "n/a" or "-" becomes null."""
    text = column.cast(pl.String)
    if text.str.contains(r"[^ -~]").any():
        text = text.str.normalize("NFKC").str.replace_all("−", "-", literal=True)
    text = text.str.strip_chars()
    short = text.str.len_bytes() <= 4
    if not short.any():
        return text
    return text.set((short & text.str.to_lowercase().is_in(_MISSING)).fill_null(False), None)


def _written_with(mark: str) -> str:
    """The pattern of a number with this decimal mark, with or without groups of thousands."""
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{_THOUSANDS[mark]}\d{{3}})+"
    return rf"^[-+]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?(?: ?[a-zA-Zµμ]+)?$"


def decimal_mark(columns: Iterable[pl.Series], separator: str | None, warnings: list[str]) -> str:
    """Whether these columns write 1.5 or 1,5. A warning is added if they leave it open."""
    either_mark = [{"decimal": "comma"}, {"decimal": "point"}]
    texts = [column for column in columns if column.dtype == pl.String]
    for column in texts:
        if points_may_mark_thousands(column):
            example = column.filter(column.str.contains(".", literal=True))[0]
            raise Question(
                f"{quoted(example)} in column {quoted(column.name)} stands among much larger whole numbers, "
                "so its point could mark thousands.",
                either_mark,
            )
    if separator != ";" and not any(column.str.contains(r",|\.\d{3}\.").any() for column in texts):
        return "."
    points = commas = 0
    ambiguous: pl.Series | None = None
    for column in texts:
        marked = column.filter(column.str.contains("[.,]"))
        by_point, by_comma = (marked.str.contains(_written_with(mark)) for mark in ".,")
        points += int((by_point & ~by_comma).sum())
        commas += int((by_comma & ~by_point).sum())
        if ambiguous is None and (by_point & by_comma).any():
            ambiguous = marked.filter(by_point & by_comma)
    if points or commas or ambiguous is None:
        return "," if commas > points else "."
    example = f"{quoted(ambiguous[0])} in column {quoted(ambiguous.name)}"
    if separator not in (",", ";"):
        raise Question(f"{example} could have a decimal comma or thousands.", either_mark)
    mark = "," if separator == ";" and "," in ambiguous[0] else "."
    taken, other = ("comma", "point") if mark == "," else ("point", "comma")
    remedy = f"If not, give {option('decimal', other)}."
    warnings.append(f"{example} was read as if the decimal mark is a {taken}. {remedy}")
    return mark


def points_may_mark_thousands(text: pl.Series) -> bool:
    """Whether a column is like 850, 1.250, 930: whole numbers, and much smaller ones with three decimals."""
    cells = spread_sample(text, 2000)
    is_whole, is_grouped = cells.str.contains(r"^\d{1,3}$"), cells.str.contains(r"^[1-9]\d{0,2}\.\d{3}$")
    if not (is_whole.any() and is_grouped.any() and (is_whole | is_grouped).all()):
        return False
    whole, grouped = (cells.filter(rows).cast(pl.Float64).to_numpy() for rows in (is_whole, is_grouped))
    return bool(np.median(whole) > 20 * np.median(grouped))


def plain_digits(text: pl.Series, mark: str) -> pl.Series:
    """Rewrite numbers like 1.234,5 as 1234.5, given their decimal mark. Other text stays as it is."""
    if mark == "." and not text.str.contains(r"\d[ ,'’]\d").any():
        return text
    number = text.str.contains(_written_with(mark)).fill_null(False)
    digits = text.str.replace_all(_THOUSANDS[mark], "").str.replace(",", ".", literal=True)
    if mark == ",":
        # 1.5 among decimal commas must not pass for a number; 0:01:30,5 is a duration.
        stray = text.str.contains(_written_with(".")).fill_null(False)
        text = ("?" + text).zip_with(stray, text.str.replace(r"(:\d\d),(\d+)$", "${1}.${2}"))
    return digits.zip_with(number, text)


def has_two_fields(text: pl.Series) -> pl.Series:
    """Which cells are like 5:30, and so could be hours and minutes or minutes and seconds."""
    return text.str.contains(r"^\d+:\d\d?$")


def spelled_seconds(text: pl.Series, first_field: str) -> pl.Series:
    """Seconds, as exact decimals, of durations like 1:02:03, 90 s, 1h 30m and PT1M30S."""
    cell = pl.col("cell")
    days, a, b, c = (cell.struct[name].cast(pl.Int64, strict=False) for name in ("days", "a", "b", "c"))
    part = ("0" + cell.struct["part"]).cast(EXACT_DECIMAL, strict=False)
    short = pl.when(part.is_null() & (first_field == "h")).then(a * 3600 + b * 60).otherwise(a * 60 + b)
    two_fields = pl.when(c.is_null()).then(pl.when(days.is_null()).then(short))
    whole = two_fields.otherwise(days.fill_null(0) * 86400 + a * 3600 + b * 60 + c)
    lowered = text.str.to_lowercase()
    clock = pl.DataFrame({"cell": lowered.str.extract_groups(_CLOCK)})
    total = clock.select(whole.cast(EXACT_DECIMAL) + part.fill_null(0)).to_series().cast(EXACT_DECIMAL)

    # In ISO 8601 an "m" before the "t" is months, which have no fixed length.
    words = lowered.str.replace(r"^p(\d+d)?t|^p(\d+d)$", "${1}${2}")
    worded = words.str.contains(rf"^(?:{_AMOUNT},? ?)+$").fill_null(False) & (words.str.len_bytes() < 60)
    if not worded.any():
        return total
    nanoseconds = {spelling: int(SECONDS[unit] * 10**9) for spelling, unit in UNIT_OF.items()}
    amount = cell.str.extract(_AMOUNT, 1).cast(pl.Decimal(20, 9), strict=False).cast(EXACT_DECIMAL)
    size = cell.str.extract(_AMOUNT, 2).replace_strict(nanoseconds, default=None, return_dtype=pl.Int64)
    terms = pl.DataFrame({"row": worded.arg_true(), "cell": words.filter(worded).str.extract_all(_AMOUNT)})
    term = pl.col("term")
    sums = (
        terms.explode("cell")
        .select("row", term=amount * size)
        .group_by("row", maintain_order=True)
        .agg(pl.when(term.null_count() == 0).then(term.sum()))
    )
    rest = sums.select(term / 10**9).to_series().cast(EXACT_DECIMAL)
    spread = rest.gather((worded.cum_sum().cast(pl.Int64) - 1).clip(0))
    return spread.zip_with(worded, total)


def exact_decimals(text: pl.Series, kind: pl.Decimal = EXACT_DECIMAL) -> pl.Series:
    """Numbers in text as decimals, without the rounding of a float."""
    decimals = text.cast(kind, strict=False)
    if decimals.null_count() == text.null_count():
        return decimals
    # polars 1.35 reads 1e5 and +5 as floats but not as decimals, so Python writes them out in full.
    missed = (decimals.is_null() & (text.cast(pl.Float64, strict=False).abs() < 1e19)).arg_true()
    numbers = map(Context(traps=[]).create_decimal, text.gather(missed))
    in_full = pl.Series([f"{round(number, 9):f}" for number in numbers], dtype=pl.String)
    return text.clone().scatter(missed, in_full).cast(kind, strict=False)


def nearest_floats(decimals: pl.Series) -> pl.Series:
    """The float nearest to each exact decimal. Converting through text rounds only once."""
    return decimals.cast(pl.String).cast(pl.Float64)
