"""Loads an event list or a model from a user's Python file, and says where the user's code failed."""

from __future__ import annotations

import functools
import hashlib
import inspect
import linecache
import re
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from .errors import SojournError, printable, quoted
from .examples import FOLDER, is_example, path_of

# This matches "mine.py:Shop" and "example:processes:CarWash", with or without the class. An example that is a
# model file does not match.
_MODEL_FILES = "|".join(file.stem.replace("_", "[_-]") for file in FOLDER.glob("*.toml"))
FILE_AND_CLASS = re.compile(
    rf"(.*\.py|example:(?!(?:{_MODEL_FILES})\b)[\w.-]+)(?::(\w*))?", re.IGNORECASE | re.DOTALL
)
MODULE_PREFIX = "own_file_"  # The name of the module for a user's file begins with this.


def named_in_file(file: str, name: str, kind: str, is_of_kind: Callable[[type], bool]) -> Any:
    """Run the file, and return its class or function of this name.

    If it has none, the error suggests a class for which `is_of_kind` is true. `kind` is the word for such a
    class in messages, such as "event list". No name means the file's only such class, or an example's last.
    """
    module = module_of(file, kind)
    if callable(found := getattr(module, name, None)):
        return found
    classes = [
        key
        for key, each in vars(module).items()
        if inspect.isclass(each) and each.__module__ == module.__name__ and is_of_kind(each)
    ]
    if classes and not name and (len(classes) == 1 or is_example(file)):
        return getattr(module, classes[-1])
    if not classes and not name:
        raise SojournError(f"{quoted(file, 200)} defines no {kind}.")
    problem = f"{quoted(file, 200)} has no class {quoted(name)}" if name else "Name the class too"
    fix = f"Try {printable(file)}:{classes[0]}" if classes else f"The file defines no {kind}"
    raise SojournError(f"{problem}. {fix}.")


def module_of(file: str, kind: str) -> ModuleType:
    """Run the file, unless it has been run and not changed since."""
    path = Path(path_of(file, ".py")).expanduser()
    try:
        source = path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise SojournError(f"Cannot read the {kind}'s file {quoted(file, 200)}: {reason}.") from error
    return _run_file(path.resolve(), source)


def forget_files() -> None:
    """Have each file run again when it is next needed, so that its globals start afresh."""
    _run_file.cache_clear()


def file_label(file: str) -> str:
    """How messages name a file of the user's code. The file of a notebook's cell has a meaningless name."""
    is_cell = re.search(r"ipykernel_\d+[/\\]\d+\.py$|ipython-input-", file)
    return "your cell" if is_cell else Path(file).name


def describe_failure(error: BaseException) -> str:
    """Describe an exception, with the last line of the user's code that it passed through."""
    text = f"{type(error).__name__}: {printable(error)[:300]}".removesuffix(": ")
    places = [f" ({printable(each.filename)}, line {each.lineno})" for each in users_frames(error)]
    return text + (places[-1] if places else "")


def users_frames(error: BaseException) -> list[traceback.FrameSummary]:
    """The lines of the user's code that an exception passed through. Files are named without their folder."""
    ours = (__name__.partition(".")[0], *sys.stdlib_module_names)
    return [
        traceback.FrameSummary(
            file_label(file), line, frame.f_code.co_name, line=linecache.getline(file, line)
        )
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] not in ours
        for file in [frame.f_code.co_filename]
    ]


def is_from_own_file(error: BaseException) -> bool:
    """Whether the exception passed through a file that `named_in_file` loaded."""
    frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
    return any(frame.f_globals.get("__name__", "").startswith(MODULE_PREFIX) for frame in frames)


@functools.cache
def _run_file(path: Path, source: bytes) -> ModuleType:
    """The file's content is part of the cache's key. So the file runs once, and again after each edit."""
    # This name is the same in every worker process, and cannot be the name of another module.
    module = ModuleType(f"{MODULE_PREFIX}{hashlib.sha256(bytes(path)).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    sys.path.append(str(path.parent))  # The file may import other files in its folder.
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise SojournError(f"Cannot load {quoted(path, 200)}: {describe_failure(error)}") from error
    finally:
        sys.path.remove(str(path.parent))
    return module
