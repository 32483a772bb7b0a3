"""A model's all-integer rows as equations in integers: terms . x + slack = rhs."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeVar

from ..errors import GirrError
from ..notation import MAX_EXACT
from ..rationals import scaled
from .model import Model, Row

Range = tuple[int | None, int | None]
Gain = TypeVar("Gain", int, Fraction)


@dataclass(frozen=True)
class Equation:
    """A row times `scale`, which clears its denominators and makes a `>=` row a `<=` one."""

    name: str
    terms: dict[int, int]
    rhs: int
    scale: int
    room: int | None  # the slack's upper bound by the row's own range: 0 for an equality

    @property
    def excludes_zero(self) -> bool:
        """For a generalised upper bound: whether one variable must be 1."""
        return self.room is not None and self.room < self.rhs

    def activity(self, bounds: list[Range]) -> Range:
        """The least and greatest value of terms . x."""

        def extreme(top: bool) -> int | None:
            ends = [(a, bounds[j][(a < 0) != top]) for j, a in self.terms.items()]
            return None if any(x is None for _, x in ends) else sum(a * (x or 0) for a, x in ends)

        return extreme(top=False), extreme(top=True)

    def slack_limit(self, bounds: list[Range]) -> int | None:
        least = self.activity(bounds)[0]
        limits = [self.room, None if least is None else self.rhs - least]
        return min((limit for limit in limits if limit is not None), default=None)


def equation(row: Row) -> Equation:
    numerators, scale = scaled(row.terms.values())
    lower = None if row.lower is None else math.ceil(row.lower * scale)
    upper = None if row.upper is None else math.floor(row.upper * scale)
    if upper is None:
        numerators, scale, lower, upper = [-a for a in numerators], -scale, None, -(lower or 0)
    terms = dict(zip(row.terms, numerators, strict=True))
    return Equation(row.name, terms, upper, scale, None if lower is None else upper - lower)


def without_slacks(
    terms: Mapping[int, Gain], slacks: Iterable[tuple[Equation, Gain]]
) -> tuple[dict[int, Gain], Gain | int]:
    """terms . x plus multiples of slacks, as coefficients on x alone and a constant."""
    combined = dict(terms)
    constant: Gain | int = 0
    for e, gain in slacks:
        constant += gain * e.rhs
        for j, a in e.terms.items():
            combined[j] = combined.get(j, 0) - gain * a
    return combined, constant


@dataclass(frozen=True)
class IntegerForm:
    model: Model
    bounds: list[Range]
    equations: list[Equation]
    left_out: dict[str, str]  # each row that cannot be used, and why

    @classmethod
    def of(cls, model: Model) -> "IntegerForm":
        bounds = [
            (
                None if v.lower is None else math.ceil(v.lower),
                None if v.upper is None else math.floor(v.upper),
            )
            for v in model.variables
        ]
        equations, left_out = [], {}
        for row in model.rows:
            if not all(model.variables[j].integer for j in row.terms):
                left_out[row.name] = "has a continuous variable"
            elif row.lower is None and row.upper is None:
                left_out[row.name] = "has no bound"
            else:
                equations.append(equation(row))
        return cls(model, bounds, equations, left_out)

    def with_implied_bounds(self) -> "IntegerForm":
        """Fill each infinite bound that a single row and the model's own bounds imply."""
        from .propagation import fill_bounds  # it loads numpy, which --help must not

        sides = []
        for e in self.equations:
            columns, values = list(e.terms), list(e.terms.values())
            sides.append((columns, values, e.rhs))
            if e.room is not None:
                sides.append((columns, [-a for a in values], e.room - e.rhs))
        lower, upper = map(list, zip(*self.bounds, strict=True))
        fill_bounds(sides, lower, upper, [True] * len(lower), passes=1)
        return replace(self, bounds=list(zip(lower, upper, strict=True)))

    def is_gub(self, e: Equation) -> bool:
        """A generalised upper bound: at most one, or exactly one, of some binary variables."""
        return (
            len(e.terms) > 1
            and set(e.terms.values()) == {e.rhs}
            and e.rhs > 0
            and all(self.bounds[j] == (0, 1) for j in e.terms)
        )

    def disjoint_gubs(self, candidates: Iterable[Equation] | None = None) -> list[Equation]:
        """Choose GUBs that share no variable, in the given order or else the longest first."""
        if candidates is None:
            candidates = sorted(self.equations, key=lambda e: -len(e.terms))
        chosen, used = [], set[int]()
        for e in candidates:
            if used.isdisjoint(e.terms) and self.is_gub(e):
                chosen.append(e)
                used.update(e.terms)
        return chosen


def is_exact_in_doubles(e: Equation) -> bool:
    return max(map(abs, [e.rhs, *e.terms.values()])) <= MAX_EXACT


def choose_rows(form: IntegerForm, names: Sequence[str] | None) -> list[Equation]:
    usable = {e.name: e for e in form.equations}
    row_of = form.model.row_finder()
    chosen = [form.model.rows[row_of(name)].name for name in names] if names else usable
    for name in chosen:
        if name not in usable:
            raise GirrError(f"row {name} {form.left_out[name]}")
        if not is_exact_in_doubles(usable[name]):
            raise GirrError(f"row {name} is too large to be exact in integers: the limit is 2^53")
    if not chosen:
        raise GirrError("the model has no row whose variables are all integer")
    if len(set(chosen)) < len(chosen):
        raise GirrError("--rows names a row twice")
    return [usable[name] for name in chosen]


def assign_moduli(
    form: IntegerForm, rows: list[Equation], moduli: list[int], gubs: Sequence[Equation] = ()
) -> list[tuple[Equation, int]]:
    """Pair the rows with one modulus for all, or with one each.

    The list may also have moduli for the GUBs and for the rows that are left out.
    """
    kept = [e for e in rows if e not in gubs]
    if len(moduli) == 1:
        return [(e, moduli[0]) for e in kept if e.terms or len(kept) == 1]
    everything = form.model.rows if rows == form.equations else []
    for listed in ([e.name for e in rows], [e.name for e in kept], [r.name for r in everything]):
        if len(listed) == len(moduli):
            by_name = dict(zip(listed, moduli, strict=True))
            return [(e, by_name[e.name]) for e in kept]
    raise GirrError(f"{len(moduli)} moduli for {len(rows)} rows: give one, or one for each row")


def exact_modulus(form: IntegerForm, e: Equation) -> int | None:
    """The least modulus that the row's left side cannot reach, either way, from its right side."""
    (least, most), slack = e.activity(form.bounds), e.slack_limit(form.bounds)
    if least is None or most is None or slack is None:
        return None
    return max(e.rhs - least, most + slack - e.rhs, 0) + 1
