import pytest

from optrule_service.engine.leaves import pool
from optrule_service.engine.problems.linear_model import solver
from optrule_service.engine.search.mip import assignment


@pytest.fixture
def unlisted(monkeypatch):
    """Treats every problem as one with too many solutions to list, as most real ones are."""
    for module in (assignment, pool, solver):
        monkeypatch.setattr(module, "_MOST_LISTED", 0)


@pytest.fixture(params=["listed", "unlisted"])
def either_way(request):
    if request.param == "unlisted":
        request.getfixturevalue("unlisted")
