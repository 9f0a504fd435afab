"""What keeps a model from compiling, as the user reads it."""

from __future__ import annotations

import contextlib
import inspect
import linecache
import re
import textwrap
from collections.abc import Iterable
from types import FunctionType
from typing import NamedTuple

from ...compilable import NotCompilable
from ...errors import printable
from ...own_code import file_label

LINES_SHOWN = 3  # of those that have the same obstacle; the others are given by their numbers


class Obstacle(NamedTuple):
    """`reason` says in its first sentence what is wrong. Then comes the rewrite, with its code indented."""

    reason: str
    title: str = ""  # the method or the class
    file: str = ""
    line: int = 0

    @classmethod
    def in_function(cls, reason: str, function: FunctionType, line: int | None = None) -> Obstacle:
        """Without a `line`, it is in the function's `def` line."""
        code = function.__code__
        if line is None:
            line = code.co_firstlineno
            while linecache.getline(code.co_filename, line).lstrip().startswith("@"):
                line += 1
        return cls(reason, function.__qualname__.rpartition("<locals>.")[2], code.co_filename, line)

    @classmethod
    def in_class(cls, reason: str, kind: type, name: str) -> Obstacle:
        """It is in the line of the class body that declares the field or the method `name`."""
        with contextlib.suppress(OSError, TypeError, SyntaxError):
            lines, first = inspect.getsourcelines(kind)
            declaration = re.compile(rf"\s+({re.escape(name)}\s*[:=]|def {re.escape(name)}\()")
            found = (index for index, text in enumerate(lines) if declaration.match(text))
            return cls(reason, kind.__name__, inspect.getsourcefile(kind) or "", first + next(found, 0))
        return cls(reason, kind.__name__)

    @property
    def place(self) -> str:
        where = f" ({file_label(self.file)}, line {self.line})" if self.line else ""
        return printable(self.title + where)


def refusal(obstacles: Iterable[Obstacle]) -> NotCompilable:
    """One error that lists all the obstacles. Lines that need the same rewrite are listed together."""
    groups: dict[str, list[Obstacle]] = {}
    for each in sorted(set(obstacles), key=lambda each: (each.file, each.line, each.reason)):
        groups.setdefault(_as_sentence(each.reason), []).append(each)
    entries = [_entry(reason, group) for reason, group in groups.items()]
    if len(entries) == 1:
        error = NotCompilable(entries[0])
    else:
        numbered = (
            f"{number}. {textwrap.indent(each, '   ').lstrip()}" for number, each in enumerate(entries, 1)
        )
        error = NotCompilable(
            "\n\n".join([f"{len(entries)} things keep this code from compiling.", *numbered])
        )
    reason, (first, *_) = next(iter(groups.items()))
    error.summary = f"{first.place}: " * bool(first.place) + re.split(r"(?<=\.)\s", reason)[0]
    return error


def _as_sentence(reason: str) -> str:
    """With a capital letter, unless it starts with a name from the user's code."""
    return re.sub(r"^(a|an|compiled|parameter|the|this) ", lambda word: word[0].capitalize(), reason)


def _entry(reason: str, group: list[Obstacle]) -> str:
    lines = []
    for each in group[:LINES_SHOWN]:
        source = printable(linecache.getline(each.file, each.line).strip())
        if each.place:
            lines.append(f"{each.place}:" + (f"\n    {source}" if source else ""))
    if others := group[LINES_SHOWN:]:
        lines.append(f"Also: {'; '.join(each.place for each in others)}.")
    return "\n".join([*lines, reason])
