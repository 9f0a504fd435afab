"""The pass that puts our operations in place of Numba's, and refuses what is not in the table.

It runs before types are known. `a + b` becomes a call of an `OperationType`, which picks a rule from the
table once Numba has found the types of `a` and `b`.
"""

from __future__ import annotations

import operator
from collections import defaultdict
from types import FunctionType, ModuleType
from typing import Any

from numba.core import ir, utils

from ....intrinsics import wrapping_add
from ...program.advice import IN_PYTHON
from ..inference.number_types import INT, LARGE, type_of_int
from ..inference.object_types import Refusal, Typed, typed_global
from ..lowering.units import under_way
from . import integers
from .intrinsics import INTRINSICS
from .members import with_members
from .plans import OperationType, Plan, Rule
from .table import ADMITTED, FOR_OUR_CODE, KEYWORDS, MAY_PRECEDE_A_MASK


def operation(function: Any, rules: tuple[Rule, ...], loc: Any) -> ir.Global:
    symbol = utils.OPERATORS_TO_BUILTINS.get(function)
    title = f"'{symbol}'" if symbol else f"{function.__name__}()"
    return ir.Global("operation", Typed(function, OperationType(function, rules, title)), loc)


def _for_members(function: Any, *kinds: Any) -> Plan | None:
    """The last rule of every operation: a member of an IntEnum counts as its value."""
    return with_members(ADMITTED.get(function, ()), function, *kinds)


def substitute_operations(function: Any) -> None:
    _Substitution(function).run()


class _Substitution:
    def __init__(self, function: Any) -> None:
        self.function = function
        self.uses_table = under_way[-1].unit.uses_table
        self.statements = [each for block in function.blocks.values() for each in block.body]
        self.definitions = {
            each.target.name: each.value for each in self.statements if isinstance(each, ir.Assign)
        }
        self.uses = defaultdict(list)
        for statement in self.statements:
            for name in names_read(statement):
                self.uses[name].append(statement)

    def run(self) -> None:
        for block in self.function.blocks.values():
            self.scope, self.body = block.scope, []
            for statement in block.body:
                if isinstance(statement, ir.Assign):
                    statement = ir.Assign(self._substitute(statement), statement.target, statement.loc)
                self.body.append(statement)
            block.body = self.body

    def _substitute(self, statement: ir.Assign) -> Any:
        value, loc = statement.value, statement.loc
        known = self._known_value(value) if not isinstance(value, ir.Var) else None
        if isinstance(known, FunctionType) and known in INTRINSICS:
            return operation(known, INTRINSICS[known], loc)
        if not self.uses_table:
            is_replaced = callable(known) and known in FOR_OUR_CODE
            return operation(known, FOR_OUR_CODE[known], loc) if is_replaced else value
        if function := _operator_of(value):
            rules = (*ADMITTED.get(function, ()), _for_members)
            if function in MAY_PRECEDE_A_MASK and self._is_only_masked(statement.target.name):
                rules = (integers.before_mask, *rules)
            operands = [value.value] if value.op == "unary" else [value.lhs, value.rhs]
            return ir.Expr.call(self._variable(operation(function, rules, loc)), operands, (), loc)
        if isinstance(value, ir.Expr) and value.op == "call":
            return self._without_keywords(value)
        if type(known) is int and type_of_int(known) != INT:
            if type_of_int(known) is None:
                raise Refusal(
                    f"compiled code cannot use an int of more than {LARGE.bits} bits. {IN_PYTHON}", loc
                )
            return ir.Global("large", Typed(known, LARGE), loc)
        if isinstance(known, FunctionType) and isinstance(value, ir.Expr):
            return ir.Global(known.__name__, typed_global(known), loc)  # as in `helpers.travel_time(...)`
        if callable(known) and not isinstance(known, FunctionType) and not _is_exception(known):
            if known not in ADMITTED:
                raise Refusal(f"compiled code cannot use {self._name_of(value)}. {IN_PYTHON}", loc)
            return operation(known, (*ADMITTED[known], _for_members), loc)
        return value

    def _variable(self, value: Any) -> ir.Var:
        variable = self.scope.make_temp(value.loc)
        self.body.append(ir.Assign(value, variable, value.loc))
        return variable

    def _known_value(self, value: Any) -> Any:
        """What a constant, a global or a member of a module is. None for anything else."""
        if isinstance(value, ir.Var):
            return self._known_value(self.definitions.get(value.name))
        if isinstance(value, ir.Const | ir.Global | ir.FreeVar):
            is_wrapped = isinstance(value.value, Typed) and isinstance(value.value.value, FunctionType)
            return value.value.value if is_wrapped else value.value
        if isinstance(value, ir.Expr) and value.op == "getattr":
            module = self._known_value(value.value)
            return getattr(module, value.attr, None) if isinstance(module, ModuleType) else None
        return None

    def _name_of(self, value: Any) -> str:
        return (
            f"{self._known_value(value.value).__name__}.{value.attr}"
            if isinstance(value, ir.Expr)
            else value.name
        )

    def _without_keywords(self, call: ir.Expr) -> ir.Expr:
        function = self._known_value(call.func)
        if function is zip and [self._known_value(each) for _, each in call.kws] == [False]:  # strict=False
            return ir.Expr.call(call.func, call.args, (), call.loc, call.vararg)
        if not callable(function) or function not in KEYWORDS:
            return call
        arguments, keywords = list(call.args), dict(call.kws)
        for name, default in list(KEYWORDS[function].items())[len(arguments) :]:
            if name in keywords:
                arguments.append(keywords.pop(name))
            elif default is ...:
                break
            else:
                arguments.append(self._variable(ir.Const(default, call.loc)))
        return ir.Expr.call(call.func, arguments, list(keywords.items()), call.loc, call.vararg)

    def _is_only_masked(self, name: str) -> bool:
        """Whether each use of a variable is in `&` or `%`, or in arithmetic that only leads to those."""

        def leads_to_mask(use: Any) -> bool:
            value: Any = use.value if isinstance(use, ir.Assign) else None
            function = _operator_of(value)
            if (
                function in (operator.mod, operator.lshift, operator.rshift, operator.pow)
                and value.rhs.name == name
            ):
                return False
            if function in (operator.and_, operator.mod):
                return True
            if function in MAY_PRECEDE_A_MASK or isinstance(value, ir.Var):
                return self._is_only_masked(use.target.name)
            is_call = isinstance(value, ir.Expr) and value.op == "call"
            return is_call and self._known_value(value.func) is wrapping_add

        return bool(self.uses[name]) and all(map(leads_to_mask, self.uses[name]))


def names_read(statement: Any) -> set[str]:
    """The variables whose values a statement uses."""
    if not isinstance(statement, ir.Assign):
        return {each.name for each in statement.list_vars()}
    if isinstance(statement.value, ir.Expr):
        return {each.name for each in statement.value.list_vars()}
    return {statement.value.name} if isinstance(statement.value, ir.Var) else set()


def _operator_of(value: Any) -> Any:
    if isinstance(value, ir.Expr) and value.op in ("unary", "binop", "inplace_binop"):
        return value.immutable_fn if value.op == "inplace_binop" else value.fn
    return None


def _is_exception(value: Any) -> bool:
    return isinstance(value, type) and issubclass(value, BaseException)
