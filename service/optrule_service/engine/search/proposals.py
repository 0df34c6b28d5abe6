"""Splits on several readings. There are too many to try, so good solutions suggest some."""

from itertools import combinations

import numpy as np

from optrule import Options
from optrule_service.engine.leaves.good_solutions import solution_pool
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.splits.candidates import Candidates, allowed_readings, single_candidates
from optrule_service.engine.splits.compare import comparisons
from optrule_service.engine.splits.fitted import fitted_sums
from optrule_service.engine.util.arrays import Floats, distinct_rows

DEFAULT_TERMS = 2
_SOLUTIONS_COMPARED = {"compare": 16, "linear": 8}


def candidates_for(instance: Instance, options: Options) -> Candidates:
    """The single splits, and the comparisons or sums that the options ask for."""
    candidates = single_candidates(instance, options)
    if options.splits == "single":
        return candidates
    pool = solution_pool(instance, _SOLUTIONS_COMPARED[options.splits])
    differences = np.array([a - b for a, b in combinations(pool, 2)])
    return with_proposals(instance, options, candidates, differences)


def with_proposals(
    instance: Instance, options: Options, candidates: Candidates, differences: Floats
) -> Candidates:
    """Add the splits that these differences of solutions suggest. Shorter ones win ties."""
    if options.splits == "single" or not len(differences):
        return candidates
    readings, cap = allowed_readings(instance, options), options.max_readings
    differences = distinct_rows(differences)[0]
    if options.splits == "compare":
        lengths = (
            sorted({2, cap // 3, cap // 2, cap - cap // 2, cap - cap // 3, cap}) if cap else []
        )
        proposed = comparisons(instance, differences, readings, lengths)
    else:
        most_terms = min(options.max_terms or DEFAULT_TERMS, cap or len(readings))
        proposed = fitted_sums(instance, differences, readings, most_terms)
    known = set(candidates.features)
    new = [
        f for f in dict.fromkeys(proposed) if f not in known and len(f.readings) <= (cap or np.inf)
    ]
    return candidates + Candidates.of(instance.table, sorted(new, key=lambda f: len(f.readings)))
