"""Finds the numbers in what a model's `report` returns. Each of them becomes a metric."""

from __future__ import annotations

import dataclasses
import math
import numbers
from collections.abc import Mapping, Sequence
from decimal import Decimal
from enum import Enum
from typing import Any

import numpy as np

from ...foundation.errors import SojournError, quoted

MAX_ITEMS = 100  # A longer list holds single observations, and not figures.


def numbers_in(report: Any, left_out: set[str] | None = None) -> dict[str, float]:
    """The numbers by name. Those in an inner dict or a list have names such as "desk.wait" and "busy[0]".

    The names of the entries that are not numbers are added to `left_out`.
    """
    found: dict[str, float] = {}

    def add(name: str, value: Any) -> None:
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if value is None or isinstance(value, float | int | numbers.Real | Decimal):
            if name in found:
                raise SojournError(f"Two of its figures have the name {quoted(name)}. Rename one.")
            found[name] = math.nan if value is None else float(value)
        elif (entries := _entries(value)) is not None:
            for key, each in entries.items():
                key = key.name if isinstance(key, Enum) else key
                add(f"{name}.{key}" if name else str(key), each)
        elif isinstance(value, Sequence) and not isinstance(value, str | bytes) and len(value) <= MAX_ITEMS:
            for index, each in enumerate(value):
                add(f"{name}[{index}]", each)
        elif left_out is not None:
            left_out.add(name)

    if _entries(report) is not None:
        add("", report)
    return found


def _entries(value: Any) -> Mapping[Any, Any] | None:
    if isinstance(value, Mapping):
        return value
    if dataclasses.is_dataclass(value):
        return {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
    return value._asdict() if hasattr(value, "_asdict") else None
