"""Rewrites natural Python into the plain loops and calls that the translator knows.

`sum(len(queue) for queue in self.queues)` becomes a `for` loop that adds to a variable, and `super().serve()`
becomes `Base.serve(self)`. The result is still Python, with the same meaning and the same line numbers, so
the tests can run it without compiling. Nothing here imports Numba.

    loops       each built-in function as a loop; read this first
    iteration   the loop over a sequence, a generator expression or a literal
    statements  moves those loops in front of their statement, and keeps the order of evaluation
    helpers     the few functions that rewritten code calls
    stand_ins   the plainest of those loops, for functions whose source is not at hand
    source      from a function to its syntax tree and back
    omitting    leaves out the lines that were refused, so that the other obstacles can be found

A function whose source is not at hand, such as one made by `exec`, is translated as it is.
"""

from collections.abc import Collection
from types import CodeType, FunctionType

from ..program import is_ours
from .omitting import omit
from .source import Scope, syntax_tree
from .statements import Rewriter

# Sojourn's own functions seldom need rewriting, and reading all their source would slow every compilation.
SIGNS_OF_NATURAL_CODE = frozenset(("sum", "any", "all", "next", "reversed", "super"))


def rewritten(
    function: FunctionType,
    classes: Collection[type] = (),
    without_lines: Collection[int] = (),
    always: bool = False,
) -> FunctionType:
    """The function that is translated in place of `function`. It has the same parameters and meaning.

    `classes` are those that `self` can have. The statements on `without_lines` are left out.
    One of Sojourn's own functions is looked at only if it seems to need that, or `always`.
    """
    code = function.__code__
    has_inner_code = any(isinstance(each, CodeType) for each in code.co_consts)
    looks_plain = not has_inner_code and SIGNS_OF_NATURAL_CODE.isdisjoint(code.co_names)
    if is_ours(function) and looks_plain and not always:
        return function
    tree = syntax_tree(function)
    if tree is None:
        return function
    scope = Scope(function, classes)
    tree.body = Rewriter(scope).block(omit(tree.body, without_lines, scope))
    return scope.function_from(tree)


def has_source(function: FunctionType) -> bool:
    """Whether the function can be rewritten."""
    return syntax_tree(function) is not None
