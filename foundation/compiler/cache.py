"""The cache of machine code on disk. A program is translated only if it is not found here."""

from __future__ import annotations

import contextlib
import functools
import gc
import glob
import hashlib
import importlib.util
import os
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

from .. import progress
from ..errors import SojournError
from ..files import written_whole
from .machine import MachineCode, host
from .program import Program

KEPT_FILES = 400
HALF_A_NAME = 32  # hexadecimal digits: one half for the program, and one for what compiled it
SECONDS_IN_A_BYTE = 0.02  # of a file that counts interpreted time

_loaded: dict[str, MachineCode] = {}
_lock = threading.RLock()


def cache_folder() -> Path:
    if "SOJOURN_CACHE_DIR" in os.environ:
        return Path(os.environ["SOJOURN_CACHE_DIR"])
    if "NUMBA_CACHE_DIR" in os.environ:
        return Path(os.environ["NUMBA_CACHE_DIR"]) / "sojourn"
    import platformdirs

    return platformdirs.user_cache_path("sojourn", appauthor=False)


@functools.cache
def _toolchain_digest() -> str:
    """All besides the program that decides the machine code: this compiler, Numba, Python, the processor."""
    digest = hashlib.sha256(repr([sys.version, host()]).encode())
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    for package in ("numba", "llvmlite"):
        spec = importlib.util.find_spec(package)
        sources += Path(spec.origin).parent.glob("_version.py") if spec and spec.origin else []
    for source in sources:
        digest.update(source.read_bytes())
    return digest.hexdigest()


def _cache_file(program: Program) -> Path:
    return cache_folder() / f"{program.digest[:HALF_A_NAME]}{_toolchain_digest()[:HALF_A_NAME]}.code"


def _checksum(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()


def _read(path: Path) -> bytes | None:
    """None for a file that is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    return stored[32:] if stored[:32] == _checksum(path, stored[32:]) else None


def _write(path: Path, content: bytes) -> None:
    # Where nothing can be written, each process compiles for itself.
    with contextlib.suppress(OSError, SojournError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with written_whole(path) as temporary:
            temporary.write_bytes(_checksum(path, content) + content)
        _remove_oldest("[0-9a-f]" * 2 * HALF_A_NAME + ".code")


def _remove_oldest(pattern: str) -> None:
    for old in sorted(cache_folder().glob(pattern), key=os.path.getmtime)[:-KEPT_FILES]:
        old.unlink()


def _time_file(digest: str) -> Path:
    """The length of this file is the time that a program has run interpreted.

    Each process only appends to it. So processes need no lock, and there is no content that could be damaged.
    """
    return cache_folder() / f"{digest[:HALF_A_NAME]}.time"


def seconds_interpreted(digest: str) -> float:
    """How long the program with this digest has run interpreted, in all processes together."""
    try:
        # Machine code that cannot be stored serves only one process, so the others' time does not count.
        is_writable = os.access(cache_folder(), os.W_OK)
        return is_writable * _time_file(digest).stat().st_size * SECONDS_IN_A_BYTE
    except OSError:
        return 0.0


def add_seconds_interpreted(digest: str, seconds: float) -> float:
    """Returns how many of the seconds were stored."""
    count, path = int(seconds / SECONDS_IN_A_BYTE), _time_file(digest)
    if count <= 0:
        return 0.0
    try:
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            _remove_oldest("[0-9a-f]" * HALF_A_NAME + ".time")
        with path.open("ab") as file:
            file.write(b"." * count)
    except OSError:
        return 0.0
    return count * SECONDS_IN_A_BYTE


def forget_seconds_interpreted(digest: str) -> None:
    with contextlib.suppress(OSError):
        _time_file(digest).unlink()


def is_cached(program: Program) -> bool:
    if program.digest in _loaded:
        return True
    # The other half of the name takes loading LLVM, which an interpreted run should be spared.
    is_likely = any(glob.iglob(f"{program.digest[:HALF_A_NAME]}*.code", root_dir=cache_folder()))
    return is_likely and _read(_cache_file(program)) is not None


def machine_code(program: Program) -> MachineCode:
    with _lock:
        if program.digest not in _loaded:
            path = _cache_file(program)
            content = _read(path)
            if content is None:
                progress.report("Compiling to machine code (once; it is cached)")
                with _without_collecting_garbage():
                    from .translation.translate import translate

                    object_code, needs_numba = translate(program)
                content = bytes([needs_numba]) + object_code
                _write(path, content)
            _loaded[program.digest] = MachineCode(content[1:], bool(content[0]))
        return _loaded[program.digest]


@contextlib.contextmanager
def _without_collecting_garbage() -> Iterator[None]:
    """Numba makes millions of objects, and searching them for garbage would add a tenth to its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if not gc.get_freeze_count():  # This makes the new objects old, so that they are seldom searched.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
