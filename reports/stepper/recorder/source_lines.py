"""Which lines of which routines ran during an event, and the text of those routines."""

from __future__ import annotations

import contextlib
import inspect
import sys
import sysconfig
import textwrap
from collections.abc import Iterator
from types import CodeType, FrameType
from typing import Any

from ....engine.scheduler import Scheduler
from ....engine.simulation import Simulation
from ....foundation.own_code import file_label
from .records import Call

MAX_ROUTINES = 25  # The limit for one event.
PACKAGE = __name__.partition(".")[0]
CALLERS_OF_ROUTINES = (Scheduler.run_first.__code__, Simulation.prepare.__code__)
LIBRARIES = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})


class LineWatcher:
    """Follows an event routine into the model's other routines, but not into the engine or a library."""

    def __init__(self) -> None:
        self._lines: dict[CodeType, set[int]] = {}

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        earlier = sys.gettrace()
        self._lines = {}
        sys.settrace(self._on_call)
        try:
            yield
        finally:
            sys.settrace(earlier)

    def calls(self) -> tuple[Call, ...]:
        """Return the routines that ran, in the order in which they were first called."""
        return tuple(Call(code, frozenset(lines)) for code, lines in self._lines.items())

    def _on_call(self, frame: FrameType, event: str, argument: Any) -> Any:
        caller, code = frame.f_back, frame.f_code
        if caller is None or (len(self._lines) == MAX_ROUTINES and code not in self._lines):
            return None
        if _is_routine(frame, caller) or (caller.f_code in self._lines and _is_helper(frame, caller)):
            self._lines.setdefault(code, set())
            return self._on_line
        return None

    def _on_line(self, frame: FrameType, event: str, argument: Any) -> Any:
        if event == "line":
            self._lines[frame.f_code].add(frame.f_lineno)
        return self._on_line


def _is_routine(frame: FrameType, caller: FrameType) -> bool:
    """Say whether this is an event routine, and not a part of the engine that is called on the way."""
    return caller.f_code in CALLERS_OF_ROUTINES and _is_in_a_model(frame)


def _is_helper(frame: FrameType, caller: FrameType) -> bool:
    code = frame.f_code
    if code.co_name.startswith("<") or not _is_in_a_model(frame):
        # A name like <listcomp> belongs to a comprehension or a lambda.
        return False
    # "<" marks generated code, as in a dataclass.
    is_a_library = code.co_filename.startswith((*LIBRARIES, "<"))
    is_ours = frame.f_globals["__name__"].startswith(f"{PACKAGE}.")
    return is_ours or not is_a_library or code.co_filename == caller.f_code.co_filename


def _is_in_a_model(frame: FrameType) -> bool:
    module = frame.f_globals.get("__name__", "")
    package = module.partition(".")[0]
    if package == PACKAGE:  # The methods in behaviours/base.py are empty, so they are not shown.
        return module.startswith(f"{PACKAGE}.models.") and not module.endswith(".behaviours.base")
    return bool(package) and package not in sys.stdlib_module_names


def source_of(code: CodeType) -> dict[str, Any]:
    """Return a routine's source for the page. Each line is a list of [kind of token, text]."""
    try:
        lines, first = inspect.getsourcelines(code)
    except (OSError, SyntaxError):
        lines, first = ["# Its source is not in a file, so it cannot be shown."], 0
    module = getattr(inspect.getmodule(code), "__name__", "")
    is_ours = module.startswith(f"{PACKAGE}.")
    file = "/".join(module.split(".")[1:]) + ".py" if is_ours else file_label(code.co_filename)
    text = textwrap.dedent("".join(lines))
    return {"name": code.co_qualname, "file": file, "first": first, "lines": _coloured(text)}


def _coloured(text: str) -> list[list[list[str]]]:
    from pygments.lexers.python import PythonLexer
    from pygments.token import Token

    kinds = {
        Token.Keyword: "keyword",
        Token.Operator.Word: "keyword",
        Token.Comment: "comment",
        Token.String: "comment",
        Token.Name.Decorator: "comment",
    }
    lines: list[list[list[str]]] = [[]]
    for token, piece in PythonLexer().get_tokens(text):
        kind = next((name for family, name in kinds.items() if token in family), "")
        for index, part in enumerate(piece.split("\n")):
            if index > 0:
                lines.append([])
            if lines[-1] and lines[-1][-1][0] == kind:
                lines[-1][-1][1] += part
            else:
                lines[-1].append([kind, part])
    return lines[:-1]
