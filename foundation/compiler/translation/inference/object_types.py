"""The Numba types of our objects, lists, methods and event routines, and what fits where."""

from __future__ import annotations

import functools
import inspect
from types import FunctionType
from typing import Any

from numba.core import errors, types
from numba.core.datamodel import models, register_default
from numba.core.typeconv import Conversion
from numba.core.typing import templates
from numba.core.typing.typeof import typeof, typeof_impl

from ....compilable import NotCompilable
from ... import shapes
from ...program import advice, is_ours
from ...program.names import class_attribute, members
from ...shapes import ListOf, ObjectOf, Shape
from .. import list_methods
from .enums import MemberType
from .number_types import LARGE, Either, Keyed, alternatives, is_scalar
from .tables import Table, frozen


class Refusal(errors.TypingError):
    """A typing error whose message is already in plain words. Numba wraps errors, so it is marked."""

    MARK = "<<<"

    def __init__(self, message: str, loc: Any = None) -> None:
        super().__init__(f"{self.MARK}{message}{self.MARK}", loc=loc)


class ObjectType(Keyed):
    """A pointer to an object, which is null for None."""

    def __new__(cls, shape: ObjectOf | None = None) -> ObjectType:
        return super().__new__(SequenceType if shape and hasattr(shape.kind, "sequence_field") else cls)

    def __init__(self, shape: ObjectOf) -> None:
        self.shape = shape
        super().__init__(str(shape), shape)

    def unify(self, context: Any, other: Any) -> Any:
        if other == types.none:
            return self
        if isinstance(other, ObjectType) and other.shape.arguments == self.shape.arguments:
            common = next(kind for kind in self.shape.kind.__mro__ if issubclass(other.shape.kind, kind))
            return ObjectType(ObjectOf(common, self.shape.arguments))
        return None

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if fits(other, self.shape) else None


class ListType(Keyed, types.IterableType):
    """A pointer to a list's header."""

    def __init__(self, shape: ListOf) -> None:
        self.shape = shape
        super().__init__(str(shape), shape)

    @property
    def iterator_type(self) -> Any:
        return ListIterator(self)


class SequenceType(ObjectType, types.IterableType):
    """An object such as a Fifo. Loops and indexes go to the list that its class names as `sequence_field`."""

    @property
    def field(self) -> str:
        return self.shape.kind.sequence_field  # type: ignore[attr-defined]

    @property
    def items(self) -> ListType:
        return numba_type(shapes.layout(self.shape)[self.field].shape)

    @property
    def iterator_type(self) -> Any:
        return self.items.iterator_type


class ListIterator(types.SimpleIteratorType):
    def __init__(self, items: ListType) -> None:
        self.items = items
        super().__init__(f"iter({items})", numba_type(items.shape.item))

    @property
    def key(self) -> Any:
        return self.items


class OurCallable(Keyed, types.Callable):
    """What is called arrives in lowering as the first argument; the others arrive with their own types."""

    def get_call_signatures(self) -> Any:
        return (), True

    def get_impl_key(self, signature: Any) -> Any:
        return OurCallable

    def typed_call(self, function: Any, declared: shapes.Signature, arguments: Any, keywords: Any) -> Any:
        python_signature = inspect.signature(function)
        wanted = list(python_signature.parameters.values())
        python_signature = python_signature.replace(
            parameters=wanted[len(wanted) - len(declared.parameters) :]
        )
        try:
            given = python_signature.bind(*arguments, **keywords).arguments
        except TypeError as error:
            raise Refusal(f"the call of {self} is wrong: {error}") from None
        actual = []
        for name, shape in declared.parameters.items():
            actual.append(
                given[name] if name in given else typeof(frozen(python_signature.parameters[name].default))
            )
            require_fit(actual[-1], shape, f"parameter '{name}' of {self}")
        return templates.Signature(numba_type(declared.result), tuple(actual), self, python_signature)


