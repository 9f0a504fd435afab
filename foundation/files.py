"""Writing files safely: a file is written completely or not at all, and an input is never overwritten."""

import codecs
import contextlib
import json
import os
import secrets
from collections.abc import Iterator, Sequence
from pathlib import Path

from .errors import SojournError, quoted

PathName = str | os.PathLike[str]
# The encoding that each byte-order mark stands for. UTF-32 comes first, because its little-endian mark
# begins with that of UTF-16.
WIDE_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def check_path(
    path: PathName, what: str, suffixes: Sequence[str], inputs: Sequence[PathName | None] = ()
) -> None:
    """Raise an error if the file cannot or must not be written. Call it before a long run, not after."""
    target = Path(os.path.realpath(path))
    if Path(path).suffix.lower() not in suffixes:
        raise SojournError(
            f"Cannot write {what} to {quoted(path, 200)}. End its name with {' or '.join(suffixes)}."
        )
    if not os.path.isdir(target.parent):
        raise SojournError(f"Cannot write {quoted(path, 200)}: its folder does not exist.")
    if os.path.isdir(target):
        raise SojournError(f"Cannot write {quoted(path, 200)}: it is a folder. Name a file.")
    check_not_input(path, *inputs)


def in_toml(value: object) -> str:
    """A value as TOML, on one line. TOML writes text and truth values as JSON does."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{toml_key(key)} = {in_toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(in_toml, value))}]"
    text = repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
    return "".join(char if char.isprintable() else f"\\U{ord(char):08x}" for char in text)


def toml_key(name: str) -> str:
    return name if name.isascii() and name.replace("-", "_").isidentifier() else in_toml(name)


def check_not_input(path: PathName, *inputs: PathName | None) -> None:
    """Raise an error if `path` is one of the input files, even through another name or a link."""
    for source in inputs:
        if source and os.path.exists(path) and os.path.exists(source) and os.path.samefile(path, source):
            raise SojournError(
                f"{quoted(path, 200)} is the input, which is never overwritten. Name another file."
            )


@contextlib.contextmanager
def written_whole(path: PathName) -> Iterator[Path]:
    """Give a temporary path to write to. That file replaces `path` only if the `with` block succeeds."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise SojournError(f"Cannot write {quoted(path, 200)}: it is not an ordinary file. Name a file.")
    temporary = target.with_name(f".{secrets.token_hex(6)}.part{target.suffix}")
    try:
        temporary.touch()
        yield temporary
        os.replace(temporary, target)
    except OSError as error:
        reason = "its folder does not exist" if not target.parent.is_dir() else error.strerror or error
        raise SojournError(f"Cannot write {quoted(path, 200)}: {reason}.") from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
