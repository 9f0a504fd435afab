"""The instructions behind our objects: loads and stores, conversions, and calls."""

from __future__ import annotations

import contextlib
import dis
from collections.abc import Callable, Iterator, Sequence
from types import FunctionType
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from ... import shapes
from ...machine import CALLBACK_SYMBOL
from ...program import is_ours
from ...shapes import BOOL, FLOAT, INT, NONE, OBJECT, SUBJECT_KINDS, WORD, ObjectOf, Shape
from ..inference.object_types import Refusal, declared, method_of, numba_type
from ..inference.tables import frozen
from .units import Unit, symbol, under_way

INT64, DOUBLE, POINTER = ir.IntType(64), ir.DoubleType(), ir.IntType(8).as_pointer()
INT128 = ir.IntType(128)
# Python's limit on recursion is asked for from the first depth on. The second is what any stack can hold.
USUAL_DEPTH, MAX_DEPTH = 100, 10_000


class Emitter:
    """Adds instructions to the function that is being lowered."""

    def __init__(self, context: Any, builder: Any) -> None:
        self.context = context
        self.builder = builder
        self.translation = under_way[-1]
        self.program = self.translation.program

    def fail(self, error: type[Exception], message: str) -> None:
        unit = self.translation.current
        name = unit.function.__name__ if unit and not is_ours(unit.function) else None
        loc = self.translation.loc if name else None
        self.context.call_conv.return_user_exc(self.builder, error, (message,), loc, name)

    def fail_if(self, condition: Any, error: type[Exception], message: str) -> None:
        with self.builder.if_then(condition, likely=False):
            self.fail(error, message)

    def refuse_none(self, value: Any, place: str) -> None:
        self.fail_if(cgutils.is_null(self.builder, value), AttributeError, f"{place} is None")

    def is_none(self, value: Any, shape: ObjectOf) -> Any:
        return cgutils.is_null(self.builder, value) if self.program.present(shape.kind) else cgutils.true_bit

    def is_any(self, number: Any, allowed: Sequence[int]) -> Any:
        found = cgutils.false_bit
        for each in allowed:
            found = self.builder.or_(found, self.builder.icmp_signed("==", number, INT64(each)))
        return found

    def is_instance(self, value: Any, kind: type) -> Any:
        """`value` must not be None."""
        tags = [self.program.tags[each] for each in self.program.present(kind)]
        return self.is_any(self.load_word(value, INT64, "tag"), tags)

    # Memory. Each field, and each kind of list item, is a `region` that the optimiser knows no other
    # store to touch, so that it can keep values in registers.

    def at(self, pointer: Any, offset: Any) -> Any:
        return self.builder.gep(
            pointer, [INT64(offset) if isinstance(offset, int) else offset], inbounds=True
        )

    def load_word(self, pointer: Any, kind: Any, region: str) -> Any:
        return self.in_region(self.builder.load(self.builder.bitcast(pointer, kind.as_pointer())), region)

    def store_word(self, pointer: Any, value: Any, region: str) -> None:
        self.in_region(
            self.builder.store(value, self.builder.bitcast(pointer, value.type.as_pointer())), region
        )

    def in_region(self, instruction: Any, region: str) -> Any:
        module, tags = self.builder.module, self.translation.region_tags
        if (module, region) not in tags:
            node = module.add_metadata([region, module.add_metadata(["sojourn"]), INT64(0)])
            tags[module, region] = module.add_metadata([node, node, INT64(0)])
        instruction.set_metadata("tbaa", tags[module, region])
        return instruction

    def load(self, pointer: Any, shape: Shape, region: str) -> Any:
        if shape == shapes.LARGE_INT:
            low, high = (self.load_word(self.at(pointer, at), INT64, region) for at in (0, WORD))
            return self.builder.or_(
                self.builder.zext(low, INT128), self.builder.shl(self.builder.sext(high, INT128), INT128(64))
            )
        if shapes.words_in(shape) == 2:
            return self.pair(*(self.load_word(self.at(pointer, at), INT64, region) for at in (0, WORD)))
        if shape == BOOL:
            return self.builder.trunc(self.load_word(pointer, INT64, region), ir.IntType(1))
        return self.load_word(pointer, self.context.get_value_type(numba_type(shape)), region)

    def store(self, pointer: Any, value: Any, shape: Shape, region: str) -> None:
        if shape == shapes.LARGE_INT:
            value = self.pair(
                *(self.builder.trunc(self.builder.ashr(value, INT128(at)), INT64) for at in (0, 64))
            )
        if shapes.words_in(shape) == 2:
            for index in range(2):
                self.store_word(
                    self.at(pointer, WORD * index), self.builder.extract_value(value, index), region
                )
        else:
            self.store_word(pointer, self.builder.zext(value, INT64) if shape == BOOL else value, region)

    def pair(self, first: Any, second: Any) -> Any:
        return cgutils.make_anonymous_struct(self.builder, [first, second])

    def convert(self, value: Any, kind: Any, shape: Shape) -> Any:
        return self.context.cast(self.builder, value, kind, numba_type(shape))

    def choose(
        self, condition: Any, then: Callable[[], Any], otherwise: Callable[[], Any], likely: Any = None
    ) -> Any:
        """`then() if condition else otherwise()`, where each function emits its instructions."""
        builder, results = self.builder, []
        with builder.if_else(condition, likely) as branches:
            for branch, build in zip(branches, (then, otherwise), strict=True):
                with branch:
                    results.append((build(), builder.block))
        result = builder.phi(results[0][0].type)
        for value, block in results:
            result.add_incoming(value, block)
        return result

    # Calls.

    def switch(
        self, number: Any, cases: dict[Any, list[int]], result: Shape, body: Callable[[Any], Any]
    ) -> Any:
        """The value of `body(case)` for the case that lists `number`; the last case takes all others."""
        if len(cases) == 1:
            return body(next(iter(cases)))
        builder = self.builder
        slot = cgutils.alloca_once(builder, self.context.get_value_type(numba_type(result)))
        blocks = {case: builder.append_basic_block() for case in cases}
        after = builder.append_basic_block()
        jump = builder.switch(number, list(blocks.values())[-1])
        for case, block in blocks.items():
            for each in cases[case]:
                jump.add_case(INT64(each), block)
            builder.position_at_end(block)
            builder.store(body(case), slot)
            builder.branch(after)
        builder.position_at_end(after)
        return builder.load(slot)

    def by_class(
        self,
        value: Any,
        owner: ObjectOf,
        case_of: Callable[[type], Any],
        result: Shape,
        body: Callable[[Any], Any],
    ) -> Any:
        """Dynamic dispatch, among the classes that are present."""
        cases: dict[Any, list[int]] = {}
        for kind in self.program.present(owner.kind):
            cases.setdefault(case_of(kind), []).append(self.program.tags[kind])
        if not cases:
            self.fail_if(cgutils.true_bit, AttributeError, f"a {owner} is used, but the model holds none")
            return self.context.get_constant_null(numba_type(result))
        if self.translation.checked:
            self.refuse_none(value, f"a {owner}")
        return self.switch(
            self.load_word(value, INT64, "tag") if len(cases) > 1 else None, cases, result, body
        )

    def call_method(
        self, value: Any, owner: ObjectOf, name: str, arguments: Sequence[tuple[Any, Any]]
    ) -> Any:
        """`arguments` are pairs of a value and its type."""
        self.translation.note_read(owner.kind, name)
        signature = declared(method_of(owner.kind, name)[0], owner)

        def annotated(each: shapes.Signature) -> list[Shape]:
            return [shapes.as_annotated(shape) for shape in (*each.parameters.values(), each.result)]

        def call(case: tuple[FunctionType, type]) -> Any:
            function, definer = case[0], ObjectOf(case[1], owner.arguments)
            own = declared(function, definer)
            if annotated(own) != annotated(signature):
                raise Refusal(f"{definer.kind.__name__}.{name} must be annotated just as {owner}.{name} is")
            result = self.call_defined(function, definer, value, self.converted(arguments, own))
            return self.convert(result, numba_type(own.result), signature.result)

        return self.by_class(value, owner, lambda kind: method_of(kind, name), signature.result, call)

    def converted(self, arguments: Sequence[tuple[Any, Any]], signature: shapes.Signature) -> list[Any]:
        pairs = zip(arguments, signature.parameters.values(), strict=True)
        return [self.convert(value, kind, shape) for (value, kind), shape in pairs]

    def call_defined(self, function: FunctionType, owner: ObjectOf, value: Any, values: list[Any]) -> Any:
        """Call this very function, whatever overrides it."""
        signature = declared(function, owner)
        parameters = (owner, *signature.parameters.values())
        if "is_interpreted" in vars(function):
            return self.call_python(function.__qualname__, parameters, [value, *values], signature.result)
        if is_ours(function) and signature.result == NONE and _does_nothing(function):
            return self.context.get_dummy_value()
        return self.call_unit(
            Unit(function, parameters, signature.result, self.program.is_checked(function, owner.kind)),
            [value, *values],
        )

    def call_unit(self, unit: Unit, values: list[Any]) -> Any:
        units = self.translation.units
        if unit not in units:
            units.append(unit)
        self.translation.calls[unit] += 1
        convention = self.context.call_conv
        result, parameters = numba_type(unit.result), [numba_type(shape) for shape in unit.parameters]
        if unit == self.translation.current:
            callee = self.builder.function
        else:
            kind, name = convention.get_function_type(result, parameters), symbol(unit, units.index(unit))
            callee = cgutils.get_or_insert_function(self.builder.module, kind, name)
        is_counted = unit.checked and not is_ours(unit.function)
        with self._one_call_deeper() if is_counted else contextlib.nullcontext():
            code, value = self._call(callee, result, parameters, values)
        with self.builder.if_then(self.builder.icmp_signed("!=", code, code.type(0)), likely=False):
            self.builder.ret(code)
        return value

    def _call(self, callee: Any, result: Any, parameters: list[Any], values: list[Any]) -> tuple[Any, Any]:
        """Returns the callee's status, which is 0 unless it raised an exception, and its result.

        Nothing catches an exception, so the callee is given our own place for one. Numba's way of calling
        needs four times as many instructions, and most of a program's instructions are calls.
        """
        builder = self.builder
        slot = cgutils.alloca_once(builder, callee.args[0].type.pointee)
        arguments = self.context.get_arg_packer(parameters).as_arguments(builder, values)
        code = builder.call(callee, [slot, builder.function.args[1], *arguments])
        return code, self.context.get_returned_value(builder, result, builder.load(slot))

    @contextlib.contextmanager
    def _one_call_deeper(self) -> Iterator[None]:
        """Count the calls under way, so that endless recursion raises before the stack is full."""
        builder, module = self.builder, self.builder.module
        if "sojourn_depth" not in module.globals:
            ir.GlobalVariable(module, INT64, "sojourn_depth").initializer = INT64(0)
        counter = module.globals["sojourn_depth"]
        depth = self.load_word(counter, INT64, "depth")
        with builder.if_then(builder.icmp_signed(">=", depth, INT64(USUAL_DEPTH)), likely=False):
            kind = ir.FunctionType(ir.IntType(32), [])
            limit = builder.call(cgutils.get_or_insert_function(module, kind, "Py_GetRecursionLimit"), [])
            for most in (builder.sext(limit, INT64), INT64(MAX_DEPTH)):
                is_too_deep = builder.icmp_signed(">=", depth, most)
                self.fail_if(is_too_deep, RecursionError, "maximum recursion depth exceeded")
        self.store_word(counter, builder.add(depth, INT64(1)), "depth")
        yield
        self.store_word(counter, builder.sub(self.load_word(counter, INT64, "depth"), INT64(1)), "depth")

    def call_object(self, symbol: str, *arguments: Any) -> Any:
        """Call the Python function that `machine` gives this symbol, and pass on what it raises."""
        builder, module = self.builder, self.builder.module
        kind = ir.FunctionType(POINTER, [POINTER, POINTER], var_arg=True)
        call = cgutils.get_or_insert_function(module, kind, "PyObject_CallFunction")
        call.attributes.add("cold")
        receiver = module.globals.get(symbol) or ir.GlobalVariable(module, ir.IntType(8), symbol)
        answer = builder.call(call, [receiver, *arguments])
        with builder.if_then(cgutils.is_null(builder, answer), likely=False):
            self.context.call_conv.return_exc(builder)
        return answer

    def call_python(self, name: str, parameters: Sequence[Shape], values: list[Any], result: Shape) -> Any:
        """CompiledModel.answer is the other end."""
        builder, module = self.builder, self.builder.module
        words = max(2, sum(map(shapes.words_in, parameters)))
        with builder.goto_entry_block():
            buffer = builder.bitcast(builder.alloca(ir.ArrayType(INT64, words)), POINTER)
        offset = 0
        for shape, value in zip(parameters, values, strict=True):
            self.store(self.at(buffer, offset), value, shape, "call")
            offset += WORD * shapes.words_in(shape)
        texts = [self.context.insert_const_string(module, text) for text in ("sL", name)]
        self.call_object(CALLBACK_SYMBOL, *texts, builder.ptrtoint(buffer, INT64))
        # The answer is None, whose reference count need not be kept.
        return self.context.get_dummy_value() if result == NONE else self.load(buffer, result, "call")

    # Other values.

    def as_subject(self, value: Any, kind: Any) -> Any:
        builder = self.builder
        if kind == types.none:
            return self.pair(INT64(SUBJECT_KINDS.index(NONE)), INT64(0))
        if isinstance(kind, types.Float):
            word = builder.bitcast(self.context.cast(builder, value, kind, types.float64), INT64)
            return self.pair(INT64(SUBJECT_KINDS.index(FLOAT)), word)
        if isinstance(kind, types.Integer | types.Boolean):
            index = SUBJECT_KINDS.index(BOOL if isinstance(kind, types.Boolean) else INT)
            return self.pair(INT64(index), self.context.cast(builder, value, kind, types.int64))
        indexes = [INT64(SUBJECT_KINDS.index(each)) for each in (NONE, OBJECT)]
        return self.pair(
            builder.select(cgutils.is_null(builder, value), *indexes), builder.ptrtoint(value, INT64)
        )

    def constant(self, value: Any, shape: Shape) -> Any:
        value = frozen(value)
        kind = self.context.typing_context.resolve_value_type(value)
        return self.convert(self.context.get_constant_generic(self.builder, kind, value), kind, shape)


def _does_nothing(function: FunctionType) -> bool:
    """Whether it is empty, as most methods of a behaviour are. Such a method need not be translated."""
    empty = ("RESUME", "NOP", "LOAD_CONST", "LOAD_COMMON_CONSTANT", "RETURN_VALUE", "RETURN_CONST")
    return all(each.opname in empty for each in dis.get_instructions(function))
