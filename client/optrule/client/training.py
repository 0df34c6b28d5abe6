"""The calls that run the engine while the caller waits."""

from __future__ import annotations

import logging
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack, get_args

from optrule.client import messages
from optrule.client.catalog import AS_STORED
from optrule.client.long_calls import LongCalls
from optrule.client.messages import RuleRef
from optrule.model.comparison import Comparison
from optrule.model.feed import SpeedUnit
from optrule.model.feeds import FeedSpan
from optrule.model.options import MinSumMinMethod, Options, OptionValues, check_drive
from optrule.model.problems.base import Problem
from optrule.model.resources import ScenarioSet
from optrule.model.results import Evaluation, Progress
from optrule.model.rule import Rule
from optrule.model.scenarios import Scenarios
from optrule.model.times import seconds_of
from optrule.model.tradeoff import Tradeoff
from optrule.proto import wire
from optrule.util.checks import check_choice, check_whole
from optrule.v1 import comparison_pb2, training_pb2

if TYPE_CHECKING:
    import pandas as pd


class TrainingCalls(LongCalls):
    async def train(
        self,
        /,
        name: str,
        problem: Problem,
        scenarios: Scenarios | pd.DataFrame | FeedSpan | ScenarioSet | str,
        options: Options | None = None,
        *,
        request_id: str | None = None,
        timeout: float | None = None,
        progress: Callable[[Progress], None] | None = None,
        **option_values: Unpack[OptionValues],
    ) -> Rule:
        """Learn a rule, and store it as a new version.

        Args:
            name: The name to store it under.
            problem: What is to be decided.
            scenarios: Past scenarios, a span of a feed, or an uploaded set or its name.
            options: How to train.
            request_id: A repeated id makes no second version. By default the SDK makes one up.
            timeout: Seconds after which the work is given up; a day by default.
            progress: Called now and then with how far the work has come.
            **option_values: Fields of `Options`, such as `depth=3`, which override `options`.

        Returns:
            The rule, with its version.

        Raises:
            InvalidInput: The problem, the scenarios and the options do not fit together.
            LimitExceeded: The work is past one of the server's limits.
            DeadlineExceeded: The timeout passed.
        """
        request = training_pb2.TrainRequest(
            name=name,
            options=messages.options_message(options, option_values),
            request_id=request_id,
            **AS_STORED,
        )
        wire.fill(request.problem, problem)
        data = {"": messages.read_for(problem, scenarios)}
        await self._check_server([problem], request.options.signs)
        send = partial(self._run, "Train", request, data, timeout, progress)
        rule = await self._sparing(problem, request.problem, send)
        for warning in rule.training.feed.warnings:
            logging.getLogger("optrule").warning("%s", warning)
        return await self._rule(rule)

    async def evaluate(
        self,
        rule: RuleRef,
        scenarios: Scenarios | pd.DataFrame | FeedSpan | ScenarioSet | str,
        *,
        min_sum_min: MinSumMinMethod | None = None,
        solution_count: int | None = None,
        time_limit: float | None = None,
        lead: float | str | timedelta | None = None,
        speed_unit: SpeedUnit | None = None,
        drive: bool | None = None,
        unit: str = "",
        timeout: float | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> Evaluation:
        """Score a rule beside the fixed solution and each scenario's optimum.

        Args:
            rule: `NAME` for the newest version, `NAME@VERSION`, `NAME@ALIAS`, or a stored rule.
            scenarios: Past scenarios, a span of a feed, or an uploaded set or its name.
            min_sum_min: Also find the best few solutions with no rule, by this search.
            solution_count: How many of those; by default as many as the rule has.
            time_limit: Seconds after which that search returns its best so far.
            lead: The time from the readings to the costs that are paid; by default the rule's.
                Under a drive, it is the feed's own delay.
            speed_unit: Says that the edges' cells are speeds, for a rule trained on speeds.
            drive: Whether to score the drive, in which a vehicle meets each road when it gets
                there. By default it does if the rule was trained for one.
            unit: The unit of the costs, if the rule does not know it. A drive takes "s", "min"
                or "h".
            timeout: Seconds after which the work is given up; a day by default.
            progress: Called now and then with how far the work has come.

        Returns:
            The scores. Their `warnings` are logged too.

        Raises:
            NotFound: There is no such rule, version or alias.
            InvalidInput: The scenarios lack a cost or a reading.
            LimitExceeded: The work is past one of the server's limits.
            DeadlineExceeded: The timeout passed.
        """
        if min_sum_min is not None:
            check_choice(min_sum_min, get_args(MinSumMinMethod), "min_sum_min")
        if solution_count is not None:
            check_whole(solution_count, "solution_count", 1)
        if messages.is_frame(scenarios):
            rule = await self.get_rule(rule)  # its items and categories say how to read it
            scenarios = Scenarios.from_frame(scenarios, rule=rule, speed_unit=speed_unit)
            speed_unit = None
        request = training_pb2.EvaluateRequest(
            rule=messages.reference(rule),
            min_sum_min=f"MIN_SUM_MIN_METHOD_{(min_sum_min or 'unspecified').upper()}",
            solution_count=solution_count,
            time_limit=time_limit,
            lead=None if lead is None else seconds_of(lead, "lead"),
            speed_unit=speed_unit,
            drive=_switch(drive),
            unit=unit,
        )
        scores = await self._run("Evaluate", request, {"": scenarios}, timeout, progress)
        return _warned(_as_asked(scores, drive))

    async def compare(
        self,
        baseline: RuleRef,
        candidate: RuleRef,
        scenarios: Scenarios | pd.DataFrame | FeedSpan | ScenarioSet | str,
        *,
        drive: bool | None = None,
        unit: str = "",
        timeout: float | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> Comparison:
        """Score two rules on the same scenarios, to see whether the second is reliably better.

        Args:
            baseline: The rule in use, such as "commute@live".
            candidate: The rule that might replace it.
            scenarios: Scenarios that neither was trained on, in any form that `evaluate` takes.
            drive: Whether to score the drive, in which a vehicle meets each road when it gets
                there. By default it does if either rule was trained for one.
            unit: The unit of the costs, if the rule does not know it. A drive takes "s", "min"
                or "h".
            timeout: Seconds after which the work is given up; a day by default.
            progress: Called now and then with how far the work has come.

        Returns:
            The difference with its interval, and what changed.

        Raises:
            NotFound: There is no such rule, version or alias.
            InvalidInput: The rules are for different trips or leads, or the scenarios lack a cost
                or a reading.
        """
        if messages.is_frame(scenarios):
            # The rule's items and categories say how to read the frame.
            candidate = await self.get_rule(candidate)
            scenarios = Scenarios.from_frame(scenarios, rule=candidate)
        request = comparison_pb2.CompareRulesRequest(
            baseline=messages.reference(baseline),
            candidate=messages.reference(candidate),
            drive=_switch(drive),
            unit=unit,
        )
        data = {"": scenarios}
        found = await self._run("CompareRules", request, data, timeout, progress)
        return _warned(_as_asked(found, drive))

    async def tradeoff(
        self,
        /,
        problem: Problem,
        scenarios: Scenarios | pd.DataFrame | FeedSpan | ScenarioSet | str,
        options: Options | None = None,
        *,
        test: Scenarios | pd.DataFrame | ScenarioSet | str | None = None,
        timeout: float | None = None,
        progress: Callable[[Progress], None] | None = None,
        **option_values: Unpack[OptionValues],
    ) -> Tradeoff:
        """Compare depths and kinds of question on held-out data. No rule is stored.

        Args:
            problem: What is to be decided.
            scenarios: Past scenarios, a span of a feed, or an uploaded set or its name.
            options: How to train, but for what varies from row to row.
            test: Scenarios to score on. By default, blocks of time are held out in turn.
            timeout: Seconds after which the work is given up; a day by default.
            progress: Called now and then with how far the work has come.
            **option_values: Fields of `Options`, such as `depth=3`, which override `options`.

        Returns:
            A row for each way to decide.

        Raises:
            InvalidInput: The scenarios are too few, or do not fit the problem or the options.
            LimitExceeded: The work is past one of the server's limits.
            DeadlineExceeded: The timeout passed.
        """
        request = training_pb2.ComputeTradeoffRequest(
            options=messages.options_message(options, option_values)
        )
        wire.fill(request.problem, problem)
        data = {"": scenarios} if test is None else {"": scenarios, "test_": test}
        data = {prefix: messages.read_for(problem, table) for prefix, table in data.items()}
        await self._check_server([problem], request.options.signs)
        found = await self._run("ComputeTradeoff", request, data, timeout, progress)
        return _warned(_as_asked(found, request.options.drive))


def _switch(drive: bool | None) -> bool | None:
    check_drive(drive)
    return None if drive is None else bool(drive)


def _as_asked(message: Any, drive: bool | None) -> Any:
    if drive and not message.driven:
        raise messages.too_old("the drive")
    return message


def _warned(message: Any) -> Any:
    for warning in message.warnings:
        logging.getLogger("optrule").warning("%s", warning)
    return wire.decode(message)
