"""Loads machine code and calls it. This needs only llvmlite, which imports ten times faster than Numba."""

from __future__ import annotations

import ctypes
import functools
import pickle
import sys
import threading
from typing import Any

from .calculating import calculate

CALLBACK_SYMBOL, CALCULATE_SYMBOL = "sojourn_call_python", "sojourn_calculate"
# What machine code asks of Python, besides an interpreted method: a larger list, or to raise an error.
GROW_LIST, RAISE = "", "raise "
LIST_ARGUMENT = -1  # among the values for an error's message, this marks a list
READS_SYMBOL = "sojourn_entry_reads"  # a text that lists the attributes which the code reads
# The functions of Python's C interface that machine code calls.
PYTHON_FUNCTIONS: tuple[str, ...] = ("PyObject_CallFunction", "PyBytes_AsString", "PyErr_CheckSignals")
PYTHON_FUNCTIONS += ("Py_DecRef", "Py_GetRecursionLimit")
PYTHON_SYMBOLS = {CALLBACK_SYMBOL, CALCULATE_SYMBOL, *PYTHON_FUNCTIONS}
# An entry point takes a buffer of words (its arguments, and then its result) and a place for an exception.
# PYFUNCTYPE keeps the GIL, and raises the exception of an interpreted method that failed.
_ENTRY = ctypes.PYFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p)

running = threading.local()  # .memory is the Memory whose code this thread is in


class _RaisedException(ctypes.Structure):
    """The start of what Numba's `raise` leaves behind: a pickle of (class, arguments, place)."""

    _fields_ = (("pickled", ctypes.c_void_p), ("size", ctypes.c_int32))


_POINTER_TO_EXCEPTION = ctypes.POINTER(_RaisedException)


class MachineCode:
    def __init__(self, object_code: bytes, needs_numba: bool) -> None:
        import llvmlite.binding as llvm

        if needs_numba:  # it calls C helpers that Numba registers, such as the one behind math.gamma
            from numba.core.registry import cpu_target

            cpu_target.target_context.refresh()
        llvm.add_symbol(CALLBACK_SYMBOL, id(_call_python))
        llvm.add_symbol(CALCULATE_SYMBOL, id(calculate))
        for name in PYTHON_FUNCTIONS:
            llvm.add_symbol(name, ctypes.cast(getattr(ctypes.pythonapi, name), ctypes.c_void_p).value)
        if address := _bare_exp():
            llvm.add_symbol("exp", address)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(object_code))
        self._engine.finalize_object()
        self._entries: dict[int, Any] = {}

    @functools.cached_property
    def attributes_read(self) -> set[tuple[int, str]]:
        """What the code reads from objects of users' classes: the tag of the class, and the name."""
        text = ctypes.string_at(self._engine.get_global_value_address(READS_SYMBOL)).decode()
        return {(int(tag), name) for tag, _, name in (each.partition(".") for each in text.split())}

    def call(self, entry: int, words: ctypes.Array[ctypes.c_int64]) -> None:
        if entry not in self._entries:
            self._entries[entry] = _ENTRY(self._engine.get_function_address(f"sojourn_entry_{entry}"))
        raised = _POINTER_TO_EXCEPTION()
        if self._entries[entry](words, ctypes.byref(raised)) > 0:
            pickled = ctypes.string_at(raised.contents.pickled, raised.contents.size)
            kind, arguments, place = pickle.loads(pickled)
            error = kind(*arguments)
            if place:
                where = "{} ({}, line {})".format(*place)
                error.add_note(f"Raised in compiled {where}; engine='python' gives the full traceback.")
            raise error


def _call_python(method: str, address: int) -> None:
    running.memory.answer(method, address)


@functools.cache
def _bare_exp() -> int | None:
    """The address of GNU's `exp` without the wrapper that sets `errno`, or None with another C library.

    The results are the same, and a lognormal variate takes a fifth less time.
    """
    find = getattr(ctypes.CDLL(None), "dlvsym", None) if sys.platform == "linux" else None
    if find is None:
        return None
    find.restype = ctypes.c_void_p
    return find(None, b"__exp_finite", b"GLIBC_2.15")


@functools.cache
def host() -> tuple[str, str, str]:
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

    triple, cpu, features = host()
    target = llvm.Target.from_triple(triple)
    relocation = "static" if target.name.startswith("x86") else "pic" if "ppc" in target.name else "default"
    return target.create_target_machine(cpu, features, 3, relocation, "jitdefault", jit=True)
