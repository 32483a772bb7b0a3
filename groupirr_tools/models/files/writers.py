"""Writes LP and MPS files that other solvers read, and that we read back with the same names."""

import gzip
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from typing import BinaryIO

from ..model import Model
from .restating import as_plain_minimisation, restated
from .written_names import Names, lp_name, mps_name
from .written_numbers import spell

_TERMS_IN_A_LINE = 8
_MAX_LINE = 500  # bytes; the LP format allows 560, and Cbc breaks on an MPS comment of 900


def _term(value: Fraction, name: str, show_one: bool = False) -> str:
    text = spell(value)
    size = text.removeprefix("-")
    factor = "" if size == "1" and not show_one else f"{size} "
    return f"{'+' if size == text else '-'} {factor}{name}".rstrip()


def _wrapped(terms: list[str]) -> str:
    longest = max(map(len, terms))
    step = min(_TERMS_IN_A_LINE, (_MAX_LINE - 100) // (longest + 1))  # a label may come first
    lines = (" ".join(terms[first : first + step]) for first in range(0, len(terms), step))
    return "\n   ".join(lines)


def _lp_lines(model: Model, names: Names) -> Iterator[str]:
    columns = list(zip(model.variables, names.variables, strict=True))
    # Every variable stands in the objective, which keeps their order.
    terms = [_term(v.cost, name, show_one=True) for v, name in columns]
    if model.offset:
        terms.append(_term(model.offset, "", show_one=True))
    yield from ("Maximize" if model.maximise else "Minimize", f" {names.objective}:")
    yield f"   {_wrapped(terms)}"
    yield "Subject To"
    for row, name in zip(model.rows, names.rows, strict=True):
        terms = [_term(a, names.variables[j]) for j, a in row.terms.items() if a]
        body = _wrapped(terms or [f"0 {names.variables[0]}"]).removeprefix("+ ")
        if row.lower is not None:
            yield f" {name}: {body} {'>=' if row.upper is None else '='} {spell(row.lower)}"
        elif row.upper is not None:
            yield f" {name}: {body} <= {spell(row.upper)}"
    yield "Bounds"
    for v, name in columns:
        lower = "-inf" if v.lower is None else spell(v.lower)
        yield f" {lower} <= {name} <= {'+inf' if v.upper is None else spell(v.upper)}"
    if integers := [name for v, name in columns if v.integer]:
        yield "General"
        yield from (f" {name}" for name in integers)
    yield "End"


def _entry(kind: str, first: str, second: str, value: Fraction | None = None) -> str:
    """In the fixed columns wherever the names fit them."""
    return f" {kind:<2} {first:<8}  {second:<8}  {'' if value is None else spell(value)}".rstrip()


def _mps_lines(model: Model, names: Names) -> Iterator[str]:
    yield "NAME          model"
    if model.maximise:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", f" N  {names.objective}")
    entries = [[(names.objective, v.cost)] for v in model.variables]
    sides: list[tuple[str, Fraction | None]] = [(names.objective, -model.offset)]
    ranges = []
    for row, name in zip(model.rows, names.rows, strict=True):
        if row.lower is None:
            sense, side = "L", row.upper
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
    # Both bounds are always given: solvers differ on the defaults of an integer variable,
    # and on the lower bound that goes with a negative upper one.
    for v, name in zip(model.variables, names.variables, strict=True):
        yield _entry("MI" if v.lower is None else "LO", "BND", name, v.lower)
        yield _entry("PL" if v.upper is None else "UP", "BND", name, v.upper)
    yield "ENDATA"


def _lines(model: Model, is_mps: bool) -> Iterator[str]:
    model = restated(model, is_mps)
    names = Names(model, mps_name if is_mps else lp_name)
    comments = [("* " if is_mps else "\\ ") + comment for comment in names.comments]
    return chain(
        (comment for comment in comments if len(comment.encode()) <= _MAX_LINE),
        (_mps_lines if is_mps else _lp_lines)(model, names),
        # Solvers have stopped reading by now.
        (comment for comment in comments if len(comment.encode()) > _MAX_LINE),
    )


def _note(model: Model, is_mps: bool) -> str | None:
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
        model = as_plain_minimisation(model)
    data = "".join(f"{line}\n" for line in _lines(model, is_mps)).encode()
    file.write(gzip.compress(data, mtime=0) if name.endswith(".gz") else data)
    return _note(model, is_mps)