class MethodType(OurCallable):
    """A method bound to an object. Which function runs may depend on the object's class."""

    def __init__(self, owner: ObjectOf, attribute: str) -> None:
        self.owner = owner
        self.attribute = attribute
        super().__init__(f"{owner}.{attribute}", owner, attribute)

    @property
    def function(self) -> Any:
        return method_of(self.owner.kind, self.attribute)[0]

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        return self.typed_call(self.function, declared(self.function, self.owner), arguments, keywords)


class ListMethodType(OurCallable):
    def __init__(self, items: ListOf, attribute: str) -> None:
        self.items = items
        self.attribute = attribute
        super().__init__(f"{items}.{attribute}", items, attribute)

    def function(self, argument_count: int) -> FunctionType:
        return getattr(
            list_methods, "pop_at" if self.attribute == "pop" and argument_count else self.attribute
        )

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        if self.items.is_deque and self.attribute == "pop" and arguments:
            raise Refusal("the pop() of a deque takes no index. Use popleft(), or del items[index]")
        item = self.items.item
        if (
            self.attribute in ("index", "count", "remove")
            and isinstance(item, ObjectOf)
            and has_method(item.kind, "__eq__")
        ):
            declared(method_of(item.kind, "__eq__")[0], item)  # so that a refusal of it names the user's line
        function = self.function(len(arguments))
        signature = shapes.signature_of(function, {list_methods.T: self.items.item}, is_method=True)
        return self.typed_call(function, signature, arguments, keywords)


class FunctionValueType(OurCallable):
    """A plain function, or a base class's method called as `Base.method(self)`."""

    def __init__(self, function: FunctionType, owner: type | None = None) -> None:
        self.function = function
        self.owner = owner
        super().__init__(function.__qualname__, function, owner)

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        signature = declared(self.function, None if self.owner is None else ObjectOf(self.owner))
        if self.owner is not None:
            signature = shapes.Signature(
                {"self": ObjectOf(self.owner), **signature.parameters}, signature.result
            )
        return self.typed_call(self.function, signature, arguments, keywords)


class ClassValueType(OurCallable):
    def __init__(self, kind: type) -> None:
        self.kind = kind
        super().__init__(f"class {kind.__name__}", kind)

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        raise Refusal(advice.use_a_pool(self.kind))


class RoutineType(OurCallable):
    """The number of an event routine, and its object."""

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or len(arguments) > 1:
            raise Refusal("an event routine takes one subject at most")
        for argument in arguments:
            require_fit(argument, shapes.SUBJECT, "an event's subject")
        return templates.Signature(types.none, tuple(arguments), self)

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if fits(other, shapes.ROUTINE) else None


class SubjectType(Keyed):
    """The kind of a value, and the value."""

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if fits(other, shapes.SUBJECT) else None


ROUTINE, SUBJECT = RoutineType("Routine"), SubjectType("EventSubject")
SCALARS = {shapes.INT: types.int64, shapes.FLOAT: types.float64, shapes.BOOL: types.boolean}
SCALARS |= {
    shapes.NONE: types.none,
    shapes.ROUTINE: ROUTINE,
    shapes.SUBJECT: SUBJECT,
    shapes.LARGE_INT: LARGE,
}
POINTERS = (ObjectType, SequenceType, ListType, MethodType, ListMethodType, FunctionValueType, ClassValueType)

for _pointer in POINTERS:
    register_default(_pointer)(models.OpaqueModel)


@register_default(Either)
@register_default(RoutineType)
@register_default(SubjectType)
class _TwoWords(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, [("first", types.int64), ("second", types.int64)])


@register_default(ListIterator)
class _ListAndIndex(models.StructModel):
    def __init__(self, manager: Any, kind: ListIterator) -> None:
        super().__init__(
            manager, kind, [("items", kind.items), ("index", types.EphemeralPointer(types.int64))]
        )


class Typed:
    """Stands in for a constant in the code that Numba reads, so that we choose its type."""

    def __init__(self, value: Any, kind: Any) -> None:
        self.value = value
        self.type = kind


