"""Each built-in function that runs over a sequence, written as the loop that Python itself would run."""

from __future__ import annotations

import ast
import math
from collections.abc import Callable
from typing import Any

from . import helpers
from .iteration import COMPREHENSIONS, Iteration, Statements
from .source import fill

# From Python 3.12 on, `sum` keeps the rounding errors of floats and adds them at the end (Neumaier's
# method). Later versions do that for whole numbers among the floats too. We ask the Python that is running.
COMPENSATES_FLOATS = sum([1e100, 1.0, -1e100]) == 1.0
COMPENSATES_INTS = sum([1e100, 1, -1e100]) == 1.0

# For each function: the numbers of positional arguments, and the keywords, with which it becomes a loop.
FORMS: dict[Any, tuple[range, set[str]]] = {
    sum: (range(1, 3), {"start"}),
    any: (range(1, 2), set()),
    all: (range(1, 2), set()),
    min: (range(1, 256), {"key", "default"}),
    max: (range(1, 256), {"key", "default"}),
    next: (range(1, 3), set()),
    len: (range(1, 2), set()),
}


class Loops(Iteration):
    """Writes loops. They may contain further calls to rewrite, which statements.py then finds."""

    def is_loop(self, node: ast.AST) -> bool:
        """Whether `as_loop` can rewrite this expression."""
        if isinstance(node, ast.Compare):
            return isinstance(node.ops[-1], ast.In | ast.NotIn) and isinstance(
                node.comparators[-1], COMPREHENSIONS
            )
        if not isinstance(node, ast.Call) or any(isinstance(each, ast.Starred) for each in node.args):
            return False
        function = next((each for each in FORMS if each is self.scope.value_of(node.func)), None)
        keywords = {each.arg for each in node.keywords}
        if function is None or len(node.args) not in FORMS[function][0] or keywords - FORMS[function][1]:
            return False
        items = node.args[0]
        if function in (min, max) and len(node.args) > 1:
            return keywords == {"key"}
        if function is next:
            return isinstance(items, ast.GeneratorExp)
        if isinstance(items, ast.ListComp):
            # Python finishes the list before it evaluates anything else. The loop takes turns instead,
            # which is the same only if nothing has a side effect.
            return len(node.args) + len(keywords) == 1 or self._has_no_effects(node)
        return function is not len and len(node.args) + len(keywords) <= 2 + (function is not sum)

    def as_loop(self, node: ast.expr, out: Statements) -> ast.expr:
        """Add a loop to `out`, and return the variable that holds the value of `node` after it."""
        result = self.scope.variable("result")
        if isinstance(node, ast.Compare):
            self._contains(node, result, out)
            return ast.Name(result, ast.Load())
        assert isinstance(node, ast.Call)
        function, arguments = self.scope.value_of(node.func), node.args
        if function in (min, max) and len(arguments) > 1:
            arguments = [ast.copy_location(ast.Tuple(arguments, ast.Load()), node)]
        items = self._prepared(arguments[0], out)
        given = {"start" if function is sum else "default": each for each in arguments[1:]}
        given |= {str(each.arg): each.value for each in node.keywords}
        given = {
            name: each if name == "key" and self._is_written_out(each) else self.saved(each, out)
            for name, each in given.items()
        }
        if function is sum:
            out += self._sum(node, items, result, given.get("start", ast.Constant(0)))
        elif function is len:
            out += fill("RESULT = 0", node, RESULT=result)
            out += self._each(items, "item", fill("RESULT += 1", node, RESULT=result))
        elif function in (any, all):
            out += self._any_or_all(node, items, result, function is any)
        elif function is next:
            out += self._next(node, items, result, given.get("default"))
        else:
            out += self._extreme(node, function, items, result, given.get("key"), given.get("default"))
        return ast.Name(result, ast.Load())

    # The built-in functions.

    def _sum(self, at: ast.AST, items: ast.expr, total: str, start: ast.expr) -> Statements:
        names: dict[str, Any] = {"TOTAL": total, "ITEM": self.scope.variable("item"), "START": start}
        if not COMPENSATES_FLOATS:
            loop = self._each(items, names["ITEM"], fill("TOTAL = TOTAL + ITEM", at, **names))
            return fill("TOTAL = START", at, **names) + loop
        names |= {each: self.scope.variable(each.lower()) for each in ("NEW", "ERROR", "HAS_FLOATS")}
        names |= {"IS_FLOAT": self.scope.constant(helpers.is_float), "ABS": self.scope.constant(abs)}
        step = f"""
            NEW = TOTAL + ITEM
            if HAS_FLOATS and ({COMPENSATES_INTS} or IS_FLOAT(ITEM)):
                ERROR += (TOTAL - NEW) + ITEM if ABS(TOTAL) >= ABS(ITEM) else (ITEM - NEW) + TOTAL
            HAS_FLOATS = HAS_FLOATS or IS_FLOAT(ITEM)
            TOTAL = NEW
        """
        whole = """
            TOTAL = START
            ERROR = 0
            HAS_FLOATS = IS_FLOAT(START)
            LOOP
            if ERROR != 0 and IS_FINITE(ERROR):
                TOTAL += ERROR
        """
        loop = self._each(items, names["ITEM"], fill(step, at, **names))
        return fill(whole, at, **names, LOOP=loop, IS_FINITE=self.scope.constant(math.isfinite))

    def _any_or_all(self, at: ast.AST, items: ast.expr, result: str, is_any: bool) -> Statements:
        decided, item = self.scope.variable("decided"), self.scope.variable("item")
        step = fill(f"if {'' if is_any else 'not'} ITEM: DECIDED = True", at, ITEM=item, DECIDED=decided)
        # A list comprehension is evaluated to its end, whereas a generator stops at the answer.
        loop = self._each(
            items, item, step, "" if isinstance(items, ast.ListComp) else decided, as_truth=True
        )
        whole = f"DECIDED = False\nLOOP\nRESULT = {'' if is_any else 'not'} DECIDED"
        return fill(whole, at, DECIDED=decided, LOOP=loop, RESULT=result)

    def _next(self, at: ast.AST, items: ast.expr, result: str, default: ast.expr | None) -> Statements:
        found = self.scope.variable("found")
        loop = self._each(items, result, fill("FOUND = True", at, FOUND=found), until=found)
        return self._search(at, loop, found, result, default, StopIteration())

    def _extreme(
        self,
        at: ast.AST,
        function: Callable[..., Any],
        items: ast.expr,
        best: str,
        key: ast.expr | None,
        default: ast.expr | None,
    ) -> Statements:
        found, item, value, best_value = map(self.scope.variable, ("found", "item", "key", "key"))
        # Only a better item replaces the best one, so the first wins a tie.
        step = f"""
            VALUE = KEY
            if not FOUND:
                BEST_VALUE = VALUE
            if not FOUND or VALUE {"<" if function is min else ">"} BEST_VALUE:
                BEST = ITEM
                BEST_VALUE = VALUE
                FOUND = True
        """
        key = self._applied(key, item)
        body = fill(step, at, VALUE=value, KEY=key, FOUND=found, BEST_VALUE=best_value, BEST=best, ITEM=item)
        try:
            function(())
        except ValueError as error:  # its words differ between versions of Python
            return self._search(at, self._each(items, item, body), found, best, default, error)
        raise AssertionError("an empty sequence has no extreme")

    def _search(
        self,
        at: ast.AST,
        loop: Statements,
        found: str,
        result: str,
        default: ast.expr | None,
        error: Exception,
    ) -> Statements:
        if default is None:
            otherwise = fill(
                f"raise ERROR({repr(error.args)[1:-1]})", at, ERROR=self.scope.constant(type(error))
            )
        else:
            otherwise = fill("RESULT = DEFAULT", at, RESULT=result, DEFAULT=default)
        return fill(
            "FOUND = False\nLOOP\nif not FOUND: OTHERWISE", at, FOUND=found, LOOP=loop, OTHERWISE=otherwise
        )

    def _contains(self, node: ast.Compare, result: str, out: Statements) -> None:
        wanted = self.saved(node.left, out)
        items, item = self._prepared(node.comparators[0], out), self.scope.variable("item")
        test = fill("FOUND = FOUND or WANTED in (ITEM,)", node, FOUND=result, WANTED=wanted, ITEM=item)
        loop = self._each(items, item, test, "" if isinstance(items, ast.ListComp) else result)
        negation = "\nFOUND = not FOUND" * isinstance(node.ops[0], ast.NotIn)
        out += fill(f"FOUND = False\nLOOP{negation}", node, FOUND=result, LOOP=loop)

    def _has_no_effects(self, node: ast.Call) -> bool:
        harmless = (len, abs, range, enumerate, zip, min, max, sum)
        inner = [each for each in ast.walk(node) if isinstance(each, ast.Call | ast.NamedExpr)]
        keys = [
            each.value for each in node.keywords if each.arg == "key" and not self._is_written_out(each.value)
        ]
        called = [*map(self._called, inner), *map(self.scope.value_of, keys)]
        return all(any(each is known for known in harmless) for each in called)
