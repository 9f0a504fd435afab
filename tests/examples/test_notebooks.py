"""The notebooks run from top to bottom in a real Jupyter kernel, in an empty folder."""

import json
import re
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

FOLDER = Path(__file__).resolve().parents[2] / "examples" / "notebooks"


def executed(name, folder, *more_cells):
    """The outputs of each code cell. An error in any cell fails the test."""
    notebook = nbformat.read(FOLDER / f"{name}.ipynb", as_version=4)
    notebook.cells += map(nbformat.v4.new_code_cell, more_cells)
    # With no folder of kernels to search, the kernel is this Python and never one of the user's.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(notebook, manager, startup_timeout=300, timeout=600)
    client.execute(cwd=folder, cleanup_kc=True)
    cells = [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
    for outputs in cells:
        assert len(outputs) <= 3 and "stderr" not in [each.get("name") for each in outputs]
        assert not re.search(r"\.\.\. (\d+%, )?\d+ s", text(outputs)), "the line of progress was left behind"
    return cells


def text(outputs, kind="text/plain"):
    return "".join(each.get("data", {}).get(kind, each.get("text", "")) for each in outputs)


@pytest.mark.parametrize("file", sorted(FOLDER.glob("*.ipynb")), ids=lambda file: file.stem)
def test_it_is_valid_stored_without_outputs_and_tested(file):
    notebook = json.loads(file.read_text(encoding="utf-8"))
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook["cells"])
    assert f"test_{file.stem}" in globals()


ON_BOTH_ENGINES_AND_IN_WORKERS = """
import os

assert result.engine == "compiled" and abs(exact - 9 / 7) < 1e-9
assert abs(wait.value - exact) < 4 * 0.025  # One replication has a standard deviation of 0.08.


class BankThatTellsItsProcess(Bank):
    def report(self):
        return super().report() | {"elsewhere": float(os.getpid() != KERNEL)}


KERNEL, short = os.getpid(), {"until": 300, "replications": 8, "seed": 2}
alone = sojourn.simulate(Bank, engine="python", workers=1, **short)
shared = sojourn.simulate(BankThatTellsItsProcess, engine="compiled", workers=2, **short)
assert shared.engine == "compiled" and shared.metrics["elsewhere"].value > 0
assert shared.metrics["mean_wait"] == alone.metrics["mean_wait"]
"""
MANY_REPORTS = """
import time
from sojourn.foundation import progress

sent = []
get_ipython().display_pub.register_hook(lambda message: sent.append(message) or message)
began = time.monotonic()
while time.monotonic() - began < 1.5 or len(sent) < 2:
    progress.report("Simulating", 0.5)
    time.sleep(0.001)
    assert time.monotonic() - began < 60
assert len(sent) <= 5 * (time.monotonic() - began)
assert sent[-1]["content"]["data"]["text/plain"].startswith("Simulating... 50%, ")
"""


def test_first_model(tmp_path):
    cells = executed("first_model", tmp_path, ON_BOTH_ENGINES_AND_IN_WORKERS, MANY_REPORTS)
    assert "<table" in text(cells[0], "text/html")
    stepper = text(cells[2], "text/html")
    assert stepper.startswith("<iframe") and "self.idle_tellers += 1" in stepper and "your cell" in stepper
    assert len(cells[-1]) == 1


def test_compare_event_lists(tmp_path):
    checks = """
assert {row.status for row in benchmark.rows} == {"ok"}
assert comparisons["UnsortedArray"].tolist() == [4, 16, 64]
"""
    cells = executed("compare_event_lists", tmp_path, checks)
    assert "interpreted and compiled" in text(cells[1])
    assert "UnsortedArray" in text(cells[2], "text/html")
    assert text(cells[4], "image/png")


def test_what_if(tmp_path):
    checks = 'assert hours["arrived"].sum() == len(calls) and (levels.iloc[:, 1] > levels.iloc[:, 0]).all()'
    cells = executed("what_if", tmp_path, checks)
    assert text(cells[2], "image/png")
    assert "08:00" in text(cells[4], "text/html")
