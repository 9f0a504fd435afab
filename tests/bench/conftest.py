import pytest

from sojourn.bench import measuring, workloads


@pytest.fixture
def short_repeats(monkeypatch):
    monkeypatch.setattr(workloads, "FEWEST_OPERATIONS", 1000)
    monkeypatch.setattr(workloads, "FEWEST_WARM_UP_OPERATIONS", 100)
    monkeypatch.setattr(measuring, "SHORTEST_REPEAT", 1e-9)
