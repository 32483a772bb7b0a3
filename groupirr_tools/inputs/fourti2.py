"""A project of 4ti2: the files that its programs read."""

import os
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

from ..errors import GirrError
from ..files import read_lines
from ..lattices.plain import Vector, dot
from ..polyhedra.constraints import Constraint
from .system import System, Unknown, numbered
from .words import Words

Entry = TypeVar("Entry")
FREE, NONNEGATIVE, NONPOSITIVE, EITHER = "0", "1", "-1", "2"
_SIGNS = {
    **dict.fromkeys((FREE, "f", "free"), FREE),
    **dict.fromkeys((NONNEGATIVE, "+", "h", "+h", "hilbert"), NONNEGATIVE),
    **dict.fromkeys((NONPOSITIVE, "-", "-h", "-hilbert"), NONPOSITIVE),
    **dict.fromkeys((EITHER, "g", "graver"), EITHER),
}
_RELATIONS = {"=": "=", "0": "=", "<": "<=", "-1": "<=", ">": ">=", "1": ">="}
_ROW_SIGNS = {"=": "0", "0": "0", "3": "0", "<": "-1", "-1": "-1", ">": "1", "1": "1", "2": EITHER}


class _Conventions(NamedTuple):
    default_sign: str
    refused_files: tuple[str, ...]


_PROGRAMS = {
    "hilbert": _Conventions(NONNEGATIVE, ("rhs", "lb")),
    "graver": _Conventions(EITHER, ("rhs", "rel")),
    "zsolve": _Conventions(FREE, ()),
    "cone": _Conventions(NONNEGATIVE, ()),
}


def _one_of(choices: Mapping[str, str], what: str) -> Callable[[Words], str]:
    def entry(words: Words) -> str:
        if (word := words.take(what)) not in choices:
            raise GirrError(f"expected {what}, found '{word:.40}'")
        return choices[word]

    return entry


def _bound(words: Words) -> int | None:
    return None if words.skip("*") else words.integer("a whole number or *")


def read_matrix(
    path: str, entry: Callable[[Words], Entry], remarks: list[str]
) -> tuple[list[list[Entry]], int]:
    """The rows, and their length."""
    words = Words("\n".join(read_lines(path, "a matrix")))
    try:
        height, width = words.size("the number of rows"), words.size("the number of columns")
        if height > 1 and not width:
            raise GirrError("the matrix has no columns")
        rows = [
            (entry is Words.integer and words.integers(width))
            or [entry(words) for _ in range(width)]
            for _ in range(height)
        ]
    except GirrError as error:
        raise GirrError(f"{path}: line {words.line}: {error}") from None
    if words.peek():
        remarks.append(f"{path} goes on after its {height} x {width} entries: ignored")
    return rows, width


class Project:
    """`remarks` tells, once `system` has run, what 4ti2 would pass over in silence."""

    def __init__(self, name: str) -> None:
        self.name, self.remarks = name, list[str]()
        if not (self.has("mat") or self.has("lat")):
            if not (name.endswith((".mat", ".lat")) and os.path.exists(name)):
                raise GirrError(f"there is neither {name}.mat nor {name}.lat")
            self.name = name[:-4]

    def _path(self, suffix: str) -> str:
        return f"{self.name}.{suffix}"

    def has(self, suffix: str) -> bool:
        return os.path.exists(self._path(suffix))

    def _matrix(
        self, suffix: str, entry: Callable[[Words], Entry]
    ) -> tuple[list[list[Entry]], int]:
        return read_matrix(self._path(suffix), entry, self.remarks)

    def _vector(
        self, suffix: str, entry: Callable[[Words], Entry], default: list[Entry]
    ) -> list[Entry]:
        if not self.has(suffix):
            return default
        rows, width = self._matrix(suffix, entry)
        if (len(rows), width) != (1, len(default)):
            raise GirrError(
                f"{self.name}.{suffix} has the size {len(rows)} x {width}, "
                f"but the matrix needs 1 x {len(default)}"
            )
        return rows[0]

    def _unknowns(self, program: str, width: int) -> list[Unknown]:
        names = [unknown.name for unknown in numbered(width)]
        sign_entry = _one_of(_SIGNS, "a sign: 0, 1, -1 or 2")
        signs = self._vector("sign", sign_entry, [_PROGRAMS[program].default_sign] * width)
        if program == "hilbert" and EITHER in signs:
            raise GirrError(f"{self.name}.sign: hilbert takes no sign 2: use graver or zsolve")
        # A file of bounds replaces that side of every sign.
        lowers = self._vector("lb", _bound, [0 if s == NONNEGATIVE else None for s in signs])
        uppers = self._vector("ub", _bound, [0 if s == NONPOSITIVE else None for s in signs])
        unknowns, ignored = [], []
        for name, sign, *given in zip(names, signs, lowers, uppers, strict=True):
            lower, upper = given
            if sign == FREE or (lower or 0) > 0:
                lower = None
            if sign == FREE or (upper or 0) < 0:
                upper = None
            if [lower, upper] != given:
                ignored.append(name)
            signed = sign != FREE and 0 not in (lower, upper)
            unknowns.append(Unknown(name, lower, upper, signed))
        if ignored:
            self.remarks.append(
                "as in 4ti2, a bound counts as infinite if it excludes 0 or its unknown is free: "
                f"see {ignored[0]}"
            )
        return unknowns

    def system(self, program: str) -> System:
        for suffix in filter(self.has, _PROGRAMS[program].refused_files):
            raise GirrError(f"{self.name}.{suffix}: {program} takes no such file: use zsolve")
        if self.has("lat") and not (program == "cone" and self.has("mat")):  # both span one cone
            for suffix in filter(self.has, ("mat", "rhs", "rel")):
                raise GirrError(f"{self.name}.lat does not go with {self.name}.{suffix}")
            lattice, width = self._matrix("lat", Words.integer)
            return System(self._unknowns(program, width), [], lattice)
        rows, width = self._matrix("mat", Words.integer)
        senses = self._vector("rel", _one_of(_RELATIONS, "<, > or ="), ["="] * len(rows))
        sides = self._vector("rhs", Words.integer, [0] * len(rows))
        constraints = list(map(Constraint.of, rows, senses, sides))
        return System(self._unknowns(program, width), constraints)


