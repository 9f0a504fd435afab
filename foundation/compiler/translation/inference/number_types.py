"""Two types of number that Numba lacks: an int of more than 64 bits, and a value such as `int | None`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.datamodel import models, register_default
from numba.core.typeconv import Conversion

INT, FLOAT, BOOL, NONE = types.int64, types.float64, types.boolean, types.none
SCALARS = (NONE, INT, FLOAT, BOOL)  # in the order of shapes.SUBJECT_KINDS, so an Either is a valid subject


class Keyed(types.Type):
    """The base of all our Numba types. Two are the same type if they have the same class and key."""

    def __init__(self, name: str, *key: Any) -> None:
        self._key = key
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self._key


class WideInt(Keyed):
    """An int of more than 64 bits.

    It has two uses. A value that is about to be masked, such as the product in `(a * z) & MASK`, gets as
    many bits as it can need. A constant that does not fit in 64 bits `is_large`, and so is whatever is
    calculated from it.
    """

    def __init__(self, bits: int, is_large: bool) -> None:
        self.bits = bits
        self.is_large = is_large
        super().__init__("int", bits, is_large)

    def can_convert_to(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other in (INT, FLOAT) else None

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if INT in alternatives(other) or is_int(other) else None


LARGE = WideInt(128, is_large=True)


class Either(Keyed):
    """A value whose type is known only as the program runs. It is an index in SCALARS, and one word."""

    def __init__(self, kinds: Iterable[Any]) -> None:
        given = set(kinds)
        self.kinds = tuple(each for each in (INT, FLOAT, BOOL, NONE) if each in given)
        names = {INT: "int", FLOAT: "float", BOOL: "bool", NONE: "None"}
        super().__init__(" | ".join(names[each] for each in self.kinds), self.kinds)

    def can_convert_to(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other in SCALARS or isinstance(other, Either) else None

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if is_scalar(other) else None


@register_default(WideInt)
class _WideIntModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: WideInt) -> None:
        super().__init__(manager, kind, ir.IntType(kind.bits))


def is_int(kind: Any) -> bool:
    """True for a bool too, as in Python."""
    return isinstance(kind, types.Integer | types.Boolean | WideInt)


def is_number(kind: Any) -> bool:
    return is_int(kind) or kind == FLOAT


def is_scalar(kind: Any) -> bool:
    return is_number(kind) or kind == NONE or isinstance(kind, Either)


def type_of_int(value: int) -> Any:
    """None for an int that is too large even for LARGE."""
    bits = 1 + max(value, ~value).bit_length()
    return INT if bits <= 64 else LARGE if bits <= LARGE.bits else None


def alternatives(kind: Any) -> tuple[Any, ...]:
    """The members of SCALARS that a scalar of this type can turn out to be."""
    if isinstance(kind, Either):
        return kind.kinds
    return (INT if isinstance(kind, WideInt) else types.unliteral(kind),)


def one_of(kinds: Iterable[Any]) -> Any:
    """The type of a scalar that can have any of these types."""
    possible = {each for kind in kinds for each in alternatives(kind)}
    return possible.pop() if len(possible) == 1 else Either(possible)


def joined(first: Any, second: Any) -> Any:
    """The type of a variable that is given scalars of both types.

    One that holds a float at some time is always a float, so that `total = 0` can start a sum of floats.
    """
    if is_int(first) and is_int(second):
        wide = [each for each in (first, second) if isinstance(each, WideInt)]
        if wide:
            return WideInt(max(each.bits for each in wide), any(each.is_large for each in wide))
    sides = [set(alternatives(each)) for each in (first, second)]
    possible = sides[0] | sides[1]
    if any(FLOAT in side and INT not in side for side in sides):
        possible -= {INT, BOOL}
    if INT in possible:
        possible -= {BOOL}
    return one_of(possible)
