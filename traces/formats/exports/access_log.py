"""The access logs of Apache and nginx: the Common Log Format, with any fields added to it.

    10.0.0.1 - - [14/Mar/2025:09:00:00 +0100] "GET / HTTP/1.1" 200 512 "-" "curl/8.5" 0.057

The added fields have no names, so the request time is known by its form. nginx's `$request_time` is seconds
with three decimals. Apache's `%D` is whole microseconds, and its `%t` is when the request arrived.
"""

import re

import polars as pl

from ....foundation.errors import SojournError, option, quoted
from ...questions import Question
from ...table import Table, as_numbers, distinct_names
from ..content import Content
from ..text.delimited import numbered_lines
from ..text.grid import MAX_COLUMNS

_TIME = r"\[\d\d?/[A-Za-z]{3}/\d{4}:\d\d:\d\d:\d\d(?:(?:\.\d+)? [-+][\d:]+)?\]"
_LINE = rf'^((?:\S+ +){{1,8}}?)({_TIME}) +(.*".*)$'
# A field is a word, or text in quotes or brackets. Apache puts a backslash before a quote in the text.
_FIELD = r'(?:[\w-]+=)?"(?:[^"\\]|\\.)*"|\[[^]]*\]|\S+'
_LABELLED_TIME = r'(?i)^(?:rt|request_?time|req_?time)[=:]"?(\d+\.\d+)"?$'
_SHORTEST_MICROSECONDS = 50  # Apache needs longer than this for a typical request.
_MAX_BYTES_PER_MICROSECOND = 2000  # This is 16 Gbit/s, for one typical request.


def recognises(content: Content) -> bool:
    """Whether most of the first lines are in the Common Log Format."""
    lines = [line for line in content.beginning.split("\n", 20)[:20] if line.strip() and line[0] != "#"]
    options = content.options
    if options.separator not in (None, " ") or options.header or not lines:
        return False
    return 2 * sum(bool(re.match(_LINE, line.strip())) for line in lines) > len(lines)


def read(content: Content) -> Table:
    """A row for each request, with the fields in the order of the line."""
    rows = numbered_lines(content, comment="#")
    is_request = rows["text"].str.contains(r"\[\d\d?/[A-Za-z]{3}/\d{4}:")
    # The fields before the time are counted from the right, since a proxy may list several addresses first.
    before = rows["text"].str.extract(r"^(.*?)\[\d\d?/").str.extract_all(r"\S+")
    after = rows["text"].str.extract(r"(\[\d\d?/.*)").str.extract_all(_FIELD)
    leading, trailing = (_usual_length(fields) for fields in (before, after))
    if leading + trailing > MAX_COLUMNS:
        raise SojournError(f"{quoted(content.name, 200)} has more than the limit of {MAX_COLUMNS:,} columns.")
    columns = [before.list.get(position - leading, null_on_oob=True) for position in range(leading)]
    columns += [
        after.list.get(position, null_on_oob=True).str.strip_chars('"') for position in range(trailing)
    ]

    names = _standard_names(columns, leading)
    added = [position for position in range(leading + 1, len(columns)) if not names[position]]
    nginx_time = _nginx_time(columns, added)
    apache_time = None if nginx_time else _apache_time(columns, added)
    if found := nginx_time or apache_time:
        names[found[0]], columns[found[0]] = "request_time", found[1]
    names[leading] = "time_local" if nginx_time else "time"

    table = Table.of(pl.DataFrame(dict(zip(distinct_names(names), columns, strict=True))))
    table.row_word, table.row_numbers = "line", rows["line"]
    table.malformed, table.malformed_reason = (
        rows["text"].set(is_request, None),
        "is not a line of an access log",
    )
    table.units = {"bytes": "bytes"}
    if nginx_time:
        return table  # It has the names by which `nginx.py` knows it.
    table.roles = {"arrival": "time"}
    if apache_time:
        table.roles["service"] = "request_time"
        _state_microseconds(table, content, *apache_time)
    else:
        table.notes.append("This is an access log. No field was taken as the request time.")
    return table


