"""The compiled form of the functions in rewriting/helpers.py."""

from __future__ import annotations

from typing import Any

from numba.core import cgutils, types

from ... import shapes
from ...machine import LIST_ARGUMENT
from ...rewriting import helpers
from ..inference.enums import MemberType
from ..inference.number_types import BOOL, FLOAT, NONE
from ..inference.object_types import SUBJECT, ListType, Refusal, describe, fits
from ..lowering.emit import INT64, Emitter
from ..lowering.lists import _length
from .intrinsics import INTRINSICS, intrinsic
from .members import member_subject
from .plans import Plan, cast, constant


@intrinsic(helpers.is_float)
def _is_float(kind: Any) -> Plan:
    return constant(kind == FLOAT)


@intrinsic(helpers.keeps_length)
def _keeps_length(items: Any, length: Any) -> Plan:
    def build(emit: Emitter, header: Any, before: Any) -> Any:
        has_changed = emit.builder.icmp_signed("!=", _length(emit, header, items.shape), before)
        emit.fail_if(has_changed, RuntimeError, "deque mutated during iteration")
        return cgutils.true_bit

    return Plan(BOOL, build) if isinstance(items, ListType) and items.shape.is_deque else constant(True)


def _raise_in_python(function: Any, request: Any, *kinds: Any) -> Plan | None:
    """Sends Python the number of values, and then each value as an event's subject is stored."""
    for kind in kinds:
        if not (isinstance(kind, ListType) and not kind.shape.is_table or fits(kind, shapes.SUBJECT)):
            raise Refusal(
                f"the message of an error cannot use a variable that holds a {describe(kind)}. "
                "Write the expression itself into the message, or use variables that hold numbers"
            )

    def as_two_words(emit: Emitter, value: Any, kind: Any) -> Any:
        if isinstance(kind, ListType):
            return emit.pair(INT64(LIST_ARGUMENT), emit.builder.ptrtoint(value, INT64))
        return (
            member_subject(emit, value) if isinstance(kind, MemberType) else cast(emit, value, kind, SUBJECT)
        )

    def build(emit: Emitter, _: Any, *values: Any) -> Any:
        words = [as_two_words(emit, *each) for each in zip(values, kinds, strict=True)]
        parameters = [shapes.INT, *[shapes.SUBJECT] * len(words)]
        return emit.call_python(request.literal_value, parameters, [INT64(len(words)), *words], shapes.NONE)

    return Plan(NONE, build) if isinstance(request, types.StringLiteral) else None


INTRINSICS[helpers.raise_in_python] = (_raise_in_python,)
