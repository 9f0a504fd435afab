"""The instructions that call an event routine, and that check its subject."""

from __future__ import annotations

from types import FunctionType
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from ... import shapes
from ...shapes import BOOL, FLOAT, INT, NONE, OBJECT, SUBJECT_KINDS, ObjectOf, Shape
from ..inference.object_types import Refusal, declared, numba_type
from .emit import DOUBLE, INT64, POINTER, Emitter


def _from_subject(emit: Emitter, subject: Any, shape: Shape, title: str) -> Any:
    builder = emit.builder
    if shape == shapes.SUBJECT:
        return subject
    if isinstance(shape, shapes.OptionalOf):  # a subject that is None is never passed on
        value = _from_subject(emit, subject, shape.item, title)
        return emit.as_subject(value, numba_type(shape.item))
    kind, word = (builder.extract_value(subject, index) for index in range(2))
    message = f"{title} takes a {shape}, but its event has another kind of subject"

    if isinstance(shape, shapes.EnumOf):
        return _member_from(emit, kind, word, shape.kind, message)
    accepted = {INT: (INT, BOOL), FLOAT: (FLOAT, INT, BOOL), BOOL: (BOOL,)}.get(str(shape), (OBJECT,))
    emit.fail_if(
        builder.not_(emit.is_any(kind, [SUBJECT_KINDS.index(each) for each in accepted])),
        TypeError,
        message,
    )
    if isinstance(shape, ObjectOf):
        value = builder.inttoptr(word, POINTER)
        emit.fail_if(builder.not_(emit.is_instance(value, shape.kind)), TypeError, message)
        return value
    if shape == FLOAT:
        is_float = emit.is_any(kind, [SUBJECT_KINDS.index(FLOAT)])
        return builder.select(is_float, builder.bitcast(word, DOUBLE), builder.sitofp(word, DOUBLE))
    if shape not in (INT, BOOL):
        raise Refusal(f"{title} takes a {shape}, which cannot be an event's subject")
    return builder.trunc(word, ir.IntType(1)) if shape == BOOL else word


def _member_from(emit: Emitter, kind: Any, word: Any, members: Any, message: str) -> Any:
    """The member that a subject is. One of an IntEnum travels as its value."""
    found = INT64(0)
    for each in members:
        stored = (INT, int(each)) if isinstance(each, int) else (shapes.MEMBER, shapes.member_word(each))
        is_it = emit.builder.and_(
            emit.is_any(kind, [SUBJECT_KINDS.index(stored[0])]), emit.is_any(word, [stored[1]])
        )
        found = emit.builder.select(is_it, INT64(shapes.member_word(each)), found)
    emit.fail_if(cgutils.is_null(emit.builder, found), TypeError, message)
    return found


def call_routine(emit: Emitter, routine: Any, subject: Any | None) -> Any:
    """A jump table over the event routines that take a subject, or over those that need none."""
    number, address = (emit.builder.extract_value(routine, index) for index in range(2))
    cases: dict[Any, list[int]] = {}
    for index, (function, definer) in enumerate(emit.program.routines):
        most = function.__code__.co_argcount - 1
        if most - len(function.__defaults__ or ()) <= (subject is not None) <= most:
            cases[function, definer] = [index + 1]
    cases[None] = []

    def call(case: tuple[FunctionType, type] | None) -> Any:
        if case is None:
            message = "an event routine was scheduled with a subject that it does not take, or without one"
            emit.fail_if(cgutils.true_bit, TypeError, message)
            return emit.context.get_dummy_value()
        function, owner = case[0], ObjectOf(case[1])
        wanted = list(declared(function, owner).parameters.values())
        values = [] if subject is None else [_from_subject(emit, subject, wanted[0], function.__qualname__)]
        for shape, default in zip(
            wanted[::-1], (function.__defaults__ or ())[::-1][: len(wanted) - len(values)], strict=False
        ):
            values.insert(int(subject is not None), emit.constant(default, shape))
        emit.call_defined(function, owner, emit.builder.inttoptr(address, POINTER), values)
        return emit.context.get_dummy_value()

    return emit.switch(number, cases, NONE, call)
