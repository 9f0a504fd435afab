from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def shared_traces():
    """Recorded traces from other people, which are kept beside the repository and not in it."""
    folder = ROOT.parent / "shared" / "traces"
    if not folder.is_dir():
        pytest.skip("the third-party reference traces are not on this machine")
    return folder
