"""Helps a structure to describe itself for the stepper. docs/stepper.md gives the format of a picture."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ..base import Event

T = TypeVar("T")


def tree_picture(
    root: T | None, children_of: Callable[[T], Sequence[T | None]], label: Callable[[T], dict[str, Any]]
) -> dict[str, Any]:
    """The picture of a tree. It is made without recursion, because a tree can be very deep."""
    top: list[Any] = []
    waiting = [(root, top)]
    for node, siblings in waiting:
        if node is None:
            siblings.append(None)
        else:
            children: list[Any] = []
            siblings.append({**label(node), "children": children})
            waiting.extend((child, children) for child in children_of(node))
    return {"kind": "tree", "root": top[0]}


def bucket_picture(label: str, events: list[Event], current: bool = False) -> dict[str, Any]:
    """One bucket in a row of buckets. The current bucket is the one that the next event comes from."""
    return {"label": label, "events": events, "current": current}


def span_label(start: float, scale: float, index: int) -> str:
    """The times that bucket `index` covers, in a row that has `scale` buckets per unit of time."""
    return f"{start + index / scale:.4g} to {start + (index + 1) / scale:.4g}"
