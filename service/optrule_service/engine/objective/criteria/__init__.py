"""The criteria, one a file."""

from optrule import Criterion
from optrule_service.engine.objective.criteria.cvar import Cvar
from optrule_service.engine.objective.criteria.max_regret import MaxRegret
from optrule_service.engine.objective.criteria.mean import Mean
from optrule_service.engine.objective.criteria.measure import Measure
from optrule_service.engine.objective.criteria.variance import Variance
from optrule_service.engine.objective.criteria.worst_case import WorstCase
from optrule_service.engine.util.arrays import Floats

_MEASURES: dict[str, type[Measure]] = {
    "mean": Mean,
    "worst-case": WorstCase,
    "variance": Variance,
    "cvar": Cvar,
    "max-regret": MaxRegret,
}


def measure_for(criterion: Criterion, weights: Floats) -> Measure:
    return _MEASURES[criterion.kind](criterion, weights)
