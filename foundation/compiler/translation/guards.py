"""Passes that keep Python's meaning where Numba's own would not.

They read `:=` and chained assignments rightly, notice a variable that has no value yet, and notice Ctrl-C.
"""

from __future__ import annotations

import dis
from types import FunctionType
from typing import Any

from llvmlite import ir as llvm
from numba.core import bytecode, cgutils, interpreter, ir, lowering
from numba.core.analysis import compute_cfg_from_blocks

from ..program import is_ours
from .inference.number_types import NONE
from .inference.object_types import Refusal
from .lowering.emit import INT64, Emitter
from .lowering.units import under_way
from .operations.plans import Plan, call_c_function
from .operations.substitution import names_read, operation

TURNS_BETWEEN_SIGNAL_CHECKS = 256


class _Interpreter(interpreter.Interpreter):
    def _remove_unused_temporaries(self) -> None:
        """Numba's own also merges `t = f(); x = t`, which is wrong where `t` is used again, as after `:=`."""
        unused = self.assigner.unused_dests - set(self.dfainfo.outgoing_phis.values())
        block = self.current_block
        block.body = [
            each for each in block.body if not (isinstance(each, ir.Assign) and each.target.name in unused)
        ]


class _InterpreterOfOurCode(interpreter.Interpreter):
    def post_process(self, peepholes: Any, function: Any) -> Any:
        """Numba would search the function for `with`, `*items` and `**keywords`, which our code lacks."""
        return function


def read_bytecode(function: FunctionType) -> Any:
    """Turn Python's bytecode into Numba's own form of a function."""
    identity = bytecode.FunctionIdentity.from_function(function)
    reader = _Interpreter if under_way[-1].unit.uses_table else _InterpreterOfOurCode
    return reader(identity).interpret(bytecode.ByteCode(identity))


def guard_unassigned(function: Any) -> None:
    """Give a flag to each variable that may be read before it is assigned, and test it at that read."""
    if not under_way[-1].unit.uses_table:
        return
    _refuse_lost_changes(function)
    blocks = function.blocks
    first = blocks[min(blocks)]
    doubtful = _doubtful_reads(blocks)
    flags = {name: first.scope.make_temp(first.loc) for name in sorted(set().union(*doubtful.values()))}
    for block in blocks.values():
        body = [_set_flag(flag, False) for flag in flags.values()] if block is first else []
        for statement in block.body:
            for name in sorted(doubtful.get(id(statement), ())):
                body += _test_flag(flags[name], name, block.scope, statement.loc)
            body.append(statement)
            if isinstance(statement, ir.Assign) and statement.target.name in flags:
                body.append(_set_flag(flags[statement.target.name], True))
        block.body = body


def _refuse_lost_changes(function: Any) -> None:
    """Numba would set a variable to zero for `del x`, and take `x` for a local after `nonlocal x`."""
    code = function.func_id.code
    for each in dis.get_instructions(code):
        if each.opname == "DELETE_FAST":
            reason = f"delete the variable '{each.argval}'. Leave the del out"
        elif each.opname == "STORE_DEREF" and each.argval in code.co_freevars:
            reason = f"assign the nonlocal '{each.argval}'. Keep it in a field"
        else:
            continue
        loc = function.loc.with_lineno(each.positions and each.positions.lineno)
        raise Refusal(f"compiled code cannot {reason}", loc)


def _doubtful_reads(blocks: Any) -> dict[int, set[str]]:
    """For each statement, by its id: the variables that it reads and that some path leaves unassigned."""
    graph = compute_cfg_from_blocks(blocks)
    assigns = {label: {each.target.name for each in blocks[label].find_insts(ir.Assign)} for label in blocks}
    # Start from none unassigned, except at the entry, and spread along the edges until nothing changes.
    unassigned: dict[int, set[str]] = {label: set() for label in blocks}
    unassigned[min(blocks)] = {name for names in assigns.values() for name in names if name[0] != "$"}
    pending = [min(blocks)]
    while pending:
        label = pending.pop()
        remaining = unassigned[label] - assigns[label]
        for successor, _ in graph.successors(label):
            if not remaining <= unassigned[successor]:
                unassigned[successor] |= remaining
                pending.append(successor)
    doubtful = {}
    for label, block in blocks.items():
        for statement in block.body:
            doubtful[id(statement)] = names_read(statement) & unassigned[label]
            if isinstance(statement, ir.Assign):
                unassigned[label].discard(statement.target.name)
    return doubtful


def _set_flag(flag: ir.Var, value: bool) -> ir.Assign:
    return ir.Assign(ir.Const(value, flag.loc), flag, flag.loc)


def _test_flag(flag: ir.Var, name: str, scope: Any, loc: Any) -> list[ir.Assign]:
    written = name.partition(".")[0]  # Numba numbers the versions of a variable
    message = f"cannot access local variable '{written}' where it is not associated with a value"

    def build(emit: Emitter, is_assigned: Any) -> Any:
        emit.fail_if(emit.builder.not_(is_assigned), UnboundLocalError, message)
        return emit.context.get_dummy_value()

    test = scope.make_temp(loc)
    return [
        ir.Assign(operation(_test_flag, (lambda *_: Plan(NONE, build),), loc), test, loc),
        ir.Assign(ir.Expr.call(test, [flag], (), loc), scope.make_temp(loc), loc),
    ]


class Lowering(lowering.Lower):
    """Numba's lowering, which here also looks for Ctrl-C in a user's loops, and notes each line."""

    def pre_lower(self) -> None:
        super().pre_lower()
        self.loop_ends = self._loop_ends()
        if self.loop_ends:
            self.turns_left = cgutils.alloca_once_value(self.builder, INT64(TURNS_BETWEEN_SIGNAL_CHECKS))

    def _loop_ends(self) -> set[int]:
        """The ids of the jumps that go back. Without safety checks, a `for` loop is trusted to end."""
        unit = under_way[-1].unit
        if is_ours(unit.function):
            return set()
        return {
            id(block.terminator)
            for label, block in self.blocks.items()
            for target in block.terminator.get_targets()
            if target <= label and (unit.checked or not any(self.blocks[target].find_exprs("iternext")))
        }

    def lower_inst(self, statement: Any) -> None:
        under_way[-1].loc = statement.loc
        if id(statement) in self.loop_ends:
            self._count_turn()
        super().lower_inst(statement)

    def _count_turn(self) -> None:
        builder = self.builder
        turns_left = builder.sub(builder.load(self.turns_left), INT64(1))
        builder.store(turns_left, self.turns_left)
        with builder.if_then(cgutils.is_null(builder, turns_left), likely=False):
            builder.store(INT64(TURNS_BETWEEN_SIGNAL_CHECKS), self.turns_left)
            status = call_c_function(Emitter(self.context, builder), "PyErr_CheckSignals", llvm.IntType(32))
            with builder.if_then(cgutils.is_not_null(builder, status), likely=False):
                self.call_conv.return_exc(builder)
