import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]

# Many tests start a new Python. Without stored bytecode, each would first compile all of Sojourn's source.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False


@pytest.fixture(scope="session")
def shared_traces():
    """Recorded traces from other people, which are kept beside the repository and not in it."""
    folder = ROOT.parent / "shared" / "traces"
    if not folder.is_dir():
        pytest.skip("the third-party reference traces are not on this machine")
    return folder


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs `sojourn` in this process, in an empty folder. Gives what it printed, as `.out` and `.err`."""
    from sojourn.cli.main import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        assert stopped.value.code == status, printed.err
        return printed

    return run


@pytest.fixture(scope="module")
def browser():
    from browser import chromium

    with chromium() as started:
        yield started
