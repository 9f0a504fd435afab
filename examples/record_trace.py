"""Records a real trace of requests to compress files.

    python record_trace.py compress.csv

One thread is the server. Requests are sent to it at random moments, each for one source file of Python's
standard library. The times come from the computer's clock. `sample:compress` was recorded this way.
"""

import csv
import lzma
import platform
import queue
import random
import sys
import sysconfig
import threading
import time
from pathlib import Path

Request = tuple[int, Path]


def serve(requests: "queue.Queue[Request | None]", log: list[tuple[int, int, int, str, int]]) -> None:
    while (request := requests.get()) is not None:
        arrival, file = request
        start = time.perf_counter_ns()
        content = file.read_bytes()
        lzma.compress(content)
        log.append((arrival, start, time.perf_counter_ns(), file.name, len(content)))


def record(destination: str, count: int = 500, mean_gap: float = 0.02) -> None:
    files = sorted(Path(sysconfig.get_path("stdlib")).glob("[a-z]*.py"))
    requests: queue.Queue[Request | None] = queue.Queue()
    log: list[tuple[int, int, int, str, int]] = []
    server = threading.Thread(target=serve, args=(requests, log))
    server.start()
    origin = time.perf_counter_ns()
    try:
        for _ in range(count):
            time.sleep(random.expovariate(1 / mean_gap))
            requests.put((time.perf_counter_ns(), random.choice(files)))
    finally:
        requests.put(None)
        server.join()

    with open(destination, "w", newline="", encoding="utf-8") as output:
        output.write("# Recorded by examples/record_trace.py: one thread compressing files with lzma,\n")
        output.write(f"# on {platform.system()} {platform.machine()}, Python {platform.python_version()}.\n")
        writer = csv.writer(output, lineterminator="\n")
        writer.writerow(["arrival_ms", "start_ms", "end_ms", "file", "file bytes"])
        for *instants, name, size in log:
            writer.writerow([*(f"{(instant - origin) / 1e6:.3f}" for instant in instants), name, size])


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 3:
        sys.exit("Usage: python record_trace.py FILE.csv [REQUESTS]")
    record(sys.argv[1], *map(int, sys.argv[2:]))
