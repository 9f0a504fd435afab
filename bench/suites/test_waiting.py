"""How long a user waits: whole processes, beside one that only imports Numba."""

import itertools
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

EVERYTHING = Path(__file__).with_name("every_feature.toml")
CLINIC = Path(__file__).parents[2] / "examples" / "clinic.toml"
REPLAY = "replay sample:help-desk --servers 4"
RUN = "run M/M/1 --arrival-rate 0.9 --service-rate 1"


@pytest.fixture(autouse=True)
def with_bytecode(monkeypatch, tmp_path_factory):
    """An installed package has its bytecode. So that a checkout has too, both sides may write theirs."""
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    monkeypatch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path_factory.getbasetemp() / "bytecode"))


def import_numba():
    subprocess.run([sys.executable, "-c", "import numba"], check=True)


@pytest.mark.parametrize(
    ("what", "command", "is_warm", "target"),
    [
        ("`sojourn --help`", "--help", True, 1),
        ("first replay, empty cache", REPLAY, False, 10),
        ("first replay, warm cache", REPLAY, True, 4),
        ("`run M/M/1`, empty cache", RUN, False, 4),
        ("`run M/M/1`, warm cache", RUN, True, 4),
        ("`run M/M/5`, empty cache", "run M/M/5 --arrival-rate 4.5 --service-rate 1", False, 4),
        ("`run clinic.toml`, empty cache", f"run '{CLINIC}'", False, 10),
        ("compiling every feature", f"run '{EVERYTHING}' --jobs 1000 --engine compiled", False, 60),
    ],
    ids=lambda value: value if isinstance(value, str) and ".toml'" not in value else "",
)
def test_beside_importing_numba(race, compare, tmp_path, what, command, is_warm, target):
    # With a warm cache, the first few runs are interpreted, until they have taken as long as compiling would.
    caches = itertools.repeat(0) if is_warm else itertools.count()

    def sojourn():
        subprocess.run(
            [sys.executable, "-m", "sojourn", *shlex.split(command)],
            env=os.environ | {"SOJOURN_CACHE_DIR": str(tmp_path / str(next(caches)))},
            capture_output=True,
            check=True,
        )

    own, peer = race(sojourn, import_numba, rounds=3 if target > 10 else 7)
    compare(f"{what}: `import numba`", own, peer, "s", at_most=target)