class LatticeProject(Project):
    """As markov, groebner, normalform, minimize and zbasis read it."""

    INPUTS: tuple[str, ...] = ("mat", "lat", "sign", "cost", "weights", "weights.max", "zsol")

    def __init__(self, name: str) -> None:
        self.name, self.remarks = name, []
        if not (self.has("mat") or self.has("lat")):
            raise GirrError(f"there is neither {name}.mat nor {name}.lat")
        self.width = self._matrix("mat" if self.has("mat") else "lat", Words.integer)[1]

    def _path(self, suffix: str) -> str:
        """The matrix may also be in a file without a suffix."""
        path = super()._path(suffix)
        is_bare = suffix == "mat" and not os.path.exists(path) and os.path.isfile(self.name)
        return self.name if is_bare else path

    def identity(self) -> list[list[str]]:
        """The name under which --resume keeps the state: the files that a search depends on."""
        present = filter(self.has, self.INPUTS)
        return [[suffix, *read_lines(self._path(suffix), "a matrix")] for suffix in present]

    def rows(self, suffix: str) -> list[Vector]:
        rows, width = self._matrix(suffix, Words.integer)
        if width != self.width:
            raise GirrError(f"{self._path(suffix)} has {width} columns, but needs {self.width}")
        return list(map(tuple, rows))

    def row(self, suffix: str) -> Vector:
        if len(rows := self.rows(suffix)) != 1:
            raise GirrError(f"{self._path(suffix)} has {len(rows)} rows, but needs 1")
        return rows[0]

    def costs(self) -> list[Vector]:
        return self.rows("cost") if self.has("cost") else []

    def weights(self) -> list[tuple[Vector, int]]:
        """Each row of weights, with the most that a lead may weigh."""
        if not self.has("weights"):
            return []
        if not self.has("weights.max"):
            raise GirrError(f"{self.name}.weights needs {self.name}.weights.max")
        rows = self.rows("weights")
        greatest = self._vector("weights.max", Words.integer, [0] * len(rows))
        return list(zip(rows, greatest, strict=True))

    def lattice_system(self) -> System:
        """Beside a matrix, PROJECT.lat may span less than the whole kernel."""
        for suffix in filter(self.has, ("rhs", "rel")):
            raise GirrError(f"{self._path(suffix)}: a lattice takes no such file")
        entry = _one_of({FREE: FREE, NONNEGATIVE: NONNEGATIVE}, "a sign: 0 or 1")
        signs = self._vector("sign", entry, [NONNEGATIVE] * self.width)
        unknowns = [
            unknown._replace(lower=None if sign == FREE else 0)
            for unknown, sign in zip(numbered(self.width), signs, strict=True)
        ]
        rows = self.rows("mat") if self.has("mat") else []
        lattice = self.rows("lat") if self.has("lat") else None
        if any(dot(row, vector) for vector in lattice or () for row in rows):
            raise GirrError(f"{self.name}.lat does not lie in the kernel of {self._path('mat')}")
        return System(unknowns, [Constraint.of(row, "=", 0) for row in rows], lattice)


class ConeProject(LatticeProject):
    """As rays, circuits and qsolve read it."""

    INPUTS = ("mat", "sign", "rel")

    def signs_and_relations(self, program: str, height: int) -> tuple[list[int], list[int]]:
        """A relation is the sign of its row's value, except that 0 stands for an equation."""
        default = {"rays": NONNEGATIVE, "circuits": EITHER, "qsolve": FREE}[program]
        sign_entry = _one_of(_SIGNS, "a sign: 0, 1, -1 or 2")
        signs = self._vector("sign", sign_entry, [default] * self.width)
        relations = self._vector("rel", _one_of(_ROW_SIGNS, "<, >, = or 2"), ["0"] * height)
        if program == "rays" and EITHER in signs + relations:
            raise GirrError(f"{self.name}: rays takes no sign or relation 2: use qsolve")
        for suffix in filter(self.has, ("rhs", "lb", "ub", "lat")):
            self.remarks.append(f"as in 4ti2, {program} does not read {self._path(suffix)}")
        return list(map(int, signs)), list(map(int, relations))
