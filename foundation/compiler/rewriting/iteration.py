"""Loops over a sequence, a generator expression or a literal. loops.py says what is done with each item."""

from __future__ import annotations

import ast
import copy
import operator
from typing import Any

from ..program.names import MISSING
from .helpers import keeps_length
from .source import Scope, fill

Statements = list[ast.stmt]
LITERALS = (ast.Tuple, ast.List)
COMPREHENSIONS = (ast.GeneratorExp, ast.ListComp)


class Iteration:
    """Writes `for` loops that evaluate their sequence just when Python would."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    def saved(self, node: ast.expr, out: Statements) -> ast.expr:
        """Evaluate an expression now, and return one that gives its value later."""
        if isinstance(node, ast.Constant) or self.scope.is_constant(node):
            return node
        name = self.scope.variable(node.id if isinstance(node, ast.Name) else "value")
        out += fill("NAME = VALUE", node, NAME=name, VALUE=node)
        return ast.copy_location(ast.Name(name, ast.Load()), node)

    def _called(self, node: ast.AST) -> Any:
        return self.scope.value_of(node.func) if isinstance(node, ast.Call) else MISSING

    def _prepared(self, items: ast.expr, out: Statements) -> ast.expr:
        """Evaluate as much of a sequence as Python does before it evaluates the next argument."""
        if generator := self._as_generator(items, out):
            return self._prepared(generator, out)
        if isinstance(items, COMPREHENSIONS):
            first = self._prepared(items.generators[0].iter, out)
            # Its variables are its own, and must not change those of the function that have the same names.
            targets = [node for each in items.generators for node in ast.walk(each.target)]
            own = [
                each.id for each in targets if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store)
            ]
            own_scope: Any = renamed(items, {name: self.scope.variable(name) for name in own})
            own_scope.generators[0].iter = first
            return own_scope
        if isinstance(items, LITERALS) and not has_star(items):
            return ast.copy_location(
                ast.Tuple([self.saved(each, out) for each in items.elts], ast.Load()), items
            )
        if isinstance(items, ast.Call) and any(
            self._called(items) is each for each in (reversed, enumerate, zip, range)
        ):
            arguments = [self._as_tuple(each) for each in items.args]
            if self._called(items) is reversed and self._called(arguments[0]) is range:
                arguments = [self._prepared(arguments[0], out)]
            elif not has_star(items):
                arguments = [self.saved(each, out) for each in arguments]
            keywords = [ast.keyword(each.arg, self.saved(each.value, out)) for each in items.keywords]
            return ast.copy_location(ast.Call(items.func, arguments, keywords), items)
        return self.saved(items, out)

    def _as_generator(self, node: ast.expr, out: Statements) -> ast.expr | None:
        """`map(f, items)` or `filter(f, items)` as a generator expression."""
        called = self._called(node)
        if not (isinstance(node, ast.Call) and (called is map or called is filter)):
            return None
        if len(node.args) != 2 or node.keywords or has_star(node):
            return None
        function, item = node.args[0], self.scope.variable("item")
        value = self._applied(function if self._is_written_out(function) else self.saved(function, out), item)
        clause = ast.comprehension(ast.Name(item, ast.Store()), node.args[1], [value] * (called is filter), 0)
        return ast.copy_location(
            ast.GeneratorExp(value if called is map else ast.Name(item, ast.Load()), [clause]), node
        )

    def _is_written_out(self, node: ast.expr) -> bool:
        """Whether this is a function that `_applied` writes out in place."""
        is_lambda = isinstance(node, ast.Lambda) and ast.unparse(node.args).isidentifier()
        return is_lambda or self._attribute_named_by(node) is not None

    def _attribute_named_by(self, node: ast.expr) -> str | None:
        match node:
            case ast.Call(args=[ast.Constant(str(name))]) if self._called(node) is operator.attrgetter:
                return name if name.isidentifier() else None
        return None

    def _applied(self, key: ast.expr | None, item: str) -> ast.expr:
        """The expression that calls the function `key` on the variable `item`."""
        variable = ast.Name(item, ast.Load())
        if key is None or (isinstance(key, ast.Constant) and key.value is None):
            return variable
        if isinstance(key, ast.Lambda):
            return renamed(key.body, {key.args.args[0].arg: item})
        if name := self._attribute_named_by(key):
            return ast.copy_location(ast.Attribute(variable, name, ast.Load()), key)
        return ast.copy_location(ast.Call(key, [variable], []), key)

    def _as_tuple(self, node: ast.expr) -> ast.expr:
        return (
            ast.copy_location(ast.Tuple(node.elts, ast.Load()), node) if isinstance(node, ast.List) else node
        )

    def _each(
        self, items: ast.expr, item: str, body: Statements, until: str = "", as_truth: bool = False
    ) -> Statements:
        """A loop that runs `body` with each of `items` in the variable `item`, until `until` is true."""
        stop = fill("if UNTIL: break", items, UNTIL=until) if until else []
        if not isinstance(items, COMPREHENSIONS):
            return fill("for ITEM in ITEMS: BODY", items, ITEM=item, ITEMS=items, BODY=body + stop)
        value = "True if VALUE else False" if as_truth else "VALUE"
        body = fill(f"ITEM = {value}", items.elt, ITEM=item, VALUE=items.elt) + body
        for clause in reversed(items.generators):
            for condition in reversed(clause.ifs):
                body = fill("if CONDITION: BODY", condition, CONDITION=condition, BODY=body)
            body = [ast.copy_location(ast.For(clause.target, clause.iter, body + stop, []), clause.iter)]
        return body

    def plain_for(self, loop: ast.For) -> Statements | None:
        """A `for` statement over what compiled code cannot iterate, as one that it can. Else None."""
        out: Statements = []
        items = self._as_generator(loop.iter, out) or loop.iter
        if isinstance(items, ast.GeneratorExp) and len(items.generators) == 1:
            generator: Any = self._prepared(items, out)
            (clause,) = generator.generators
            skips = [fill("if not TEST: continue", each, TEST=each)[0] for each in clause.ifs]
            body = [*skips, ast.copy_location(ast.Assign([loop.target], generator.elt), loop), *loop.body]
            return [*out, ast.copy_location(ast.For(clause.target, clause.iter, body, loop.orelse), loop)]
        names: dict[str, Any] = {"INDEX": self.scope.variable("index"), "RANGE": self.scope.constant(range)}
        if isinstance(items, LITERALS) and not has_star(items):
            # Choosing by index lets the items differ in type, as an int and a float or two classes do.
            values = [self.saved(each, out) for each in items.elts]
            if not values:
                return loop.orelse or fill("pass", loop)
            names |= {f"ITEM_{index}": each for index, each in enumerate(values)}
            choices = "".join(f"ITEM_{index} if INDEX == {index} else " for index in range(len(values) - 1))
            template = f"for INDEX in RANGE({len(values)}): TARGET = {choices}ITEM_{len(values) - 1}"
        elif self._called(items) is reversed and isinstance(items, ast.Call) and len(items.args) == 1:
            inner = items.args[0]
            if self._called(inner) is range and isinstance(inner, ast.Call) and len(inner.args) in (1, 2):
                low, high = ([ast.Constant(0)] + [self.saved(each, out) for each in inner.args])[-2:]
                names |= {"LOW": low, "HIGH": high}
                template = "for INDEX in RANGE(HIGH - 1, LOW - 1, -1): TARGET = INDEX"
            else:
                names |= {"ITEMS": self.saved(self._as_tuple(inner), out), "LEN": self.scope.constant(len)}
                names |= {"LENGTH": self.scope.variable("length"), "KEEPS": self.scope.constant(keeps_length)}
                template = (
                    "INDEX = LEN(ITEMS); LENGTH = INDEX\n"
                    "while INDEX > 0 and KEEPS(ITEMS, LENGTH) and INDEX <= LEN(ITEMS): "
                    "INDEX -= 1; TARGET = ITEMS[INDEX]"
                )
        else:
            if isinstance(items, ast.Call) and any(self._called(items) is each for each in (enumerate, zip)):
                items.args = [self._as_tuple(each) for each in items.args]
            return None
        statements: Any = fill(template, loop, **names, TARGET=loop.target)
        statements[-1].body += loop.body
        statements[-1].orelse = loop.orelse
        return out + statements


def has_star(node: ast.AST) -> bool:
    return any(isinstance(each, ast.Starred) for each in ast.iter_child_nodes(node))


def renamed(node: ast.expr, names: dict[str, str]) -> ast.expr:
    """A copy with other names for these variables. An inner scope that reuses one changes with it."""
    node = copy.deepcopy(node)
    for each in ast.walk(node):
        if isinstance(each, ast.Name):
            each.id = names.get(each.id, each.id)
        elif isinstance(each, ast.arg):
            each.arg = names.get(each.arg, each.arg)
    return node
