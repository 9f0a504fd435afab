"""Tells Numba which instructions to emit for each operation on our lists."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import RefType, iternext_impl, lower_builtin, lower_constant

from ... import shapes
from ...machine import GROW_LIST
from ...memory.native_list import BLOCK_SIZE, DATA, LENGTH, ROOM
from ...program import is_ours
from ...shapes import WORD, ListOf, ObjectOf
from .. import list_methods
from ..inference.object_types import ListIterator, ListMethodType, ListType
from .emit import INT64, POINTER, Emitter
from .units import Unit


def _kind(shape: ListOf) -> str:
    # Lists of different kinds cannot be one list. A generic class's methods may see its arguments or not.
    return f"list[{shape.item.kind.__qualname__}]" if isinstance(shape.item, ObjectOf) else str(shape)


def data(emit: Emitter, items: Any) -> Any:
    return emit.load_word(emit.at(items, WORD * DATA), POINTER, "list data")


def _length(emit: Emitter, items: Any, shape: ListOf) -> Any:
    return emit.load_word(emit.at(items, WORD * LENGTH), INT64, f"length of {_kind(shape)}")


def _known_length(emit: Emitter, items: Any, shape: ListOf) -> Any:
    """A list of a class that has no instances is empty, so a loop over it disappears."""
    item = shape.item
    is_absent = isinstance(item, ObjectOf) and not item.optional and not emit.program.present(item.kind)
    if is_absent and is_ours(emit.translation.unit.function):  # a user's list may hold None all the same
        return INT64(0)
    return _length(emit, items, shape)


def _set_length(emit: Emitter, items: Any, shape: ListOf, length: Any) -> None:
    emit.store_word(emit.at(items, WORD * LENGTH), length, f"length of {_kind(shape)}")


def _item(emit: Emitter, items: Any, index: Any) -> Any:
    return emit.at(data(emit, items), emit.builder.mul(index, INT64(WORD), flags=["nsw"]))


def _get(emit: Emitter, items: Any, shape: ListOf, index: Any) -> Any:
    return emit.load(_item(emit, items, index), shape.item, f"item of {_kind(shape)}")


def _put(emit: Emitter, items: Any, shape: ListOf, index: Any, value: Any, kind: Any) -> None:
    value = emit.convert(value, kind, shape.item)
    emit.store(_item(emit, items, index), value, shape.item, f"item of {_kind(shape)}")


def _index(emit: Emitter, items: Any, shape: ListOf, index: Any, kind: Any) -> Any:
    """Sojourn's own code may count from the end only with a constant, as in `items[-1]`."""
    builder = emit.builder
    index = emit.context.cast(builder, index, kind, types.int64)
    if isinstance(kind, types.IntegerLiteral) and kind.literal_value < 0:
        index = builder.add(index, _length(emit, items, shape))
    elif not is_ours(emit.translation.unit.function):
        is_negative = builder.icmp_signed("<", index, INT64(0))
        index = builder.select(is_negative, builder.add(index, _length(emit, items, shape)), index)
    if emit.translation.checked:
        outside = builder.icmp_unsigned(">=", index, _length(emit, items, shape))
        emit.fail_if(outside, IndexError, f"{shape.kind.__name__} index out of range")
    return index


@lower_constant(ListType)
def _table(context: Any, builder: Any, kind: ListType, table: Any) -> Any:
    """A table lies in the machine code, in the same form as a list has in memory."""

    def stored(value: Any) -> Any:
        return cgutils.global_constant(builder, builder.module.get_unique_name("table"), value).bitcast(
            POINTER
        )

    def as_stored(value: Any, shape: shapes.Shape) -> Any:
        if isinstance(shape, ListOf):
            items = [as_stored(each, shape.item) for each in value]
            start = stored(ir.Constant.literal_array(items)) if items else POINTER(None)
            return stored(ir.Constant.literal_struct([start, INT64(len(items)), INT64(len(items))]))
        if shape == shapes.FLOAT:
            return ir.DoubleType()(float(value))
        return INT64(shapes.member_word(value) if isinstance(shape, shapes.EnumOf) else int(value))

    return as_stored(table.items, table.shape)


