"""The disk cache, seen from separate processes."""

import os
import subprocess
import sys
from operator import attrgetter

import pytest

from sojourn.foundation.compilable import Compilable, entry_point
from sojourn.foundation.compiler.program import Program

PROGRAM = """
import math, sys
import settings
from helper import triple
from sojourn.foundation.compilable import Compilable, entry_point
from sojourn.foundation.compiler import compile_object

class Answer(Compilable):
    zero: float = 0.0  # so that the C library is called

    @entry_point
    def run(self) -> int:
        return triple(settings.NUMBER) + int(math.log1p(self.zero))

answer = Answer()
compile_object(answer)
print(answer.run(), "compiled" if "numba" in sys.modules else "loaded")
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    (tmp_path / "settings.py").write_text("NUMBER = 2\n")
    (tmp_path / "helper.py").write_text("def triple(number: int) -> int:\n    return 3 * number\n")

    def start(cache=tmp_path / "cache"):
        environment = os.environ | {"SOJOURN_CACHE_DIR": str(cache)}
        command = [sys.executable, "-B", "program.py"]
        return subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True)

    return start


def output_of(process):
    output = process.communicate()[0]
    assert process.returncode == 0
    return output.strip()


@pytest.mark.skipif(sys.platform == "win32", reason="there, loading always imports Numba")
def test_the_cache_is_used_rebuilt_when_damaged_and_never_stale(start, tmp_path):
    together = [start(), start()]
    assert [output_of(each).split()[0] for each in together] == ["6", "6"]
    assert output_of(start()) == "6 loaded"

    (cached,) = (tmp_path / "cache").iterdir()
    cached.write_bytes(cached.read_bytes()[:-100] + bytes(100))
    assert output_of(start()) == "6 compiled"
    assert output_of(start()) == "6 loaded"

    (tmp_path / "settings.py").write_text("NUMBER = 5\n")
    assert output_of(start()) == "15 compiled"
    (tmp_path / "helper.py").write_text("def triple(number: int) -> int:\n    return 4 * number\n")
    assert output_of(start()) == "20 compiled"


def test_it_runs_where_no_cache_can_be_written(start, tmp_path):
    assert output_of(start(cache=tmp_path / "program.py" / "cache")) == "6 compiled"


RUNS, LIMIT = 0, 5


class Shop(Compilable):
    opened = 0
    price = 2.0
    weight = 1.0

    def initialize(self) -> None:
        global RUNS
        RUNS += 1
        Shop.opened += 1

    @entry_point
    def takings(self) -> float:
        return LIMIT * self.price + max(map(attrgetter("weight"), (self,)))


def test_only_a_number_that_compiled_code_reads_asks_for_new_code(monkeypatch):
    digests = [Program.of(Shop()).digest]
    Shop().initialize()
    assert Program.of(Shop()).digest == digests[0]
    for owner, name in ((Shop, "price"), (Shop, "weight"), (sys.modules[__name__], "LIMIT")):
        monkeypatch.setattr(owner, name, 7.0)
        digests.append(Program.of(Shop()).digest)
    assert len(set(digests)) == 4