def _usual_length(fields: pl.Series) -> int:
    lengths = fields.list.len().drop_nulls().mode()
    return int(lengths.sort()[-1]) if len(lengths) else 0


def _mostly(column: pl.Series, pattern: str) -> bool:
    """Whether nearly all of a column's first cells match. A "-" stands for no value, and is not counted."""
    cells = column.head(1000).drop_nulls()
    if not (cells == "-").all():
        cells = cells.filter(cells != "-")
    return len(cells) > 0 and cells.str.contains(pattern).sum() >= 0.9 * len(cells)


def _standard_names(columns: list[pl.Series], time: int) -> list[str]:
    """The names of the fields of the combined format. Every other field has an empty name."""
    names = [""] * len(columns)
    if time == 3:
        names[:3] = "client", "identity", "user"
    statuses = (each for each in range(time + 2, len(columns)) if _mostly(columns[each], r"^[1-5]\d\d$"))
    if status := next(statuses, None):
        following = [
            ("bytes", r"^(?:\d+|-)$"),
            ("referer", r"^(?:-?$|[A-Za-z/])|://"),
            ("user agent", r"^(?:\D|$)"),
        ]
        names[status - 1 : status + 1] = "request", "status"
        for position, (name, pattern) in zip(range(status + 1, len(columns)), following, strict=False):
            if not _mostly(columns[position], pattern) or _mostly(columns[position], r"^[\w-]+[=:]\"?\d"):
                break
            names[position] = name
    return names


def _nginx_time(columns: list[pl.Series], added: list[int]) -> tuple[int, pl.Series] | None:
    """The position and the values of `$request_time`."""
    for position in added:
        if _mostly(columns[position], _LABELLED_TIME):
            return position, columns[position].str.extract(_LABELLED_TIME)
    times = [position for position in added if _mostly(columns[position], r"^\d{1,7}\.\d{3}$")]
    if not times:
        return None
    # The other times of this form, such as $upstream_response_time, are parts of it and so are smaller.
    longest = max(times, key=lambda each: as_numbers(columns[each].head(1000)).sum())
    return longest, columns[longest]


def _apache_time(columns: list[pl.Series], added: list[int]) -> tuple[int, pl.Series] | None:
    """The position and the values of `%D`, alone or as `%T/%D`. Of several whole numbers, none is taken."""
    pattern = r"^\**(?:\d+/)?(\d{1,11})\**$"
    numbers = [position for position in added if _mostly(columns[position], pattern)]
    # A port or a process number is the same in every line.
    varying = [each for each in numbers if len(columns[each]) < 5 or columns[each].n_unique() > 1] or numbers
    if len(varying) != 1:
        return None
    return varying[0], columns[varying[0]].str.extract(pattern).fill_null(columns[varying[0]])


def _state_microseconds(table: Table, content: Content, position: int, times: pl.Series) -> None:
    """Take the request time to be microseconds, and say so. If its values are too small for that, ask."""
    service = content.options.columns.get("service", "request_time")
    if content.options.duration_unit or str(service) not in ("request_time", str(position + 1)):
        return
    typical = as_numbers(times).median()
    is_plausible = isinstance(typical, float) and typical >= _SHORTEST_MICROSECONDS
    if is_plausible and "bytes" in table.names:
        # A streaming server, such as Icecast, writes the seconds of a connection in the same place.
        rate = (as_numbers(table.column("bytes")) / as_numbers(times)).fill_nan(None).median()
        is_plausible = not (isinstance(rate, float) and rate > _MAX_BYTES_PER_MICROSECOND)
    if is_plausible:
        table.units["request_time"] = "us"
        table.warnings.append(
            f"Field {position + 1} was taken as Apache's %D, the request time in microseconds. If it is not, "
            f"give {option('duration_unit', 's')} for %T, or {option('duration_unit', 'ms')} for %{{ms}}T."
        )
    elif "service" not in content.options.columns:
        raise Question(
            f"Field {position + 1} of {quoted(content.name, 200)} looks like the request time, but its "
            "values are too small for Apache's %D, which is microseconds. They may be seconds (%T) or "
            "milliseconds (%{ms}T).",
            [{"duration_unit": "s"}, {"duration_unit": "ms"}],
        )