def typed_global(value: type | FunctionType) -> Typed:
    return Typed(value, ClassValueType(value) if isinstance(value, type) else FunctionValueType(value))


typeof_impl.register(Typed)(lambda value, context: value.type)
typeof_impl.register(Table)(lambda value, context: ListType(value.shape))


def numba_type(shape: Shape) -> Any:
    if isinstance(shape, ObjectOf):
        return ObjectType(shape)
    if isinstance(shape, shapes.EnumOf):
        return MemberType(shape.kind)
    if isinstance(shape, shapes.OptionalOf):
        return Either([SCALARS[shape.item], types.none])
    return ListType(shape) if isinstance(shape, ListOf) else SCALARS[shape]


def describe(kind: Any) -> str:
    kind = types.unliteral(kind)
    if isinstance(kind, types.BaseTuple | types.UnicodeType | types.RangeType):
        return (
            "tuple" if isinstance(kind, types.BaseTuple) else "range" if kind != types.unicode_type else "str"
        )
    if isinstance(kind, types.Optional):
        return f"{describe(kind.type)} | None"
    unknown = "iterator" if isinstance(kind, types.IteratorType) else "value that only Python can hold"
    if isinstance(kind, Keyed):
        return f"method {kind}" if isinstance(kind, MethodType) else str(kind)
    return next((name for name, each in SCALARS.items() if each == kind), unknown)


def fits(kind: Any, shape: Shape) -> bool:
    """Whether a value can be stored as `shape` with nothing lost."""
    shape = shapes.as_annotated(shape)
    if isinstance(shape, ObjectOf) and isinstance(kind, ObjectType):
        return issubclass(kind.shape.kind, shape.kind) and shape.arguments in ((), kind.shape.arguments)
    if isinstance(shape, ObjectOf | shapes.EnumOf):
        return kind in (types.none, numba_type(shape))
    if isinstance(kind, MemberType):
        return shape == shapes.SUBJECT or (kind.is_int and fits(types.int64, shape))
    if shape == shapes.ROUTINE and isinstance(kind, MethodType):
        return "is_event_routine" in vars(kind.function)
    if not is_scalar(kind):
        return kind == numba_type(shape) or (shape == shapes.SUBJECT and isinstance(kind, ObjectType))
    if isinstance(shape, shapes.OptionalOf):
        return kind == types.none or fits(kind, shape.item)
    # A value such as `int | None` fits if one of its types does. It is checked as the program runs.
    smaller: dict[Shape, Any] = {shapes.INT: [types.boolean], shapes.FLOAT: [types.boolean, types.int64]}
    accepted = [numba_type(shape), *smaller.get(shape, [])]
    return shape == shapes.SUBJECT or any(each in accepted for each in alternatives(kind))


def require_fit(kind: Any, shape: Shape, place: str, loc: Any = None) -> None:
    if fits(kind, shape):
        return
    if shape == shapes.ROUTINE and isinstance(kind, MethodType):
        raise Refusal(advice.unmarked_routine(str(kind)), loc)
    raise Refusal(advice.does_not_fit(place, shape, describe(kind)), loc)


def method_of(kind: type, name: str) -> tuple[FunctionType, type]:
    """A method or a property's getter, and the class that defines it."""
    member, owner = members(kind).get(name, (None, kind))
    function = member.fget if isinstance(member, property) else member
    if not isinstance(function, FunctionType):
        raise Refusal(f"{kind.__name__} has no method {name}")
    return function, owner


def has_method(kind: type, name: str) -> bool:
    return isinstance(class_attribute(kind, name), FunctionType)


@functools.cache  # until the translation ends
def declared(function: FunctionType, owner: ObjectOf | None) -> shapes.Signature:
    try:
        return shapes.signature_of(function, owner.bindings if owner else {}, is_method=owner is not None)
    except NotCompilable as error:
        if is_ours(function):
            raise Refusal(f"compiled code cannot call {function.__qualname__}. {advice.IN_PYTHON}") from None
        raise Refusal(str(error).removesuffix(".")) from None
