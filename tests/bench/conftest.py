import pytest

from sojourn.bench import measuring
from sojourn.bench.workloads import base


@pytest.fixture
def short_repeats(monkeypatch):
    monkeypatch.setattr(base, "MIN_OPERATIONS", 1000)
    monkeypatch.setattr(base, "MIN_WARM_UP_OPERATIONS", 100)
    monkeypatch.setattr(measuring, "MIN_REPEAT_SECONDS", 1e-9)
