"""Checks what an event list's `picture()` returns, and replaces each event by its serial number."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from ....foundation.errors import quoted

MAX_DRAWN = 200  # If more events are pending, only the earliest ones are shown, in a sorted view.
SPAN = re.compile(r"(?:after|(?P<first>\S+) to) (?P<last>\S+)")


class Picture(NamedTuple):
    drawing: dict[str, Any]  # It has the form that assets/structures.js reads.
    size: int


def sorted_view(earliest: list[int], pending: int) -> Picture:
    return Picture({"kind": "sorted", "events": earliest, "more": pending - len(earliest)}, len(earliest))


def checked_picture(
    given: dict[str, Any], serials: dict[int, int], to_time: Callable[[float], float]
) -> Picture:
    """Raise ValueError unless each pending event is drawn exactly once. `serials` is keyed by `id`."""
    undrawn = dict(serials)

    def take(event: object) -> int:
        if id(event) not in undrawn:
            raise ValueError("it shows something twice, or something that is not a pending event")
        return undrawn.pop(id(event))

    kind, extra = given["kind"], 0
    drawing: dict[str, Any] = {"kind": kind}
    if kind in ("heap", "chain", "array"):
        drawing["events"] = [take(event) for event in given["events"]]
        if kind == "heap":
            drawing["arity"] = max(2, int(given.get("arity", 2)))
        else:
            drawing["sorted"] = bool(given.get("sorted"))
    elif kind == "tree":
        drawing["nodes"] = _nodes(given["root"], take)
    elif kind == "buckets":
        drawing["rows"] = [
            {"label": str(row["label"]), "buckets": [_bucket(each, take, to_time) for each in row["buckets"]]}
            for row in given["rows"]
        ]
        extra = sum(len(row["buckets"]) for row in drawing["rows"])
    else:
        raise ValueError(f"its kind is {quoted(kind)}, and not heap, tree, chain, array or buckets")
    if undrawn:
        raise ValueError(f"it leaves out {len(undrawn)} of the pending events")
    return Picture(drawing, len(serials) + extra)


def _nodes(root: dict[str, Any] | None, take: Callable[[object], int]) -> list[Any]:
    """List a tree level by level. A node is [event, note, indexes of its children or None for a gap]."""
    waiting, nodes = [] if root is None else [root], []
    for node in waiting:
        event = take(node["event"])
        children: list[int | None] = []
        for child in node.get("children", ()):
            children.append(None if child is None else len(waiting))
            if child is not None:
                waiting.append(child)
        nodes.append([event, str(node.get("note", "")), children])
    return nodes


def _bucket(
    bucket: dict[str, Any], take: Callable[[object], int], to_time: Callable[[float], float]
) -> list[Any]:
    label = _in_users_unit(str(bucket.get("label", "")), to_time)
    return [label, bool(bucket.get("current")), [take(event) for event in bucket["events"]]]


def _in_users_unit(label: str, to_time: Callable[[float], float]) -> str:
    """Convert a bucket's label from the run's ticks to the user's unit: "10 to 20" may mean 1 to 2."""
    span = SPAN.fullmatch(label)
    if span is None or to_time(1.0) == 1.0:
        return label
    try:
        ends = [f"{to_time(float(each)):.4g}" for each in span.groups() if each]
    except ValueError:
        return label
    return " to ".join(ends) if span["first"] else f"after {ends[0]}"
