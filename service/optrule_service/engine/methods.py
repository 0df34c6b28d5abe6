"""Which search answers which options."""

from optrule import Options
from optrule_service.engine.budget import Budget
from optrule_service.engine.instance import Instance
from optrule_service.engine.mean.search import search_mean
from optrule_service.engine.plan import Outcome


def search(instance: Instance, options: Options, depth: int, budget: Budget) -> Outcome:
    """The best plan of this depth that the method finds. Depth 0 gives the fixed solution."""
    return search_mean(instance, options, depth, budget)
