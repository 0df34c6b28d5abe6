"""The MPS format, free and fixed."""

import math
import re
from collections.abc import Callable, Sequence

from optrule.files.models.builder import Column, ModelBuilder, ParseError, Row
from optrule.util.checks import listed, quoted

_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([ed][-+]?\d+)?|inf(inity)?)", re.I | re.ASCII)
_FIXED_FIELDS = re.compile(r" (.{2}) (.{8})  (.{8})  (.{12})   (.{8})  (.{12})")
_WITH_ARGUMENT = ("NAME", "OBJSENSE", "OBJNAME", "QCMATRIX", "QSECTION", "CSECTION")
_SENSES = {"MAX": True, "MAXIMIZE": True, "MIN": False, "MINIMIZE": False}
_BOUNDS_WITH_VALUE = ("UP", "LO", "FX", "LI", "UI")
_BOUNDS_WITHOUT = ("FR", "MI", "PL", "BV")


def read_mps(lines: Sequence[str]) -> ModelBuilder:
    # The fixed columns are needed only if a name has a space in it, and then reading the file as
    # free format fails.
    faults = []
    for split in (str.split, _fixed_fields):
        try:
            return _Reader().read(lines, split)
        except ParseError as fault:
            faults.append(fault)
    raise max(faults, key=lambda fault: fault.line)


def _fixed_fields(text: str) -> list[str]:
    found = _FIXED_FIELDS.fullmatch(text.rstrip().ljust(61))
    return [part.strip() for part in found.groups() if part.strip()] if found else text.split()


