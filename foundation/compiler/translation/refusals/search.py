"""Collects all of a model's obstacles, so that the user can mend them in one go."""

from __future__ import annotations

from collections.abc import Callable, Collection
from types import FunctionType

from ....compilable import NotCompilable
from ... import shapes
from ...program.names import is_installed, is_ours
from ...program.obstacles import Obstacle, refusal
from ...rewriting import has_source
from ...shapes import ObjectOf
from ..lowering.units import Translation, Unit
from .by_bytecode import Refusals, obstacles_in
from .wording import in_plain_words

MAX_TRIES = 100  # for one function


class Obstacles:
    """`translate(unit, lines)` translates a unit without the statements on those lines, or raises."""

    def __init__(
        self, translation: Translation, translate: Callable[[Unit, Collection[int]], object]
    ) -> None:
        self._translation = translation
        self._translate = translate
        self._found = list(translation.program.obstacles)
        self._unplaced: list[Obstacle] = []
        if self._found:
            self._add_units_of_user()

    def add(self, error: Exception, unit: Unit) -> None:
        """The unit has failed with this error. Find its other obstacles too."""
        if not self._found and not self._unplaced:
            self._add_units_of_user()
        lines: set[int] = set()
        for _ in range(MAX_TRIES):
            found = self._obstacles_of(error, unit.function)
            if is_ours(unit.function):  # the fault is in a user's method that it calls
                self._unplaced += [Obstacle(each.reason) for each in found]
                return
            self._found += [each for each in found if each.line not in lines]
            if {each.line for each in found} <= lines or not has_source(unit.function):
                return
            lines.update(each.line for each in found)
            try:
                self._translate(unit, lines)
                return
            except Exception as next_error:
                error = next_error

    def raise_if_any(self) -> None:
        reasons = {each.reason for each in self._found}
        if found := self._found + [each for each in self._unplaced if each.reason not in reasons]:
            raise refusal(found)

    def _obstacles_of(self, error: Exception, function: FunctionType) -> list[Obstacle]:
        if isinstance(error, Refusals):
            return [Obstacle.in_function(reason, function, line) for line, reason in error.reasons.items()]
        line = getattr(getattr(error, "loc", None), "line", None)
        lines = {line for _, _, line in function.__code__.co_lines()}
        is_inside = line is not None and min(filter(None, lines)) <= line <= max(filter(None, lines))
        return [Obstacle.in_function(in_plain_words(error), function, line if is_inside else None)]

    def _add_units_of_user(self) -> None:
        """A call is found when its caller is translated. So the calls in a refused line would be missed."""
        units = self._translation.units
        for function, owner in self._translation.program.reach.named_by_users.items():
            if getattr(owner, "__parameters__", ()) or any(each.function is function for each in units):
                continue
            if is_installed(function.__code__.co_filename):
                continue
            try:
                signature = shapes.signature_of(function, {}, is_method=owner is not None)
            except NotCompilable as error:
                self._found.append(Obstacle.in_function(str(error), function))
                self._found += self._obstacles_of(Refusals(obstacles_in(function, owner)), function)
                continue
            parameters = (*([ObjectOf(owner)] if owner else []), *signature.parameters.values())
            checked = self._translation.program.is_checked(function, owner)
            units.append(Unit(function, parameters, signature.result, checked))
