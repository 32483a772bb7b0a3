"""Normaliz input, in the layouts with and without `amb_space`."""

import re
from collections.abc import Sequence

from ..errors import GirrError
from ..polyhedra.constraints import Constraint
from . import normaliz_keywords as keywords
from .expressions import CONSTANT, difference
from .normaliz_generators import EXTRA_ENTRIES, with_generators
from .normaliz_matrices import Row, dense, matrix, rational, vector
from .statement import Rational, Statement, integral, ranged
from .system import numbered
from .words import INTEGER, Words

_RELATION = r"<=|>=|[<>=~]"
_WORD = rf"{_RELATION}|[\[\]();:]|[^\s\[\]();:,<>=~]+"
# For each type of matrix: its relation, and whether a constant follows a row's coefficients.
_MATRICES = {
    "equations": ("=", False),
    "inhom_equations": ("=", True),
    "inequalities": (">=", False),
    "inhom_inequalities": (">=", True),
    "strict_inequalities": (">", False),
    # These are left out only of a Hilbert series. For the basis they are inequalities.
    "excluded_faces": (">=", False),
    "inhom_excluded_faces": (">=", True),
    "congruences": ("~", False),
    "inhom_congruences": ("~", True),
}
_VECTORS = ("signs", "strict_signs", "grading", "dehomogenization", "offset")
_OLDER_NAMES = {"integral_closure": "cone", "normalization": "cone_and_lattice"}


def without_comments(text: str) -> str:
    """Line breaks stay, so that errors name the right line."""
    return re.sub(r"/\*.*?(?:\*/|\Z)", _blank, text, flags=re.S)


def _blank(comment: re.Match[str]) -> str:
    return " " + "\n" * comment[0].count("\n") if comment[0].endswith("*/") else comment[0]


def _extra(kind: str) -> int:
    """How many numbers follow a row's coefficients."""
    if kind in EXTRA_ENTRIES:
        return EXTRA_ENTRIES[kind]
    relation, has_constant = _MATRICES[kind]
    return has_constant + (relation == "~")


def _refusal(word: str) -> GirrError:
    if INTEGER.fullmatch(word):
        return GirrError(f"a matrix has more numbers than its size says, from {word}")
    return GirrError(f"Normaliz input '{word:.40}' is not supported")


