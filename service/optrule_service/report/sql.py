"""A rule as a CASE expression in standard SQL, over one column for each reading."""

import json
from collections.abc import Iterator
from typing import Literal, assert_never

from optrule import Branch, Category, InvalidInput, Leaf, Linear, Rule, Solution, Threshold, Window
from optrule.model.tree import Node, leaves_of
from optrule.routing.categories import Spellings
from optrule.util.checks import quoted
from optrule.wording.values import exact

Returns = Literal["solution", "leaf"]


def as_sql(rule: Rule, *, returns: Returns = "solution", table: str = "") -> str:
    """The expression. It gives the leaf's number, or its solution as JSON. NULL is empty."""
    prefix = f"{_quote(table, chr(34))}." if table else ""
    spellings = Spellings(rule)

    def lines(node: Node, first_leaf: int) -> Iterator[str]:
        if isinstance(node, Leaf):
            yield str(first_leaf) if returns == "leaf" else _solution(node.solution)
            return
        yield f"CASE WHEN {_condition(node, prefix, spellings)}"
        yes, no = lines(node.yes, first_leaf + len(leaves_of(node.no))), lines(node.no, first_leaf)
        for keyword, (first, *rest) in (("THEN", yes), ("ELSE", no)):
            yield f"  {keyword} {first}"
            yield from (f"  {line}" for line in rest)
        yield "END"

    return "\n".join(lines(rule.tree, 0))


def _condition(branch: Branch, prefix: str, spellings: Spellings) -> str:
    question = branch.question
    columns = {name: prefix + _quote(name, '"') for name in question.features}
    empty = [f"{column} IS NULL" for column in columns.values()]
    # The cast keeps a database from comparing as text, as decimals or in single precision.
    numbers = {name: f"CAST({column} AS DOUBLE PRECISION)" for name, column in columns.items()}
    match question:
        case Category():
            text = f"CAST({columns[question.feature]} AS VARCHAR)"
            form = "LOWER(TRIM({}))" if spellings.is_loose(question) else "{}"
            test = f"{form.format(text)} = {form.format(_quote(question.category))}"
            empty.append(f"{text} = ''")
        case Window():
            number = numbers[question.feature]
            test = f"{number} >= {exact(question.start)} AND {number} < {exact(question.end)}"
        case Threshold():
            test = f"{numbers[question.feature]} > {exact(question.threshold)}"
        case Linear():
            terms = [_term(term.coefficient, numbers[term.feature]) for term in question.terms]
            test = f"{' '.join(terms).removeprefix('+ ')} > {exact(question.threshold)}"
        case _:
            assert_never(question)
    # A test on NULL is not true, so an empty reading reaches ELSE by itself.
    return " OR ".join([test, *empty]) if branch.empty_is_yes else test


def _term(coefficient: float, number: str) -> str:
    factor = "" if abs(coefficient) == 1 else f"{exact(abs(coefficient))} * "
    return f"{'-' if coefficient < 0 else '+'} {factor}{number}"


def _solution(solution: Solution) -> str:
    return _quote(json.dumps(solution.values or solution.items, ensure_ascii=False))


def _quote(text: str, mark: str = "'") -> str:
    if "\0" in text:
        raise InvalidInput(f"SQL cannot hold the NUL character in {quoted(text)}", "rule")
    return mark + text.replace(mark, mark * 2) + mark
