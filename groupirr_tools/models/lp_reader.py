"""Reads the CPLEX LP format exactly. HiGHS's reader rounds, and takes prose for a model."""

import re
from collections.abc import Callable, Container, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from ..errors import GirrError
from ..notation import DECIMAL, KEYWORDS, NAME, bound, coefficient
from .model import Model, Row, Variable, unused_name

_SECTION = re.compile(
    r"\s*(?:" + "|".join(f"(?P<{kind}>{words})" for kind, words in KEYWORDS.items()) + r")"
    r"(?:\s*:\s*$|(?=\s|$)(?!\s*[:<>=]|\s+free\b))",
    re.I,
)
_TOKEN = re.compile(
    rf"(?P<label>(?:{NAME}|[^\s:<>=+-][^\s:<>=]*)\s*:)|(?P<number>{DECIMAL}(?:/[0-9]+)?)"
    rf"|(?P<sense>=?[<>]=?|==?|[\u2264\u2265])|(?P<sign>[+-])|(?P<name>{NAME})|(?P<other>\S)"
)
Terms = dict[int, Fraction]


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


class Scanner:
    """The tokens of one section, or of one inequality."""

    def __init__(self, lines: Iterable[tuple[int, str]], column: Callable[[str], int]) -> None:
        self._tokens = [
            _Token(str(match.lastgroup), match.group(), number)
            for number, line in lines
            for match in _TOKEN.finditer(line)
        ]
        self._tokens.append(_Token("end", "", self._tokens[-1].line if self._tokens else 0))
        self._at, self.column = 0, column

    def peek(self, ahead: int = 0) -> _Token:
        return self._tokens[min(self._at + ahead, len(self._tokens) - 1)]

    @property
    def line(self) -> int:
        return self.peek().line

    def accept(self, kind: str) -> str | None:
        if self.peek().kind != kind:
            return None
        self._at += 1
        return self._tokens[self._at - 1].text

    def expect(self, kind: str, wanted: str) -> str:
        text, found = self.accept(kind), self.peek().text
        if text is None:
            if found in ("[", "^"):
                raise GirrError("quadratic terms are not supported")
            raise GirrError(f"expected {wanted}, found {f'{found!r:.40}' if found else 'nothing'}")
        return text

    def _negative(self) -> bool:
        negative = False
        while sign := self.accept("sign"):
            negative ^= sign == "-"
        return negative

    def _infinity(self, ahead: int = 0) -> bool:
        return self.peek(ahead).text.lower() in ("inf", "infinity")

    def constant(self) -> str:
        sign = "-" if self._negative() else ""
        return sign + self.expect("name" if self._infinity() else "number", "a number")

    def starts_with_constant(self) -> bool:
        ahead = int(self.peek().kind == "sign")
        is_constant = self.peek(ahead).kind == "number" or self._infinity(ahead)
        return is_constant and self.peek(ahead + 1).kind == "sense"

    def sense(self) -> int:
        """+1 for <=, -1 for >=, 0 for =."""
        text = self.expect("sense", "+, -, <=, >= or =")
        return 1 if set(text) & {"<", "\u2264"} else -1 if set(text) & {">", "\u2265"} else 0

    def expression(self) -> tuple[Terms, Fraction]:
        terms: Terms = {}
        constant, first = Fraction(0), True
        while self.peek().kind == "sign" or (first and self.peek().kind in ("number", "name")):
            sign, factor, first = -1 if self._negative() else 1, self.accept("number"), False
            value = sign * (coefficient(factor) if factor else Fraction(1))
            starred = factor and self.peek().text == "*" and self.accept("other")
            if factor and not starred and self.peek().kind != "name":
                constant += value
            else:
                j = self.column(self.expect("name", "a variable"))
                terms[j] = terms.get(j, 0) + value
        return terms, constant


def _limit(target: Row | Variable, sense: int, text: str, shift: Fraction | int = 0) -> None:
    for side in (sense,) if sense else (-1, 1):
        value = bound(text, side)
        setattr(target, "upper" if side > 0 else "lower", None if value is None else value - shift)


