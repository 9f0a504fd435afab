import pytest

from sojourn.traces.reading import read_trace


@pytest.fixture
def read(tmp_path):
    """Save text or bytes as a file, and read it as a trace."""

    def read(content, name="trace.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_trace(path, **options)

    return read
