"""The work that jobs do. Results are serialized here, to spare the server's interpreter lock."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from optrule import Options, OptruleError, Problem, Rule, Scenarios
from optrule.proto import wire
from optrule.v1 import comparison_pb2, results_pb2, rule_pb2
from optrule_service import engine
from optrule_service.jobs.job import Report, Result


def train(
    problems: Sequence[Problem], scenarios: Scenarios, progress: Report, options: Options
) -> Iterator[Result]:
    for problem in problems:
        rule = engine.train(problem, scenarios, options, progress=progress)
        yield wire.encode(rule, rule_pb2.Rule).SerializeToString()


def train_many(
    problems: Sequence[Problem], scenarios: Scenarios, progress: Report, options: Options
) -> Iterator[Result]:
    for rule in engine.train_many(problems, scenarios, options, progress=progress):
        if isinstance(rule, OptruleError):
            yield rule
        else:
            yield wire.encode(rule, rule_pb2.Rule).SerializeToString()


def evaluate(
    rules: Sequence[Rule], scenarios: Scenarios, progress: Report, **options: Any
) -> Iterator[Result]:
    for rule in rules:
        evaluation = engine.evaluate(rule, scenarios, progress=progress, **options)
        yield wire.encode(evaluation, results_pb2.Evaluation).SerializeToString()


def compare(
    pairs: Sequence[tuple[Rule, Rule]], scenarios: Scenarios, _: Report, **options: Any
) -> Iterator[Result]:
    from optrule.wording.changes import changes
    from optrule_service.engine.api import comparison  # slow, and not for the server to load

    for pair in pairs:
        found = replace(comparison.compare(*pair, scenarios, **options), changes=changes(*pair))
        yield wire.encode(found, comparison_pb2.Comparison).SerializeToString()


def tradeoff(
    problems: Sequence[Problem],
    scenarios: Scenarios,
    progress: Report,
    options: Options,
    test: Scenarios | None,
) -> Iterator[Result]:
    for problem in problems:
        table = engine.tradeoff(problem, scenarios, options, test=test, progress=progress)
        yield wire.encode(table, results_pb2.Tradeoff).SerializeToString()
