"""The criteria, one a file."""

from optrule import Criterion
from optrule_service.engine.arrays import Floats
from optrule_service.engine.criteria.cvar import Cvar
from optrule_service.engine.criteria.max_regret import MaxRegret
from optrule_service.engine.criteria.mean import Mean
from optrule_service.engine.criteria.measure import Measure
from optrule_service.engine.criteria.variance import Variance
from optrule_service.engine.criteria.worst_case import WorstCase

_MEASURES: dict[str, type[Measure]] = {
    "mean": Mean,
    "worst-case": WorstCase,
    "variance": Variance,
    "cvar": Cvar,
    "max-regret": MaxRegret,
}


def measure_for(criterion: Criterion, weights: Floats) -> Measure:
    return _MEASURES[criterion.kind](criterion, weights)
