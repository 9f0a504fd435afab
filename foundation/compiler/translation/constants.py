"""The pass that puts constants in place of the names that a function takes from outside itself.

`Status.IDLE`, `settings.rate`, `RATES[2]` and `LIMITS["queue"]` are looked up here, before Numba sees them.
program/reach.py finds the same names, so that a later change to one of them is noticed.
"""

from __future__ import annotations

import contextlib
import copy
import numbers
import operator
from collections import defaultdict
from collections.abc import Iterator
from enum import Enum, EnumType, Flag
from types import FunctionType, ModuleType
from typing import Any

from numba.core import ir, ir_utils

from ...compilable import Compilable
from ..program import advice
from ..program.names import MISSING, TABLES, attribute_of, is_method_of, is_ours, is_static
from ..rewriting import rewritten, stand_ins
from ..shapes import ObjectOf, layout
from .inference.object_types import Refusal, typed_global
from .inference.tables import NotATable, frozen
from .lowering.units import under_way
from .operations.substitution import names_read


def resolve_constants(function: Any) -> None:
    _Resolution(function).run()


class _DictMethod:
    """`TABLE.get`, before it is called."""

    def __init__(self, table: dict[Any, Any], name: str) -> None:
        self.table, self.name = table, name


class _Resolution:
    def __init__(self, function: Any) -> None:
        self.function = function
        self.translation = under_way[-1]
        self.known: dict[str, Any] = {}  # the Global, FreeVar or Const that each of Numba's temporaries holds
        self.looped_over: set[str] = set()  # the variables that were given to a stand-in

    def run(self) -> None:
        if not is_ours(self.translation.unit.function):
            self._look_up_names()
        while self._inline_one():
            pass
        uses = defaultdict(list)
        for _, statement in self._statements():
            for name in names_read(statement):
                uses[name].append(statement)
        for block, statement in self._statements():
            if not isinstance(statement, ir.Assign):
                continue
            name, value = statement.target.name, statement.value
            if isinstance(value, ir.Expr) and value.op == "build_set":
                if all(self._kind_of_use(each) == "in" for each in uses[name]):
                    statement.value = ir.Expr.build_tuple(value.items, value.loc)
            elif _is_name(value):
                if name in self.known and not uses[name]:
                    block.body[:] = [each for each in block.body if each is not statement]
                else:
                    statement.value = self._for_numba(value, self._kinds_of_use(name, uses[name]))

    def _statements(self) -> Iterator[tuple[Any, Any]]:
        return iter([(block, each) for block in self.function.blocks.values() for each in block.body])

    def _value(self, variable: Any) -> Any:
        return self.known[variable.name].value if variable.name in self.known else MISSING

    def _look_up_names(self) -> None:
        definitions = ir_utils.build_definitions(self.function.blocks)
        values = defaultdict(list)
        for _, statement in self._statements():
            if not isinstance(statement, ir.Assign):
                continue
            value, name = statement.value, statement.target.name
            if isinstance(value, ir.Expr) and value.op == "getattr" and value.attr == "fget":
                statement.value = value.value  # `super().name` for a property; `Base.name` is its getter
            elif isinstance(value, ir.Expr) and (found := self._looked_up(value, definitions)):
                statement.value = ir.Global(*found, value.loc)
            elif isinstance(value, ir.Var) and name[0] == "$" and _is_name(self.known.get(value.name)):
                statement.value = copy.copy(self.known[value.name])  # it is carried past an `if ... else`
            if name[0] == "$" and isinstance(statement.value, ir.Global | ir.FreeVar | ir.Const):
                values[name].append(statement.value.value)
                is_last = len(values[name]) == len(definitions[name])
                if is_last and all(each is statement.value.value for each in values[name]):
                    self.known[name] = statement.value

    def _looked_up(self, value: ir.Expr, definitions: Any) -> tuple[str, Any] | None:
        """The name and the value of an expression that is a constant."""
        if value.op not in ("getattr", "getitem", "call"):
            return None
        source = value.func if value.op == "call" else value.value
        holder, title = self._value(source), getattr(self.known.get(source.name), "name", "")
        found = MISSING
        if value.op == "call":
            if isinstance(holder, _DictMethod) and holder.name != "get" and not value.args:
                return title, list(getattr(holder.table, holder.name)())
        elif value.op == "getitem":
            key = self._value(value.index)
            if type(holder) in (list, tuple, dict) and key is not MISSING:
                with contextlib.suppress(LookupError, TypeError):  # then it fails when the line runs
                    if isinstance(holder[key], (numbers.Number, Enum, str, tuple, *TABLES)):
                        return f"{title}[{key!r}]", holder[key]
        elif isinstance(holder, dict) and value.attr in ("get", "keys", "values", "items"):
            return title, _DictMethod(holder, value.attr)
        elif holder is not MISSING:
            found = attribute_of(holder, value.attr)
            is_plain = isinstance(found, FunctionType | type) and not is_method_of(holder, value.attr)
            if isinstance(found, property) or (callable(found) and not is_plain):
                return None
        elif any(type(each) is ir.Arg and each.index == 0 for each in definitions[source.name]):  # `self`
            title = source.name
            found = self._class_constant(value.attr) if len(definitions[source.name]) == 1 else MISSING
        return None if found is MISSING else (f"{title}.{value.attr}", found)

    def _class_constant(self, name: str) -> Any:
        """A table, a member or a static method that `self` has from its class, and from every subclass."""
        shape, program = self.translation.unit.parameters[0], self.translation.program
        if not isinstance(shape, ObjectOf):
            return MISSING
        classes = program.present(shape.kind)
        value = getattr(shape.kind, name, MISSING)
        is_constant = isinstance(value, (tuple, frozenset, Enum, *TABLES)) or is_static(shape.kind, name)
        if not is_constant or any(name in layout(ObjectOf(each)) for each in (shape.kind, *classes)):
            return MISSING
        if any(getattr(each, name) is not value for each in classes):
            return MISSING
        self.translation.note_read(shape.kind, name)
        return value

    def _inline_one(self) -> bool:
        """Put the body of a stand-in in place of one call, if there is such a call."""
        for block, statement in self._statements():
            value: Any = getattr(statement, "value", None)
            found = self._stand_in(value) if isinstance(value, ir.Expr) else None
            if found is None:
                continue
            from numba.core import inline_closurecall  # It imports all of Numba's code for arrays.

            stand_in, tables, arguments = found
            place = next(index for index, each in enumerate(block.body) if each is statement)
            variables = [block.scope.make_temp(value.loc) for _ in (stand_in, *tables)]
            constants = [ir.Const(None, value.loc), *tables]
            block.body[place:place] = [
                ir.Assign(*each, value.loc) for each in zip(constants, variables, strict=True)
            ]
            statement.value = ir.Expr.call(variables[0], [*variables[1:], *arguments], (), value.loc)
            before = set(map(id, (each for _, each in self._statements())))
            inline_closurecall.inline_closure_call(self.function, {}, block, place + len(variables), stand_in)
            for _, each in self._statements():
                if id(each) not in before:
                    each.loc = value.loc  # so that an error names the user's line
                    if isinstance(getattr(each, "value", None), ir.Expr):
                        each.value.loc = value.loc
            return True
        return False

    def _stand_in(self, value: ir.Expr) -> tuple[Any, list[Any], list[Any]] | None:
        """The function that does this, the tables that it takes first, and its other arguments."""
        if value.op == "getitem" and type(table := self._value(value.value)) is dict:
            return stand_ins.item_of, self._keys_and_values(table, value.value), [value.index]
        if value.op != "call" or value.kws or value.vararg:
            return None
        called: Any = self._value(value.func)
        if isinstance(called, _DictMethod) and called.name == "get" and len(value.args) in (1, 2):
            return stand_ins.get, self._keys_and_values(called.table, value.func), value.args
        if isinstance(called, type) and issubclass(called, Enum) and not issubclass(called, Flag):
            if len(value.args) != 1:
                return None
            by_value = {each.value: each for each in called.__members__.values()}
            return stand_ins.member_with, self._keys_and_values(by_value, value.func), value.args
        for (builtin, count), stand_in in stand_ins.FOR_BUILTINS.items():
            if called is builtin and len(value.args) == count:
                self.looped_over.add(value.args[0].name)
                return rewritten(stand_in, always=True), [], value.args
        return None

    def _keys_and_values(self, table: dict[Any, Any], variable: Any) -> list[Any]:
        source = self.known[variable.name]
        return [ir.Global(source.name, list(part), source.loc) for part in (table, table.values())]

    def _for_numba(self, source: Any, kinds: set[str]) -> Any:
        """The constant as Numba is given it, which for a table depends on how it is used."""
        value, name = source.value, source.name
        if isinstance(value, FunctionType) or (isinstance(value, type) and issubclass(value, Compilable)):
            return ir.Global(name, typed_global(value), source.loc)
        if isinstance(value, ModuleType) or is_ours(self.translation.unit.function):
            return source
        try:
            if isinstance(value, TABLES) and "change" in kinds:
                raise NotATable("a table outside the model must stay constant, and here it may be changed")
            if isinstance(value, dict | EnumType | set | frozenset):
                # Looping over these gives their keys or members. A set has no order that we could promise.
                allowed = {"in", "len"} if isinstance(value, set | frozenset) else {"in", "len", "loop"}
                if not kinds <= allowed:
                    raise NotATable("it is used here in a way that only Python can")
                value = list(value)
            value = frozen(value, is_looped_over=bool(kinds & {"loop", "index"}))
        except NotATable as error:
            raise Refusal(advice.unusable_table(name, source.value, str(error)), source.loc) from None
        return source if value is source.value else ir.Global(name, value, source.loc)

    def _kinds_of_use(self, name: str, uses: list[Any]) -> set[str]:
        if name in self.looped_over:
            return {"loop"}
        return set(map(self._kind_of_use, uses)) if name[0] == "$" else {"other"}

    def _kind_of_use(self, statement: Any) -> str:
        value = getattr(statement, "value", None)
        if isinstance(statement, ir.SetItem | ir.DelItem):
            return "change"
        if not isinstance(value, ir.Expr):
            return "other"
        if value.op == "call":
            called = self._value(value.func)
            if called is enumerate or called is zip:
                return "loop"
            return "len" if called is len else "other"
        if value.op == "binop" and value.fn is operator.contains:
            return "in"
        if value.op == "getattr":
            return "other" if value.attr in ("index", "count") else "change"
        return {"getiter": "loop", "getitem": "index"}.get(value.op, "other")


def _is_name(value: Any) -> bool:
    return isinstance(value, ir.Global | ir.FreeVar)
