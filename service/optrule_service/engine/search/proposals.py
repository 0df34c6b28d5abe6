"""Splits on several readings. There are too many to try, so good solutions suggest some."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from optrule import Options
from optrule_service.engine.leaves.good_solutions import solution_pool
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.tuning import Tuning
from optrule_service.engine.splits.candidates import (
    Candidates,
    allowed_readings,
    single_candidates,
    with_empty_sides,
)
from optrule_service.engine.splits.compare import comparisons
from optrule_service.engine.splits.fitted import fitted_sums
from optrule_service.engine.util.arrays import Floats, distinct_rows

DEFAULT_TERMS = 2
_SOLUTIONS_COMPARED = {"compare": 16, "linear": 8}


def candidates_for(
    instance: Instance, options: Options, tuning: Tuning, names: Sequence[str] | None = None
) -> Candidates:
    """The single splits, on these readings or on all, and the sums that the options ask for."""
    candidates = single_candidates(instance, options, names)
    if options.method == "refined":
        fewest = max(2.0, min(tuning.empty_rows, tuning.empty_share * len(instance)))
        candidates = with_empty_sides(instance.table, candidates, fewest)
    if options.splits == "single":
        return candidates
    pool = solution_pool(instance, _SOLUTIONS_COMPARED[options.splits])
    return with_proposals(instance, options, candidates, pool)


def with_proposals(
    instance: Instance, options: Options, candidates: Candidates, solutions: Floats
) -> Candidates:
    """Add the splits that the differences of these solutions suggest. Shorter ones win ties."""
    if options.splits == "single" or len(solutions) < 2:
        return candidates
    readings, cap = allowed_readings(instance, options), options.max_readings
    pairs = list(combinations(solutions, 2))
    if options.splits == "compare":
        lengths = (
            sorted({2, cap // 3, cap // 2, cap - cap // 2, cap - cap // 3, cap}) if cap else []
        )
        proposed = comparisons(instance, pairs, readings, lengths)
    else:
        most_terms = min(options.max_terms or DEFAULT_TERMS, cap or len(readings))
        differences = distinct_rows(np.array([a - b for a, b in pairs]))[0]
        proposed = fitted_sums(instance, differences, readings, most_terms)
    known = set(candidates.features)
    new = [
        f for f in dict.fromkeys(proposed) if f not in known and len(f.readings) <= (cap or np.inf)
    ]
    return candidates + Candidates.of(instance.table, sorted(new, key=lambda f: len(f.readings)))
