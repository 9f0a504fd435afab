"""Input beyond a limit is refused in a process whose memory and processor time are capped."""

import gzip
import sys

import pytest
from command_line import finished

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")

CAPS = """
import resource
resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
"""
MM1 = "M/M/1 --arrival-rate 0.5"
FILES = {
    "long.toml": lambda: b"# filler\n" * 200_000,
    "deep.toml": lambda: b"a = " + b"[" * 100_000,
    "stations.toml": lambda: (
        b'[sources.a]\narrivals = "exp(rate=1)"\nto = "s0"\n'
        + b"".join(b'[stations.s%d]\nservice = "const(1)"\n' % n for n in range(1001))
    ),
    "line.csv": lambda: b"1" * 5_000_000,
    "wide.csv": lambda: (b"1," * 5000 + b"1\n") * 3,
    "bomb.csv.gz": lambda: gzip.compress(b"0,1\n" * 2_500_000) * 1000,  # 10 GB unpacked
    "classes.csv": lambda: b"arrival,service,class\n" + b"".join(b"%d,1,c%d\n" % (n, n) for n in range(1001)),
}


@pytest.mark.parametrize(
    ("command", "limit"),
    [
        ("run long.toml", "1,000,000"),
        ("run deep.toml", "deep"),
        ("run stations.toml", "1,000"),
        (f"run {MM1} --servers 1e9", "1,000,000"),
        (f"run {MM1} --population 1e9", "10,000,000"),
        (f"run {MM1} --batch const(1e9)", "1,000,000"),
        (f"run {MM1} --speed 1e-300", "1e-100"),
        (f"run {MM1} --discipline rr --quantum 1e-9", "1,000,000"),
        (f"run {MM1} --jobs 1e18", "1,000,000,000,000,000"),
        (f"run {MM1} --replications 1e9", "100,000"),
        (f"run {MM1} --vary servers=1..1000000000", "10,000"),
        (f"run {MM1} --replications 2 --workers 5000", "1,024"),
        ("run M/M/1 --arrival-rate 50 --jobs 1e12 --engine lindley", "2,000,000"),
        ("run M/M/1 --arrival-rate 50 --jobs 1e12 --engine compiled", "2,000,000"),
        ("run M/M/1 --arrival-rate 50 --until 1e12 --engine python", "2,000,000"),
        ("replay line.csv", "1 MiB"),
        ("replay wide.csv", "2,000"),
        ("replay bomb.csv.gz", "4 GiB"),
        ("replay classes.csv --column class=class", "1,000"),
        ("bench --sizes 1e9", "10,000,000"),
    ],
)
def test_beyond_a_limit(command, limit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in FILES.keys() & command.split():
        (tmp_path / name).write_bytes(FILES[name]())
    status, output, errors = finished(command, preamble=CAPS, POLARS_MAX_THREADS="2")
    assert (status, output) == (2, ""), errors
    assert limit in errors.splitlines()[-1]