class _Reader:
    def __init__(self, words: Words) -> None:
        self.words = words
        self.width: int | None = None
        self.constraints: list[Constraint] = []
        # The inequalities in one unknown, by column.
        self.lower: dict[int, int] = {}
        self.upper: dict[int, int] = {}
        self.generators: dict[str, list[Row]] = {}  # by type
        self.has_empty_generators = False
        self.switches: set[str] = set()
        self.grading: Row | None = None
        # Normaliz implies x >= 0 only if there is no inequality at all, not even an empty matrix.
        self.has_inequalities = False
        # To Normaliz, any `inhom_` matrix makes the input inhomogeneous, even one of zeros.
        self.homogeneous = True
        self.goals: list[str] = []

    def read(self) -> None:
        words = self.words
        modern = words.skip("amb_space")
        if modern and not words.skip("auto"):
            self._fix_width(words.integer("the dimension or 'auto'"))
        while words.peek():
            if not modern and INTEGER.fullmatch(words.peek()):
                self._old_matrix()
            else:
                self._item(words.take("a keyword"))

    def _fix_width(self, width: int) -> None:
        if self.width is None:
            self.width = len(numbered(width))
        elif width != self.width:
            raise GirrError(f"a row has {width} coefficients, but the dimension is {self.width}")

    def _old_matrix(self) -> None:
        """Read a matrix in the older layout: its size, its entries, and then its type."""
        words = self.words
        rows = dense(words, words.size("the number of rows"), words.size("the number of columns"))
        word = words.take("the type of the matrix")
        kind = _OLDER_NAMES.get(word.lower(), word.lower())
        if kind in _MATRICES or kind in EXTRA_ENTRIES:
            self._add_matrix(kind, rows)
        elif kind not in _VECTORS:
            raise _refusal(word)
        elif len(rows) == 1:
            self._add_vector(kind, rows[0])
        else:
            raise GirrError(f"{word} has one row, not {len(rows)}")

    def _item(self, word: str) -> None:
        words, kind = self.words, _OLDER_NAMES.get(word.lower(), word.lower())
        # `Equations` is a goal, and `equations` a type of input.
        has_data = re.match(r"[-+.\d\[]|(transpose|sparse|unit_\w+)$", words.peek())
        if kind in keywords.GOALS and word != kind and not has_data:
            self.goals.append(word)
        elif kind in _MATRICES or kind in EXTRA_ENTRIES:
            self._add_matrix(kind, matrix(words, self.width and self.width + _extra(kind)))
        elif kind in _VECTORS:
            self._add_vector(kind, vector(words, self.width))
        elif kind in ("constraints", "hom_constraints"):
            self._add_constraints(homogeneous=kind == "hom_constraints")
        elif kind in keywords.SWITCHES or kind in keywords.BASES:
            self.switches.add(kind)
        elif kind in keywords.PARAMETERS:
            words.integer()
        elif kind == "polynomial":  # the weight of an integral or a series
            words.through(";")
        elif kind not in keywords.HARMLESS:
            raise _refusal(word)

    def _add_matrix(self, kind: str, rows: list[Row]) -> None:
        for length in sorted(set(map(len, rows))):
            if length <= _extra(kind):
                raise GirrError(f"a row of {kind} has no coefficients")
            self._fix_width(length - _extra(kind))
        if kind in EXTRA_ENTRIES:
            if rows:  # Normaliz passes over an empty matrix of generators
                self.generators.setdefault(kind, []).extend(rows)
            self.has_empty_generators |= not rows
            self.homogeneous &= kind not in ("vertices", "polyhedron")
            return
        relation, has_constant = _MATRICES[kind]
        self.has_inequalities |= kind.endswith("inequalities")
        self.homogeneous &= not (has_constant or relation == ">")
        for row in rows:
            width = len(row) - _extra(kind)
            # The constant is on the left: a.x + c = 0.
            self._add(row[:width], relation, -row[width] if has_constant else 0, row[-1])

    def _add_vector(self, kind: str, row: Row) -> None:
        self._fix_width(len(row))
        self.homogeneous &= kind in ("signs", "grading")
        if kind == "grading":
            self.grading = row
            return
        if kind == "offset":
            self.generators.setdefault(kind, []).append(row)
            return
        if kind == "dehomogenization":
            self._add(row, "=", 1, 0)
            return
        for column, sign in enumerate(row):
            if sign not in (-1, 0, 1):
                raise GirrError(f"an entry of {kind} is -1, 0 or 1, not {sign}")
            if sign:
                self._limit(column, int(sign), int(kind == "strict_signs"))

    def _add_constraints(self, homogeneous: bool) -> None:
        """In `hom_constraints`, a constant is the coefficient of the last unknown."""
        if self.width is None:
            raise GirrError("constraints need a number after amb_space")
        count = self.words.size("the number of constraints")
        read = self._symbolic if self.words.skip("symbolic") else self._tabular
        for _ in range(count):
            row, relation, rhs, modulus = read(self.width - homogeneous)
            if not homogeneous:
                self.homogeneous &= not rhs and relation not in ("<", ">")
                self._add(row, relation, rhs, modulus)
            elif relation in ("<", ">"):
                raise GirrError("hom_constraints takes no strict inequality")
            else:
                self._add([*row, -rhs], relation, 0, modulus)

    def _tabular(self, width: int) -> tuple[Row, str, Rational, int]:
        words = self.words
        row, relation = dense(words, 1, width)[0], words.take("a relation")
        if not re.fullmatch(_RELATION, relation):
            raise GirrError(f"expected a relation after {width} numbers, found '{relation:.40}'")
        rhs, modulus = rational(words), 0
        if relation == "~":
            opened, modulus = words.skip("("), words.integer("a modulus")
            if not (opened and words.skip(")")):
                raise GirrError("a modulus stands in parentheses, as in '1 2 ~ 0 (5)'")
        return row, relation, rhs, modulus

    def _symbolic(self, width: int) -> tuple[Row, str, Rational, int]:
        text = "".join(self.words.through(";").split())
        found = re.fullmatch(rf"([^<>=~]*)({_RELATION})([^<>=~]*?)(?:\((-?\d{{1,300}})\))?", text)
        if not found or (found[2] == "~") != bool(found[4]):
            raise GirrError(f"'{text:.60}' is not like 'x[1] >= 2x[2]' or 'x[1] ~ 1 (5)'")
        terms = difference(found[1], found[3], scientific=True)
        row: Row = [terms.pop(f"x[{j + 1}]", 0) for j in range(width)]
        rhs = -terms.pop(CONSTANT, 0)
        if terms:
            raise GirrError(f"'{next(iter(terms)):.40}' is not among x[1] to x[{width}]")
        return row, found[2], rhs, int(found[4] or 0)

    def _add(self, row: Sequence[Rational], relation: str, rhs: Rational, last: Rational) -> None:
        """`last` is the modulus, if the relation is ~."""
        if relation == "~":
            if not last or last.denominator > 1:
                raise GirrError(f"a modulus is a whole number other than 0, not {last}")
            self.constraints.append(integral(row, "=", rhs, abs(int(last))))
            return
        if relation in ("<", ">"):
            # Normaliz moves the right-hand side by 1, even where the coefficients are fractions.
            relation, rhs = relation + "=", rhs + (1 if relation == ">" else -1)
        constraint = integral(row, relation, rhs)
        used = [j for j, a in enumerate(row) if a]
        if relation == "=" or len(used) != 1:
            self.constraints.append(constraint)
        else:
            sign = 1 if relation == ">=" else -1
            self._limit(used[0], sign * constraint.terms[used[0]], sign * constraint.rhs)

    def _limit(self, column: int, factor: int, least: int) -> None:
        """Require factor * x[column] >= least."""
        if factor > 0:
            bound = -(-least // factor)
            self.lower[column] = max(bound, self.lower.get(column, bound))
        else:
            bound = least // factor
            self.upper[column] = min(bound, self.upper.get(column, bound))

    def statement(self) -> Statement:
        if self.width is None:
            raise GirrError("the file holds no congruence, equation or inequality")
        for column in range(self.width if "nonnegative" in self.switches else 0):
            self._limit(column, 1, 0)
        kinds = {"~" if c.modulus else c.sense for c in self.constraints}
        has_ranges = bool(
            self.has_inequalities
            or self.generators.keys() - {"lattice", "saturation", "offset"}
            or self.lower
            or self.upper
            or kinds & {"<=", ">="}
            or "no_pos_orth_def" in self.switches
            or ("convert_equations" in self.switches and "=" in kinds)  # into two inequalities each
        )
        if self.has_empty_generators and not (has_ranges or self.generators or self.constraints):
            raise GirrError("the file holds no generator and no constraint")
        unknowns = numbered(self.width)
        if has_ranges:
            bounds = (list(map(side.get, range(self.width))) for side in (self.lower, self.upper))
            unknowns, limits = ranged([unknown.name for unknown in unknowns], *bounds)
            self.constraints += limits
        statement = Statement(unknowns, self.constraints, has_ranges)
        return self._with_goals(with_generators(statement, self.generators))

    def _with_goals(self, statement: Statement) -> Statement:
        width = len(statement.unknowns)
        others = [goal for goal in self.goals if goal.lower() not in keywords.POINTS]
        grading = [1] * width if "total_degree" in self.switches else self.grading
        if not grading and "polytope" in self.generators:
            grading = [*[0] * (width - 1), 1]
        if not self.homogeneous:
            missing = [g for g in self.goals if g in others or g.lower() == "deg1elements"]
        elif grading and others != self.goals and not self.switches & keywords.BASES:
            from .degree_one import of_degree_one

            # LatticePoints is Deg1Elements with NoGradingDenom.
            asked = {goal.lower() for goal in self.goals} & keywords.POINTS
            divided = asked == {"deg1elements"} and "nogradingdenom" not in self.switches
            divided &= "polytope" not in self.generators
            missing, statement = others, of_degree_one(statement, grading, divided)
        else:
            missing = self.goals
        remarks = [f"not computed: {', '.join(missing)}"] if missing else []
        return statement._replace(remarks=remarks)


def parse_normaliz(text: str) -> Statement:
    reader = _Reader(Words(without_comments(text), _WORD))
    try:
        reader.read()
    except GirrError as error:
        raise GirrError(f"line {reader.words.line}: {error}") from None
    return reader.statement()
