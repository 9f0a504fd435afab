"""Tells Numba which instructions to emit for each operation on our objects."""

from __future__ import annotations

import operator
from typing import Any, cast

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import (
    lower_builtin,
    lower_cast,
    lower_constant,
    lower_getattr_generic,
    lower_setattr_generic,
)

from ... import compilable
from .. import shapes
from ..program import is_checked
from ..shapes import ObjectOf
from . import lowering_lists
from . import typing_rules as rules
from .emit import INT64, POINTER, Emitter, Unit
from .typing_rules import ClassValueType, FunctionValueType, MethodType, ObjectType, Refusal
from .vector_partition import emit_move_below


def _field_at(emit: Emitter, value: Any, shape: ObjectOf, name: str) -> tuple[Any, shapes.Shape, str]:
    field = shapes.layout(shape)[name]
    if emit.translation.checked:
        emit.refuse_none(value, f"the {shape} whose '{name}' is used")
    return emit.at(value, field.offset), field.shape, f"{field.owner.__qualname__}.{name}"


@lower_getattr_generic(ObjectType)
def _get_attribute(context: Any, builder: Any, kind: ObjectType, value: Any, name: str) -> Any:
    emit, shape = Emitter(context, builder), kind.shape
    if name in shapes.layout(shape):
        field, distance = _field_at(emit, value, shape, name), emit.program.distance_to(shape, name)
        return emit.load(*field) if distance is None else builder.gep(value, [INT64(distance)])
    member = (shapes.find(shape.kind, name) or [None])[0]
    if isinstance(member, property):
        return emit.call_method(value, shape, name, [])
    if not isinstance(member, int | float):
        return value  # a bound method is its object
    result = type(member).__name__

    def constant_of(each: type) -> Any:
        if name in shapes.layout(ObjectOf(each)) or type(getattr(each, name)) is not type(member):
            raise Refusal(f"{each.__name__}.{name} must be a constant {result}, as {shape}.{name} is")
        return getattr(each, name)

    return emit.by_class(value, shape, constant_of, result, lambda number: emit.constant(number, result))


