"""Our compiled event lists and the C++ baseline on one hold workload, taking turns in one process."""

from __future__ import annotations

import ctypes
import functools
import gc
import statistics
import subprocess
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

from sojourn.bench.increments import draw
from sojourn.bench.measuring import Cell
from sojourn.bench.workloads import Hold

PRIORITY_QUEUE, SET = "std::priority_queue", "std::set"
SIZES = (10**3, 10**4, 10**5, 10**6)
ROUNDS = 5


class Target(NamedTuple):
    title: str
    ours: tuple[str, ...]  # the fastest of them counts
    peer: str
    sizes: tuple[int, ...]
    most: float  # our time over the peer's


TARGETS = (
    Target("fastest", ("calendar", "ladder"), PRIORITY_QUEUE, SIZES[2:], 0.5),
    Target("faster heap", ("heap", "heap4"), PRIORITY_QUEUE, SIZES, 1.25),
    Target("tree", ("tree",), SET, SIZES, 1.0),
)


@functools.cache
def baseline() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        built = Path(folder, "hold_baseline.so")
        source = Path(__file__).with_name("hold_baseline.cpp")
        subprocess.run(["g++", "-O3", "-std=c++17", "-shared", "-fPIC", source, "-o", built], check=True)
        library = ctypes.CDLL(str(built))
    pointer, number = ctypes.c_void_p, ctypes.c_int64
    library.hold_fill.argtypes, library.hold_fill.restype = (ctypes.c_bool, pointer, number), pointer
    library.hold_run.argtypes, library.hold_run.restype = (pointer, pointer, number, number), ctypes.c_uint32
    library.hold_free.argtypes = (pointer,)
    return library


def contender(name: str, size: int) -> Callable[[int], int]:
    """A full queue, as a function that does so many holds and gives the checksum."""
    draws = draw("exp", size, seed=1)
    if name in (PRIORITY_QUEUE, SET):
        queue = baseline().hold_fill(name == SET, draws.first_times.ctypes.data, size)

        def run_theirs(steps: int) -> int:
            return baseline().hold_run(queue, draws.increments.ctypes.data, len(draws.increments), steps)

        weakref.finalize(run_theirs, baseline().hold_free, queue)
        return run_theirs

    workload = Cell(name, "compiled", Hold, size).empty_workload()
    workload.supply(draws)
    workload.fill(size)

    def run_ours(steps: int) -> int:
        workload.run(steps)
        return workload.checksum

    return run_ours


def race(names: tuple[str, ...], size: int) -> dict[str, float]:
    """The median nanoseconds of a hold. The first round is the warm-up."""
    gc.collect()
    steps = max(2 * size, 500_000)
    contenders = {name: contender(name, size) for name in names}
    times: dict[str, list[float]] = {name: [] for name in names}
    for _ in range(1 + ROUNDS):
        checksums = set()
        for name, run in contenders.items():
            began = perf_counter()
            checksums.add(run(steps))
            times[name].append((perf_counter() - began) * 1e9 / steps)
        assert len(checksums) == 1, "they removed events in different orders"
    return {name: statistics.median(each[1:]) for name, each in times.items()}
