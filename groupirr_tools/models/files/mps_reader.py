"""Reads free and fixed MPS exactly."""

import re
from collections.abc import Callable, Container, Iterable
from fractions import Fraction

from ...errors import GirrError
from ..model import Model, Row, Variable
from ..numbers import Numbers

_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_PREAMBLE = ("NAME", "OBJSENSE", "OBJNAME")
_ROW_LISTS = ("ROWS", "LAZYCONS", "USERCUTS")
_SECTIONS = {*_PREAMBLE, *_ROW_LISTS, "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_UNSUPPORTED = {
    *("SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ", "DELAYEDROWS", "MODELCUTS"),
    *("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION"),
}
_NO_VALUE = {"FR", "MI", "PL", "BV"}
_BOUND_TYPES = _NO_VALUE | {"LO", "UP", "FX", "LI", "UI"}
_PULP_SENSE = re.compile(r"\s*\*\s*SENSE\s*:\s*(max|min)(?:imi[sz]e)?\s*", re.I)
_NUMERAL = re.compile(r"[-+]?[.0-9][-+.0-9dDeE]*")
_PAIRS_EXPECTED = "expected one or two pairs of a row and a number"
_ONE = Fraction(1)


class _LineError(GirrError):
    def __init__(self, number: int, cause: GirrError) -> None:
        super().__init__(f"line {number}: {cause}")
        self.number = number


class _Rows(dict[str, Row]):
    def __missing__(self, name: str) -> Row:
        raise GirrError(f"row '{name:.40}' is not in the ROWS section")


def _without_comment(words: list[str], first: int, names: Container[str]) -> list[str]:
    """From place `first` on, a word that starts with $ and is no name starts a comment."""
    for place, word in enumerate(words[first:], first):
        if word.startswith("$") and word not in names:
            return words[:place]
    return words


