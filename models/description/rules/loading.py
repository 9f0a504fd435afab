"""Makes a user's rule the value of a key: from its class, or from text such as "mine.py:Rule"."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

from ....foundation.errors import SojournError, quoted
from ....foundation.own_code import FILE_AND_CLASS, named_in_file
from .base import DisciplineRule, RoutingRule, Rule

# A rule defines exactly one of the methods of its kind.
METHODS: dict[type[Rule], tuple[str, ...]] = {DisciplineRule: ("rank", "choose"), RoutingRule: ("choose",)}


class OwnRule(str):
    """The name of a user's rule. It is text, like the name of a built-in rule, and also carries the class."""

    _class: type[Rule] | None = None
    _packed = b""  # In another process the class arrives as data, and is unpacked when it is first needed.

    @classmethod
    def of(cls, rule_class: type[Rule], name: str = "") -> OwnRule:
        rule = cls(name or rule_class.__name__)
        rule._class = rule_class
        return rule

    @property
    def rule_class(self) -> type[Rule]:
        from ....foundation.portable_code import unpacked

        return self._class or unpacked(self._packed)

    def digest(self) -> str:
        """It changes when the rule's code does."""
        from ....foundation.portable_code import UsersCode

        return UsersCode(self.rule_class).digest()

    def __reduce__(self) -> tuple[Any, ...]:
        from ....foundation.portable_code import UsersCode

        return OwnRule, (str(self),), {"_packed": self._packed or UsersCode(self._class).packed()}

    def __eq__(self, other: object) -> bool:
        if isinstance(other, OwnRule) and self._class and other._class and self._class is not other._class:
            return False  # A notebook may define a class of the same name again.
        return str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


def defines(rule_class: type[Rule], method: str) -> bool:
    """Whether the user's class has a method of its own by this name."""
    return all(getattr(rule_class, method) is not getattr(base, method, None) for base in METHODS)


def built_in_or_own(built_in: Callable[[Any], str], base: type[Rule]) -> Callable[[Any], str]:
    """A converter for a key that takes the name of a built-in rule, or a user's subclass of `base`."""

    def convert(value: Any) -> str:
        if isinstance(value, OwnRule):
            return OwnRule.of(_checked(value.rule_class, base), str(value))
        if isinstance(value, str) and (match := FILE_AND_CLASS.fullmatch(value.strip())):
            kind = f"subclass of sojourn.{base.__name__}"
            found = named_in_file(match[1], match[2] or "", kind, lambda each: issubclass(each, base))
            return OwnRule.of(_checked(found, base), match[0])
        if callable(value) or isinstance(value, Rule):
            return OwnRule.of(_checked(value, base))
        return built_in(value)

    return convert


def _checked(value: Any, base: type[Rule]) -> type[Rule]:
    if isinstance(value, base):
        raise SojournError(f"give the class {type(value).__name__} itself. Each run makes its own object.")
    name, methods = getattr(value, "__name__", type(value).__name__), " or ".join(METHODS[base])
    if not (isinstance(value, type) and issubclass(value, base)):
        raise SojournError(
            f"{quoted(name)} must be a subclass of sojourn.{base.__name__}, with a method {methods}."
        )
    count = sum(defines(value, method) for method in METHODS[base])
    if count != 1:
        raise SojournError(f"{name} must define the method {methods}{', but not both' if count else ''}.")
    if name.isalpha() and name.islower():
        raise SojournError(f"name the class {name.title()}, so that it is not taken for a built-in rule.")
    try:
        inspect.signature(value).bind()
    except TypeError as error:
        raise SojournError(f"each run calls {name}() with no arguments, and that fails: {error}.") from None
    return value
