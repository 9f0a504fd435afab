"""The functions that rewritten code calls. Their compiled form is in operations/helper_calls.py."""

import ast
from collections import deque
from collections.abc import Iterable, Sequence
from types import FunctionType
from typing import Any, NoReturn

from ..machine import RAISE
from ..program.names import outer_names


def keeps_length(items: Any, length: int) -> bool:
    """Raises if a deque has changed its length during a loop over it, as Python does. Otherwise True."""
    if isinstance(items, deque) and len(items) != length:
        raise RuntimeError("deque mutated during iteration")
    return True


def is_float(value: object) -> bool:
    """Whether `sum` treats this as a float."""
    return type(value) is float


def raise_in_python(request: str, *values: object) -> None:
    """Have Python run a `raise` statement, given the values of the local variables that it names.

    Compiled code cannot make text, so this is how an error gets a message with numbers in it.
    """
    raise NotImplementedError("Only compiled code calls this. calls.py passes the call on to `run_raise`.")


def raise_request(function: FunctionType, statement: ast.Raise, names: Sequence[str]) -> str:
    """All that `run_raise` needs. It is text, so it is cached with the machine code."""
    return RAISE + ascii((function.__module__, function.__qualname__, ast.unparse(statement), tuple(names)))


def run_raise(request: str, values: Sequence[Any], functions: Iterable[FunctionType]) -> NoReturn:
    """Run the statement among the globals of the function that it came from, which is one of `functions`."""
    module, name, statement, names = ast.literal_eval(request.removeprefix(RAISE))
    function = next(each for each in functions if (each.__module__, each.__qualname__) == (module, name))
    code = compile(statement, f"<compiled {name}>", "exec")
    exec(code, outer_names(function) | dict(zip(names, values, strict=True)))
    raise AssertionError("a raise statement always raises")
