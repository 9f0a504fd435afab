"""Machine code: cached on disk, and loaded with llvmlite alone, which takes a tenth of Numba's import."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import glob
import hashlib
import importlib.util
import os
import pickle
import sys
import threading
from pathlib import Path
from typing import Any

from .. import progress
from ..errors import SojournError
from ..files import written_whole
from .program import Program

CALLBACK_SYMBOL = "sojourn_call_python"
KEPT_FILES = 400
HALF_A_NAME = 32  # hexadecimal digits: one half for the program, and one for what compiled it
FAILED_IN_PYTHON = -1
# An entry point takes a buffer of words (its arguments, and then its result) and a place for an exception.
# PYFUNCTYPE keeps the GIL, and raises the exception of an interpreted method that failed.
_ENTRY = ctypes.PYFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p)

_loaded: dict[str, MachineCode] = {}
_lock = threading.RLock()
running = threading.local()  # .memory is the Memory whose code this thread is in


class _RaisedException(ctypes.Structure):
    """The start of what Numba's `raise` leaves behind: a pickle of (class, arguments, place)."""

    _fields_ = (("pickled", ctypes.c_void_p), ("size", ctypes.c_int32))


class MachineCode:
    def __init__(self, object_code: bytes, needs_numba: bool) -> None:
        import llvmlite.binding as llvm

        if needs_numba:  # it calls C helpers that Numba registers, such as the one behind math.gamma
            from numba.core.registry import cpu_target

            cpu_target.target_context.refresh()
        llvm.add_symbol(CALLBACK_SYMBOL, id(_call_python))
        call_function = ctypes.cast(ctypes.pythonapi.PyObject_CallFunction, ctypes.c_void_p).value
        llvm.add_symbol("PyObject_CallFunction", call_function)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(object_code))
        self._engine.finalize_object()
        self._entries: dict[int, Any] = {}

    def call(self, entry: int, words: ctypes.Array[ctypes.c_int64]) -> None:
        if entry not in self._entries:
            self._entries[entry] = _ENTRY(self._engine.get_function_address(f"sojourn_entry_{entry}"))
        raised = ctypes.POINTER(_RaisedException)()
        if self._entries[entry](words, ctypes.byref(raised)) > 0:
            pickled = ctypes.string_at(raised.contents.pickled, raised.contents.size)
            kind, arguments, place = pickle.loads(pickled)
            error = kind(*arguments)
            if place:
                error.add_note(f"Raised in compiled {place[0]}; engine='python' gives the full traceback.")
            raise error


def _call_python(method: str, address: int) -> None:
    running.memory.answer(method, address)


@functools.cache
def _host() -> tuple[str, str, str]:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def target_machine() -> Any:
    import llvmlite.binding as llvm

    triple, cpu, features = _host()
    target = llvm.Target.from_triple(triple)
    relocation = "static" if target.name.startswith("x86") else "pic" if "ppc" in target.name else "default"
    return target.create_target_machine(cpu, features, 3, relocation, "jitdefault", jit=True)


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
    digest = hashlib.sha256(repr([sys.version, _host()]).encode())
    sources = sorted(Path(__file__).parent.glob("*.py"))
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
        for old in sorted(path.parent.glob("[0-9a-f]" * 2 * HALF_A_NAME + ".code"), key=os.path.getmtime)[
            :-KEPT_FILES
        ]:
            old.unlink()


def is_cached(program: Program) -> bool:
    if program.digest in _loaded:
        return True
    # The other half of the name takes loading LLVM, which an interpreted run should be spared.
    is_likely = any(glob.iglob(f"{program.digest[:HALF_A_NAME]}*", root_dir=cache_folder()))
    return is_likely and _read(_cache_file(program)) is not None


def machine_code(program: Program) -> MachineCode:
    with _lock:
        if program.digest not in _loaded:
            path = _cache_file(program)
            content = _read(path)
            if content is None:
                progress.report("Compiling to machine code (once; it is cached)")
                from .translate import translate

                object_code, needs_numba = translate(program)
                content = bytes([needs_numba]) + object_code
                _write(path, content)
            _loaded[program.digest] = MachineCode(content[1:], bool(content[0]))
        return _loaded[program.digest]
