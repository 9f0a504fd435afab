"""Finding the list of jobs in a JSON document, at whatever depth it lies."""

import functools
import re
from collections.abc import Iterator
from typing import Any

from ....foundation.errors import SojournError, option, quoted, unknown_name
from ...cells.names import listed
from ...columns.hints import role_of
from ...options import Options

_TIMESTAMP = re.compile(r"(?:\d{4}-\d\d-\d\d[T ])?\d\d:\d\d")
_INSTANTS = ("arrival", "gap", "start")
FIELD_DEPTH = 8  # An object that lies deeper than this in a record stays one cell.
_SAMPLE = 20  # So many records of a list are looked at to see whether they have times.

Place = tuple[str, Any]  # A path such as "log.entries", and the value there.


def find_records(name: str, document: Any, options: Options) -> tuple[str, list[Any]]:
    """The path and the records of the jobs: the outermost list whose records have times."""
    found: list[Place] = []
    level: list[Place] = [("", document)]
    while level:
        lists = [(path, records) for path, value in level if (records := _as_records(value))]
        found += lists
        if options.sheet is not None:
            best = [(path, records) for path, records in lists if path == options.sheet]
        else:
            # A list of one record often only wraps the real list, so the search goes on below it.
            best = [each for each in lists if len(each[1]) > 1 and _has_times(each[1], options)]
        if best:
            return _only_one(name, best)
        level = [inner for path, value in level for inner in _one_level_down(path, value)]
    if isinstance(options.sheet, str) and any(path for path, _ in found):
        raise unknown_name("list of records", options.sheet, [path for path, _ in found if path])
    if not found and isinstance(document, dict) and any(isinstance(v, list) and v for v in document.values()):
        raise SojournError(f"The lists in {quoted(name, 200)} differ in length. Give one value for each job.")
    found = [each for each in found if _has_times(each[1], options)] or found
    if not found:
        return "", as_list(document)
    depth = min(_depth(path) for path, _ in found)
    return _only_one(name, [each for each in found if _depth(each[0]) == depth])


def objects_at(value: Any, *keys: str) -> Iterator[dict[str, Any]]:
    """The objects that these keys lead to, through any lists on the way. Anything else is passed over."""
    for item in as_list(value):
        if isinstance(item, dict):
            yield from objects_at(item.get(keys[0]), *keys[1:]) if keys else [item]


def as_list(value: Any) -> list[Any]:
    """A list as it is, and any other value as a list of one."""
    return value if isinstance(value, list) else [value]


def fields_of(record: dict[str, Any], depth: int, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The name and the value of each field, with inner objects opened down to a depth."""
    for key, value in record.items():
        if isinstance(value, dict) and depth > 1:
            yield from fields_of(value, depth - 1, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _depth(path: str) -> int:
    return path.count(".") + bool(path)


def _only_one(name: str, lists: list[Place]) -> Place:
    if len(lists) > 1:
        paths = [path for path, _ in lists]
        raise SojournError(
            f"{quoted(name, 200)} has several lists of records: {listed(paths)}. "
            f"Choose one with {option('sheet', 'NAME')}."
        )
    return lists[0]


def _as_records(value: Any) -> list[Any]:
    """The records of a value that is a table in one of the usual layouts. Otherwise an empty list."""
    if isinstance(value, list):
        return value
    if not isinstance(value, dict):
        return []
    lists = {key: each for key, each in value.items() if isinstance(each, list) and each}
    of_rows = [each for each in lists.values() if isinstance(each[0], dict | list)]
    if len(of_rows) == 1 and isinstance(of_rows[0][0], list) and "columns" in lists:
        names = [str(name) for name in lists["columns"]]
        return [dict(zip(names, as_list(row), strict=False)) for row in of_rows[0]]
    if of_rows or len({len(column) for column in lists.values()}) > 1:
        return []
    if lists:  # {"arrival": [0, 2], "service": [3, 1]}
        return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    if not (value and all(isinstance(each, dict) for each in value.values())):
        return []
    rows = list(next(iter(value.values())))
    if all(row.isdigit() for row in rows):  # pandas writes {column: {row: value}} by default.
        return [{key: column.get(row) for key, column in value.items()} for row in rows]
    # Records by their identifiers hold values, and an object that only wraps others does not.
    holds_values = all(any(isinstance(cell, str) for cell in each.values()) for each in value.values())
    is_alike = all(set(rows) & each.keys() for each in value.values())
    return list(value.values()) if holds_values and is_alike and not _holds_records(value) else []


def _holds_records(value: dict[str, Any]) -> bool:
    """Whether an object has a single member, with a list of records in it."""
    return len(value) == 1 and any(map(_is_table, next(iter(value.values())).values()))


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict | list)


def _one_level_down(path: str, value: Any) -> list[Place]:
    """The objects and the lists of records directly inside a value.

    The inner lists of a list's records are joined, and their records get the outer record's plain fields.
    They do not get its times, which would compete with their own.
    """
    inner: dict[str, Any] = {}
    if isinstance(value, dict):
        inner = {key: each for key, each in value.items() if isinstance(each, dict) or _is_table(each)}
    else:
        for outer in objects_at(value):
            plain = {
                key: cell for key, cell in outer.items() if isinstance(cell, str) and not _is_time(key, cell)
            }
            for key, each in outer.items():
                records = each if _is_table(each) else [each] if isinstance(each, dict) else []
                for record in records:
                    inner.setdefault(key, []).append(plain | record if isinstance(record, dict) else record)
        # An inner object is part of its record. It is followed only if it leads to a list.
        inner = {key: each for key, each in inner.items() if _leads_to_table(value, key)}
    return [(f"{path}.{key}" if path else key, each) for key, each in inner.items()]


def _leads_to_table(records: list[Any], key: str) -> bool:
    values = [record.get(key) for record in objects_at(records)]
    for _ in range(FIELD_DEPTH):
        if any(map(_is_table, values)):
            return True
        values = [each for value in objects_at(values) for each in value.values()]
    return False


def _has_times(records: list[Any], options: Options) -> bool:
    """Whether the first records have a field that could say when a job came."""
    given = {str(name).lower() for role, name in options.columns.items() if role in _INSTANTS}
    return any(
        isinstance(cell, str) and (name.lower() in given or _is_time(name, cell))
        for record in objects_at(records[:_SAMPLE])
        for name, cell in fields_of(record, FIELD_DEPTH)
    )


def _is_time(name: str, cell: str) -> bool:
    return _TIMESTAMP.match(cell) is not None or _is_named_as_time(name)


@functools.lru_cache(maxsize=1024)
def _is_named_as_time(name: str) -> bool:
    return role_of(name.rpartition(".")[2]) in _INSTANTS
