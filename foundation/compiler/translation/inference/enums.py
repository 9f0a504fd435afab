"""Teaches Numba the members of an Enum. A member is one word, which is 0 for None (`shapes.member_word`).

What an operator does with a member is in operations/members.py.
"""

from __future__ import annotations

from enum import Enum
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.datamodel import models, register_default
from numba.core.imputils import lower_cast, lower_constant
from numba.core.typeconv import Conversion
from numba.core.typing.typeof import typeof_impl

from ...shapes import member_word
from .number_types import FLOAT, INT, Keyed

INT64 = ir.IntType(64)


class MemberType(Keyed):
    def __init__(self, kind: type[Enum]) -> None:
        self.kind = kind
        self.is_int = issubclass(kind, int)  # a member of an IntEnum can stand wherever an int can
        super().__init__(kind.__name__, kind)

    def unify(self, context: Any, other: Any) -> Any:
        return self if other == types.none else None

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other == types.none else None

    def can_convert_to(self, context: Any, other: Any) -> Any:
        return Conversion.safe if self.is_int and other in (INT, FLOAT) else None


@register_default(MemberType)
class _OneWord(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: MemberType) -> None:
        super().__init__(manager, kind, INT64)


class Member(int):
    """Stands in for a member in the code that Numba reads, because Numba has its own idea of an Enum."""

    kind: type[Enum]

    @classmethod
    def of(cls, member: Enum) -> Member:
        made = cls(member_word(member))
        made.kind = type(member)
        return made


typeof_impl.register(Member)(lambda value, context: MemberType(value.kind))


@lower_constant(MemberType)
def _member(context: Any, builder: Any, kind: Any, value: Member | Enum) -> Any:
    return INT64(member_word(value) if isinstance(value, Enum) else int(value))  # a default is not a Member


@lower_cast(types.NoneType, MemberType)
def _none(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return INT64(0)
