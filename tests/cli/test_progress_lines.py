"""Progress that goes to a log, and not to a terminal."""

from types import SimpleNamespace

from sojourn.cli import output
from sojourn.foundation import progress


def test_a_log_gets_a_line_every_few_seconds_however_often_the_activity_changes(capsys, monkeypatch):
    seconds = iter(range(100, 200))
    monkeypatch.setattr(output, "time", SimpleNamespace(monotonic=lambda: next(seconds)))
    with output.showing_progress():
        for servers in range(1, 16):
            progress.report(f"Trying servers = {servers}")
    assert len(capsys.readouterr().err.splitlines()) == 3
