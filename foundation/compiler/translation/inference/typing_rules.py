"""Teaches Numba's type inference the attributes of our objects and lists, and the operations on them."""

from __future__ import annotations

import operator
from enum import Enum
from types import FunctionType
from typing import Any

from numba.core import types
from numba.core.typing import templates
from numba.core.typing.typeof import typeof

from ... import shapes
from ...program import advice
from ...program.names import class_attribute
from .. import list_methods
from .number_types import type_of_int
from .object_types import (
    ClassValueType,
    FunctionValueType,
    ListMethodType,
    ListType,
    MethodType,
    ObjectType,
    Refusal,
    SequenceType,
    declared,
    describe,
    fits,
    has_method,
    method_of,
    numba_type,
    require_fit,
)

COMPARISONS = {operator.lt: "lt", operator.gt: "gt", operator.le: "le", operator.ge: "ge"}
COMPARISONS |= {operator.eq: "eq", operator.ne: "ne"}
MIRRORED = {"lt": "gt", "gt": "lt", "le": "ge", "ge": "le", "eq": "eq", "ne": "ne"}
CONSTANT_TABLE = "compiled code cannot change a table outside the model. Keep it in a field of the model"


@templates.infer_getattr
class _ObjectAttributes(templates.AttributeTemplate):
    key = ObjectType

    def generic_resolve(self, value: ObjectType, name: str) -> Any:
        shape = value.shape
        if name in shapes.layout(shape):
            return numba_type(shapes.layout(shape)[name].shape)
        member = class_attribute(shape.kind, name)
        if isinstance(member, FunctionType):
            return MethodType(shape, name)
        if isinstance(member, property):
            return numba_type(declared(method_of(shape.kind, name)[0], shape).result)
        if isinstance(member, int | float) and not isinstance(member, Enum):
            return type(member) is int and type_of_int(member) or typeof(member)
        raise Refusal(advice.not_a_field(shape.kind, name))


@templates.infer_getattr
class _ListAttributes(templates.AttributeTemplate):
    key = ListType

    def generic_resolve(self, value: ListType, name: str) -> Any:
        names = list_methods.OF_DEQUES if value.shape.is_deque else list_methods.OF_LISTS
        if value.shape.is_table and name not in ("index", "count"):
            raise Refusal(CONSTANT_TABLE)
        if name not in names:
            raise Refusal(advice.no_such_method(value.shape.kind, name, names))
        return ListMethodType(value.shape, name)


@templates.infer_getattr
class _ClassAttributes(templates.AttributeTemplate):
    key = ClassValueType

    def generic_resolve(self, value: ClassValueType, name: str) -> Any:
        if isinstance(getattr(value.kind, name, None), int | float):  # one that is only read is a constant
            raise Refusal(
                f"compiled code cannot change {value.kind.__name__}.{name}, which belongs to the class. "
                "Keep a value that changes in a field of the model"
            )
        return None if name == "__call__" else FunctionValueType(*method_of(value.kind, name))


def _rule(*functions: Any) -> Any:
    """Register `result_of(function, *argument_types)`, which gives None where it does not apply."""

    def register(result_of: Any) -> None:
        for function in functions:

            def generic(template: Any, arguments: Any, keywords: Any, function: Any = function) -> Any:
                is_ours = arguments and any(isinstance(each, ObjectType | ListType) for each in arguments)
                result = result_of(function, *arguments) if is_ours and not keywords else None
                return None if result is None else templates.signature(result, *arguments)

            members = {"generic": generic, "prefer_literal": True}
            templates.infer_global(function)(type(result_of.__name__, (templates.AbstractTemplate,), members))

    return register


@_rule(len)
def _length(function: Any, value: Any) -> Any:
    return types.int64 if isinstance(value, ListType) or has_method(value.shape.kind, "__len__") else None


@_rule(bool, operator.truth, operator.not_)
def _truth(function: Any, value: Any) -> Any:
    return types.boolean


@_rule(operator.getitem, operator.setitem, operator.delitem)
def _indexing(function: Any, items: Any, index: Any, *value: Any) -> Any:
    if isinstance(items, SequenceType) and function is operator.getitem:
        items = items.items
    if not isinstance(items, ListType):
        return None
    if items.shape.is_table and function is not operator.getitem:
        raise Refusal(CONSTANT_TABLE)
    if not fits(index, shapes.INT):
        raise Refusal(f"a list takes an int as its index, not a {describe(index)}. Convert it with int(...)")
    for each in value:
        require_fit(each, items.shape.item, f"an item of a {items}")
    return numba_type(items.shape.item) if function is operator.getitem else types.none


@templates.infer_global(operator.getitem)
class _TableIndexing(templates.AbstractTemplate):
    """A tuple takes the same indexes as a list. With a variable index, its items must have a common type."""

    def generic(self, arguments: Any, keywords: Any) -> Any:
        items, index = arguments
        if not (isinstance(items, types.BaseAnonymousTuple) and len(items) and fits(index, shapes.INT)):
            return None
        if isinstance(items, types.UniTuple) and isinstance(index, types.Integer):
            return None  # Numba has this rule itself
        item = self.context.unify_types(*map(types.unliteral, items))
        if item is None:
            return None
        return templates.signature(item, types.UniTuple(item, len(items)), types.int64)


@_rule(*COMPARISONS)
def _comparison(function: Any, left: Any, right: Any) -> Any:
    if not (isinstance(left, ObjectType) and isinstance(right, ObjectType)):
        return None
    name = COMPARISONS[function]
    defined = has_method(left.shape.kind, f"__{name}__") or has_method(
        right.shape.kind, f"__{MIRRORED[name]}__"
    )
    return types.boolean if defined or name in ("eq", "ne") else None