@lower_builtin(len, ListType)
def _len(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _known_length(Emitter(context, builder), values[0], signature.args[0].shape)


@lower_builtin(bool, ListType)
@lower_builtin(operator.truth, ListType)
def _truth(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return cgutils.is_not_null(builder, _len(context, builder, signature, values))


@lower_builtin(operator.not_, ListType)
def _falsehood(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return cgutils.is_null(builder, _len(context, builder, signature, values))


@lower_builtin(operator.getitem, ListType, types.Any)
def _get_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    emit, shape = Emitter(context, builder), signature.args[0].shape
    return _get(emit, values[0], shape, _index(emit, values[0], shape, values[1], signature.args[1]))


@lower_builtin(operator.setitem, ListType, types.Any, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    emit, shape = Emitter(context, builder), signature.args[0].shape
    index = _index(emit, values[0], shape, values[1], signature.args[1])
    _put(emit, values[0], shape, index, values[2], signature.args[2])
    return context.get_dummy_value()


def call_method(emit: Emitter, items: Any, method: ListMethodType, arguments: list[tuple[Any, Any]]) -> Any:
    builder, shape = emit.builder, method.items
    function = method.function(len(arguments))
    if function is list_methods.append:
        length = _length(emit, items, shape)
        room = emit.load_word(emit.at(items, WORD * ROOM), INT64, "list room")
        with builder.if_then(builder.icmp_signed("==", length, room), likely=False):
            _make_room(emit, items, shape, length)
        _put(emit, items, shape, length, *arguments[0])
        _set_length(emit, items, shape, builder.add(length, INT64(1)))
    elif function is list_methods.pop:
        last = builder.sub(_length(emit, items, shape), INT64(1))
        emit.fail_if(
            builder.icmp_signed("<", last, INT64(0)),
            IndexError,
            f"pop from {'an empty deque' if shape.is_deque else 'empty list'}",
        )
        _set_length(emit, items, shape, last)
        return _get(emit, items, shape, last)
    elif function is list_methods.popleft:
        return _pop_left(emit, items, shape)
    elif function is list_methods.clear:
        _set_length(emit, items, shape, INT64(0))
    else:
        signature = shapes.signature_of(function, {list_methods.T: shape.item}, is_method=True)
        unit = Unit(function, (shape, *signature.parameters.values()), signature.result, checked=False)
        return emit.call_unit(unit, [items, *emit.converted(arguments, signature)])
    return emit.context.get_dummy_value()


def _make_room(emit: Emitter, items: Any, shape: ListOf, length: Any) -> None:
    """The list is full. If a deque has left half of its block behind, it moves back and needs no new one."""
    if not shape.is_deque:
        emit.call_python(GROW_LIST, [shape], [items], shapes.NONE)
        return
    builder = emit.builder
    size = emit.load_word(emit.at(items, WORD * BLOCK_SIZE), INT64, "list room")
    left_behind = builder.sub(size, length)
    with builder.if_else(builder.icmp_signed(">", left_behind, length)) as (move_back, grow):
        with move_back:
            start = _item(emit, items, builder.neg(left_behind))
            cgutils.raw_memcpy(builder, start, data(emit, items), length, INT64(WORD))
            emit.store_word(emit.at(items, WORD * DATA), start, "list data")
            emit.store_word(emit.at(items, WORD * ROOM), size, "list room")
        with grow:
            emit.call_python(GROW_LIST, [shape], [items], shapes.NONE)


def _pop_left(emit: Emitter, items: Any, shape: ListOf) -> Any:
    """The list now starts one word later. NativeDeque knows of this when it makes more room."""
    builder, length = emit.builder, _length(emit, items, shape)
    emit.fail_if(cgutils.is_null(builder, length), IndexError, "pop from an empty deque")
    first = _get(emit, items, shape, INT64(0))
    room = emit.load_word(emit.at(items, WORD * ROOM), INT64, "list room")
    emit.store_word(emit.at(items, WORD * DATA), _item(emit, items, INT64(1)), "list data")
    emit.store_word(emit.at(items, WORD * ROOM), builder.sub(room, INT64(1)), "list room")
    _set_length(emit, items, shape, builder.sub(length, INT64(1)))
    return first


@lower_builtin(operator.delitem, ListType, types.Any)
def _delete_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    method = ListMethodType(signature.args[0].shape, "pop")
    call_method(Emitter(context, builder), values[0], method, [(values[1], signature.args[1])])
    return context.get_dummy_value()


def any_item(emit: Emitter, items: Any, shape: ListOf, test: Callable[[Any], Any]) -> Any:
    """Whether `test`, which emits its own instructions, holds for some item. This is the loop behind `in`."""
    builder = emit.builder
    index, found = (cgutils.alloca_once_value(builder, each) for each in (INT64(0), cgutils.false_bit))
    head, body, end = (builder.append_basic_block() for _ in range(3))
    builder.branch(head)
    builder.position_at_end(head)
    has_more = builder.icmp_signed("<", builder.load(index), _known_length(emit, items, shape))
    builder.cbranch(has_more, body, end)
    builder.position_at_end(body)
    builder.store(test(_get(emit, items, shape, builder.load(index))), found)
    builder.store(builder.add(builder.load(index), INT64(1)), index)
    builder.cbranch(builder.load(found), end, head)
    builder.position_at_end(end)
    return builder.load(found)


def _extent(emit: Emitter, items: Any, shape: ListOf) -> list[Any]:
    """Where a deque starts, and its length. Python raises if these change while a loop runs over it."""
    return [emit.builder.ptrtoint(data(emit, items), INT64), _length(emit, items, shape)]


@lower_builtin("getiter", ListType)
def _iterate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    iterator = context.make_helper(builder, signature.return_type)
    iterator.items = values[0]
    shape = signature.args[0].shape
    words = [INT64(0), *(_extent(Emitter(context, builder), values[0], shape) if shape.is_deque else ())]
    iterator.index = cgutils.alloca_once(builder, INT64, size=len(words) if shape.is_deque else None)
    for place, word in enumerate(words):
        builder.store(word, builder.gep(iterator.index, [INT64(place)]))
    return iterator._getvalue()


@lower_builtin("iternext", ListIterator)
@iternext_impl(RefType.UNTRACKED)
def _next(context: Any, builder: Any, signature: Any, values: Any, result: Any) -> None:
    emit, shape = Emitter(context, builder), signature.args[0].items.shape
    iterator = context.make_helper(builder, signature.args[0], values[0])
    for place, now in enumerate(_extent(emit, iterator.items, shape) if shape.is_deque else (), 1):
        before = builder.load(builder.gep(iterator.index, [INT64(place)]))
        emit.fail_if(builder.icmp_signed("!=", before, now), RuntimeError, "deque mutated during iteration")
    index = builder.load(iterator.index)
    has_more = builder.icmp_signed("<", index, _known_length(emit, iterator.items, shape))
    result.set_valid(has_more)
    with builder.if_then(has_more):
        result.yield_(_get(emit, iterator.items, shape, index))
        builder.store(builder.add(index, INT64(1)), iterator.index)
