"""Decisions as tables, for where their rule is not at hand to name the streets."""

from collections.abc import Sequence
from typing import assert_never

from optrule.model.decisions import Decision, Step
from optrule.model.questions import AnyQuestion, Category, Linear, Threshold, Window, asks_if_empty
from optrule.wording.solutions import in_detail
from optrule.wording.tables import TextTable
from optrule.wording.values import counted, exact, plain, rounded

MOST_LETTERS = 70


def fact_table(decision: Decision) -> TextTable:
    """What to do, and those other fields of the decision that say something."""
    cost = decision.expected_cost
    is_open = 0 < decision.settled < len(decision.solution.items)
    facts = {
        "From": plain(decision.at),
        "Solution": in_detail(decision.solution),
        "Stops": _listed(decision.solution.stops),
        "Nodes": _listed(decision.nodes),
        "Because of": _cause(decision),
        "Expected cost": "" if cost is None else rounded(cost),
        "Ask again after": counted(decision.settled, "edge") if is_open else "",
        "Missing": _listed(decision.missing),
        "Closed": _listed(decision.closed),
    }
    shown = {name: fact for name, fact in facts.items() if fact}
    return TextTable(list(shown), [list(shown.values())], len(shown))


def step_table(decision: Decision) -> TextTable:
    rows = [[_asked(step.question), _answer(step)] for step in decision.steps]
    return TextTable(["Question", "Answer"], rows, 2)


def batch_table(decisions: Sequence[Decision]) -> TextTable:
    rows = []
    for number, decision in enumerate(decisions):
        solution = in_detail(decision.solution)
        if len(solution) > MOST_LETTERS:
            solution = f"{solution[:MOST_LETTERS]}…"
        cost = "" if decision.expected_cost is None else rounded(decision.expected_cost)
        rows.append([str(number), _cause(decision), solution, cost])
    return TextTable(["", "Because of", "Solution", "Expected cost"], rows, 3)


def _cause(decision: Decision) -> str:
    if decision.fallback:
        return "a fallback"
    if decision.leaf is not None:
        return f"leaf {decision.leaf}"
    return ", ".join(f"sign {position + 1}" for position in decision.signs) or "no sign"


def _asked(question: AnyQuestion) -> str:
    if asks_if_empty(question):
        return f"{plain(question.features[0])} is empty"
    match question:
        case Threshold():
            return f"{plain(question.feature)} > {exact(question.threshold)}"
        case Window():
            return f"{exact(question.start)} ≤ {plain(question.feature)} < {exact(question.end)}"
        case Category():
            return f'{plain(question.feature)} is "{plain(question.category)}"'
        case Linear():
            return _sum_asked(question)
        case _:
            assert_never(question)


def _sum_asked(question: Linear) -> str:
    if sides := question.sides:
        return f"{_side(question, 1)} − {_side(question, -1)} > {exact(sides.margin)}"
    terms = [f"{exact(term.coefficient)} × {plain(term.feature)}" for term in question.terms]
    return f"{' + '.join(terms)} > {exact(question.threshold)}"


def _side(question: Linear, sign: int) -> str:
    """One stretch of a comparison by its readings, as its own name is only a digest."""
    names = [plain(term.feature) for term in question.terms if term.coefficient * sign > 0]
    shown = [names[0], "…", names[-1]] if len(names) > 3 else names
    return f"[{', '.join(shown) or 'no readings'}]"


def _answer(step: Step) -> str:
    answer = "Yes" if step.yes else "No"
    if step.empty and not asks_if_empty(step.question):
        answer += ", as too little is known"
    elif step.totals:
        answer += f": {' against '.join(rounded(total, digits=6) for total in step.totals)}"
    return answer + (f"; estimated: {_listed(step.estimated)}" if step.estimated else "")


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(plain, names))
