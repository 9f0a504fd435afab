"""From a function to its syntax tree, and from a changed tree back to a function."""

from __future__ import annotations

import ast
import copy
import functools
import itertools
import linecache
import sys
import textwrap
import warnings
from collections.abc import Collection, Iterator
from types import CodeType, FunctionType
from typing import Any

from ..program.names import MISSING, TABLES, attribute_of, code_within, look_up, outer_names
from ..shapes import ObjectOf, layout


def syntax_tree(function: FunctionType) -> ast.FunctionDef | None:
    """A function's tree, or None if its source is not at hand.

    A file may have been edited since it was imported. So the source counts only if compiling it again gives
    the function's own bytecode.
    """
    code = function.__code__
    text = _source_text(function)
    for module, compiled in _compilations(text, code.co_firstlineno):
        if any(_is_same_code(each, code) for each in code_within(compiled)):
            for node in ast.walk(module):
                if isinstance(node, ast.FunctionDef) and _starts_at(node, code):
                    return _with_private_names(copy.deepcopy(node), code.co_qualname)
    return None


def _source_text(function: FunctionType) -> str:
    file = function.__code__.co_filename
    if file == "<string>" and sys.argv[:1] == ["-c"]:  # the program was given to `python -c`
        return sys.orig_argv[len(sys.orig_argv) - len(sys.argv)]
    linecache.checkcache(file)
    return "".join(linecache.getlines(file, function.__globals__))  # notebooks keep their cells here too


def _compilations(text: str, line: int) -> Iterator[tuple[ast.Module, CodeType]]:
    """The text compiled as a whole, as a file is, and then one statement alone, as a notebook does it."""
    whole = _compiled(text)
    if whole is not None:
        yield whole
        for statement in whole[0].body:
            if statement.lineno - len(getattr(statement, "decorator_list", ())) <= line:
                module = ast.Module([statement], [])
                if line <= (statement.end_lineno or line):
                    yield module, _compile(module, "<cell>")


@functools.lru_cache(maxsize=16)
def _compiled(text: str) -> tuple[ast.Module, CodeType] | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            module = ast.parse(text)
        return module, _compile(module, "<file>")
    except (SyntaxError, ValueError):
        return None


def _compile(module: ast.Module, file: str) -> CodeType:
    with warnings.catch_warnings(action="ignore"):  # the user saw these when the code was first run
        return compile(module, file, "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)


def _is_same_code(first: CodeType, second: CodeType) -> bool:
    def outline(code: CodeType) -> Any:
        constants = [
            outline(each) if isinstance(each, CodeType) else spelled(each) for each in code.co_consts
        ]
        return code.co_code, code.co_names, code.co_varnames, code.co_freevars, constants

    def spelled(constant: Any) -> Any:
        return sorted(map(repr, constant)) if isinstance(constant, frozenset) else repr(constant)

    is_same_place = (first.co_name, first.co_firstlineno) == (second.co_name, second.co_firstlineno)
    return is_same_place and outline(first) == outline(second)


def _starts_at(node: ast.FunctionDef, code: CodeType) -> bool:
    first_line = min([node.lineno, *(each.lineno for each in node.decorator_list)])
    return node.name == code.co_name and first_line == code.co_firstlineno


def _with_private_names(tree: ast.FunctionDef, qualified_name: str) -> ast.FunctionDef:
    """Inside `class Bank`, Python reads `__queue` as `_Bank__queue`. The tree leaves its class behind."""
    parts = qualified_name.split(".")
    classes = [name for name, after in itertools.pairwise(parts) if "<locals>" not in (name, after)]
    prefix = classes[-1].lstrip("_") if classes else ""
    for node in ast.walk(tree):
        field = {ast.Name: "id", ast.Attribute: "attr", ast.arg: "arg"}.get(type(node))
        name = getattr(node, field) if field else ""
        if field and prefix and name.startswith("__") and not name.endswith("__"):
            setattr(node, field, f"_{prefix}{name}")
    return tree


class Scope:
    """The names of the function that is being rewritten: its own, and those that the rewriting adds."""

    def __init__(self, function: FunctionType, classes: Collection[type]) -> None:
        code = function.__code__
        self.function = function
        self.classes = classes
        self.locals = {*code.co_varnames, *code.co_cellvars}
        self._globals = outer_names(function)
        self._count = itertools.count(1)

    def variable(self, name: str) -> str:
        """A new local variable. Messages show its name without the number."""
        unique = f"{name}__{next(self._count)}"
        self.locals.add(unique)
        return unique

    def constant(self, value: Any) -> ast.expr:
        """An expression for this very value, even if the user has given its usual name to something else."""
        name = f"{getattr(value, '__name__', 'constant')}__{next(self._count)}"
        self._globals[name] = value
        return ast.Name(name, ast.Load())

    def value_of(self, node: ast.AST) -> Any:
        """What `sum` or `settings.RATE` stands for. MISSING if that is known only when the code runs."""
        if isinstance(node, ast.Name) and node.id not in self.locals:
            return self._globals.get(node.id, look_up(self.function, node.id))
        if isinstance(node, ast.Attribute):
            return attribute_of(self.value_of(node.value), node.attr)
        return MISSING

    def is_constant(self, node: ast.AST) -> bool:
        """Whether the translator looks this up by itself: a name from outside, or a table in the class."""
        if (
            isinstance(node, ast.Attribute)
            and ast.unparse(node.value) in self.function.__code__.co_varnames[:1]
        ):
            is_field = any(node.attr in layout(ObjectOf(each)) for each in self.classes)
            values = [getattr(each, node.attr, None) for each in self.classes]
            return not is_field and any(isinstance(each, (tuple, *TABLES)) for each in values)
        return self.value_of(node) is not MISSING

    def function_from(self, tree: ast.FunctionDef) -> FunctionType:
        """The function that the tree defines. What the original took from a closure is a global in it."""
        original = self.function
        tree.decorator_list, tree.returns, tree.args.defaults = [], None, []
        vars(tree)["type_params"] = []
        module = _compile(ast.fix_missing_locations(ast.Module([tree], [])), original.__code__.co_filename)
        code = next(each for each in code_within(module) if each.co_name == tree.name)
        code = code.replace(co_qualname=original.__code__.co_qualname)
        return FunctionType(code, self._globals, original.__name__, original.__defaults__)


def fill(template: str, at: ast.AST, **parts: str | ast.expr | list[ast.stmt]) -> list[ast.stmt]:
    """The statements of a template, on the line of `at`.

    Each name in capitals is replaced by its part: a variable's name, an expression, or statements.
    """

    class Filler(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> Any:
            part = parts.get(node.id, node)
            return ast.copy_location(ast.Name(part, node.ctx), at) if isinstance(part, str) else part

        def visit_Expr(self, node: ast.Expr) -> Any:
            value = self.visit(node.value)
            return value if isinstance(value, list) else ast.copy_location(ast.Expr(value), at)

    module = ast.parse(textwrap.dedent(template))
    for node in ast.walk(module):
        ast.copy_location(node, at)
    return Filler().visit(module).body