class _Reader:
    def __init__(self, literal: bool, fixed: bool) -> None:
        self.model, self.numbers, self.fixed = Model(), Numbers(literal), fixed
        self.section = ""
        self.objective: str | None = None
        self.senses: dict[str, str] = {}
        self.rows = _Rows()
        self.columns: dict[str, int] = {}
        self.last_column = ""
        self.sides: dict[str, str] = {}
        self.ranges: dict[str, str] = {}
        self.sets: dict[str, str] = {}
        self.bounded: set[int] = set()
        self.has_lower: set[int] = set()
        self.integer = False

    def _fixed_fields(self, line: str) -> list[str]:
        names = self.columns if self.section == "BOUNDS" else self.rows
        for first, last in (_FIELDS[2], _FIELDS[4]):
            name = line[first:last].strip()
            if name.startswith("$") and name not in names:
                line = line[:first]
        gaps = line[:1] + line[3:4] + line[12:14] + line[22:24] + line[36:39] + line[47:49]
        if (gaps + line[61:72]).strip():  # punched cards are numbered from column 73 on
            raise GirrError("not in fixed columns")
        words = [text for first, last in _FIELDS if (text := line[first:last].strip())]
        if self.section == "COLUMNS" and words and not line[:12].strip():
            if not self.last_column and words[0].upper() != "'MARKER'":
                raise GirrError("the first column has no name")
            words.insert(0, self.last_column)
        return words

    def _fields(self, line: str, words: list[str]) -> list[str]:
        if self.section in _PREAMBLE:
            return words
        if self.fixed:
            return self._fixed_fields(line)
        if self.section == "BOUNDS":
            return _without_comment(words, 2, self.columns)
        if self.section in _ROW_LISTS:
            return _without_comment(words, 2, ())
        if words[0] == "$" and not self._is_entry(words):
            return []
        return _without_comment(words, 1, self.rows)

    def _is_entry(self, words: list[str]) -> bool:
        """Whether a line that starts like a comment is a name, a row and a number instead."""
        if len(words) not in (3, 5) or words[0] == "*":
            return False
        return words[1] in self.rows and bool(_NUMERAL.fullmatch(words[2]))

    def _one_set(self, name: str) -> None:
        """A blank name continues the set."""
        if self.sets.setdefault(self.section, name) != name and name:
            raise GirrError(f"the {self.section} section holds a second set, '{name:.40}'")

    def _sense(self, words: list[str]) -> None:
        if words[0].upper()[:3] not in ("MIN", "MAX"):
            raise GirrError("expected MIN or MAX")
        self.model.maximise = words[0].upper().startswith("MAX")

    def _objective_name(self, words: list[str]) -> None:
        self.objective = words[0]

    def _row(self, words: list[str]) -> None:
        if len(words) != 2 or words[0].upper() not in ("N", "L", "G", "E"):
            raise GirrError("expected N, L, G or E, and a row's name")
        sense, name = words[0].upper(), words[1]
        if name in self.rows:
            raise GirrError(f"row '{name}' is declared twice")
        if sense == "N" and self.objective is None:
            self.objective = name
        # The other rows imply a user cut, so it is left out, as a free row is.
        self.senses[name] = "N" if self.section == "USERCUTS" else sense
        self.rows[name] = Row(name)

    def _column(self, words: list[str]) -> None:
        name, numbers = words[0], self.numbers
        if len(words) == 3 and words[1].upper() == "'MARKER'":
            if words[2].upper() not in ("'INTORG'", "'INTEND'"):
                raise GirrError(f"marker {words[2]} is not supported")
            self.integer = words[2].upper() == "'INTORG'"
            return
        j = self.columns.get(name)
        if j is None:
            j = self.columns[name] = len(self.columns)
            self.model.variables.append(Variable(name, integer=self.integer))
        self.last_column = name
        if len(words) not in (3, 5):
            raise GirrError(_PAIRS_EXPECTED)
        for place in (1,) if len(words) == 3 else (1, 3):
            row = self.rows[words[place]]
            if j in row.terms:
                raise GirrError(f"column '{name}' has two entries in row '{row.name}'")
            row.terms[j] = numbers[words[place + 1]]
            if numbers.pending:
                self._note(row)

    def _note(self, row: Row) -> None:
        self.numbers.note(self.model if row.name == self.objective else row)

    def _side(self, words: list[str]) -> None:
        """A line of RHS or RANGES. Its numbers get their meaning once both are known."""
        texts = self.sides if self.section == "RHS" else self.ranges
        if not 2 <= len(words) <= 5:
            raise GirrError(_PAIRS_EXPECTED)
        self._one_set(words[0] if len(words) % 2 else "")
        for place in range(len(words) % 2, len(words), 2):
            row, text = self.rows[words[place]], words[place + 1]
            self.numbers.bound(text, -1 if text.startswith("-") else 1)
            self._note(row)
            if texts.setdefault(row.name, text) != text:
                raise GirrError(f"row '{row.name}' has two {self.section} entries")

    def _bound(self, words: list[str]) -> None:
        kind, rest, text = words[0].upper(), words[1:], ""
        if kind not in _BOUND_TYPES:
            meaning = " (semi-continuous)" if kind == "SC" else ""
            raise GirrError(f"bound type '{words[0]:.40}'{meaning} is not supported")
        # Some writers give a value also where the type needs none.
        if rest and (kind not in _NO_VALUE or len(rest) == 3 or self._is_spare_value(rest)):
            text = rest.pop()
        if len(rest) not in (1, 2) or rest[-1] not in self.columns:
            raise GirrError("expected a bound on a variable of the COLUMNS section")
        self._one_set(rest[0] if len(rest) == 2 else "")
        j = self.columns[rest[-1]]
        variable, bound = self.model.variables[j], self.numbers.bound
        self.bounded.add(j)
        variable.integer |= kind in ("BV", "LI", "UI")
        if kind in ("LO", "LI", "FX", "FR", "MI", "BV"):
            self.has_lower.add(j)
            variable.lower = (
                None if kind in ("FR", "MI") else bound("0" if kind == "BV" else text, -1)
            )
        if kind in ("UP", "UI", "FX", "FR", "PL", "BV"):
            variable.upper = (
                None if kind in ("FR", "PL") else bound("1" if kind == "BV" else text, 1)
            )
        self.numbers.note(variable)

    def _is_spare_value(self, rest: list[str]) -> bool:
        return rest[-1] not in self.columns and bool(_NUMERAL.fullmatch(rest[-1]))

    def _no_section(self, words: list[str]) -> None:
        raise GirrError("expected a section such as ROWS")

    def _handler(self) -> Callable[[list[str]], None]:
        return {
            "OBJSENSE": self._sense,
            "OBJNAME": self._objective_name,
            **dict.fromkeys(_ROW_LISTS, self._row),
            "COLUMNS": self._column,
            "RHS": self._side,
            "RANGES": self._side,
            "BOUNDS": self._bound,
        }.get(self.section, self._no_section)

    def _starts_section(self, line: str, words: list[str]) -> bool:
        first = words[0].upper()
        if first in _UNSUPPORTED and len(words) < 3 and not line[0].isspace():
            raise GirrError(f"section {first} is not supported")
        if first in _PREAMBLE and self.section in ("", *_PREAMBLE):
            return True
        if len(words) == 2 and first == "OBJSENSE":
            return not line[0].isspace()
        return first in _SECTIONS and len(words) == 1

    def _comment(self, line: str) -> None:
        if not self.section and (sense := _PULP_SENSE.fullmatch(line)):
            self._sense([sense[1]])

    def read(self, lines: Iterable[str]) -> None:
        handle, headings = self._handler(), _SECTIONS | _UNSUPPORTED
        for number, line in enumerate(lines, 1):
            if not (words := line.split()):
                continue
            try:
                # Past the first column, a star can also start a name.
                if words[0][0] == "*" and (line[0] == "*" or not self._is_entry(words)):
                    self._comment(line)
                elif words[0].upper() in headings and self._starts_section(line, words):
                    if self.section != "ENDATA":
                        self.section = words[0].upper()
                        handle = self._handler()
                        if self.section != "NAME" and len(words) > 1:
                            handle(words[1:])
                # What follows ENDATA is skipped, but CPLEX may put quadratic terms there.
                elif self.section != "ENDATA":
                    if self.fixed or "$" in line:
                        words = self._fields(line, words)
                    if words:
                        handle(words)
            except GirrError as error:
                raise _LineError(number, error) from None

    def _finish_row(self, row: Row) -> None:
        sense, side, numbers = self.senses[row.name], self.sides.get(row.name, "0"), self.numbers
        row.lower = None if sense == "L" else numbers.bound(side, -1)
        row.upper = None if sense == "G" else numbers.bound(side, 1)
        if row.name in self.ranges:
            text = self.ranges[row.name]
            width, base = numbers.bound(text.lstrip("+-"), 1), numbers[side]
            if sense == "L" or (sense == "E" and text.startswith("-")):
                row.lower = None if width is None else base - width
            else:
                row.upper = None if width is None else base + width

    def finish(self) -> Model:
        model = self.model
        if self.section != "ENDATA":
            raise GirrError("the model has no ENDATA line, so it may be cut short")
        if self.objective is not None and self.senses.get(self.objective) != "N":
            raise GirrError(
                f"the objective '{self.objective}' is not in the ROWS section as an N row"
            )
        for name, row in self.rows.items():
            if not all(row.terms.values()):
                row.terms = {j: a for j, a in row.terms.items() if a}
            if name == self.objective:
                model.offset = -self.numbers[self.sides.get(name, "0")]
                for j, cost in row.terms.items():
                    model.variables[j].cost = cost
            elif self.senses[name] != "N":
                self._finish_row(row)
                model.rows.append(row)
        for j, variable in enumerate(model.variables):
            if j not in self.bounded:
                variable.upper = _ONE if variable.integer else None  # as in MIPLIB and HiGHS
            elif j not in self.has_lower and variable.upper and variable.upper.numerator < 0:
                raise GirrError(
                    f"'{variable.name}' has a negative upper bound and no lower one, "
                    "which solvers read differently: add an MI or LO line"
                )
        return model


def read_mps(lines: Iterable[str], literal: bool) -> tuple[Model, Numbers]:
    """Only blank names and names with spaces need the fixed columns, and a second pass."""
    errors = []
    for fixed in (False, True):
        reader = _Reader(literal, fixed)
        try:
            reader.read(lines)
        except _LineError as error:
            errors.append(error)
        else:
            return reader.finish(), reader.numbers
    # The reading that got further is the one that was meant.
    raise GirrError(str(max(errors, key=lambda error: error.number)))
