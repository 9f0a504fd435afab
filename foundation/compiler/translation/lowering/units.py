"""The functions that are to be translated, and the state of the translation under way."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from types import FunctionType
from typing import Any

from ...program import CHECK_EVERYTHING, Program, is_ours
from ...shapes import Shape
from .. import list_methods


@dataclass(frozen=True)
class Unit:
    """One function to translate, with the types that it is used at."""

    function: FunctionType
    parameters: tuple[Shape, ...]
    result: Shape
    checked: bool

    @property
    def uses_table(self) -> bool:
        """Whether its operations come from our table, with Python's meaning, and not from Numba.

        Sojourn's own code is written for the machine's arithmetic. Our tests check that it needs no more.
        """
        return CHECK_EVERYTHING or not is_ours(self.function) or self.function in list_methods.COMPARING


@dataclass
class Translation:
    """The state of the one translation under way; Numba's lock keeps others out."""

    program: Program
    units: list[Unit] = field(default_factory=list)  # grows as calls are found
    calls: Counter[Unit] = field(default_factory=Counter)  # from how many places each unit is called
    current: Unit | None = None
    loc: Any = None  # the line that is being lowered
    reads: set[str] = field(default_factory=set)
    region_tags: dict[tuple[Any, str], Any] = field(default_factory=dict)  # by module and region of memory

    def note_read(self, kind: type, name: str) -> None:
        """The code reads this attribute from an object of this class, or of a subclass."""
        users = (each for each in self.program.present(kind) if not is_ours(each))
        self.reads.update(f"{self.program.tags[each]}.{name}" for each in users)

    @property
    def unit(self) -> Unit:
        assert self.current is not None
        return self.current

    @property
    def checked(self) -> bool:
        """Whether the function being translated checks indexes and None."""
        return self.current is not None and self.current.checked


under_way: list[Translation] = []


def symbol(unit: Unit, index: int) -> str:
    return (
        f"{unit.function.__qualname__.replace('<locals>.', '').encode('ascii', 'replace').decode()}.{index}"
    )
