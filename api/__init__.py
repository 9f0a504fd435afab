"""Sojourn: a discrete-event simulator for queueing systems.

The names listed here are the public interface. Each is loaded when first used, so importing is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .foundation.errors import SojournError as SojournError
from .foundation.version import VERSION

if TYPE_CHECKING:
    from .models.results import Metric as Metric
    from .models.results import Result as Result

__version__ = VERSION

_HOMES = {
    "Metric": "models.results",
    "Result": "models.results",
}

__all__ = ["SojournError", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sojourn' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
