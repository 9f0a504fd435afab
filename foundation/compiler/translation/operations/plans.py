"""What a rule returns, and the helpers that rules share.

A rule is a function `rule(function, *operand_types)`. It returns a Plan, or None if it does not apply to
operands of those types. So the type of an operation and its instructions are written in one place.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.datamodel import models, register_default
from numba.core.imputils import lower_builtin, lower_constant
from numba.core.registry import cpu_target
from numba.core.typing import templates

from ...machine import CALCULATE_SYMBOL
from ...shapes import WORD
from ..inference.number_types import (
    BOOL,
    FLOAT,
    INT,
    LARGE,
    NONE,
    SCALARS,
    Either,
    WideInt,
    is_scalar,
    one_of,
)
from ..inference.object_types import OurCallable, Refusal, describe
from ..lowering.emit import DOUBLE, INT64, POINTER, Emitter


class Plan(NamedTuple):
    result: Any  # the type of the result
    build: Callable[..., Any]  # build(emit, *operands) emits the instructions, and returns the result


Rule = Callable[..., Plan | None]


def planned(rules: Sequence[Rule], function: Any, *kinds: Any) -> Plan | None:
    """The plan of the first rule that applies. An operand such as `int | None` gets one for each type."""
    for index, kind in enumerate(kinds):
        if isinstance(kind, Either):
            return _for_each_alternative(rules, function, kinds, index)
    return next(filter(None, (rule(function, *kinds) for rule in rules)), None)


def _for_each_alternative(rules: Sequence[Rule], function: Any, kinds: Any, index: int) -> Plan | None:
    cases = {each: (*kinds[:index], each, *kinds[index + 1 :]) for each in kinds[index].kinds}
    plans = {each: plan for each, case in cases.items() if (plan := planned(rules, function, *case))}
    errors = {each: _type_error(function, case) for each, case in cases.items() if each not in plans}
    if not plans or not all(errors.values()):
        return None
    result = _any_of([plan.result for plan in plans.values()])

    def build(emit: Emitter, *values: Any) -> Any:
        def case(each: Any, value: Any) -> Any:
            operands = (*values[:index], value, *values[index + 1 :])
            return cast(emit, plans[each].build(emit, *operands), plans[each].result, result)

        return by_alternative(emit, values[index], list(plans), case, errors)

    return None if result is None else Plan(result, build)


def _any_of(kinds: list[Any]) -> Any:
    if len(set(kinds)) == 1:
        return kinds[0]
    if all(isinstance(each, types.BaseTuple) for each in kinds):
        return types.Tuple([one_of(items) for items in zip(*kinds, strict=True)])
    return one_of(kinds) if all(map(is_scalar, kinds)) else None


def _type_error(function: Any, kinds: Sequence[Any]) -> str:
    """The message of the TypeError that Python raises for operands of these types; "" if it raises none."""
    samples = {NONE: None, FLOAT: 1.0, BOOL: True}
    error = error_of(function, *(samples.get(types.unliteral(each), 1) for each in kinds))
    return str(error) if isinstance(error, TypeError) else ""


def error_of(function: Any, *arguments: Any) -> Exception | None:
    """What Python raises, so that compiled code can raise the same with the same words."""
    try:
        function(*arguments)
    except (ArithmeticError, TypeError, ValueError) as error:
        return error
    return None


def fail_as_python(emit: Emitter, condition: Any, function: Any, *arguments: Any) -> None:
    """If the condition holds, raise what `function(*arguments)` raises."""
    error = error_of(function, *arguments)
    assert error is not None
    emit.fail_if(condition, type(error), str(error))


def constant(value: Any) -> Plan:
    """A result that is known while compiling."""
    kind = cpu_target.typing_context.resolve_value_type(value)
    return Plan(kind, lambda emit, *_: emit.context.get_constant_generic(emit.builder, kind, value))


def by_numba(function: Any, *kinds: Any) -> Plan | None:
    """The rule for where Numba's own operation, or one that we registered with it, agrees with Python."""
    context = cpu_target.typing_context
    callee = context.resolve_value_type(function)
    signature = context.resolve_function_type(callee, kinds, {})

    def build(emit: Emitter, *values: Any) -> Any:
        operands = [cast(emit, *each) for each in zip(values, kinds, signature.args, strict=True)]
        return emit.context.get_function(callee, signature)(emit.builder, operands)

    return signature and Plan(signature.return_type, build)


def converting(kinds: Sequence[Any], wanted: Sequence[Any], plan: Plan | None) -> Plan | None:
    """The same plan, after the operands are converted to the wanted types."""

    def build(emit: Emitter, *values: Any) -> Any:
        assert plan is not None
        return plan.build(emit, *(cast(emit, *each) for each in zip(values, kinds, wanted, strict=True)))

    return plan and Plan(plan.result, build)


