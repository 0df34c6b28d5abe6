"""The CPLEX LP format."""

import math
from collections.abc import Sequence
from itertools import count

from optrule.files.models.builder import Column, ModelBuilder, ParseError, Row
from optrule.files.models.lp_tokens import Tokens, sections

_MIRRORED = str.maketrans("<>", "><")


def read_lp(lines: Sequence[str]) -> ModelBuilder:
    builder = ModelBuilder()
    rows: list[tuple[str, Row]] = []
    binaries: list[Column] = []
    from_or_tools = "MPModelProtoExporter" in lines[0]
    for tokens in sections(lines):
        if tokens.section in ("min", "max"):
            _objective(tokens, builder)
        while tokens:
            if tokens.section == "constraints":
                rows.append((_label(tokens), _constraint(tokens, builder)))
            elif tokens.section == "bounds":
                _bound(tokens, builder, from_or_tools)
            elif tokens.section == "integers":
                _variable(tokens, builder).integer = True
            elif tokens.section == "binaries":
                binaries.append(_variable(tokens, builder))
            else:
                raise ParseError(
                    "this section is not supported; a model must be linear", tokens.line
                )
    for column in binaries:
        column.lower, column.upper = max(column.lower, 0.0), min(column.upper, 1.0)
        column.integer = True
    _name_rows(rows, builder)
    return builder


def _name_rows(rows: list[tuple[str, Row]], builder: ModelBuilder) -> None:
    """A row with no name is `c` and its position, or the next number that is free."""
    taken = {name for name, _ in rows}
    for position, (name, row) in enumerate(rows, start=1):
        name = name or next(f"c{at}" for at in count(position) if f"c{at}" not in taken)
        taken.add(name)
        builder.add_row(name, row)


def _objective(tokens: Tokens, builder: ModelBuilder) -> None:
    if tokens.next_are("colon"):
        raise ParseError("this looks like lp_solve's format; save the model as MPS", tokens.line)
    builder.maximize = tokens.section == "max"
    _label(tokens)
    if tokens:
        builder.costs, builder.offset = _expression(tokens, builder)
    if tokens:
        raise tokens.unexpected("+, - or Subject To")


def _label(tokens: Tokens) -> str:
    for kind in ("name", "number"):
        if tokens.next_are(kind, "colon"):
            name = tokens.take(kind)
            tokens.take("colon")
            return name
    return ""


def _constraint(tokens: Tokens, builder: ModelBuilder) -> Row:
    row = Row(tokens.waiting[0].line if tokens else tokens.line)
    limits = _limit_before(tokens)
    constant = 0.0
    if not tokens.next_are("relation"):
        row.coefficients, constant = _expression(tokens, builder)
    for relation, value in limits + _limit_after(tokens, limits):
        _restrict(row, relation, value - constant)
    # Without this check, `x >= 2 y` would be read as the constraint `x >= 2` and a new one that
    # starts with `y`.
    if tokens and tokens.waiting[0].line == tokens.line and not tokens.next_are("name", "colon"):
        raise tokens.unexpected("only a number on the right-hand side")
    return row


def _bound(tokens: Tokens, builder: ModelBuilder, from_or_tools: bool) -> None:
    limits = _limit_before(tokens)
    column = _variable(tokens, builder)
    column.line = tokens.line
    if not limits and tokens and tokens.waiting[0].text.lower() == "free":
        tokens.take("name")
        column.lower, column.upper = -math.inf, math.inf
        return
    if from_or_tools:  # it writes out a lower bound of 0, and leaves out one of minus infinity
        column.lower = -math.inf
    for relation, value in limits + _limit_after(tokens, limits):
        _restrict(column, relation, value)


def _limit_before(tokens: Tokens) -> list[tuple[str, float]]:
    """The `2 <=` of `2 <= x`, as `>= 2`."""
    if not (tokens.next_are("number", "relation") or tokens.next_are("sign", "number", "relation")):
        return []
    value = _number(tokens)
    return [(_relation(tokens).translate(_MIRRORED), value)]


def _limit_after(tokens: Tokens, before: list[tuple[str, float]]) -> list[tuple[str, float]]:
    if before and not tokens.next_are("relation"):
        return []
    relation = _relation(tokens)
    if before and {relation, before[0][0]} != {"<", ">"}:
        raise ParseError("a range needs two relations that point the same way", tokens.line)
    return [(relation, _number(tokens))]


def _relation(tokens: Tokens) -> str:
    return tokens.take("relation").strip("=") or "="


def _restrict(part: Column | Row, relation: str, value: float) -> None:
    if relation != "<":
        part.lower = value
    if relation != ">":
        part.upper = value


def _sign(tokens: Tokens) -> float:
    sign = 1.0
    while tokens.next_are("sign"):
        sign *= -1 if tokens.take("sign") == "-" else 1
    return sign


def _number(tokens: Tokens) -> float:
    return _sign(tokens) * float(tokens.take("number"))


def _variable(tokens: Tokens, builder: ModelBuilder) -> Column:
    name = tokens.take("name")
    return builder.columns.setdefault(name, Column(tokens.line))


def _expression(tokens: Tokens, builder: ModelBuilder) -> tuple[dict[str, float], float]:
    """The coefficients by variable, and the constant."""
    terms: dict[str, float] = {}
    constant = 0.0
    while True:
        factor = _sign(tokens)
        has_number = tokens.next_are("number")
        if has_number:
            factor *= float(tokens.take("number"))
        if has_number and not tokens.next_are("name"):
            constant += factor
        else:
            name = tokens.take("name")
            builder.columns.setdefault(name, Column(tokens.line))
            terms[name] = terms.get(name, 0.0) + factor
        if not tokens.next_are("sign"):
            return terms, constant
