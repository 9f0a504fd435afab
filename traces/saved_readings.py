"""A reading as a small TOML file, so that next month's export can be read in the same way."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..foundation.errors import SojournError, quoted, unknown_name
from ..foundation.files import PathName, check_path, in_toml, written_whole
from .options import KEYWORDS

FORMAT = 1
MAX_BYTES = 2**20


def load_reading(path: PathName) -> dict[str, Any]:
    """The keywords of `read_trace` that a file holds."""
    name = quoted(path, 200)
    try:
        with open(path, "rb") as file:
            keywords = tomllib.loads(file.read(MAX_BYTES).decode("utf-8-sig"))
    except OSError as error:
        raise SojournError(f"Cannot read {name}: {error.strerror or error}.") from None
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise SojournError(f"{name} is not a saved reading, which is written in TOML: {error}.") from None
    version = keywords.pop("format", FORMAT)
    if version != FORMAT:
        raise SojournError(
            f"{name} has format {quoted(version)}, but this Sojourn reads format {FORMAT}. Upgrade it."
        )
    for keyword, value in keywords.items():
        if keyword not in KEYWORDS:
            raise SojournError(f"In {name}: {unknown_name('key', keyword, KEYWORDS)}")
        if not isinstance(value, {"columns": dict, "skip_bad_rows": bool}.get(keyword, str | int)):
            raise SojournError(f"In {name}: {keyword} cannot be {quoted(value)}.")
    return keywords


def save_reading(path: PathName, keywords: Mapping[str, Any], trace_path: Path | None) -> None:
    """Write the keywords of `read_trace`. A role that is left out has an empty name."""
    check_path(path, "a reading", [".toml"], [trace_path])
    lines = ["# How Sojourn reads a trace. Each key is a keyword of read_trace.", f"format = {FORMAT}"]
    lines += [f"{key} = {in_toml(value)}" for key, value in keywords.items() if key != "columns"]
    lines += ["", "[columns]"]
    lines += [f"{role} = {in_toml(name or '')}" for role, name in keywords.get("columns", {}).items()]
    with written_whole(path) as temporary:
        temporary.write_text("\n".join(lines) + "\n", encoding="utf-8")
