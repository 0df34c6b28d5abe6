"""Results written by hand, so that the tests of their display need no engine."""

import optrule as o

MEAN = o.Criterion.of("mean")


def score(mean):
    return o.Score(value=mean, mean=mean, total=10 * mean)


def evaluation(**fields):
    hours = [
        o.HourScore(hour=7, scenario_count=6, weight=0.6, saving=40, optimum_saving=50),
        o.HourScore(hour=23, scenario_count=4, weight=0.4, saving=-10, optimum_saving=25),
    ]
    usual = {"gap_closed": 0.5, "hours": hours, "unit": "s"}
    ways = {"rule": score(280), "fixed": score(300), "optimum": score(260)}
    return o.Evaluation(criterion=MEAN, scenario_count=10, **ways, **usual | fields)


def comparison(**fields):
    usual = {"baseline": "a@1", "candidate": "a@2", "low": 4.0, "high": 36.0, "unit": "s"}
    return o.Comparison(
        criterion=MEAN,
        scenario_count=10,
        baseline_score=score(300),
        candidate_score=score(280),
        improvement=20,
        reliably_better=True,
        changed_share=0.3,
        **usual | fields,
    )


def tradeoff():
    def row(approach, depth, closed):
        held_out = o.Estimate(gap_closed=closed, low=closed - 0.1, high=closed + 0.05)
        return o.TradeoffRow(approach=approach, depth=depth, reading_count=2, held_out=held_out)

    trees = [row("fixed", 0, 0), row("single", 1, 0.25), row("single", 2, 0.5)]
    return o.Tradeoff(rows=[*trees, row("optimum", None, 1)], signs=[row("signs", 3, 0.75)])
