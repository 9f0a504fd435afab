"""Finds the examples that are installed with Sojourn. A user names one as `example:clinic`."""

from __future__ import annotations

import functools
import os
from pathlib import Path

from .errors import SojournError, quoted, unknown_name
from .files import PathName

PREFIX = "example:"
FOLDER = Path(__file__).resolve().parents[1] / "examples"
KINDS = {".toml": "a model file", ".py": "a Python file", ".c": "a C file", ".ipynb": "a notebook"}


@functools.cache
def example_files() -> dict[str, Path]:
    """The files by their names. A name has a suffix only if another example has the same name without one."""
    files: dict[str, Path] = {}
    for suffix in KINDS:
        for file in [*sorted(FOLDER.glob(f"*{suffix}")), *sorted(FOLDER.glob(f"[a-z]*/*{suffix}"))]:
            if not file.name.startswith("_"):
                files[file.name if file.stem in files else file.stem] = file
    return files


def example_named(name: str) -> Path:
    """The file of an example. The name may have the prefix and the suffix, and hyphens for underscores."""
    name = name.removeprefix(PREFIX)
    wanted = name.lower().replace("-", "_")
    for known, file in example_files().items():
        if wanted in (known, file.name):
            return file
    suggestion = str(unknown_name("example", name, example_files())).partition(" Choose from")[0]
    raise SojournError(f"{suggestion} `sojourn examples` lists them.")


def is_example(path: PathName) -> bool:
    """Whether this has the form `example:NAME`."""
    return str(path).startswith(PREFIX)


def path_of(path: PathName, suffix: str) -> PathName:
    """The file that `example:NAME` stands for, which must have this suffix. Any other path stays as it is."""
    if not is_example(path):
        return path
    file = example_named(os.fspath(path))
    if file.parent.name == "demonstrations":  # To load one would run it, and write its chart.
        problem = "is a script to run with python"
    elif file.suffix != suffix:
        problem = f"is {KINDS[file.suffix]}, and {KINDS[suffix]} is needed here"
    else:
        return file
    raise SojournError(f"{quoted(path)} {problem}. `sojourn examples {file.name}` copies it.")


def is_model_file(path: PathName) -> bool:
    """Whether this names a .toml file or such an example. An example that does not exist is an error."""
    text = os.fspath(path)
    if is_example(text):
        return example_named(text.split(":")[1]).suffix == ".toml"
    return text.lower().endswith(".toml")
