"""Checks on the name of a report or a chart, which are worth making before a long run."""

import os
from pathlib import Path

from ..foundation.errors import SojournError, quoted

PathName = str | os.PathLike[str]


def check_path(
    path: PathName, what: str, suffixes: tuple[str, ...], inputs: tuple[PathName | None, ...]
) -> None:
    target = Path(os.path.realpath(path))
    if Path(path).suffix.lower() not in suffixes:
        raise SojournError(
            f"Cannot write {what} to {quoted(path, 200)}. End its name with {' or '.join(suffixes)}."
        )
    if not os.path.isdir(target.parent):
        raise SojournError(f"Cannot write {quoted(path, 200)}: its folder does not exist.")
    if os.path.isdir(target):
        raise SojournError(f"Cannot write {quoted(path, 200)}: it is a folder. Name a file.")
    if os.path.exists(target) and any(
        each and os.path.exists(each) and target.samefile(each) for each in inputs
    ):
        raise SojournError(
            f"{quoted(path, 200)} is the input, which is never overwritten. Name another file."
        )
