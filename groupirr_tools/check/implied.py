"""What rows imply about variables, by the two rules of docs/proofs.md."""

import math
from dataclasses import replace
from fractions import Fraction

from ..models.model import Model, Row

_PASSES = 8
Bound = Fraction | int | None


def with_integers_marked(model: Model) -> Model:
    """Fixed continuous variables become constants. An equation can then force one to be whole."""
    whole = [variable.integer for variable in model.variables]
    if all(whole):
        return model
    value = {
        j: v.lower for j, v in enumerate(model.variables) if not v.integer and v.lower == v.upper
    }
    rows = []
    for row in model.rows:
        constants = {j: a * x for j, a in row.terms.items() if (x := value.get(j)) is not None}
        if constants:
            total = sum(constants.values())
            low, high = (b if b is None else b - total for b in (row.lower, row.upper))
            terms = {j: a for j, a in row.terms.items() if j not in constants}
            row = Row(row.name, terms, low, high)
        rows.append(row)
    for _ in range(_PASSES):
        before = list(whole)
        for row in rows:
            if row.lower == row.upper and row.lower is not None:
                unknown = [j for j in row.terms if not before[j]]
                if len(unknown) == 1:
                    ratios = (a / row.terms[unknown[0]] for a in [row.lower, *row.terms.values()])
                    whole[unknown[0]] |= all(ratio.denominator == 1 for ratio in ratios)
        if whole == before:
            break
    variables = [replace(v, integer=mark) for v, mark in zip(model.variables, whole, strict=True)]
    return replace(model, variables=variables, rows=rows)


def complete_bounds(
    inequalities: list[tuple[dict[int, int], Fraction | int]],
    bounds: list[list[Bound]],
    whole: list[bool],
) -> None:
    """Each inequality says terms . x <= most, and each pair of bounds is changed in place."""
    for _ in range(_PASSES):
        found: dict[tuple[int, int], list[int]] = {}
        for terms, most in inequalities:
            missing = [j for j, a in terms.items() if bounds[j][a < 0] is None]
            wanted = [j for j in missing or terms if bounds[j][terms[j] > 0] is None]
            if len(missing) > 1 or not wanted:
                continue
            least = {j: a * (bounds[j][a < 0] or 0) for j, a in terms.items()}
            spare = most - sum(least.values())
            for j in wanted:
                limit = Fraction(spare + least[j], abs(terms[j]))
                rounded = math.floor(limit) if whole[j] else math.ceil(limit)
                found.setdefault((j, terms[j] > 0), []).append(rounded)
        for (j, is_upper), limits in found.items():
            bounds[j][is_upper] = min(limits) if is_upper else -min(limits)
        if not found:
            break
