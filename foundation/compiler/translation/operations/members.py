"""The rules for the members of an Enum. Python is asked what each member does, and that is compiled in."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Sequence
from enum import Enum
from typing import Any

from numba.core import cgutils, types
from numba.core.imputils import lower_cast, lower_getattr_generic
from numba.core.typing import templates

from ...program.names import attribute_of
from ...shapes import MEMBER, SUBJECT_KINDS, member_word
from ..inference.enums import MemberType
from ..inference.number_types import BOOL, FLOAT, INT, NONE, Either, is_number, type_of_int
from ..inference.object_types import Refusal, SubjectType
from ..lowering.emit import INT64, Emitter
from .plans import Plan, Rule, cast, constant, converting, planned

EQUALITIES = (operator.eq, operator.ne, operator.is_, operator.is_not)


def with_members(rules: Sequence[Rule], function: Any, *kinds: Any) -> Plan | None:
    """An operation of which some operand is a member. `rules` are those that it has for numbers."""
    members = [each for each in kinds if isinstance(each, MemberType)]
    if not members:
        return None
    if function is bool:
        true = [member_word(each) for each in members[0].kind if each]
        return Plan(BOOL, lambda emit, word: emit.is_any(word, true))
    if function in EQUALITIES and (len(members) == 2 or NONE in kinds):
        if plan := _same_member(function, kinds):
            return plan
    elif function in EQUALITIES and _is_plain(members[0].kind) and any(map(is_number, kinds)):
        return constant(function in (operator.ne, operator.is_not))
    if not all(each.is_int for each in members):
        return None
    as_ints = [INT if each in members else each for each in kinds]
    on_ints = converting(kinds, as_ints, planned(rules, function, *as_ints))
    if on_ints is None or function not in EQUALITIES:
        return on_ints

    def build(emit: Emitter, *values: Any) -> Any:  # None is not equal to a number, and that is no error
        is_none = cgutils.is_null(emit.builder, values[kinds.index(members[0])])
        unequal = constant(function is operator.ne)
        return emit.choose(is_none, lambda: unequal.build(emit), lambda: on_ints.build(emit, *values))

    return Plan(BOOL, build)


def _is_plain(kind: type[Enum]) -> bool:
    return kind.__eq__ is object.__eq__ and kind.__ne__ is object.__ne__


def _same_member(function: Any, kinds: Sequence[Any]) -> Plan | None:
    """Compares the words, if equality among these members is identity."""
    is_positive = function in (operator.eq, operator.is_)
    choices = [list(each.kind) if isinstance(each, MemberType) else [None] for each in kinds]
    if any(function(a, b) != ((a is b) == is_positive) for a, b in itertools.product(*choices)):
        return None

    def build(emit: Emitter, *values: Any) -> Any:
        words = [INT64(0) if kind == NONE else value for value, kind in zip(values, kinds, strict=True)]
        return emit.builder.icmp_unsigned("==" if is_positive else "!=", *words)

    return Plan(BOOL, build)


def _numbers_of(kind: MemberType, name: str) -> tuple[Any, dict[int, Any]]:
    """The type of an attribute such as `value`, and what it is for each member."""
    values = {member_word(each): attribute_of(each, name) for each in kind.kind}
    found = {
        type_of_int(v) if type(v) is int else {bool: BOOL, float: FLOAT}.get(type(v)) for v in values.values()
    }
    if not found or not found <= {BOOL, INT, FLOAT}:
        raise Refusal(
            f"compiled code can use only those attributes of a {kind} that are numbers, and not '{name}'. "
            f"Compare the member itself, as in x == {kind}.{next(iter(kind.kind.__members__))}. "
            f"In place of a method, write a function with a parameter of type {kind}"
        )
    return next(each for each in (FLOAT, INT, BOOL) if each in found), values


def _look_up(emit: Emitter, word: Any, kind: MemberType, name: str, error: Exception) -> Any:
    result, values = _numbers_of(kind, name)
    emit.fail_if(cgutils.is_null(emit.builder, word), type(error), str(error))
    found = emit.context.get_constant_null(result)
    for each, value in values.items():
        number = emit.context.get_constant(result, float(value) if result == FLOAT else int(value))
        found = emit.builder.select(emit.is_any(word, [each]), number, found)
    return found


@templates.infer_getattr
class _MemberAttributes(templates.AttributeTemplate):
    key = MemberType

    def generic_resolve(self, kind: MemberType, name: str) -> Any:
        return _numbers_of(kind, name)[0]


@lower_getattr_generic(MemberType)
def _attribute(context: Any, builder: Any, kind: MemberType, word: Any, name: str) -> Any:
    error = AttributeError(f"'NoneType' object has no attribute '{name}'")
    return _look_up(Emitter(context, builder), word, kind, name, error)


@lower_cast(MemberType, types.Number)
@lower_cast(MemberType, Either)
def _as_number(context: Any, builder: Any, source: MemberType, target: Any, word: Any) -> Any:
    emit = Emitter(context, builder)
    value = _look_up(emit, word, source, "value", TypeError(f"a {source} is None where a number is needed"))
    return cast(emit, value, INT, target)


@lower_cast(MemberType, SubjectType)
def _as_subject(context: Any, builder: Any, source: MemberType, target: Any, word: Any) -> Any:
    """A member of an IntEnum travels as an int, so that an event routine may take it as one."""
    emit = Emitter(context, builder)
    if not source.is_int:
        return member_subject(emit, word)

    def as_int() -> Any:
        return emit.as_subject(cast(emit, word, source, INT), INT)

    return emit.choose(cgutils.is_null(builder, word), lambda: member_subject(emit, word), as_int)


def member_subject(emit: Emitter, word: Any) -> Any:
    kind = emit.builder.select(
        cgutils.is_null(emit.builder, word), INT64(0), INT64(SUBJECT_KINDS.index(MEMBER))
    )
    return emit.pair(kind, word)
