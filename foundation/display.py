"""How a result shows itself at a prompt or in a notebook."""

from collections.abc import Callable
from typing import ClassVar, Protocol


class Views(Protocol):
    def summary(self, value: object) -> str: ...
    def as_text(self, value: object) -> str: ...
    def as_html(self, value: object) -> str: ...


class Displayed:
    """The base class of results that print as tables.

    The tables are made in reports/, which lower layers must not import. So api/__init__.py sets `load_views`.
    """

    load_views: ClassVar[Callable[[], Views]]

    def __repr__(self) -> str:
        return Displayed.load_views().summary(self)

    def __str__(self) -> str:
        return Displayed.load_views().as_text(self)

    def _repr_html_(self) -> str:
        return Displayed.load_views().as_html(self)
