"""The statements and names that never compile. They are found in the bytecode, so no source is needed."""

from __future__ import annotations

import dis
import sys
from collections import deque
from collections.abc import Iterator
from enum import EnumType, Flag
from types import CodeType, FunctionType, ModuleType
from typing import Any

from ....compilable import Compilable
from ...program import advice
from ...program.advice import IN_PYTHON
from ...program.names import MISSING, dotted_names, follow, is_installed, is_library, is_ours
from ...rewriting import has_source, rewritten
from ..operations.intrinsics import INTRINSICS
from ..operations.table import ADMITTED

NEW_LIST = (
    "compiled code cannot make a list. Make it in initialize and keep it in a field, which clear() empties "
    "and append() fills. To search or add up a list, loop over it, or use sum, min or max with a generator."
)
TEXT = f"compiled code cannot make text. {IN_PYTHON}"
INSTRUCTIONS = {
    "BUILD_LIST": NEW_LIST,
    "BUILD_SLICE BINARY_SLICE STORE_SLICE": (
        "compiled code cannot take a slice, which is a new list. Loop over the indexes instead, as in "
        "for i in range(1, len(items))."
    ),
    "BUILD_MAP BUILD_CONST_KEY_MAP": (
        "compiled code cannot make a dict. Use the fields of a class that derives from Compilable, "
        "or a constant dict at the top of the file."
    ),
    "BUILD_SET": "compiled code cannot make a set. Use a tuple, as in x in (a, b), or a list in a field.",
    "FORMAT_VALUE FORMAT_SIMPLE FORMAT_WITH_SPEC": TEXT,
    "STORE_GLOBAL DELETE_GLOBAL": (
        "compiled code cannot change a global variable. Keep it in a field of the model, which is declared "
        "in the class body, such as count: int = 0."
    ),
    "IMPORT_NAME": "compiled code cannot import. Move the import to the top of the file.",
    "BEFORE_WITH LOAD_SPECIAL": f"compiled code cannot use 'with'. {IN_PYTHON}",
    "YIELD_VALUE": "compiled code cannot yield. Schedule an event for what is to happen later.",
    "MATCH_CLASS MATCH_SEQUENCE MATCH_MAPPING": (
        "compiled code can match only numbers and the members of an Enum. Use if and elif."
    ),
    "DELETE_ATTR": "compiled code cannot delete a field. Declare it with | None, and set it to None.",
}
REASONS = {name: reason for names, reason in INSTRUCTIONS.items() for name in names.split()}
TRY = f"compiled code cannot catch exceptions. Test with 'if' beforehand. Or: {IN_PYTHON.lower()}"
INNER_CODE = {
    "<genexpr>": (
        "a generator expression compiles only directly inside sum, any, all, min, max or next, "
        "or after 'in'. Write a for loop."
    ),
    "<lambda>": (
        "a lambda compiles only as the key= of min or max. To schedule a call with an argument, "
        "pass the argument as the subject: schedule(time, self.departure, job)."
    ),
    "<listcomp>": NEW_LIST,
    "<setcomp>": REASONS["BUILD_SET"],
    "<dictcomp>": REASONS["BUILD_MAP"],
}
INNER_FUNCTION = "compiled code cannot make a function. Make it a method, with annotated parameters."
NO_SOURCE = (
    "this line must be rewritten for compiling, but its source text is not at hand. Define the model in a "
    "file or a notebook cell, and load it again after an edit. Or write a for loop in place of a generator, "
    "Base.method(self) in place of super(), and a constant message in a raise."
)
BUILTINS: dict[Any, str] = {
    print: """\
compiled code cannot call print(). Move the call into a method that stays in Python, and pass it numbers:
    @interpreted
    def show(self, value: float) -> None:
        print(...)
To see each event, use run(trace=print).""",
    sorted: f"compiled code cannot sort. {advice.SORTING}",
    super: "compiled code can use super() only as super().method(...). Write Base.method(self, ...).",
    reversed: "reversed() compiles only directly after for ... in. Loop over range(len(items) - 1, -1, -1).",
    **dict.fromkeys((list, deque, tuple), NEW_LIST),
    **dict.fromkeys((str, repr, format), TEXT),
    dict: REASONS["BUILD_MAP"],
    set: REASONS["BUILD_SET"],
    **dict.fromkeys((map, filter), "map and filter compile only where a generator does. Write a for loop."),
    **dict.fromkeys(
        (isinstance, type),
        "compiled code cannot ask for an object's class. Give each class a method, and call that.",
    ),
    **dict.fromkeys(
        (getattr, setattr, hasattr),
        "compiled code cannot look up a field by its name. Write object.field, or keep the values in a list.",
    ),
}


