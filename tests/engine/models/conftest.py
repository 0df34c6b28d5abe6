import pytest

from optrule_service.engine.pooled import pool
from optrule_service.engine.problems.linear_model import solver


@pytest.fixture
def unlisted(monkeypatch):
    """Treats every problem as one with too many solutions to list, as most real ones are."""
    monkeypatch.setattr(pool, "_MOST_LISTED", 0)
    monkeypatch.setattr(solver, "_MOST_LISTED", 0)
