"""A rule as a CASE expression in standard SQL, over one column for each reading."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Literal, assert_never

from optrule import Branch, Category, Hub, InvalidInput, Linear, Rule, Solution, Threshold, Window
from optrule.model.questions import asks_if_empty
from optrule.model.tree import Node, leaves_of
from optrule.routing.categories import Spellings
from optrule.util.checks import quoted
from optrule.util.names import category_key
from optrule.wording.values import exact, plain
from optrule_service.report.totals import no_data_codes, totals_of

Returns = Literal["solution", "leaf"]

_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?")
_TRUTH = {"1": "true", "0": "false"}


def as_sql(
    rule: Rule, *, returns: Returns = "solution", table: str = "", totals: bool = False
) -> str:
    """The expression. It gives the leaf's number, or its solution as JSON. NULL is empty.

    With `totals`, a comparison reads one column for each stretch, in place of its readings.
    """
    if rule.signs or isinstance(rule.problem, Hub):
        raise InvalidInput(
            "signs are read on the way, and one SQL expression would read them all at departure; "
            "export the rule as JSON, or train a card with --shape detours",
            "format",
        )
    if totals and not rule.stretches:
        raise InvalidInput("the rule compares no stretches, so it has no use for totals", "totals")
    writer = _Writer(rule, table, totals)
    values = [
        str(at) if returns == "leaf" else _solution(leaf.solution)
        for at, leaf in enumerate(rule.leaves)
    ]
    if rule.card is None or len(rule.card.forks) < 2:
        return "\n".join(writer.case(rule.tree, values.__getitem__, rule.depth))
    number = "(" + "\n+ ".join(map("\n".join, _leaf_number(rule, writer))) + ")"
    if returns == "leaf":
        return number
    cases = [f"  WHEN {at} THEN {value}" for at, value in enumerate(values)]
    return "\n".join([f"CASE {number}", *cases, "END"])


def _leaf_number(rule: Rule, writer: "_Writer") -> Iterator[Iterable[str]]:
    """For a card, terms that add up to the leaf's number. So each fork is spelt out just once."""
    assert rule.card is not None
    node = rule.tree
    for fork in rule.card.forks:
        yield writer.case(node, str, levels=len(fork.ways) - 1)
        for _ in fork.ways[1:]:
            assert isinstance(node, Branch)
            node = node.no


