"""Files are written whole or not at all."""

import contextlib
import os
import secrets
from collections.abc import Iterator
from pathlib import Path

from .errors import SojournError, quoted


@contextlib.contextmanager
def written_whole(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a temporary path to write to, which takes the place of `path` only if the block succeeds."""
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