# Helpers that emit instructions.


def cast(emit: Emitter, value: Any, kind: Any, wanted: Any) -> Any:
    return emit.context.cast(emit.builder, value, kind, wanted)


def by_alternative(
    emit: Emitter, either: Any, kinds: list[Any], case: Callable[[Any, Any], Any], errors: dict[Any, str]
) -> Any:
    """`case(kind, value)` for the one of `kinds` that an Either holds. A kind in `errors` is a TypeError."""
    tag, word = (emit.builder.extract_value(either, part) for part in range(2))

    def holds(kind: Any) -> Any:
        return emit.is_any(tag, [SCALARS.index(kind)])

    def first_of(kind: Any, *rest: Any) -> Any:
        if rest:
            return emit.choose(holds(kind), lambda: first_of(kind), lambda: first_of(*rest))
        return case(kind, from_word(emit, word, kind))

    for kind, message in errors.items():
        emit.fail_if(holds(kind), TypeError, message)
    return first_of(*kinds)


def from_word(emit: Emitter, word: Any, kind: Any) -> Any:
    if kind == NONE:
        return emit.context.get_dummy_value()
    if kind == FLOAT:
        return emit.builder.bitcast(word, DOUBLE)
    return emit.builder.trunc(word, ir.IntType(1)) if kind == BOOL else word


def call_c_function(emit: Emitter, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [each.type for each in values])
    return emit.builder.call(cgutils.get_or_insert_function(emit.builder.module, kind, name), values)


def ask_python(emit: Emitter, function: Any, kinds: Sequence[Any], values: Sequence[Any], result: Any) -> Any:
    """Have Python itself call the function, which takes about half a microsecond. See `calculating`."""
    builder, module = emit.builder, emit.builder.module
    letters, words = "ss", []
    for kind, value in zip(kinds, values, strict=True):
        if isinstance(kind, WideInt):
            shifts = range((kind.bits - 1) // 64 * 64, -1, -64)
            letters += f"(L{'K' * (len(shifts) - 1)})"
            words += [builder.trunc(builder.ashr(value, value.type(shift)), INT64) for shift in shifts]
        else:
            letters += "d" if kind == FLOAT else "L"
            words.append(value if kind == FLOAT else cast(emit, value, kind, INT))
    items = list(result) if isinstance(result, types.BaseTuple) else [result]
    layout = "".join({FLOAT: "f", LARGE: "w"}.get(each, "i") for each in items)
    name = f"{getattr(function, '__module__', 'numpy')}:{function.__name__}"
    texts = [emit.context.insert_const_string(module, text) for text in (letters, name, layout)]
    answer = emit.call_object(CALCULATE_SYMBOL, *texts, *words)
    place, numbers = call_c_function(emit, "PyBytes_AsString", POINTER, answer), []
    for item in items:
        stored = ir.IntType(LARGE.bits) if item == LARGE else INT64
        word = builder.load(builder.bitcast(place, stored.as_pointer()), align=WORD)
        numbers.append(from_word(emit, word, item))
        place = emit.at(place, stored.width // 8)
    call_c_function(emit, "Py_DecRef", ir.VoidType(), answer)
    return emit.context.make_tuple(builder, result, numbers) if len(items) > 1 else numbers[0]


def in_python(function: Any, kinds: Sequence[Any], result: Any) -> Plan:
    """The plan that always leaves the calculation to Python."""
    return Plan(result, lambda emit, *values: ask_python(emit, function, kinds, values, result))


# How Numba sees an operation: as a call of a value of this type.


class OperationType(OurCallable):
    def __init__(self, function: Any, rules: tuple[Rule, ...], title: str) -> None:
        self.function = function
        self.rules = rules
        super().__init__(title, function, rules)

    def get_impl_key(self, signature: Any) -> Any:
        return OperationType

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        plan = None if keywords else planned(self.rules, self.function, *arguments)
        if plan is None:
            given = [*map(describe, arguments), *(f"{name}=" for name in keywords)]
            raise Refusal(
                f"compiled code cannot use {self} on ({', '.join(given)}). Write it in another way, "
                "or do it in a method marked @interpreted"
            )
        return templates.Signature(plan.result, tuple(arguments), self)


register_default(OperationType)(models.OpaqueModel)


@lower_constant(OperationType)
def _operation(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    return POINTER(None)


@lower_builtin(OperationType, OperationType, types.VarArg(types.Any))
def _operate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    operation, *kinds = signature.args
    plan = planned(operation.rules, operation.function, *kinds)
    assert plan is not None
    return plan.build(Emitter(context, builder), *values[1:])
