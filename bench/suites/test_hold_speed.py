"""Compiled event lists beside C++'s: hold, exponential increments, the same numbers and the same order."""

import gc
import shutil
from time import perf_counter

import pytest
from hold_race import PRIORITY_QUEUE, RADIX_HEAP, SET, hold_function

pytestmark = pytest.mark.skipif(not shutil.which("g++"), reason="the baseline needs g++")

SIZES = (10**3, 10**4, 10**5, 10**6)
ROUNDS = 7
# Each entry has our lists (the fastest of them counts), the peer, the sizes and the target.
TARGETS = {
    "fastest list": (("quickheap", "ladder"), PRIORITY_QUEUE, SIZES[2:], {"at_least": 2}),
    "state of the art": (("quickheap", "ladder"), RADIX_HEAP, (10**3, 10**5, 10**6), {"at_most": 1}),
    "faster heap": (("heap", "heap4"), PRIORITY_QUEUE, SIZES, {"at_most": 1.25}),
    "search tree": (("tree",), SET, SIZES, {"at_most": 1}),
}


@pytest.mark.parametrize(("title", "size"), [(key, size) for key in TARGETS for size in TARGETS[key][2]])
def test_beside_cpp(benchmark, compare, title, size):
    ours, peer, _, target = TARGETS[title]
    gc.collect()
    steps = max(size, 500_000)
    queues = {name: hold_function(name, size) for name in (*ours, peer)}
    times = {name: [] for name in queues}

    def take_turns():
        checksums = set()
        for name, run in queues.items():
            began = perf_counter()
            checksums.add(run(steps))
            times[name].append((perf_counter() - began) * 1e9 / steps)
        assert len(checksums) == 1, "they removed events in different orders"

    benchmark.pedantic(take_turns, rounds=ROUNDS, warmup_rounds=2)
    # Take the median, because the best round of an amortised list is one that had no reorganising to do.
    medians = {name: sorted(each[-ROUNDS:])[ROUNDS // 2] for name, each in times.items()}
    benchmark.extra_info["ns_per_hold"] = medians
    best = min(ours, key=medians.get)
    compare(
        f"{title} (`{best}`), {size:,} pending: `{peer}`", medians[best], medians[peer], "ns/hold", **target
    )