class _Reader:
    """One attempt at a file, with one way to split its lines into fields."""

    def __init__(self) -> None:
        self.builder = ModelBuilder()
        self.line = 0
        self.section = ""
        self.objective = ""
        self.kinds: dict[str, str] = {}
        self.values: dict[str, dict[str, float]] = {"RHS": {}, "RANGES": {}}
        self.set_names: dict[str, str] = {}
        self.in_integers = False
        self.bounded: set[str] = set()
        self.bounded_below: set[str] = set()
        self.handlers: dict[str, Callable[[list[str]], None]] = {
            "OBJSENSE": self._sense,
            "OBJNAME": self._objective_name,
            "ROWS": self._row,
            "COLUMNS": self._column,
            "RHS": self._row_values,
            "RANGES": self._row_values,
            "BOUNDS": self._bound,
        }

    def read(self, lines: Sequence[str], split: Callable[[str], list[str]]) -> ModelBuilder:
        for self.line, text in enumerate(lines, start=1):
            words = text.split()
            if text.upper().startswith("*SENSE:MAX"):  # PuLP says so only in this comment
                self.builder.maximize = True
            if not words or text.startswith("*") or words[0] == "$":
                continue
            if words[0].upper() == "ENDATA":
                return self._finish()
            if self._is_heading(text, words):
                self._start_section(words)
            elif self.section in self.handlers:
                self.handlers[self.section](split(self._without_comment(text)))
            else:
                raise self._fault("expected a section such as ROWS")
        raise self._fault("the file ends without ENDATA, so it may be cut short")

    def _fault(self, message: str) -> ParseError:
        return ParseError(message, self.line)

    def _without_comment(self, text: str) -> str:
        """A `$` starts a comment where it cannot start a name: alone, or once the line is whole."""
        for found in re.finditer(r"(?<=\s)\$\S*", text) if "$" in text else ():
            before = text[: found.start()].split()
            if found[0] in self.kinds or found[0] in self.builder.columns or len(before) < 2:
                continue
            if found[0] == "$" or self.section != "BOUNDS" or len(before) > 2:
                return text[: found.start()]
        return text

    def _is_heading(self, text: str, words: list[str]) -> bool:
        word = words[0].upper()
        if text[0].isspace() or word in _SENSES:
            return False
        return len(words) == 1 or word in _WITH_ARGUMENT

    def _start_section(self, words: list[str]) -> None:
        self.section = words[0].upper()
        if self.section == "NAME":
            return
        if self.section not in self.handlers:
            raise self._fault(f"the section {quoted(words[0])} is unknown or not supported")
        if words[1:]:
            self.handlers[self.section](words[1:])

    def _sense(self, fields: list[str]) -> None:
        sense = " ".join(fields).upper().replace("ISE", "IZE")
        if sense not in _SENSES:
            raise self._fault(f"expected MAX or MIN, not {quoted(sense)}")
        self.builder.maximize = _SENSES[sense]

    def _objective_name(self, fields: list[str]) -> None:
        if self.kinds:
            raise self._fault("OBJNAME must come before ROWS")
        self.objective = fields[0]

    def _row(self, fields: list[str]) -> None:
        if len(fields) != 2 or fields[0].upper() not in ("N", "L", "G", "E"):
            raise self._fault("expected a row's kind (N, L, G or E) and its name")
        kind, name = fields[0].upper(), fields[1]
        self.builder.add_row(name, Row(self.line))
        self.kinds[name] = kind
        if kind == "N" and not self.objective:
            self.objective = name

    def _column(self, fields: list[str]) -> None:
        marker = [field.strip("'").upper() for field in fields[-2:]]
        if len(fields) > 1 and marker[0] == "MARKER" and fields[-2] not in self.kinds:
            if marker[-1] not in ("INTORG", "INTEND"):
                raise self._fault(f"the marker {quoted(marker[-1])} is not supported")
            self.in_integers = marker[-1] == "INTORG"
            return
        name, *rest = fields
        self.builder.columns.setdefault(name, Column(self.line, integer=self.in_integers))
        for row, value in self._pairs(rest):
            if name in self.builder.rows[row].coefficients:
                raise self._fault(f"a second coefficient of {quoted(name)} in row {quoted(row)}")
            self.builder.rows[row].coefficients[name] = value

    def _row_values(self, fields: list[str]) -> None:
        if len(fields) % 2:
            self._check_one_set(fields.pop(0))
        for row, value in self._pairs(fields):
            if row in self.values[self.section]:
                raise self._fault(f"a second value for row {quoted(row)}")
            self.values[self.section][row] = value

    def _pairs(self, fields: list[str]) -> list[tuple[str, float]]:
        if len(fields) not in (2, 4):
            raise self._fault("expected a name, then one or two pairs of a row and a number")
        for row in fields[::2]:
            if row not in self.kinds:
                raise self._fault(f"row {quoted(row)} is not declared in ROWS")
        return list(zip(fields[::2], map(self._number, fields[1::2]), strict=True))

    def _number(self, field: str) -> float:
        if not _NUMBER.fullmatch(field):
            raise self._fault(f"{quoted(field)} is not a number")
        return float(field.lower().replace("d", "e"))

    def _check_one_set(self, name: str) -> None:
        if self.set_names.setdefault(self.section, name) != name:
            raise self._fault(f"a second set of {self.section}, {quoted(name)}, is not supported")

    def _bound(self, fields: list[str]) -> None:
        kind, rest = fields[0].upper(), fields[1:]
        if kind not in _BOUNDS_WITH_VALUE + _BOUNDS_WITHOUT:
            raise self._fault(f"the kind of bound {quoted(kind)} is unknown or not supported")
        has_value = kind in _BOUNDS_WITH_VALUE or len(rest) == 3
        value = self._number(rest.pop()) if has_value and rest else math.nan
        if len(rest) not in (1, 2):
            raise self._fault("expected a bound's kind, the set's name, a column and a number")
        if len(rest) == 2:
            self._check_one_set(rest[0])
        if rest[-1] not in self.builder.columns:
            raise self._fault(f"column {quoted(rest[-1])} is not declared in COLUMNS")
        self._apply_bound(kind, rest[-1], value)

    def _apply_bound(self, kind: str, name: str, value: float) -> None:
        lower = {"LO": value, "LI": value, "FX": value, "FR": -math.inf, "MI": -math.inf, "BV": 0.0}
        upper = {"UP": value, "UI": value, "FX": value, "FR": math.inf, "PL": math.inf, "BV": 1.0}
        column = self.builder.columns[name]
        column.line = self.line
        column.lower = lower.get(kind, column.lower)
        column.upper = upper.get(kind, column.upper)
        column.integer |= kind in ("LI", "UI", "BV")
        self.bounded.add(name)
        if kind in lower:
            self.bounded_below.add(name)

    def _finish(self) -> ModelBuilder:
        builder = self.builder
        if self.objective and self.kinds.get(self.objective) != "N":
            raise self._fault(f"the objective {quoted(self.objective)} is no row of kind N")
        for name, kind in self.kinds.items():
            if kind != "N":
                self._bound_row(name, kind)
            elif name == self.objective:
                builder.costs = builder.rows.pop(name).coefficients
                builder.offset = 0.0 - self.values["RHS"].get(name, 0.0)
            else:
                del builder.rows[name]
                builder.notes.append(
                    f"ignored row {quoted(name)}; the objective is {quoted(self.objective)}"
                )
        self._apply_conventions()
        return builder

    def _bound_row(self, name: str, kind: str) -> None:
        row, rhs = self.builder.rows[name], self.values["RHS"].get(name, 0.0)
        span = self.values["RANGES"].get(name, 0.0 if kind == "E" else math.inf)
        if kind == "L" or (kind == "E" and span < 0):
            row.lower, row.upper = -math.inf if math.isinf(span) else rhs - abs(span), rhs
        else:
            row.lower, row.upper = rhs, math.inf if math.isinf(span) else rhs + abs(span)

    def _apply_conventions(self) -> None:
        """Two defaults that most solvers share, but not all, and so are reported."""
        columns = self.builder.columns
        binary = [name for name, at in columns.items() if at.integer and name not in self.bounded]
        for name in binary:
            columns[name].upper = 1.0
        if binary:
            self.builder.notes.append(f"took integers with no bounds as 0 or 1: {listed(binary)}")
        free = [
            name for name, at in columns.items() if at.upper < 0 and name not in self.bounded_below
        ]
        for name in free:
            columns[name].lower = -math.inf
        if free:
            self.builder.notes.append(
                f"took a negative upper bound to lift the lower: {listed(free)}"
            )
