"""Our own sentence for each of Numba's errors. None of Numba's text is passed on."""

from __future__ import annotations

import re

from ....compilable import NotCompilable
from ...program.advice import IN_PYTHON
from ..inference.object_types import Refusal

# How Numba's name for a type begins, and what a user calls it.
TYPE_NAMES = {
    r"(Literal\[)?u?int(\d+|\])": "an int",
    r"float\d+": "a float",
    r"(Literal\[)?bool": "a bool",
    r"none\b": "None",
    r"Literal\[str\]|unicode_type": "text",
    r"(Uni)?Tuple|\w+\(.* x \d+\)": "a tuple",
    r"range_": "a range",
    r"(reflected )?list\(": "a new list",
    r"(readonly )?array\(": "a NumPy array",
    r"Module\(": "a module",
    r"(?!OptionalType)[A-Z]\w*(\[[\w\[\], ]*\])?$": "",
    r"(list|deque|table)\[[\w\[\], ]*\]$|(int|float|bool)( \| \w+)+$": "",
}
OPERATIONS = {
    "getitem": "take an item from",
    "setitem": "set an item in",
    "delitem": "delete an item from",
}
UNKNOWN = f"compiled code cannot do what this line does. Write it in simpler steps. Or: {IN_PYTHON.lower()}"


def plain_type(name: str) -> str:
    """A type in a user's words, such as "a float". Our own types already have such names."""
    for pattern, words in TYPE_NAMES.items():
        if re.match(pattern, name):
            return words or f"a {name}"
    return "such a value"


def in_plain_words(error: Exception) -> str:
    """Why a function failed to translate."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    if Refusal.MARK in text:
        reason = text.split(Refusal.MARK)[1]
    else:
        reason = text if isinstance(error, NotCompilable) else _explained(text)
    return reason if reason.endswith(".") or "\n    " in reason else f"{reason}."


def _explained(text: str) -> str:
    if found := re.search(r"Untyped global name '([^']+)'", text):
        return (
            f"compiled code cannot use '{found[1]}'. From outside the model it can use numbers, tables of "
            "numbers, Enums and annotated functions. Keep anything else in a field, or use it in a method "
            "marked @interpreted"
        )
    if found := re.search(r"Variable '(\w+)' is not defined", text):
        return f"'{found[1]}' is used above the line that first assigns it. Give it a value before the loop"
    if found := re.search(r"Unknown attribute '(\w+)' of type (?:Module\(<module '([\w.]+)'|(.*))", text):
        if found[2]:
            return f"compiled code cannot use {found[2]}.{found[1]}. {IN_PYTHON}"
        return f"compiled code cannot use '{found[1]}' of {plain_type(found[3])}. {IN_PYTHON}"
    if found := re.search(r"Cannot unify (.*) and (.*) for '([^']*)'", text):
        name = re.sub(r"(__\d+)*(\.\d+)*$", "", found[3])
        is_named = name.isidentifier() and "__" not in found[3]
        return (
            f"{repr(name) if is_named else 'a value here'} can be {plain_type(found[1])} and also "
            f"{plain_type(found[2])}, but in compiled code it keeps one type. Use two variables, or two "
            "statements under if and else"
        )
    if found := re.search(r"No conversion from (.*) to (.*) for '\$", text):
        if found[2] == "none":
            return f"this returns {plain_type(found[1])}, so its def must end with that type, as in -> float"
        return (
            f"this returns {plain_type(found[1])}, but the def says that it returns {plain_type(found[2])}. "
            "Change the annotation, or return that type on every path"
        )
    if found := re.search(r"Invalid use of getiter with parameters \((.*)\)", text):
        return (
            f"compiled code cannot loop over {plain_type(found[1])} here. It loops over a list, a deque, "
            "a Fifo, a range, or a tuple whose items have one type"
        )
    if found := re.search(r">>> (?:static_)?(getitem|setitem|delitem)\((.*), ", text):
        return (
            f"compiled code cannot {OPERATIONS[found[1]]} {plain_type(found[2].split(', ')[0])} like this. "
            "Use a list in a field, with an int as the index"
        )
    if found := re.search(r"Invalid use of (.*) with parameters", text):
        return f"compiled code cannot call {plain_type(found[1])}. It calls methods and annotated functions"
    if re.search(r"failed to unpack|wrong tuple length", text):
        return (
            "compiled code can unpack only a tuple of the right length. Take the items one by one, by index"
        )
    return UNKNOWN
