"""How a value shows itself at a prompt or in a notebook, without knowing who lays out the tables."""

from collections.abc import Callable
from typing import ClassVar, Protocol


class Views(Protocol):
    def summary(self, value: object) -> str: ...
    def as_text(self, value: object) -> str: ...
    def as_html(self, value: object) -> str: ...


class Displayed:
    """Tables belong to a higher layer than results do, so the package plugs them in when it is imported."""

    load_views: ClassVar[Callable[[], Views]]

    def __repr__(self) -> str:
        return Displayed.load_views().summary(self)

    def __str__(self) -> str:
        return Displayed.load_views().as_text(self)

    def _repr_html_(self) -> str:
        return Displayed.load_views().as_html(self)
