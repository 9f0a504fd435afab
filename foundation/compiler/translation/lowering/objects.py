"""Tells Numba which instructions to emit for each operation on our objects."""

from __future__ import annotations

import operator
from typing import Any

from numba.core import cgutils, types
from numba.core.imputils import (
    lower_builtin,
    lower_cast,
    lower_constant,
    lower_getattr_generic,
    lower_setattr_generic,
)

from ... import shapes
from ...program.names import class_attribute
from ...shapes import ObjectOf
from ..inference import object_types as rules
from ..inference.number_types import LARGE, type_of_int
from ..inference.object_types import ClassValueType, FunctionValueType, MethodType, ObjectType, Refusal
from . import lists
from .emit import INT64, POINTER, Emitter
from .routines import call_routine
from .units import Unit


def _field_at(emit: Emitter, value: Any, shape: ObjectOf, name: str) -> tuple[Any, shapes.Shape, str]:
    field = shapes.layout(shape)[name]
    for kind in emit.program.reach.users_classes:
        is_calculated = isinstance(class_attribute(kind, name), property)
        if issubclass(kind, shape.kind) and (is_calculated or rules.has_method(kind, "__getattribute__")):
            raise Refusal(
                f"{shape}.{name} is declared as a field, but {kind.__name__} calculates it on each use. "
                "Make it a field in every class, or a property in every class"
            )
    if emit.translation.checked:
        emit.refuse_none(value, f"the {shape} whose '{name}' is used")
    return emit.at(value, field.offset), field.shape, f"{field.owner.__qualname__}.{name}"


@lower_getattr_generic(ObjectType)
def _get_attribute(context: Any, builder: Any, kind: ObjectType, value: Any, name: str) -> Any:
    emit, shape = Emitter(context, builder), kind.shape
    if name in shapes.layout(shape):
        field, distance = _field_at(emit, value, shape, name), emit.program.distance_to(shape, name)
        return emit.load(*field) if distance is None else builder.gep(value, [INT64(distance)])
    member = class_attribute(shape.kind, name)
    if isinstance(member, property):
        return emit.call_method(value, shape, name, [])
    if not isinstance(member, int | float):
        if emit.translation.checked:  # Python raises before it calculates the arguments of the call
            emit.refuse_none(value, f"the {shape} whose '{name}' is used")
        return value  # a bound method is its object
    result = type(member).__name__

    def constant_of(each: type) -> Any:
        if name in shapes.layout(ObjectOf(each)) or type(getattr(each, name)) is not type(member):
            raise Refusal(f"{each.__name__}.{name} must be a constant {result}, as {shape}.{name} is")
        return getattr(each, name)

    if result == shapes.INT and type_of_int(int(member)) == LARGE:
        if any(constant_of(each) != member for each in emit.program.present(shape.kind)):
            raise Refusal(f"{shape}.{name} has more than 64 bits, so no subclass may give it another value")
        return context.get_constant_generic(builder, LARGE, member)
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
@lower_getattr_generic(rules.ListType)
def _bind_method(context: Any, builder: Any, kind: Any, value: Any, name: str) -> Any:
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
        return lists.call_method(emit, value, callee, arguments)
    if isinstance(callee, rules.RoutineType):
        return call_routine(emit, value, emit.convert(*arguments[0], shapes.SUBJECT) if arguments else None)
    if callee.owner is not None:
        owner = ObjectOf(callee.owner)
        converted = emit.converted(arguments[1:], rules.declared(callee.function, owner))
        return emit.call_defined(callee.function, owner, arguments[0][0], converted)
    if "is_interpreted" in vars(callee.function):
        raise Refusal(f"{callee} is marked @interpreted, which only a method can be")
    declared = rules.declared(callee.function, None)
    checked = emit.translation.checked and emit.program.is_checked(callee.function, None)
    unit = Unit(callee.function, tuple(declared.parameters.values()), declared.result, checked)
    return emit.call_unit(unit, emit.converted(arguments, declared))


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
@lower_builtin(operator.is_, rules.ListType, rules.ListType)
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
