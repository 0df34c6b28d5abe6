import numpy as np

import optrule as o
from tests.engine.instances import train


def market_split(rng, rows=6, count=50):
    """Cornuéjols and Dawande's kind of model, whose optimum no solver proves in minutes."""
    shares = rng.integers(100, size=(rows, count))
    variables = [o.Variable(f"x{j}", upper=1, integer=True) for j in range(count)]
    variables += [o.Variable(f"s{i}", cost=1) for i in range(rows)]
    constraints = [
        o.Constraint(
            f"c{i}",
            {**{f"x{j}": share for j, share in enumerate(row)}, f"s{i}": 1},
            lower=row.sum() // 2,
            upper=row.sum() // 2,
        )
        for i, row in enumerate(shares)
    ]
    return o.LinearModel(variables, constraints)


def test_a_time_limit_bounds_the_nominal_solves_and_the_rule_claims_nothing():
    rng = np.random.default_rng(0)
    scenarios = o.Scenarios([f"s{i}" for i in range(6)], rng.uniform(1, 9, (40, 6)))
    for options in ({}, {"method": "exact", "criterion": "worst-case"}):
        training = train(market_split(rng), scenarios, time_limit=0.5, **options).training
        assert (training.search.stop, training.search.bound) == ("time-limit", None)
        assert "not proven" in training.search.note
        assert training.scores.optimum_unproven
        assert training.scores.rule.value <= training.scores.fixed.value
