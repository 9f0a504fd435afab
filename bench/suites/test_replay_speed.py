"""`sojourn replay` of a clean CSV, as a whole process, beside one that only reads it with polars."""

import os
import subprocess
import sys

import numpy as np
import polars as pl
import pytest

import sojourn

ROWS = 10**7
REPLAY = "from sojourn.cli.main import main; main(['replay', *sys.argv[1:], '--json'])"
CLASSES = "three classes on five servers"
READ = "import polars; polars.read_csv(sys.argv[1])"
PRINT_PEAK = "import atexit; atexit.register(lambda: print(open('/proc/self/status').read()))"


def jobs(kind, rows):
    """Generated M/M/1 or M/M/5 at load 0.9, to the millisecond."""
    means = [[200 if kind == CLASSES else 1000], [900]]
    gaps, sizes = np.random.default_rng(1).exponential(means, (2, rows)).round()
    if kind == "timestamps":
        arrivals = pl.Series(np.cumsum(gaps).astype(np.int64) + 1_741_942_800_000).cast(pl.Datetime("ms"))
        return pl.DataFrame({"timestamp": arrivals, "duration_ms": sizes})
    numbers = pl.DataFrame({"arrival": np.cumsum(gaps) / 1000, "service": sizes / 1000})
    classes = pl.Series("class", ["a", "b", "c"]).sample(rows, with_replacement=True, seed=1)
    return numbers if kind == "numbers" else numbers.with_columns(classes)


@pytest.fixture(scope="module")
def process(tmp_path_factory):
    """process(program, kind, rows) gives a function that runs the program on such a file."""
    folder = tmp_path_factory.mktemp("traces")
    # An installed package has its bytecode, so a checkout is let keep some too.
    environment = os.environ | {
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPYCACHEPREFIX": str(folder / "bytecode"),
    }

    def prepare(program, kind, rows=ROWS):
        path = folder / f"{kind}-{rows}.csv"
        if not path.exists():
            jobs(kind, rows).write_csv(path)
        command = [sys.executable, "-c", f"import sys; {program}", path, *["--servers=5"] * (kind == CLASSES)]
        return lambda: (
            subprocess.run(command, env=environment, capture_output=True, check=True, text=True).stdout
        )

    yield prepare
    for path in folder.glob("*.csv"):
        path.unlink()


@pytest.mark.parametrize("kind", ["numbers", "timestamps", CLASSES])
def test_beside_reading_alone(race, compare, process, kind):
    ours, peer = race(process(REPLAY, kind), process(READ, kind))
    compare(
        f"`replay` of 10^7 rows of {kind}: `polars.read_csv`",
        ours,
        peer,
        "s",
        at_most=2.5 if kind == CLASSES else 3,
    )


def test_the_table_of_jobs(race, compare):
    """In one process, and without reading a file."""
    trace = sojourn.read_trace(jobs(CLASSES, ROWS))
    with_table, without = race(
        lambda: sojourn.replay(trace, servers=5).jobs, lambda: sojourn.replay(trace, servers=5)
    )
    compare("`replay(...).jobs`, 10^7 rows: `replay` alone", with_table, without, "s", at_most=2)


def test_ten_times_the_rows(race, compare, process):
    large, small = race(process(REPLAY, "numbers"), process(REPLAY, "numbers", ROWS // 10), rounds=3)
    compare("`replay` of 10^7 rows: 10^6", large, small, "s", at_most=10)


@pytest.mark.skipif(not os.path.exists("/proc/self/status"), reason="peak memory is read from /proc")
@pytest.mark.parametrize("kind", ["numbers", "timestamps", CLASSES])
def test_memory(compare, process, kind):
    status = process(f"{PRINT_PEAK}; {REPLAY}", kind)()
    megabytes = int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    compare(f"memory of `replay`, 10^7 rows of {kind}: 1 GB", megabytes, 1000, "MB", at_most=1)
