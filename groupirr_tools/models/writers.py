"""Writes LP and MPS files that any solver reads, and that we read back with the same names.

A name that the format cannot hold is replaced, and a comment records the original.
"""

import gzip
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import BinaryIO

from ..notation import decimal, expression, portable
from .model import Model, Variable, unused_name


class _Names:
    def __init__(self, model: Model, spell: Callable[[str], str]) -> None:
        self.notes: list[str] = []
        self.variables, _ = self._rename("variable", model.names, spell)
        self.rows, self.taken = self._rename("row", [row.name for row in model.rows], spell)
        self.objective = unused_name("obj", self.taken)

    def _rename(
        self, what: str, names: list[str], spell: Callable[[str], str]
    ) -> tuple[list[str], set[str]]:
        taken = set(names)
        new = [name if spell(name) == name else unused_name(spell(name), taken) for name in names]
        self.notes += [f"girr {what} {a} is {b}" for a, b in zip(new, names, strict=True) if a != b]
        return new, taken


def lp_lines(model: Model) -> Iterator[str]:
    names = _Names(model, portable)
    yield from (f"\\ {note}" for note in names.notes)
    # Every variable stands in the objective, which keeps their order.
    terms = [
        f"{'-' if v.cost < 0 else '+'} {decimal(abs(v.cost))} {name}"
        for v, name in zip(model.variables, names.variables, strict=True)
    ]
    if model.offset:
        terms.append(f"{'-' if model.offset < 0 else '+'} {decimal(abs(model.offset))}")
    yield from ("Maximize" if model.maximise else "Minimize", f" {names.objective}:")
    yield from ("   " + " ".join(terms[first : first + 8]) for first in range(0, len(terms), 8))
    yield "Subject To"
    for row, name in zip(model.rows, names.rows, strict=True):
        named = {names.variables[j]: a for j, a in row.terms.items()}
        body = expression(named or {names.variables[0]: Fraction(0)}, decimal, wrap=True)
        sides = (
            [("=", row.lower)] if row.lower == row.upper else [(">=", row.lower), ("<=", row.upper)]
        )
        for sense, side in sides:
            if side is not None:
                yield f" {name}: {body} {sense} {decimal(side)}"
                name = unused_name(f"{name}_upper", names.taken)  # solvers differ on ranges
    yield "Bounds"
    for v, name in zip(model.variables, names.variables, strict=True):
        lower = "-inf" if v.lower is None else decimal(v.lower)
        yield f" {lower} <= {name} <= {'+inf' if v.upper is None else decimal(v.upper)}"
    integers = [name for v, name in zip(model.variables, names.variables, strict=True) if v.integer]
    if integers:
        yield "General"
        yield from (f" {name}" for name in integers)
    yield "End"


def _mps_spelling(name: str) -> str:
    plain = name.isascii() and name.split() == [name] and name[0] not in "*$'"
    reserved = name.upper() in ("NAME", "OBJSENSE", "RHS", "RNG", "BND", "RANGES", "BOUNDS")
    return f"_{name}" if reserved else name if plain else portable(name.replace("$", "_"))


def _entry(kind: str, first: str, second: str, value: Fraction | None = None) -> str:
    """In the fixed columns wherever the names fit them."""
    return f" {kind:<2} {first:<8}  {second:<8}  {'' if value is None else decimal(value)}".rstrip()


def mps_lines(model: Model) -> Iterator[str]:
    names = _Names(model, _mps_spelling)
    yield from (f"* {note}" for note in names.notes)
    yield "NAME          model"
    if model.maximise:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", f" N  {names.objective}")
    entries = [[(names.objective, v.cost)] for v in model.variables]
    sides, ranges = [(names.objective, -model.offset)], []
    for row, name in zip(model.rows, names.rows, strict=True):
        if row.lower is None:
            sense, side = ("N", Fraction(0)) if row.upper is None else ("L", row.upper)
        else:
            sense, side = "E" if row.lower == row.upper else "G", row.lower
            if row.upper is not None and sense == "G":
                ranges.append((name, row.upper - row.lower))
        yield f" {sense}  {name}"
        sides.append((name, side))
        for j, a in row.terms.items():
            entries[j].append((name, a))
    yield "COLUMNS"
    integer = False
    for v, name, column in zip(model.variables, names.variables, entries, strict=True):
        if v.integer != integer:
            integer = v.integer
            yield f"    MARKER    'MARKER'                 '{'INTORG' if integer else 'INTEND'}'"
        yield from (_entry("", name, row_name, a) for row_name, a in column)
    if integer:
        yield "    MARKER    'MARKER'                 'INTEND'"
    yield "RHS"
    yield from (_entry("", "RHS", name, side) for name, side in sides if side)
    if ranges:
        yield "RANGES"
        yield from (_entry("", "RNG", name, width) for name, width in ranges)
    yield "BOUNDS"
    for v, name in zip(model.variables, names.variables, strict=True):
        yield _entry("MI" if v.lower is None else "LO", "BND", name, v.lower)
        yield _entry("PL" if v.upper is None else "UP", "BND", name, v.upper)
    yield "ENDATA"


def _for_every_solver(model: Model) -> Model:
    """A minimisation without an objective constant, and with the same optimal points."""
    sign = -1 if model.maximise else 1
    variables = [replace(v, cost=sign * v.cost) for v in model.variables]
    if model.offset:
        name = unused_name("constant", set(model.names))
        variables.append(Variable(name, Fraction(1), Fraction(1), cost=sign * model.offset))
    return Model(variables, model.rows)


def _warning(model: Model, is_mps: bool) -> str | None:
    risks = ["a maximisation as MPS"] if is_mps and model.maximise else []
    if model.offset:
        risks.append("an objective constant")
    if not risks:
        return None
    return f"some solvers misread {' and '.join(risks)}; --portable writes a model that all read"


def write_model(
    file: BinaryIO, model: Model, name: str | None, form: str | None = None, portable: bool = False
) -> str | None:
    """Write MPS if `form` or the file's name says so, else LP; gzipped for a name in .gz.

    Returns a note for the user if some solver misreads the file, which `portable` prevents.
    """
    name = (name or "").lower()
    is_mps = form == "mps" if form else name.removesuffix(".gz").endswith(".mps")
    if portable:
        model = _for_every_solver(model)
    data = "".join(f"{line}\n" for line in (mps_lines if is_mps else lp_lines)(model)).encode()
    file.write(gzip.compress(data, mtime=0) if name.endswith(".gz") else data)
    return _warning(model, is_mps)
