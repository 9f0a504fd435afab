"""Our compiled event lists and the C++ baseline on one hold workload, in one process."""

from __future__ import annotations

import ctypes
import functools
import subprocess
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path

from sojourn.bench.runs import Setup
from sojourn.bench.workloads.generated import Hold
from sojourn.bench.workloads.increments import draw

BASELINES = PRIORITY_QUEUE, SET, RADIX_HEAP = "std::priority_queue", "std::set", "C++ radix heap"


@functools.cache
def baseline() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        built = Path(folder, "hold_baseline.so")
        source = Path(__file__).with_name("hold_baseline.cpp")
        subprocess.run(
            ["g++", "-O3", "-march=native", "-std=c++17", "-shared", "-fPIC", source, "-o", built], check=True
        )
        library = ctypes.CDLL(str(built))
    pointer, number = ctypes.c_void_p, ctypes.c_int64
    library.hold_fill.argtypes, library.hold_fill.restype = (ctypes.c_int, pointer, number), pointer
    library.hold_run.argtypes, library.hold_run.restype = (pointer, pointer, number, number), ctypes.c_uint32
    library.hold_free.argtypes = (pointer,)
    return library


def hold_function(name: str, size: int) -> Callable[[int], int]:
    """A full queue, as a function that does a number of holds and returns the checksum."""
    numbers = draw("exp", size, seed=1)
    if name in BASELINES:
        queue = baseline().hold_fill(BASELINES.index(name), numbers.first_times.ctypes.data, size)

        def run_theirs(steps: int) -> int:
            return baseline().hold_run(queue, numbers.increments.ctypes.data, len(numbers.increments), steps)

        weakref.finalize(run_theirs, baseline().hold_free, queue)
        return run_theirs

    workload = Setup(name, "compiled", Hold, size).empty_workload()
    workload.supply(numbers)
    workload.fill(size)

    def run_ours(steps: int) -> int:
        workload.run(steps)
        return workload.checksum

    return run_ours
