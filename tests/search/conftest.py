import pytest

from diagate.search.complete.matching import rounds


@pytest.fixture(autouse=True)
def probe_to_the_end(monkeypatch):
    """Small codes have so few pairs that probing would otherwise stop at once."""
    monkeypatch.setattr(rounds, "FEW_PAIRS_PER_QUBIT", -1)
    monkeypatch.setattr(rounds, "ROUNDS", 2)
