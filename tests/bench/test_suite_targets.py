"""The benchmark suite fails when a target is missed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

SUITE = """
def test_met(compare):
    compare("quick", 1, 4, "ns", at_least=3)

def test_missed(compare):
    compare("slow", 3, 2, "ns", at_most=1)
    compare("after the miss", 1, 2, "ns", at_most=1)
"""


def test_a_miss_fails_its_test_and_keeps_its_row(tmp_path):
    shutil.copy(Path(__file__).parents[2] / "bench" / "suites" / "conftest.py", tmp_path)
    (tmp_path / "cpuinfo.py").write_text("def get_cpu_info(): return {}")  # the real one takes a second
    (tmp_path / "test_made_up.py").write_text(SUITE)
    command = [sys.executable, "-m", "pytest", "-q"]
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=120)
    assert done.returncode == 1 and "1 failed, 1 passed" in done.stdout
    assert "slow: the ratio is 0.667, and must be at least 1" in done.stdout
    assert "| after the miss | 1 ns | 2 ns | 2 | at least 1 | met |" in done.stdout
