"""Group relaxations of a model: congruences in quantities that are integers and never negative."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import highspy

from ..errors import GirrError
from ..lp.tableau import row_group
from ..models.integer_form import Equation, IntegerForm, without_slacks

_LARGEST_ROUNDED = 12


class Quantity(NamedTuple):
    """constant + terms . x: a distance from a bound, or a slack."""

    terms: dict[int, int]
    constant: int
    upper: int | None


class Congruences(NamedTuple):
    quantities: list[Quantity]
    matrix: list[list[int]]
    rhs: list[int]
    moduli: list[int]


def _distance(form: IntegerForm, j: int, from_upper: bool) -> Quantity:
    low, high = form.bounds[j]
    width = None if low is None or high is None else high - low
    if from_upper:
        return Quantity({j: -1}, high or 0, width)
    return Quantity({j: 1}, -(low or 0), width)


def _slack(e: Equation, from_upper: bool) -> Quantity:
    if from_upper:
        return Quantity(e.terms, (e.room or 0) - e.rhs, e.room)
    return Quantity(*without_slacks({}, [(e, 1)]), e.room)


def _modulo(
    form: IntegerForm,
    rows: Sequence[Equation],
    variables: dict[int, bool],
    slacks: Sequence[bool],
    relations: list[list[int]],
) -> Congruences:
    """The rows modulo `relations` and the columns of all variables but the given ones."""
    used = sorted({j for e in rows for j in e.terms} - variables.keys())
    group = row_group(rows, used, relations)
    quantities = [_distance(form, j, from_upper) for j, from_upper in variables.items()]
    quantities += map(_slack, rows, slacks)
    signs = [1 - 2 * from_upper for from_upper in [*variables.values(), *slacks]]
    origins = [form.bounds[j][from_upper] or 0 for j, from_upper in variables.items()]
    origins += [(e.room or 0) * from_upper for e, from_upper in zip(rows, slacks, strict=True)]
    matrix, rhs = [], []
    for multipliers, d in zip(group.rows, group.moduli, strict=True):
        if d > 1:
            pairs = [(e, m % d) for e, m in zip(rows, multipliers, strict=True)]
            negated, side = without_slacks({}, pairs)  # the same sum of the rows
            line = [*(-negated.get(j, 0) for j in variables), *(m for _, m in pairs)]
            matrix.append([sign * a % d for sign, a in zip(signs, line, strict=True)])
            rhs.append((side - sum(a * x for a, x in zip(line, origins, strict=True) if x)) % d)
    return Congruences(quantities, matrix, rhs, list(group.factors))


def by_moduli(form: IntegerForm, pairs: Sequence[tuple[Equation, int]]) -> Congruences:
    """A free variable can make up any multiple of its column, which shrinks the group."""
    rows = [e for e, d in pairs if d > 1]
    if not rows:
        return Congruences([], [], [], [])
    relations = [[d * (f is e) for f in rows] for e, d in pairs if d > 1]
    used = sorted({j for e in rows for j in e.terms})
    variables = {j: form.bounds[j][0] is None for j in used if form.bounds[j] != (None, None)}
    return _modulo(form, rows, variables, [False] * len(rows), relations)


def corner(form: IntegerForm, basis: Any) -> Congruences:
    """Gomory's corner polyhedron: the tight rows modulo the basic columns."""
    kinds = highspy.HighsBasisStatus
    by_name, rows, slacks = {e.name: e for e in form.equations}, [], []
    for row, status in zip(form.model.rows, basis.row_status, strict=True):
        if status in (kinds.kLower, kinds.kUpper):
            if row.name not in by_name:
                raise GirrError(
                    f"--basis needs integer rows, and {row.name} {form.left_out[row.name]}"
                )
            rows.append(by_name[row.name])
            slacks.append(status == kinds.kLower and row.upper is not None)
    if not rows:
        return Congruences([], [], [], [])
    used = {j for e in rows for j in e.terms}
    variables = {
        j: status == kinds.kUpper
        for j, status in enumerate(basis.col_status)
        if j in used and status in (kinds.kLower, kinds.kUpper)
    }
    return _modulo(form, rows, variables, slacks, [])


def _rounded(whole: Congruences, i: int, modulus: int) -> Congruences:
    """Scale one congruence to another modulus and round up; a new slack takes the difference.

    w = (rhs - row . y) / d is an integer, so modulus * w + ceil(...) . y >= ceil(...).
    """
    d, row = whole.moduli[i], whole.matrix[i]
    scaled, side = [-(-a * modulus // d) for a in row], -(-whole.rhs[i] * modulus // d)
    terms, constant = Counter[int](), whole.rhs[i] * modulus - side * d  # d times the slack
    for quantity, a, b in zip(whole.quantities, row, scaled, strict=True):
        constant += (b * d - a * modulus) * quantity.constant
        for j, c in quantity.terms.items():
            terms[j] += (b * d - a * modulus) * c
    assert not any(value % d for value in [constant, *terms.values()])
    slack = Quantity({j: c // d for j, c in terms.items() if c}, constant // d, None)
    return Congruences([*whole.quantities, slack], [[*scaled, -1]], [side], [modulus])


def images(whole: Congruences, max_order: int) -> Iterator[Congruences]:
    """The group, then ever smaller ones in which the right-hand side is still not 0."""
    if math.prod(whole.moduli) <= max_order:
        yield whole
    i = max(k for k, b in enumerate(whole.rhs) if b)
    last = min(max_order + 1, math.prod(whole.moduli))
    for modulus in range(min(last - 1, whole.moduli[i]), 1, -1):
        if whole.moduli[i] % modulus == 0 and whole.rhs[i] % modulus and modulus < last:
            yield Congruences(whole.quantities, [whole.matrix[i]], [whole.rhs[i]], [modulus])
            last = modulus * 3 // 4 + 1
    # A large prime order has no smaller image.
    for modulus in range(min(max_order, whole.moduli[i] - 1, _LARGEST_ROUNDED), 1, -1):
        if whole.rhs[i] * modulus % whole.moduli[i]:
            yield _rounded(whole, i, modulus)