class Refusals(Exception):
    """Several obstacles in one function: a reason for each line."""

    def __init__(self, reasons: dict[int, str]) -> None:
        self.reasons = reasons


def refuse_by_bytecode(original: FunctionType, translated: FunctionType) -> None:
    """`translated` is the rewritten form of a user's function."""
    if not is_ours(original) and (reasons := _reasons(original, translated)):
        raise Refusals(reasons)


def obstacles_in(function: FunctionType, owner: type | None) -> dict[int, str]:
    """The same reasons, for a function that cannot be translated at all."""
    return _reasons(function, rewritten(function, [owner] if owner else []))


def _reasons(original: FunctionType, translated: FunctionType) -> dict[int, str]:
    reasons: dict[int, str] = {}
    for path, line in dotted_names(translated):  # first, since print(f"...") is about printing
        if reason := _why_not(
            ".".join(path), follow(translated, path), follow(translated, path[:1]), original
        ):
            reasons.setdefault(line, reason)
    for line, reason in _refused_instructions(translated.__code__, original):
        reasons.setdefault(line, reason)
    return reasons


def _refused_instructions(code: CodeType, original: FunctionType) -> Iterator[tuple[int, str]]:
    instructions = list(dis.get_instructions(code))
    # Python builds the tuple `(*first, last)` as a list, and Numba undoes that.
    unpacks = any("LIST_TO_TUPLE" in each.opname + each.argrepr for each in instructions)
    line = code.co_firstlineno
    for each, following in zip(instructions, [*instructions[1:], instructions[-1]], strict=True):
        line = (each.positions and each.positions.lineno) or line
        if isinstance(each.argval, CodeType):
            needs_source = each.argval.co_name in ("<genexpr>", "<lambda>") and not has_source(original)
            yield line, NO_SOURCE if needs_source else INNER_CODE.get(each.argval.co_name, INNER_FUNCTION)
        elif each.opname == "PUSH_EXC_INFO" and following.opname != "WITH_EXCEPT_START":
            yield (following.positions and following.positions.lineno) or line, TRY
        elif isinstance(each.argval, slice):
            yield line, REASONS["BUILD_SLICE"]
        elif (each.opname, following.opname) == ("BUILD_SET", "CONTAINS_OP"):
            continue  # `x in {a, b}` is compiled as `x in (a, b)`
        elif each.opname in REASONS and not (each.opname == "BUILD_LIST" and unpacks):
            needs_source = REASONS[each.opname] == TEXT and not has_source(original)
            is_message = needs_source and any(
                other.opname == "RAISE_VARARGS" and other.positions and other.positions.lineno == line
                for other in instructions
            )
            yield line, NO_SOURCE if is_message else REASONS[each.opname]


def _why_not(name: str, value: Any, first: Any, function: FunctionType) -> str:
    """Why compiled code cannot use this dotted name, if it cannot. `first` is what it starts with."""
    if value is MISSING:
        return f"the name '{name}' is not defined. Define or import it before the model runs."
    if any(value is each for each in (*ADMITTED, *INTRINSICS)):
        return ""
    if any(map(_is_random, (value, first))):
        return advice.use_a_stream(name)
    if value is super and not has_source(function):
        return NO_SOURCE
    if reason := next((reason for each, reason in BUILTINS.items() if each is value), ""):
        return reason
    if getattr(value, "__module__", None) in ("heapq", "_heapq", "bisect", "_bisect"):
        return (
            f"compiled code cannot use {name}. Keep the objects in a RankedSet, or use min(items, key=...)."
        )
    if isinstance(value, Compilable):
        return (
            f"compiled code cannot use the object '{name}', because it is outside the model. "
            f"Keep it in a field:\n    {name.rpartition('.')[2].lower()}: {advice.annotation_for(value)}"
        )
    if isinstance(value, Flag):
        return f"compiled code cannot use the Flag {name}. Use a plain Enum, or an int."
    if isinstance(value, FunctionType) and is_library(value):
        return f"compiled code cannot use {name}. {IN_PYTHON}"
    is_plain_class = isinstance(value, type) and not issubclass(value, Compilable | BaseException | tuple)
    if not is_plain_class or isinstance(value, EnumType) or is_library(value):
        return ""
    file = getattr(sys.modules.get(value.__module__), "__file__", None) or ""
    return "" if is_installed(file) else advice.use_a_pool(value)


def _is_random(value: Any) -> bool:
    """The module `random` or NumPy's, a generator from them, or one of its methods."""
    owner = getattr(value, "__self__", value)
    modules = (
        [owner.__name__]
        if isinstance(owner, ModuleType)
        else [each.__module__ for each in type(owner).__mro__]
    )
    return any(
        each in ("random", "_random", "secrets") or each.startswith("numpy.random") for each in modules
    )
