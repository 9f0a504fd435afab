"""The names of columns: their words, the units that they state, and how a user refers to them."""

import re
import unicodedata
from collections.abc import Sequence

from ...foundation.errors import SojournError, quoted, unknown_name
from ...foundation.units import UNIT_OF

_CLOCK_FORMAT = re.compile(r"\b(h+:mm(?::ss)?|m+:ss)\b", re.IGNORECASE)
_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_MAX_NAME_LENGTH = 200
_WORK_UNITS = {"bytes", "bits", "kb", "mb", "gb", "kib", "mib", "gib"}
_WORK_UNITS |= {"tokens", "pages", "cycles", "instructions"}


def words_of(name: str) -> list[str]:
    """The words of a name, in lower case. They may be joined by spaces, underscores or capitals."""
    name = unicodedata.normalize("NFKC", name[:_MAX_NAME_LENGTH])
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def words_without_unit(name: str) -> list[str]:
    """The words of a name, without its unit and without anything in brackets."""
    words = words_of(_BRACKETS.sub(" ", _CLOCK_FORMAT.sub(" ", name[:_MAX_NAME_LENGTH])))
    if words[-3:-1] == ["time", "in"] and words[-1] in UNIT_OF:
        return words[:-2]  # "Time in" alone would be an arrival.
    return words[:-1] if len(words) > 1 and words[-1] in UNIT_OF and words[-2] != "of" else words


def unit_in(name: str) -> str | None:
    """The unit of time that a name states. For h:mm or m:ss it is the unit of the first field."""
    if clock := _CLOCK_FORMAT.search(name):
        return "h" if clock[0][0] in "hH" else "min"
    words = words_of(name)
    bracketed = [word for inner in _BRACKETS.findall(name[:_MAX_NAME_LENGTH]) for word in words_of(inner)]
    if (
        "per" in words
        or any(re.fullmatch(r"x?\d+", word) for word in bracketed)  # (1/100 s) is not seconds.
        or "of day" in " ".join(words)
        or re.search(r"\w/\w+[)\]]|[ymd]{2}[-/.][md]", name.lower())
    ):
        return None
    # "minutes" or "wait seconds" state a unit; a column that is just called "d" or "day" does not.
    whole_words = [word for word in words if len(word) > 3 and word.endswith("s")]
    last = words[-1:] if len(words) > 1 else []
    return next((UNIT_OF[word] for word in (*bracketed, *last, *whole_words) if word in UNIT_OF), None)


def work_unit_in(name: str) -> str | None:
    """The unit that a name states for sizes that are not times, such as bytes."""
    return None if unit_in(name) else next((word for word in words_of(name) if word in _WORK_UNITS), None)


def named_column(wanted: str | int, names: Sequence[str]) -> str:
    """The column that the user means by a name or a 1-based number."""
    if wanted in names:
        return str(wanted)
    text = re.sub(r"^column (?=[0-9]+$)", "", str(wanted).strip())
    if re.fullmatch(r"-?[0-9]{1,9}", text):
        if not 1 <= int(text) <= len(names):
            raise SojournError(f"There is no column {text}: the columns are numbered 1 to {len(names)}.")
        return names[int(text) - 1]
    for words in (words_of, words_without_unit):
        matches = [name for name in names if "".join(words(name)) == "".join(words_of(text))]
        if len(matches) == 1:
            return matches[0]
    raise unknown_name("column", wanted, names)


def listed(names: Sequence[str]) -> str:
    """Column names as they appear in a message."""
    return ", ".join(quoted(name, 40) for name in names[:20]) + (", ..." if len(names) > 20 else "")
