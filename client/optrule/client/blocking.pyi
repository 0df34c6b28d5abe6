# Generated from the coroutines of `Calls` by `make stubs`. Do not edit.
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Unpack

import pandas as pd

from optrule.client.calls import Calls
from optrule.client.messages import RuleRef
from optrule.model.comparison import Comparison
from optrule.model.decisions import (
    Decision,
    Decisions,
    GeometryForm,
    OnMissing,
    Position,
)
from optrule.model.feed import Feed, SpeedUnit
from optrule.model.feeds import FeedSpan, FeedSummary, Moment
from optrule.model.options import MinSumMinMethod, Options, OptionValues
from optrule.model.problems.base import Problem
from optrule.model.problems.network import Network
from optrule.model.resources import Alias, AliasChange, Operation, RuleSummary, ScenarioSet
from optrule.model.results import Evaluation, Progress
from optrule.model.rule import Readings, Rule
from optrule.model.scenarios import Scenarios
from optrule.model.tradeoff import Tradeoff

class BlockingCalls:
    _calls: Calls

    def set_alias(self, rule: RuleRef, alias: str, *, expected_version: int | None = None) -> Alias:
        """Point an alias to a version: `set_alias("commute@3", "live")` makes `commute@live`.

        A move to a rule for another trip is logged as a warning.

        Args:
            rule: `NAME` for the newest version, `NAME@VERSION`, `NAME@ALIAS`, or a stored rule.
            alias: A letter, then up to 62 letters, digits, "-" or "_".
            expected_version: Move it only if it points to this version now; 0 for only if it
                does not exist.

        Returns:
            The alias.

        Raises:
            NotFound: There is no such rule, version or alias.
            FailedPrecondition: The alias does not have the expected version.
        """

    def roll_back_alias(
        self, name: str, alias: str, *, expected_version: int | None = None
    ) -> Alias:
        """Undo an alias's last move. A second rollback undoes the move before that.

        Args:
            name: The rule's name.
            alias: The alias.
            expected_version: Move it only if it points to this version now.

        Returns:
            The alias.

        Raises:
            NotFound: There is no such alias, or its earlier version has been deleted.
            FailedPrecondition: It has no earlier version, or not the expected one.
        """

    def list_alias_changes(self, name: str, alias: str) -> list[AliasChange]:
        """List the moves of an alias.

        Args:
            name: The rule's name.
            alias: The alias, which may have been deleted.

        Returns:
            Its moves, oldest first.

        Raises:
            NotFound: There has never been such an alias.
        """

    def delete_alias(self, name: str, alias: str) -> None:
        """Delete an alias. Its version and its history stay.

        Args:
            name: The rule's name.
            alias: The alias.

        Raises:
            NotFound: There is no such alias.
        """

    def get_rule(self, rule: RuleRef) -> Rule:
        """Fetch a version of a rule.

        Args:
            rule: `NAME` for the newest version, `NAME@VERSION`, `NAME@ALIAS`, or a stored rule.

        Returns:
            The rule, which can also route offline.

        Raises:
            NotFound: There is no such rule, version or alias.
        """

    def list_rules(self, name: str = "", *, all_versions: bool = False) -> list[RuleSummary]:
        """List the stored rules.

        Args:
            name: Only the rule of this name.
            all_versions: Every version, and not only the newest of each name.

        Returns:
            Their summaries, by name and then by version.

        Raises:
            InvalidInput: No rule can have this name.
        """

    def put_rule(
        self, rule: Rule, *, name: str | None = None, request_id: str | None = None
    ) -> Rule:
        """Store a rule as a new version.

        Args:
            rule: A rule that was written by hand, loaded or fetched.
            name: The name to store it under; by default its own.
            request_id: A repeated id makes no second version. By default the SDK makes one up.

        Returns:
            The rule, with its version.

        Raises:
            InvalidInput: It has no valid name, or its problem cannot be sent.
            LimitExceeded: It is deeper than the server allows.
        """

    def delete_rule(self, rule: RuleRef) -> None:
        """Delete one version of a rule, or all of them.

        Args:
            rule: `NAME@VERSION` or a stored rule for one version, and `NAME` for all.

        Raises:
            NotFound: There is no such rule, version or alias.
            FailedPrecondition: An alias points to one of them, so none is deleted.
        """

    def upload_scenarios(self, scenarios: Scenarios | pd.DataFrame) -> ScenarioSet:
        """Keep scenarios on the server, to train or evaluate on many times.

        Args:
            scenarios: The scenarios.

        Returns:
            The set, which is named by its content.

        Raises:
            LimitExceeded: They are larger than the server allows, or its disk is full.
        """

    def list_scenario_sets(self) -> list[ScenarioSet]:
        """List the uploaded scenario sets.

        Returns:
            The sets, by name.

        Raises:
            Unavailable: The server or its store cannot be reached.
        """

    def delete_scenario_set(self, scenario_set: ScenarioSet | str) -> None:
        """Delete an uploaded set. The rules trained on it stay.

        Args:
            scenario_set: The set, or its name.

        Raises:
            NotFound: There is no such set.
        """

    def put_readings(
        self,
        feed: str,
        readings: Readings | Scenarios | pd.DataFrame | None = None,
        *,
        time: Moment | None = None,
        closed: Iterable[str] = (),
        opened: Iterable[str] = (),
        format: Feed | None = None,
        network: Network | None = None,
        max_age: float | str | timedelta | None = None,
        keep: float | str | timedelta | None = None,
        step: float | str | timedelta | None = None,
    ) -> int:
        """Push readings to a feed, which the first push creates. The feed remembers its settings.

        A large table goes in several pushes. If one fails, it is safe to send the table again.

        Args:
            feed: The feed's name.
            readings: One moment's readings by name, all or only some; or a table of many moments,
                with their timestamps.
            time: When the readings were taken; by default when the server gets them.
            closed: Edges that are closed from then on.
            opened: Edges that are open again.
            format: What the numbers and local times mean, as in `Feed(speed_unit="km/h")`.
            network: The roads that way ids and pairs of nodes are matched to.
            max_age: The time after which a reading counts as empty; at first "15min".
            keep: For how long the history is kept; at first "90d".
            step: The time that one row of the history stands for; "1min" unless the first push
                sets it.

        Returns:
            How many readings and closures were taken. The server's warnings are logged.

        Raises:
            InvalidInput: The push is empty, in the future, or in another unit than the feed.
            LimitExceeded: It is too large, or the feed gets too many pushes a second.
        """

    def get_feed(self, name: str) -> FeedSummary:
        """Inspect a feed.

        Args:
            name: The feed's name.

        Returns:
            Its settings, and its present readings.

        Raises:
            NotFound: There is no such feed.
        """

    def list_feeds(self) -> list[FeedSummary]:
        """List the feeds.

        Returns:
            The feeds by name, without their readings.

        Raises:
            Unavailable: The server or its store cannot be reached.
        """

    def delete_feed(self, name: str) -> None:
        """Delete a feed with its history. The rules trained on it stay.

        Args:
            name: The feed's name.

        Raises:
            NotFound: There is no such feed.
        """

    def get_network(self, name: str) -> Network:
        """Fetch a stored network, such as the one that a feed's names are matched to.

        Args:
            name: Its digest.

        Returns:
            The network.

        Raises:
            NotFound: There is no such network.
        """

    def start_training(
        self,
        /,
        problems: Mapping[str, Problem],
        scenarios: Scenarios | pd.DataFrame | FeedSpan | ScenarioSet | str,
        options: Options | None = None,
        *,
        request_id: str | None = None,
        **option_values: Unpack[OptionValues],
    ) -> Operation:
        """Train many rules in the background.

        Args:
            problems: The problem of each rule, by the rule's name.
            scenarios: Past scenarios, a span of a feed, or an uploaded set or its name.
            options: How to train.
            request_id: A repeated id gives the earlier operation.
            **option_values: Fields of `Options`, such as `depth=3`, which override `options`.

        Returns:
            The operation, to follow with `wait_operation`.

        Raises:
            InvalidInput: The options or the scenarios are wrong. A bad problem fails only its
                own rule.
            LimitExceeded: Too many jobs are waiting.
        """

    def get_operation(self, operation: Operation | str) -> Operation:
        """Ask how an operation stands.

        Args:
            operation: The operation, or its name.

        Returns:
            The operation as it is now.

        Raises:
            NotFound: There is no such operation.
        """

    def list_operations(self) -> list[Operation]:
        """List the operations of the last week.

        Returns:
            The operations, oldest first.

        Raises:
            Unavailable: The server or its store cannot be reached.
        """

    def wait_operation(
        self,
        operation: Operation | str,
        *,
        timeout: float | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> Operation:
        """Wait until an operation is done. An interrupt ends the wait, and not the operation.

        Args:
            operation: The operation, or its name.
            timeout: The longest wait in seconds. With 0, the server is asked once.
            progress: Called now and then with how far the work has come.

        Returns:
            The operation, with a version or an error for each rule.

        Raises:
            NotFound: There is no such operation.
            DeadlineExceeded: It is still running after the timeout.
            OptruleError: It was cancelled, or failed as a whole.
        """

    def cancel_operation(self, operation: Operation | str) -> None:
        """Stop an operation. The rules that it has stored stay.

        Args:
            operation: The operation, or its name.

        Raises:
            NotFound: There is no such operation.
        """

    def delete_operation(self, operation: Operation | str) -> None:
        """Forget an operation that is done.

        Args:
            operation: The operation, or its name.

        Raises:
            NotFound: There is no such operation.
            FailedPrecondition: It is still running.
        """

    def route(
        self,
        rule: RuleRef,
        readings: Readings | None = None,
        *,
        feed: str | None = None,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: SpeedUnit | None = None,
        nodes: bool = False,
        at: Position | None = None,
        stops_done: int = 0,
        came_by: str | None = None,
        to: Position | None = None,
        geometry: GeometryForm | None = None,
    ) -> Decision:
        """Ask a rule what to do.

        Args:
            rule: `NAME` for the newest version, `NAME@VERSION`, `NAME@ALIAS`, or a stored rule.
            readings: Live readings by name. Only those on the way to the answer are needed.
            feed: A feed whose present readings count, as far as `readings` do not override them.
            on_missing: What to do if a reading that a question needs is absent: raise an
                error, or give the best solution for what is known.
            closed: Edges or items that an answer must not use.
            speed_unit: Says that the edges' readings are speeds, for a rule trained on speeds.
            nodes: Whether a decision is to list its nodes.
            at: Where the vehicle is: a node, or a longitude and a latitude. The answer leads from
                there to the end. By default it is at the start, or at the last stop that is done.
            stops_done: On a round, how many of its stops are done.
            came_by: The edge by which the vehicle came to `at`, so that it makes no banned turn.
            to: For a rule from a place to many destinations, the one to drive to.
            geometry: The form in which a decision is to have its line on the map, with its length
                and the expected arrival at each stop.

        Returns:
            The solution, and the questions that led to it.

        Raises:
            NotFound: There is no such rule, version or alias.
            InvalidInput: A reading is absent, or of the wrong type.
            FailedPrecondition: Every solution uses something that is closed.
        """

    def route_batch(
        self,
        rule: RuleRef,
        scenarios: Scenarios | pd.DataFrame | None = None,
        *,
        feed: str | None = None,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: SpeedUnit | None = None,
        nodes: bool = False,
        at: Position | Sequence[Position] | None = None,
        stops_done: int | Sequence[int] = 0,
        came_by: str | Sequence[str] | None = None,
        to: Position | Sequence[Position] | None = None,
        geometry: GeometryForm | None = None,
    ) -> Decisions:
        """Ask a rule what to do in each of many scenarios.

        Args:
            rule: `NAME` for the newest version, `NAME@VERSION`, `NAME@ALIAS`, or a stored rule.
            scenarios: The readings, one scenario a row.
            feed: A feed, as for `route`. Without scenarios, there is a row for each position.
            on_missing: What to do if a reading that a question needs is absent: raise an
                error, or give the best solution for what is known.
            closed: Edges or items that an answer must not use.
            speed_unit: Says that the edges' readings are speeds, for a rule trained on speeds.
            nodes: Whether a decision is to list its nodes.
            at: Where the vehicle is, as for `route`: one position for all rows, or one for each.
            stops_done: On a round, how many stops are done: one number, or one for each row.
            came_by: The edge by which the vehicle came: one, or one for each row.
            to: The destination, as for `route`: one for all rows, or one for each.
            geometry: The form in which each decision is to have its line on the map.

        Returns:
            A decision for each row, all by one version.

        Raises:
            NotFound: There is no such rule, version or alias.
            InvalidInput: A reading is absent, or of the wrong type.
            FailedPrecondition: Every solution uses something that is closed.
        """

    def train(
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

    def evaluate(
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

    def compare(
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

    def tradeoff(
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