class _Writer:
    def __init__(self, rule: Rule, table: str, totals: bool) -> None:
        self._totals = totals
        self._stretches = {stretch.name: stretch for stretch in rule.stretches}
        self._prefix = f"{_quote(table, chr(34))}." if table else ""
        self._spellings = Spellings(rule)
        self._codes = no_data_codes(rule)

    def case(
        self, node: Node, value: Callable[[int], str], levels: int, first_leaf: int = 0
    ) -> Iterator[str]:
        """The lines for the top levels of a tree. Each ends in the value of its first leaf."""
        if not (levels and isinstance(node, Branch)):
            yield value(first_leaf)
            return
        yield f"CASE WHEN {self._condition(node)}"
        yes = self.case(node.yes, value, levels - 1, first_leaf + len(leaves_of(node.no)))
        no = self.case(node.no, value, levels - 1, first_leaf)
        for keyword, (first, *rest) in (("THEN", yes), ("ELSE", no)):
            yield f"  {keyword} {first}"
            yield from (f"  {line}" for line in rest)
        yield "END"

    def _condition(self, branch: Branch) -> str:
        question = branch.question
        match question:
            case Category():
                text = f"CAST({self._column(question.feature)} AS VARCHAR)"
                test = self._is_category(text, question)
                empty = [f"{self._column(question.feature)} IS NULL", f"{text} = ''"]
            case Window():
                number, empty = self._number(question.feature), [self._is_empty(question.feature)]
                test = f"{number} >= {exact(question.start)} AND {number} < {exact(question.end)}"
            case Threshold():
                number, empty = self._number(question.feature), [self._is_empty(question.feature)]
                if asks_if_empty(question) and branch.empty_is_yes:
                    return empty[0]
                test = f"{number} > {exact(question.threshold)}"
            case Linear():
                by_totals = self._totals and question.sides
                test, empty = self._of_totals(question) if by_totals else self._of_terms(question)
            case _:
                assert_never(question)
        # A test on NULL is not true, so an empty reading reaches ELSE by itself.
        return " OR ".join([test, *empty]) if branch.empty_is_yes else test

    def _of_terms(self, question: Linear) -> tuple[str, list[str]]:
        """The test, and the ways in which too little can be known."""
        parts, empty = [], []
        for term in question.terms:
            factor = "" if abs(term.coefficient) == 1 else f"{exact(abs(term.coefficient))} * "
            number = self._number(term.feature, term.estimate)
            parts.append(f"{'-' if term.coefficient < 0 else '+'} {factor}{number}")
            empty += [self._is_empty(term.feature)] if term.estimate is None else []
        test = f"{' '.join(parts).removeprefix('+ ')} > {exact(question.threshold)}"
        if len(empty) == len(question.terms):
            return test, empty
        each = (f"CASE WHEN {self._is_empty(name)} THEN 1 ELSE 0 END" for name in question.features)
        count, most = " + ".join(each), len(question.terms) // 2
        return f"{test} AND {count} <= {most}", [*empty, f"{count} > {most}"]

    def _of_totals(self, question: Linear) -> tuple[str, list[str]]:
        assert question.sides is not None
        named = self._stretches
        totals = totals_of(question, named[question.sides.first], named[question.sides.second])
        first, second = (
            self._number(total.reading, total.estimate)
            if total.reading
            else f"CAST({exact(total.estimate or 0)} AS DOUBLE PRECISION)"
            for total in totals
        )
        test = f"{first} - {second} > {exact(question.sides.margin)}"
        read = {total.reading: total.estimate for total in totals if total.reading}
        if needed := [self._is_empty(name) for name, estimate in read.items() if estimate is None]:
            return test, needed
        neither = " AND ".join(map(self._is_empty, read))
        return f"{test} AND NOT ({neither})", [neither]

    def _is_category(self, text: str, question: Category) -> str:
        if not self._spellings.is_loose(question):
            return f"{text} = {_quote(question.category)}"
        text, key = f"LOWER(TRIM({text}))", category_key(question.category)
        spellings = [question.category.strip().lower(), key, _TRUTH.get(key, key)]
        literals = list(map(_quote, dict.fromkeys(spellings)))
        if not key.isascii():  # SQLite's LOWER leaves other letters as they are
            cases = (question.category.strip(), key.upper(), key.title(), key.capitalize())
            literals += [f"LOWER({_quote(case)})" for case in dict.fromkeys(cases)]
        test = f"{text} IN ({', '.join(literals)})"
        if _NUMBER.fullmatch(key):  # which may go on with any number of zeros
            padded = f"{key}0" if "." in key else f"{key}.0"
            rest = padded.replace("0", "")
            test += f" OR {text} LIKE '{padded}%' AND REPLACE({text}, '0', '') = '{rest}'"
        return test

    def _column(self, name: str) -> str:
        if name in self._stretches and plain(name) != name:
            # SQL has no portable way to spell such a character, and a terminal would obey it.
            message = f"the name of the stretch {quoted(name)} has a control character"
            raise InvalidInput(f"{message}; rename it in the rule file", "totals")
        return self._prefix + _quote(name, '"')

    def _number(self, name: str, estimate: float | None = None) -> str:
        # The cast keeps a database from comparing as text, as decimals or in single precision.
        number = f"CAST({self._column(name)} AS DOUBLE PRECISION)"
        for code in self._codes.get(name, ()):
            number = f"NULLIF({number}, {exact(code)})"
        return number if estimate is None else f"COALESCE({number}, {exact(estimate)})"

    def _is_empty(self, name: str) -> str:
        return f"{self._number(name) if name in self._codes else self._column(name)} IS NULL"


def _solution(solution: Solution) -> str:
    return _quote(json.dumps(solution.values or solution.items, ensure_ascii=False))


def _quote(text: str, mark: str = "'") -> str:
    if "\0" in text:
        raise InvalidInput(f"SQL cannot hold the NUL character in {quoted(text)}", "rule")
    return mark + text.replace(mark, mark * 2) + mark
