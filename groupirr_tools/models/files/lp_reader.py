"""Reads the CPLEX LP format exactly. HiGHS's reader rounds, and takes prose for a model."""

from collections.abc import Iterable
from fractions import Fraction

from ...errors import GirrError
from ..model import Model, Namespace, Row, Variable
from ..numbers import Numbers
from .lp_scanner import Scanner
from .lp_sections import Section, sections

_ZERO, _ONE = Fraction(0), Fraction(1)


def _leading_side(scanner: Scanner) -> tuple[int, str] | None:
    """The `3 <=` of `3 <= x`, turned round: the sense and the number of `x >= 3`."""
    if not scanner.starts_with_constant():
        return None
    text = scanner.constant()
    return -scanner.sense(), text


class _Columns(dict[str, int]):
    """The first mention of a name declares its variable."""

    def __init__(self, variables: list[Variable]) -> None:
        self._variables = variables

    def __missing__(self, name: str) -> int:
        if name[-1] in ",;":
            raise GirrError(f"'{name:.40}': names are separated by spaces alone")
        self[name] = j = len(self._variables)
        self._variables.append(Variable(name))
        return j


class _Reader:
    def __init__(self, numbers: Numbers) -> None:
        self.model, self.numbers = Model(), numbers
        self.columns = _Columns(self.model.variables)
        self.binaries: list[Variable] = []

    def _limit(
        self, target: Row | Variable, sense: int, text: str, shift: Fraction = _ZERO
    ) -> None:
        for side in (sense,) if sense else (-1, 1):
            value = self.numbers.bound(text, side)
            if shift and value is not None:
                value -= shift
            setattr(target, "upper" if side > 0 else "lower", value)
        self.numbers.note(target)

    def _objective(self, scanner: Scanner) -> None:
        if scanner.follows("multi-objectives"):
            raise GirrError("several objectives are not supported")
        scanner.accept("label")
        costs, self.model.offset = scanner.expression()
        for j, cost in costs.items():
            self.model.variables[j].cost = cost
        self.numbers.note(self.model)
        scanner.expect("end", "+, - or 'Subject To'")

    def _row(self, scanner: Scanner) -> Row:
        name = (scanner.accept("label") or ":")[:-1].strip()
        leading, start = _leading_side(scanner), scanner.start
        terms, constant = scanner.expression()
        if leading and not name and scanner.broke_line_since(start):
            raise GirrError(
                "a row that starts with a number needs a name, or it runs into the next"
            )
        row = Row(name, terms if all(terms.values()) else {j: a for j, a in terms.items() if a})
        if leading:
            self._limit(row, *leading, constant)
        if not leading or scanner.kind == "sense":
            sense = scanner.sense()
            if leading and sense * leading[0] != -1:
                raise GirrError("a range must read 'low <= expression <= high'")
            self._limit(row, sense, scanner.constant(), constant)
        if scanner.kind not in ("label", "end") and not scanner.at_new_line():
            if scanner.follows("->") or scanner.follows("<->"):
                raise GirrError("indicator constraints are not supported")
            raise GirrError(f"a row must end with its right-hand side, not {scanner.text!r}")
        return row

    def _bound(self, scanner: Scanner) -> None:
        leading = _leading_side(scanner)
        variable = self.model.variables[self.columns[scanner.expect("name", "a variable")]]
        if leading:
            self._limit(variable, *leading)
        if not leading and scanner.text.lower() == "free":
            scanner.accept("name")
            variable.lower = variable.upper = None
        elif not leading or scanner.kind == "sense":
            sense = scanner.sense()
            if leading and sense * leading[0] != -1:
                raise GirrError("two bounds must read 'low <= variable <= high'")
            self._limit(variable, sense, scanner.constant())

    def section(self, section: Section, scanner: Scanner) -> None:
        kind = section.kind
        if kind in ("minimise", "maximise"):
            self.model.maximise = kind == "maximise"
            self._objective(scanner)
        elif kind in ("integers", "binaries"):
            listed = [self.model.variables[self.columns[name]] for name in scanner.names()]
            for variable in listed:
                variable.integer = True
            if kind == "binaries":
                self.binaries += listed
        while scanner.kind != "end":
            if kind in ("rows", "lazy"):
                self.model.rows.append(self._row(scanner))
            elif kind == "cuts":
                self._row(scanner)  # the other rows imply a user cut, so it is left out
            elif kind == "bounds":
                self._bound(scanner)
            else:
                raise GirrError(f"section '{section.keyword}' is not supported")

    def finish(self) -> Model:
        taken = Namespace(row.name for row in self.model.rows)
        for number, row in enumerate(self.model.rows, 1):
            row.name = row.name or taken.unused(f"c{number}")
        for variable in self.binaries:
            variable.lower = max(variable.lower, _ZERO) if variable.lower else _ZERO
            variable.upper = _ONE if variable.upper is None else min(variable.upper, _ONE)
        return self.model


def read_lp(lines: Iterable[str], numbers: Numbers) -> Model:
    reader = _Reader(numbers)
    for section in sections(lines, reader.columns):
        scanner = Scanner(section.text, reader.columns.__getitem__, numbers)
        try:
            reader.section(section, scanner)
        except GirrError as error:
            line = section.first_line + scanner.lines_before()
            raise GirrError(f"line {line}: {error}") from None
    return reader.finish()
