"""What cannot be compiled, found and said in plain words."""

from __future__ import annotations

import linecache
import re
from types import FunctionType
from typing import Any

from numba.core import ir, types
from numba.core.compiler_machinery import AnalysisPass, register_pass

from ...compilable import NotCompilable
from .. import shapes
from ..program import is_ours
from . import typing_rules as rules
from .emit import Unit, under_way
from .typing_rules import Refusal

ADVICE = "Do that in __init__ or in a method marked @interpreted"
# Values that live in registers. Anything else would need Numba's allocator and reference counts.
PLAIN = (
    *(types.Number, types.Boolean, types.NoneType, types.BaseTuple, types.Pair, types.StringLiteral),
    *(types.RangeType, types.RangeIteratorType, types.EnumerateType, types.ZipType, types.UniTupleIter),
    *(types.Function, types.NumberClass, types.Module, types.ExceptionClass, types.ExceptionInstance),
    *(rules.Keyed, rules.ListIterator),
)


@register_pass(mutates_CFG=False, analysis_only=True)
class RefuseSyntax(AnalysisPass):
    _name = "sojourn_refuse_syntax"

    def __init__(self) -> None:
        AnalysisPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        made = {
            "build_list": "a list",
            "build_map": "a dict",
            "build_set": "a set",
            "make_function": "a function",
        }
        for block in state.func_ir.blocks.values():
            for statement in block.body:
                value = getattr(statement, "value", None)
                if isinstance(value, ir.Expr) and value.op in made:
                    raise Refusal(f"compiled code cannot make {made[value.op]}. {ADVICE}", statement.loc)
                if isinstance(value, ir.Global) and value.name in ("print", "str", "super", "isinstance"):
                    what = "format text" if value.name == "str" else f"call {value.name}()"
                    hint = "Write Base.method(self)" if value.name == "super" else ADVICE
                    raise Refusal(f"compiled code cannot {what}. {hint}", statement.loc)
                if isinstance(value, ir.Global) and value.name == "exception_check":
                    raise Refusal(f"compiled code cannot catch exceptions. {ADVICE}", statement.loc)
        return False


@register_pass(mutates_CFG=False, analysis_only=True)
class RefuseTypes(AnalysisPass):
    """Left to itself, Numba would cut a float down to fit an int field."""

    _name = "sojourn_refuse_types"

    def __init__(self) -> None:
        AnalysisPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        kinds = state.typemap
        for block in state.func_ir.blocks.values():
            for statement in block.body:
                if isinstance(statement, ir.SetAttr):
                    _check_store(kinds[statement.target.name], statement, kinds[statement.value.name])
                elif isinstance(statement, ir.Assign):
                    _check_value(kinds[statement.target.name], statement, kinds)
        return False


def _check_store(target: Any, statement: Any, value: Any) -> None:
    fields = shapes.layout(target.shape) if isinstance(target, rules.ObjectType) else {}
    place = f"{target}.{statement.attr}"
    if statement.attr not in fields:
        raise Refusal(f"{place} is assigned, so it must be declared as a field, with its type", statement.loc)
    rules.require_fit(value, fields[statement.attr].shape, place, statement.loc)


def _check_value(kind: Any, statement: Any, kinds: Any) -> None:
    value = statement.value
    if isinstance(value, ir.Expr) and value.op == "cast":  # what a `return` gives back
        rules.require_fit(kinds[value.value.name], under_way[-1].unit.result, "the result", statement.loc)
    is_random = "random" in str(getattr(kind, "pymod", ""))
    if is_random:
        raise Refusal("compiled code draws random numbers from a stream, so that runs repeat", statement.loc)
    if not isinstance(kind, PLAIN):
        raise Refusal(f"compiled code cannot hold a value of type {kind}. {ADVICE}", statement.loc)


class Obstacles:
    """Collects what keeps the functions of one program from compiling."""

    def __init__(self) -> None:
        self.found: list[NotCompilable] = []

    def add(self, error: Exception, unit: Unit) -> None:
        """Record the error that stopped the translation of `unit`."""
        self.found.append(error if isinstance(error, NotCompilable) else in_plain_words(error, unit.function))

    def raise_if_any(self) -> None:
        if self.found:
            raise NotCompilable("\n".join(dict.fromkeys(map(str, self.found))))


def in_plain_words(error: Exception, function: FunctionType) -> NotCompilable:
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    text = re.sub(r"Literal\[(\w+)\]\([^()]*\)|\b(int|float)64\b", lambda found: found[1] or found[2], text)
    if Refusal.MARK in text:
        reason = text.split(Refusal.MARK)[1]
        if is_ours(function):  # the fault is in the user's method that it calls, which the reason names
            return NotCompilable(f"{reason}.")
    elif found := re.search(r"Untyped global name '(\w+)'", text):
        reason = f"compiled code cannot use '{found[1]}'. {ADVICE}"
    elif found := re.search(r"Unknown attribute '(\w+)' of type (?:Module\(<module '([\w.]+)'|(\S+))", text):
        reason = f"compiled code cannot use {found[2] or found[3]}.{found[1]}. {ADVICE}"
    elif found := re.search(r">>> (\w+)\((.*)\)", text):
        reason = f"compiled code cannot do {found[1]}({found[2]}). {ADVICE}"
    elif found := re.search(r"Cannot unify (.*) and (.*) for '(\w+)", text):
        reason = f"'{found[3]}' holds both {found[1]} and {found[2]}; a compiled variable keeps one type"
    elif found := re.search(r"No conversion from (.*) to (.*) for '\$", text):
        reason = f"it returns {found[1]} but is annotated to return {found[2]}"
    else:
        lines = [line for line in text.splitlines() if line.strip() and not line.startswith("Failed in")]
        reason = f"Numba says: {lines[0].strip().removesuffix('.') if lines else type(error).__name__}"
    file = function.__code__.co_filename
    line = getattr(getattr(error, "loc", None), "line", None) or function.__code__.co_firstlineno
    source = linecache.getline(file, line).strip()
    title = function.__qualname__.rpartition("<locals>.")[2]
    return NotCompilable(f"{title} ({file}, line {line}): {reason}." + (f"\n    {source}" if source else ""))
