"""Reads free and fixed MPS exactly."""

from collections.abc import Callable
from fractions import Fraction

from ..errors import GirrError
from ..notation import bound, coefficient
from .model import Model, Row, Variable

_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_SECTIONS = {"NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_PREAMBLE = ("NAME", "OBJSENSE", "OBJNAME")
_UNSUPPORTED = {"SOS", "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "INDICATORS", "LAZYCONS"}
_NO_VALUE = {"FR", "MI", "PL", "BV"}


def _fixed_fields(line: str) -> list[str]:
    gaps = [line[:1], line[3:4], line[12:14], line[22:24], line[36:39], line[47:49], line[61:72]]
    if "".join(gaps).strip():
        raise GirrError("not in fixed columns")
    return [text for first, last in _FIELDS if (text := line[first:last].strip())]


class _Reader:
    def __init__(self) -> None:
        self.model = Model()
        self.objective: str | None = None
        self.senses: dict[str, str] = {}
        self.rows: dict[str, Row] = {}
        self.columns: dict[str, int] = {}
        self.sides: dict[str, str] = {}
        self.ranges: dict[str, str] = {}
        self.sets: dict[str, str] = {}
        self.bounded: set[int] = set()
        self.has_lower: set[int] = set()
        self.integer = False

    def _pairs(self, words: list[str]) -> list[tuple[str, str]]:
        if len(words) not in (2, 4):
            raise GirrError("expected one or two pairs of a row and a number")
        pairs = list(zip(words[::2], words[1::2], strict=True))
        for row, _ in pairs:
            if row not in self.rows:
                raise GirrError(f"row '{row:.40}' is not in the ROWS section")
        return pairs

    def _one_set(self, section: str, name: str) -> None:
        if self.sets.setdefault(section, name) != name:
            raise GirrError(f"the {section} section holds a second set, '{name:.40}'")

    def _row(self, words: list[str]) -> None:
        if len(words) != 2 or words[0].upper() not in ("N", "L", "G", "E"):
            raise GirrError("expected N, L, G or E, and a row's name")
        if words[1] in self.rows:
            raise GirrError(f"row '{words[1]}' is declared twice")
        self.senses[words[1]], self.rows[words[1]] = words[0].upper(), Row(words[1])
        if words[0].upper() == "N" and self.objective is None:
            self.objective = words[1]

    def _column(self, words: list[str]) -> None:
        if len(words) == 3 and words[1].upper() == "'MARKER'":
            if words[2].upper() not in ("'INTORG'", "'INTEND'"):
                raise GirrError(f"marker {words[2]} is not supported")
            self.integer = words[2].upper() == "'INTORG'"
            return
        j = self.columns.setdefault(words[0], len(self.columns))
        if j == len(self.model.variables):
            self.model.variables.append(Variable(words[0], integer=self.integer))
        for row, text in self._pairs(words[1:]):
            if j in self.rows[row].terms:
                raise GirrError(f"column '{words[0]}' has two entries in row '{row}'")
            self.rows[row].terms[j] = coefficient(text)

    def _bound(self, words: list[str]) -> None:
        kind, rest, text = words[0].upper(), words[1:], ""
        if kind not in _NO_VALUE | {"LO", "UP", "FX", "LI", "UI"}:
            raise GirrError(f"bound type '{words[0]:.40}' is not supported")
        if rest and (kind not in _NO_VALUE or len(rest) == 3):
            text = rest.pop()
        if len(rest) not in (1, 2) or rest[-1] not in self.columns:
            raise GirrError("expected a bound on a variable of the COLUMNS section")
        self._one_set("BOUNDS", " ".join(rest[:-1]))
        j = self.columns[rest[-1]]
        variable = self.model.variables[j]
        self.bounded.add(j)
        variable.integer |= kind in ("BV", "LI", "UI")
        if kind in ("LO", "LI", "FX", "FR", "MI", "BV"):
            self.has_lower.add(j)
            variable.lower = bound({"FR": "-inf", "MI": "-inf", "BV": "0"}.get(kind, text), -1)
        if kind in ("UP", "UI", "FX", "FR", "PL", "BV"):
            variable.upper = bound({"FR": "inf", "PL": "inf", "BV": "1"}.get(kind, text), 1)

    def line(self, section: str, words: list[str]) -> None:
        if section == "OBJSENSE":
            if words[0].upper()[:3] not in ("MIN", "MAX"):
                raise GirrError("expected MIN or MAX")
            self.model.maximise = words[0].upper().startswith("MAX")
        elif section == "OBJNAME":
            self.objective = words[0]
        elif section in ("RHS", "RANGES"):
            self._one_set(section, words[0] if len(words) % 2 else "")
            for row, text in self._pairs(words[len(words) % 2 :]):
                bound(text, -1 if text.startswith("-") else 1)
                if (self.sides if section == "RHS" else self.ranges).setdefault(row, text) != text:
                    raise GirrError(f"row '{row}' has two {section} entries")
        elif section in ("ROWS", "COLUMNS", "BOUNDS"):
            {"ROWS": self._row, "COLUMNS": self._column, "BOUNDS": self._bound}[section](words)
        else:
            raise GirrError("expected a section such as ROWS")

    def _finish_row(self, row: Row) -> None:
        sense, side = self.senses[row.name], self.sides.get(row.name, "0")
        row.lower = None if sense == "L" else bound(side, -1)
        row.upper = None if sense == "G" else bound(side, 1)
        if row.name in self.ranges:
            text = self.ranges[row.name]
            width, base = bound(text.lstrip("+-"), 1), coefficient(side)
            if sense == "L" or (sense == "E" and text.startswith("-")):
                row.lower = None if width is None else base - width
            else:
                row.upper = None if width is None else base + width

    def finish(self) -> Model:
        model = self.model
        if self.objective not in (None, *self.rows):
            raise GirrError(f"the objective '{self.objective}' is not in the ROWS section")
        for name, row in self.rows.items():
            row.terms = {j: a for j, a in row.terms.items() if a}
            if name == self.objective:
                model.offset = -coefficient(self.sides.get(name, "0"))
                for j, cost in row.terms.items():
                    model.variables[j].cost = cost
            elif self.senses[name] != "N":
                self._finish_row(row)
                model.rows.append(row)
        for j, variable in enumerate(model.variables):
            if variable.integer and j not in self.bounded:
                variable.upper = Fraction(1)  # as in MIPLIB and HiGHS
            if j not in self.has_lower and (variable.upper or 0) < 0:
                raise GirrError(
                    f"'{variable.name}' has a negative upper bound and no lower one, "
                    "which solvers read differently: add an MI or LO line"
                )
        return model


def _read(lines: list[str], split: Callable[[str], list[str]]) -> Model:
    reader, section = _Reader(), ""
    for number, line in enumerate(lines, 1):
        words = line.split()
        if not words or line.lstrip().startswith("*"):
            continue
        first, indented = words[0].upper(), line[0].isspace()
        try:
            takes_word = first in _PREAMBLE and section in ("", *_PREAMBLE)
            if first in _SECTIONS and (len(words) == 1 or takes_word):
                section = first
                if section == "ENDATA":
                    break
                if section != "NAME" and len(words) > 1:
                    reader.line(section, words[1:])
            elif not indented and len(words) < 3 and first in _UNSUPPORTED:
                raise GirrError(f"section {first} is not supported")
            else:
                reader.line(section, words if section in _PREAMBLE else split(line))
        except GirrError as error:
            raise GirrError(f"line {number}: {error}") from None
    else:
        raise GirrError("the model has no ENDATA line, so it may be cut short")
    return reader.finish()


def read_mps(lines: list[str]) -> Model:
    """Only names with spaces need the fixed columns."""
    try:
        return _read(lines, str.split)
    except GirrError as error:
        try:
            return _read(lines, _fixed_fields)
        except GirrError:
            raise error from None
