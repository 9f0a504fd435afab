"""Leaves out the statements that were refused.

The translator stops at the first obstacle in a function. To find the next, it is given the function again
without that statement, and without those that need its result. Such a function is never run.
"""

from __future__ import annotations

import ast
from collections.abc import Collection, Iterator

from ...intrinsics import is_compiled
from .source import Scope, fill

BLOCKS = ("body", "orelse", "finalbody", "handlers", "cases")


def omit(body: list[ast.stmt], lines: Collection[int], scope: Scope) -> list[ast.stmt]:
    """The statements, without those on these lines and those that use a variable which they assign."""
    if not lines:
        return body
    statements = [node for each in body for node in ast.walk(each) if isinstance(node, ast.stmt)]
    omitted: set[ast.stmt] = set()
    unknown: set[str] = set()
    while found := [
        each for each in statements if each not in omitted and _is_affected(each, lines, unknown)
    ]:
        omitted.update(found)
        unknown.update(name for each in found for name in _assigned_by(each))

    class Omitter(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST | list[ast.stmt]:
            self.generic_visit(node)
            if node not in omitted:
                return node
            if isinstance(node, ast.Return | ast.Raise):
                return fill("raise ERROR", node, ERROR=scope.constant(AssertionError))
            if not isinstance(node, ast.If | ast.For | ast.While | ast.With | ast.Try):
                return fill("pass", node)
            # What is inside may have obstacles of its own.
            template = (
                f"{'while' if isinstance(node, ast.For | ast.While) else 'if'} TEST(): BODY\nelse: REST"
            )
            rest = getattr(node, "orelse", None) or fill("pass", node)
            return fill(template, node, TEST=scope.constant(is_compiled), BODY=node.body, REST=rest)

    module = ast.Module(body, [])
    Omitter().visit(module)
    return module.body


def _own_nodes(statement: ast.stmt) -> Iterator[ast.AST]:
    """The parts of a statement, without the statements inside it."""
    is_whole = not isinstance(statement, ast.If | ast.For | ast.While | ast.With | ast.Try)
    for field, value in ast.iter_fields(statement):
        if is_whole or field not in BLOCKS or field == "handlers":
            for part in value if isinstance(value, list) else [value]:
                if isinstance(part, ast.AST):
                    yield from ast.walk(part)


def _is_affected(statement: ast.stmt, lines: Collection[int], unknown: set[str]) -> bool:
    nodes = [statement, *_own_nodes(statement)]
    is_on_a_line = any(getattr(each, "lineno", None) in lines for each in nodes)
    return is_on_a_line or any(
        isinstance(each, ast.Name) and _reads(each, statement, unknown) for each in nodes
    )


def _reads(name: ast.Name, statement: ast.stmt, unknown: set[str]) -> bool:
    return name.id in unknown and (isinstance(name.ctx, ast.Load) or isinstance(statement, ast.AugAssign))


def _assigned_by(statement: ast.stmt) -> Iterator[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        yield statement.name
    elif not isinstance(statement, ast.AugAssign):  # which leaves the variable with a type
        for node in _own_nodes(statement):
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                yield node.id
            elif isinstance(node, ast.alias):
                yield node.asname or node.name.partition(".")[0]