def _row(scanner: Scanner, name: str) -> Row:
    before = (scanner.constant(), -scanner.sense()) if scanner.starts_with_constant() else None
    first = scanner.line
    terms, constant = scanner.expression()
    if before and not name and scanner.peek(-1).line != first:
        raise GirrError("a row that starts with a number needs a name, or it runs into the next")
    row = Row(name, {j: a for j, a in terms.items() if a})
    if before:
        _limit(row, before[1], before[0], constant)
    if not before or scanner.peek().kind == "sense":
        sense = scanner.sense()
        if before and sense * before[1] != -1:
            raise GirrError("a range must read 'low <= expression <= high'")
        line = scanner.line
        _limit(row, sense, scanner.constant(), constant)
        if scanner.line == line and scanner.peek().kind not in ("label", "end"):
            raise GirrError(f"a row must end with its right-hand side, not {scanner.peek().text!r}")
    return row


class _Reader:
    def __init__(self) -> None:
        self.model = Model()
        self.columns: dict[str, int] = {}
        self.binaries: set[int] = set()

    def column(self, name: str) -> int:
        if name not in self.columns:
            if name[-1] in ",;":
                raise GirrError(f"'{name:.40}': names are separated by spaces alone")
            self.columns[name] = len(self.model.variables)
            self.model.variables.append(Variable(name))
        return self.columns[name]

    def _bound(self, scanner: Scanner) -> None:
        before = (scanner.constant(), -scanner.sense()) if scanner.starts_with_constant() else None
        variable = self.model.variables[self.column(scanner.expect("name", "a variable"))]
        if before:
            _limit(variable, before[1], before[0])
        if not before and scanner.peek().text.lower() == "free":
            scanner.accept("name")
            variable.lower = variable.upper = None
        elif not before or scanner.peek().kind == "sense":
            _limit(variable, scanner.sense(), scanner.constant())

    def section(self, kind: str, scanner: Scanner) -> None:
        model = self.model
        if kind in ("minimise", "maximise"):
            scanner.accept("label")
            model.maximise = kind == "maximise"
            costs, model.offset = scanner.expression()
            for j, cost in costs.items():
                model.variables[j].cost = cost
            scanner.expect("end", "+, - or 'Subject To'")
        while scanner.peek().kind != "end":
            if kind == "rows":
                label = scanner.accept("label") or ":"
                model.rows.append(_row(scanner, label[:-1].strip()))
            elif kind == "bounds":
                self._bound(scanner)
            elif kind in ("integers", "binaries"):
                j = self.column(scanner.expect("name", "a variable"))
                model.variables[j].integer = True
                if kind == "binaries":
                    self.binaries.add(j)
            else:
                raise GirrError(
                    "semi-continuous, SOS, lazy and user-cut sections are not supported"
                )


def _sections(
    lines: list[str], variables: Container[str]
) -> Iterator[tuple[str, list[tuple[int, str]]]]:
    kind, body = None, list[tuple[int, str]]()
    for number, line in enumerate(lines, 1):
        text = re.sub(r"\\\*.*?\*\\|\\.*", " ", line)
        if match := _SECTION.match(text):
            if kind:
                yield kind, body
            if (word := match.group().strip()) in variables:
                raise GirrError(f"line {number}: '{word}' is both a variable and a keyword")
            if kind and match.lastgroup in ("minimise", "maximise"):
                raise GirrError(f"line {number}: the objective must come first, and only once")
            kind, body, text = match.lastgroup, [], text[match.end() :]
            if kind == "end":
                return
        if kind is None and text.strip():
            raise GirrError(
                f"line {number}: not an LP or MPS model (it starts {text.strip()!r:.40})"
            )
        body.append((number, text))
    if kind:
        yield kind, body
        raise GirrError("the model has no 'End' line, so it may be cut short")


def read_lp(lines: list[str]) -> Model:
    reader = _Reader()
    model = reader.model
    for kind, body in _sections(lines, reader.columns):
        scanner = Scanner(body, reader.column)
        try:
            reader.section(kind, scanner)
        except GirrError as error:
            raise GirrError(f"line {scanner.line}: {error}") from None
    taken = {row.name for row in model.rows}
    for number, row in enumerate(model.rows, 1):
        row.name = row.name or unused_name(f"c{number}", taken)
    for variable in (model.variables[j] for j in reader.binaries):
        variable.lower = max(variable.lower or Fraction(0), Fraction(0))
        variable.upper = Fraction(1) if variable.upper is None else min(variable.upper, Fraction(1))
    return model
