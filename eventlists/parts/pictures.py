"""Helps a structure to describe itself for the stepper. docs/stepper.md gives the format of a picture."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable, Sequence
from typing import Any

from ...foundation.intrinsics import float_bits
from ..base import Event


def tree_picture(
    root: Any,
    children_of: Callable[[Any], Sequence[Any]] = lambda node: (node.left, node.right),
    note: Callable[[Any], str] = lambda node: "",
) -> dict[str, Any]:
    """The picture of a tree whose nodes have an `event`. It can be very deep, so this does not recurse."""
    top: list[Any] = []
    waiting = [(root, top)]
    for node, siblings in waiting:
        if node is None:
            siblings.append(None)
        else:
            children: list[Any] = []
            siblings.append({"event": node.event, "note": note(node), "children": children})
            waiting.extend((child, children) for child in children_of(node))
    return {"kind": "tree", "root": top[0]}


def bucket_picture(label: str, events: list[Event], current: bool = False) -> dict[str, Any]:
    """One bucket in a row of buckets. The current bucket is the one that the next event comes from."""
    return {"label": label, "events": events, "current": current}


def span_label(start: float, scale: float, index: int) -> str:
    """The times that bucket `index` covers, in a row that has `scale` buckets per unit of time."""
    return f"{start + index / scale:.4g} to {start + (index + 1) / scale:.4g}"


def bits_label(high_bits: int, low_bit_count: int) -> str:
    """The times whose bits begin with `high_bits`, and go on with any `low_bit_count` further bits."""
    ends = [min(bits << low_bit_count, float_bits(math.inf)) for bits in (high_bits, high_bits + 1)]
    start, end = struct.unpack("2d", struct.pack("2q", *ends))
    return f"{start:.4g} to {end:.4g}"


def front_row(events: list[Event], label: str = "Front") -> dict[str, Any]:
    """The row that shows the earliest events of a bucket structure."""
    return {"label": label, "buckets": [bucket_picture("in order", events, current=True)]}