@lower_setattr_generic(ObjectType)
def _set_attribute(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    emit = Emitter(context, builder)
    pointer, shape, region = _field_at(emit, arguments[0], signature.args[0].shape, name)
    if any(
        (kind, name) in emit.program.places.offsets
        for kind in emit.program.present(signature.args[0].shape.kind)
    ):
        raise Refusal(f"the list {region} can be changed, but not replaced")
    emit.store(pointer, arguments[1], shape, region)


@lower_getattr_generic(ClassValueType)
def _get_base_method(context: Any, builder: Any, kind: Any, value: Any, name: str) -> Any:
    return value


@lower_constant(FunctionValueType)
@lower_constant(ClassValueType)
def _global(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    return POINTER(None)


@lower_builtin(rules.OurCallable, rules.OurCallable, types.VarArg(types.Any))
def _call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    emit = Emitter(context, builder)
    callee, value = signature.args[0], values[0]
    arguments = list(zip(values[1:], signature.args[1:], strict=True))
    if isinstance(callee, MethodType):
        return emit.call_method(value, callee.owner, callee.attribute, arguments)
    if isinstance(callee, rules.ListMethodType):
        return lowering_lists.call_method(emit, value, callee, arguments)
    if isinstance(callee, rules.RoutineType):
        return emit.call_routine(
            value, emit.convert(*arguments[0], shapes.SUBJECT, "") if arguments else None
        )
    if callee.function in rules.PRIMITIVES:
        return _primitive(emit, callee.function, arguments, signature.return_type)
    if callee.owner is not None:
        owner = ObjectOf(callee.owner)
        converted = emit.converted(arguments[1:], rules.declared(callee.function, owner), str(callee))
        return emit.call_defined(callee.function, owner, arguments[0][0], converted)
    if "is_interpreted" in vars(callee.function):
        raise Refusal(f"{callee} is marked @interpreted, which only a method can be")
    declared = rules.declared(callee.function, None)
    checked = emit.translation.checked and is_checked(callee.function, None)
    unit = Unit(callee.function, tuple(declared.parameters.values()), declared.result, checked)
    return emit.call_unit(unit, emit.converted(arguments, declared, str(callee)))


def _primitive(emit: Emitter, function: Any, arguments: list[tuple[Any, Any]], result: Any) -> Any:
    builder, context = emit.builder, emit.context
    if function is cast:
        return arguments[1][0]
    if function is compilable.float_bits:
        return builder.bitcast(context.cast(builder, *arguments[0], types.float64), INT64)
    if function is compilable.wrapping_add:  # Numba's own + promises the optimiser that it never overflows
        return builder.add(*(context.cast(builder, *each, types.int64) for each in arguments))
    if function is compilable.bit_length:
        value = context.cast(builder, *arguments[0], types.int64)
        magnitude = builder.select(builder.icmp_signed("<", value, INT64(0)), builder.neg(value), value)
        return builder.sub(INT64(64), builder.ctlz(magnitude, cgutils.false_bit))
    if function is compilable.call_c:  # C's pointer is to the first field, which follows the class's tag
        target, number = (context.cast(builder, *each, types.int64) for each in arguments[:2])
        target = builder.inttoptr(target, ir.FunctionType(POINTER, [INT64, POINTER]).as_pointer())
        fields = builder.call(target, [number, builder.gep(arguments[2][0], [INT64(shapes.WORD)])])
        item = builder.gep(fields, [INT64(-shapes.WORD)])
        return builder.select(cgutils.is_null(builder, fields), fields, item)
    if function is compilable.move_below:
        pivot = context.cast(builder, *arguments[0], types.float64)
        emit_move_below(emit, pivot, [(value, kind.shape) for value, kind in arguments[1:]])
        return context.get_dummy_value()
    if function is compilable.is_compiled:
        return cgutils.true_bit
    if function is compilable.pick:
        choice = builder.select(
            arguments[0][0], *(context.cast(builder, *each, result) for each in arguments[1:])
        )
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice
    address = arguments[0][0]
    if function is compilable.prefetch_item:
        offset = builder.mul(context.cast(builder, *arguments[1], types.int64), INT64(shapes.WORD))
        address = builder.gep(lowering_lists.data(emit, address), [offset])
    int32 = ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [POINTER, int32, int32, int32])
    prefetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(prefetch, [address, int32(0), int32(3), int32(1)])  # for reading, keep close, data
    return context.get_dummy_value()


@lower_cast(types.NoneType, ObjectType)
def _none_as_object(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return POINTER(None)


@lower_cast(ObjectType, ObjectType)
def _as_base_class(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return value


@lower_cast(types.NoneType, rules.SubjectType)
@lower_cast(types.Number, rules.SubjectType)
@lower_cast(types.Boolean, rules.SubjectType)
@lower_cast(ObjectType, rules.SubjectType)
def _as_subject(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return Emitter(context, builder).as_subject(value, source)


@lower_cast(MethodType, rules.RoutineType)
def _as_routine(context: Any, builder: Any, source: MethodType, target: Any, value: Any) -> Any:
    emit = Emitter(context, builder)

    def number_of(kind: type) -> int:
        routine = rules.method_of(kind, source.attribute)
        if routine not in emit.program.routines:
            raise Refusal(f"{kind.__name__}.{source.attribute} must be marked @event_routine")
        return 1 + emit.program.routines.index(routine)

    number = emit.by_class(value, source.owner, number_of, shapes.INT, INT64)
    return emit.pair(number, builder.ptrtoint(value, INT64))


@lower_builtin(operator.is_, ObjectType, ObjectType)
def _is_same(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.icmp_unsigned("==", *values)


@lower_builtin(operator.is_, ObjectType, types.NoneType)
@lower_builtin(operator.is_, types.NoneType, ObjectType)
@lower_builtin(operator.is_, rules.SubjectType, types.NoneType)
@lower_builtin(operator.is_, rules.RoutineType, types.NoneType)
def _is_none(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    value, kind = next(each for each in zip(values, signature.args, strict=True) if each[1] != types.none)
    if isinstance(kind, ObjectType):
        return Emitter(context, builder).is_none(value, kind.shape)
    return cgutils.is_null(builder, builder.extract_value(value, 0))


@lower_builtin(len, ObjectType)
def _length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return Emitter(context, builder).call_method(values[0], signature.args[0].shape, "__len__", [])


@lower_builtin(bool, ObjectType)
@lower_builtin(operator.truth, ObjectType)
def _truth(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    emit, shape = Emitter(context, builder), signature.args[0].shape
    truth = cgutils.alloca_once_value(builder, builder.not_(emit.is_none(values[0], shape)))
    name = next((each for each in ("__bool__", "__len__") if rules.has_method(shape.kind, each)), None)
    if name:
        with builder.if_then(builder.load(truth)):
            builder.store(cgutils.is_not_null(builder, emit.call_method(values[0], shape, name, [])), truth)
    return builder.load(truth)


@lower_builtin(operator.not_, ObjectType)
def _falsehood(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.not_(_truth(context, builder, signature, values))


def _compare(emit: Emitter, name: str, left: tuple[Any, Any], right: tuple[Any, Any]) -> Any:
    for method, (value, kind), other in ((name, left, right), (rules.MIRRORED[name], right, left)):
        if rules.has_method(kind.shape.kind, f"__{method}__"):
            return emit.call_method(value, kind.shape, f"__{method}__", [other])
    if name == "ne":
        return emit.builder.not_(_compare(emit, "eq", left, right))
    return emit.builder.icmp_unsigned("==", left[0], right[0])


for _operator, _name in rules.COMPARISONS.items():

    @lower_builtin(_operator, ObjectType, ObjectType)
    def _comparison(context: Any, builder: Any, signature: Any, values: Any, name: str = _name) -> Any:
        left, right = zip(values, signature.args, strict=True)
        return _compare(Emitter(context, builder), name, left, right)
