"""How a result shows itself at a prompt or in a notebook."""

from collections.abc import Callable
from typing import ClassVar, Protocol


class Views(Protocol):
    def summary(self, value: object) -> str: ...
    def as_text(self, value: object, in_full: bool = False) -> str: ...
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

    def full_text(self) -> str:
        """All the figures as text, as `--all` prints them. `print` shows only the answer and the main ones.

        Returns:
            The answer, the warnings and the tables.

        Example:
            >>> result = sojourn.solve(sojourn.kendall("M/M/1", arrival_rate=0.5))
            >>> "mean busy period" in result.full_text(), "mean busy period" in str(result)
            (True, False)
        """
        return Displayed.load_views().as_text(self, in_full=True)

    def _repr_html_(self) -> str:
        return Displayed.load_views().as_html(self)
