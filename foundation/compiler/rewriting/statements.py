"""Moves the loops of loops.py out of expressions and in front of their statements.

Python evaluates an expression from left to right, and skips parts of `and`, `or` and `if ... else`. So what
stands to the left of a loop is first saved in a variable, and a part that may be skipped goes under an `if`.
"""

from __future__ import annotations

import ast
import copy
from typing import Any

from ..program import is_ours
from ..program.names import MISSING, look_up
from . import helpers
from .iteration import Statements
from .loops import Loops
from .source import Scope, fill

# Expressions that evaluate all their parts, in the order in which they are written.
IN_ORDER = (
    *(ast.BinOp, ast.UnaryOp, ast.Compare, ast.Call, ast.Attribute, ast.Subscript),
    *(ast.Tuple, ast.List, ast.NamedExpr),
)


class Rewriter:
    """Rewrites the statements of one function."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.loops = Loops(scope)

    def block(self, statements: Statements) -> Statements:
        out: Statements = []
        for statement in statements:
            self._statement(statement, out)
        return out

    def _statement(self, node: ast.stmt, out: Statements) -> None:
        match node:
            case ast.For() if (plain := self.loops.plain_for(node)) is not None:
                out += self.block(plain)
                return
            case ast.For():
                node.iter = self._value(node.iter, out)
            case ast.While() if self._needs_work(node.test):
                out += self.block(self._with_test_inside(node))
                return
            case ast.If() if self.scope.value_of(node.test) is False and _are_calls(node.body):
                out += self.block(node.orelse or fill("pass", node))  # as in `if VERBOSE: print(...)`
                return
            case ast.If():
                node.test = self._truth(node.test, out)
            case ast.Assert() if __debug__ and (self._needs_work(node.test) or not _is_constant(node.msg)):
                error = ast.Call(self.scope.constant(AssertionError), [node.msg] if node.msg else [], [])
                out += self.block(fill("if not TEST: raise ERROR", node, TEST=node.test, ERROR=error))
                return
            case ast.Raise() if node.exc is not None and not self._is_simple_raise(node):
                out += self._raise_in_python(node)
                return
            case ast.Assign() if any(map(self._needs_work, node.targets)):
                self._assign_in_steps(node, out)
                return
            case ast.AugAssign(op=ast.Add(), value=ast.List(elts=[item])) if type(item) is not ast.Starred:
                items = copy.copy(node.target)
                items.ctx = ast.Load()
                out += self.block(fill("ITEMS.append(ITEM)", node, ITEMS=items, ITEM=item))
                return
            case ast.AugAssign() if self._needs_work(node):
                self._update_in_steps(node, out)
                return
            case ast.Assign() | ast.AnnAssign() | ast.Return() | ast.Expr() if node.value is not None:
                is_for_effect = isinstance(node, ast.Expr) and isinstance(node.value, ast.BoolOp)
                node.value = (self._truth if is_for_effect else self._value)(node.value, out)
            case ast.Delete(targets=[target]):
                node.targets = [self._value(target, out)]
            case ast.Match():
                node.subject = self._value(node.subject, out)
                for case in node.cases:
                    case.body = self.block(case.body)
        if isinstance(node, ast.For | ast.While | ast.If):
            node.body, node.orelse = self.block(node.body), self.block(node.orelse)
        out.append(node)

    def _with_test_inside(self, loop: ast.While) -> Statements:
        template = """
            ENDED = False
            while True:
                if not TEST:
                    ENDED = True
                    break
                BODY
        """
        ended = self.scope.variable("ended")
        statements = fill(template, loop.test, ENDED=ended, TEST=loop.test, BODY=loop.body)
        return statements + (
            fill("if ENDED: BODY", loop, ENDED=ended, BODY=loop.orelse) if loop.orelse else []
        )

    def _assign_in_steps(self, node: ast.Assign, out: Statements) -> None:
        """Python evaluates the right side first, and then each target from left to right."""
        value = self.loops.saved(self._value(node.value, out), out)
        for target in node.targets:
            if isinstance(target, ast.Tuple | ast.List):
                names = [self.scope.variable("value") for _ in target.elts]
                out += fill(f"{', '.join(names)}, = VALUE", node, VALUE=value)
                for each, name in zip(target.elts, names, strict=True):
                    out += self.block(fill("TARGET = VALUE", node, TARGET=each, VALUE=name))
            else:
                target = self._value(target, out)
                out += fill("TARGET = VALUE", node, TARGET=target, VALUE=value)

    def _update_in_steps(self, node: ast.AugAssign, out: Statements) -> None:
        """For `+=`, Python reads the target before it evaluates the right side."""
        target = node.target
        if not isinstance(target, ast.Name):
            self._evaluate_parts(target, out, save_all=True)
        old, name = copy.copy(target), self.scope.variable(getattr(target, "id", "value"))
        old.ctx = ast.Load()
        out += fill("NAME = OLD", node, NAME=name, OLD=old)
        change = self._value(node.value, out)
        out.append(ast.copy_location(ast.AugAssign(ast.Name(name, ast.Store()), node.op, change), node))
        out += fill("TARGET = NAME", node, TARGET=target, NAME=name)

    def _is_simple_raise(self, node: ast.Raise) -> bool:
        """Whether machine code can raise this by itself: a well-known class, with constant arguments."""
        assert node.exc is not None
        call = node.exc if isinstance(node.exc, ast.Call) else ast.Call(node.exc, [], [])
        kind = self.scope.value_of(call.func)
        is_known = isinstance(kind, type) and (kind.__module__ == "builtins" or is_ours(kind))
        return is_known and all(map(_is_constant, call.args)) and not call.keywords and node.cause is None

    def _raise_in_python(self, node: ast.Raise) -> Statements:
        used = [each for each in ast.walk(node) if isinstance(each, ast.Name)]
        own = {each.id for each in used if isinstance(each.ctx, ast.Store)}  # as in a comprehension
        names = sorted({each.id for each in used} & self.scope.locals - own)
        for each in used:
            if each.id not in self.scope.locals and self.scope.value_of(each) is AssertionError:
                each.id = "AssertionError"  # the name that an `assert` was given is not the function's own
        request = ast.Constant(helpers.raise_request(self.scope.function, node, names))
        call, never = self.scope.constant(helpers.raise_in_python), self.scope.constant(AssertionError)
        template = f"CALL__(REQUEST__, {', '.join(names)})\nraise NEVER__"
        return fill(template, node, CALL__=call, REQUEST__=request, NEVER__=never)

    # Expressions. Each method adds statements to `out`, and returns what is left to evaluate after them.

    def _needs_work(self, node: ast.AST) -> bool:
        return any(self.loops.is_loop(each) or self._base_of(each) for each in ast.walk(node))

    def _value(self, node: ast.expr, out: Statements) -> ast.expr:
        if not self._needs_work(node):
            return node
        if isinstance(node, ast.Compare) and len(node.ops) > 1:
            return self._chain(node, out)
        if self.loops.is_loop(node):
            loop: Statements = []
            result = self.loops.as_loop(node, loop)
            out += self.block(loop)
            return ast.copy_location(result, node)
        if isinstance(node, ast.BoolOp | ast.IfExp):
            return self._choice(node, out)
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            node.operand = self._truth(node.operand, out)
        elif isinstance(node, IN_ORDER):
            node = self._without_super(node)
            self._evaluate_parts(node, out)
        return node

    def _truth(self, node: ast.expr, out: Statements) -> ast.expr:
        """Where only the truth counts, the parts of `and` and `or` need not have the same type."""
        if isinstance(node, ast.BoolOp) and self._needs_work(node):
            true, false = ast.Constant(True), ast.Constant(False)
            node.values = [ast.copy_location(ast.IfExp(each, true, false), each) for each in node.values]
        return self._value(node, out)

    def _choice(self, node: ast.BoolOp | ast.IfExp, out: Statements) -> ast.expr:
        result = self.scope.variable("value")
        if isinstance(node, ast.IfExp):
            template = "if TEST: RESULT = FIRST\nelse: RESULT = SECOND"
            statements = fill(
                template, node, TEST=node.test, RESULT=result, FIRST=node.body, SECOND=node.orelse
            )
        else:
            template = f"RESULT = VALUE\nif {'' if isinstance(node.op, ast.And) else 'not'} RESULT: REST"
            statements = fill("RESULT = VALUE", node, RESULT=result, VALUE=node.values[-1])
            for value in reversed(node.values[:-1]):
                statements = fill(template, node, RESULT=result, VALUE=value, REST=statements)
        out += self.block(statements)
        return ast.copy_location(ast.Name(result, ast.Load()), node)

    def _chain(self, node: ast.Compare, out: Statements) -> ast.expr:
        """`a < b < c` is `a < b and b < c`, with `b` evaluated once."""
        left = self.loops.saved(self._value(node.left, out), out)
        middle = self.loops.saved(self._value(node.comparators[0], out), out)
        first = ast.copy_location(ast.Compare(left, node.ops[:1], [middle]), node)
        rest = ast.copy_location(ast.Compare(middle, node.ops[1:], node.comparators[1:]), node)
        return self._value(ast.copy_location(ast.BoolOp(ast.And(), [first, rest]), node), out)

    def _evaluate_parts(self, node: ast.expr, out: Statements, save_all: bool = False) -> None:
        """Rewrite the parts of an expression in place. Those to the left of a loop are saved first."""
        parts = [each.value if isinstance(each, ast.keyword) else each for each in ast.iter_child_nodes(node)]
        parts = [each for each in parts if isinstance(each, ast.expr) and not _is_stored(each)]
        last = max((index for index, each in enumerate(parts) if self._needs_work(each)), default=-1)
        replacements: dict[int, ast.expr] = {}
        for index, part in enumerate(parts):
            assert isinstance(part, ast.expr)
            value = self._value(part, out)
            if (save_all or index < last) and not isinstance(value, ast.Starred | ast.Slice):
                value = self.loops.saved(value, out)
            replacements[id(part)] = value

        class Replacer(ast.NodeTransformer):
            def visit(self, child: ast.AST) -> Any:
                is_keyword = isinstance(child, ast.keyword)
                return self.generic_visit(child) if is_keyword else replacements.get(id(child), child)

        Replacer().generic_visit(node)

    def _base_of(self, node: ast.AST) -> type | None:
        """For `super().name`, the class whose `name` that is. None if it depends on the class of `self`."""
        if not (isinstance(node, ast.Attribute) and isinstance(call := node.value, ast.Call)):
            return None
        function = self.scope.function
        if self.scope.value_of(call.func) is not super or not function.__code__.co_argcount:
            return None
        if call.args and [ast.unparse(each) for each in call.args[1:]] != [function.__code__.co_varnames[0]]:
            return None
        owner = self.scope.value_of(call.args[0]) if call.args else look_up(function, "__class__")
        if not isinstance(owner, type):
            return None
        classes = [each for each in self.scope.classes if issubclass(each, owner)] or [owner]
        later = [each.__mro__[each.__mro__.index(owner) + 1 :] for each in classes]
        bases = {next((base for base in each if node.attr in vars(base)), None) for each in later}
        return bases.pop() if len(bases) == 1 else None

    def _without_super(self, node: Any) -> Any:
        attribute: Any = node.func if isinstance(node, ast.Call) else node
        base = self._base_of(attribute)
        if base is None:
            return node
        member = vars(base)[attribute.attr]
        this = ast.Name(self.scope.function.__code__.co_varnames[0], ast.Load())
        in_base = ast.Attribute(self.scope.constant(base), attribute.attr, ast.Load())
        if isinstance(node, ast.Call):
            return ast.copy_location(ast.Call(in_base, [this, *node.args], node.keywords), node)
        if isinstance(member, property):
            getter = ast.Attribute(in_base, "fget", ast.Load())
            return ast.copy_location(ast.Call(getter, [this], []), node)
        return node if callable(member) or member is MISSING else ast.copy_location(in_base, node)


def _is_constant(node: ast.expr | None) -> bool:
    return node is None or isinstance(node, ast.Constant)


def _are_calls(statements: Statements) -> bool:
    return all(isinstance(each, ast.Expr) for each in statements)


def _is_stored(node: ast.expr) -> bool:
    return isinstance(getattr(node, "ctx", None), ast.Store)
