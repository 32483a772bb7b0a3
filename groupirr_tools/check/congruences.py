"""The maximum of a linear function over a group relaxation, by a plain dynamic program."""

import functools
import math
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import GirrError
from .rows import Bound, Rows, pieces

_MAX_CHECKED_ORDER = 1 << 24


class NamedCongruences:
    """The congruences and GUBs that a result names, over the variables and the rows' slacks."""

    def __init__(self, rows: Rows, claim: dict[str, Any]) -> None:
        congruences = claim.get("congruences")
        if congruences is None:  # a bare inequality: try the model itself
            congruences = [{"rows": {n: 1}, "modulus": rows.exact_modulus(n)} for n in rows.lines]
        if math.prod(min(c["modulus"], 1 << 64) for c in congruences) > _MAX_CHECKED_ORDER:
            raise GirrError("a result's relaxation is too large to check")
        self.moduli = tuple(int(c["modulus"]) for c in congruences) or (1,)
        if min(self.moduli) < 1:
            raise ValueError("a modulus is not positive")
        self.rows, self.bounds = rows, dict(rows.bounds)
        self.elements = {name: [0] * len(self.moduli) for name in self.bounds}
        self.target = [0] * len(self.moduli)
        for i, congruence in enumerate(congruences):
            for name, multiplier in congruence["rows"].items():
                for column, a in self.equation(name).items():
                    self.elements[column][i] += int(multiplier) * a
                self.target[i] += int(multiplier) * rows.line(name).high
        self.gubs = rows.gubs(claim.get("gub", []))

    def equation(self, row: str) -> dict[str, int]:
        """The row's terms with its slack, which becomes a column of the relaxation."""
        slack = f"slack({row})"
        if slack in self.rows.declared:
            raise GirrError(f"the variable name {slack} clashes with a slack's")
        self.bounds.setdefault(slack, (0, self.rows.slack_limit(row)))
        self.elements.setdefault(slack, [0] * len(self.moduli))
        return self.rows.line(row).terms | {slack: 1}

    def _stages(self, gains: dict[str, int]) -> list[list[tuple[str, int]]] | None:
        """Each stage picks one of its (column, amount) options. None if the gain is unbounded."""
        stages = [[(n, 1) for n in names] + [(names[0], 0)] * (not one) for names, one in self.gubs]
        chosen = {name for names, _ in self.gubs for name in names}
        for name, (low, high) in self.bounds.items():
            gain = gains.get(name, 0)
            start: Bound = high if gain > 0 or (gain == 0 and low == -math.inf) else low
            if isinstance(start, float) and gain:
                return None
            if name not in chosen:
                pairs = zip(self.elements[name], self.moduli, strict=True)
                left = int(min(high - low, math.lcm(*(d // math.gcd(a, d) for a, d in pairs)) - 1))
                stages.append([(name, 0 if isinstance(start, float) else start)] * (left >= 0))
                sign = -1 if start == high else 1
                stages += [[(name, 0), (name, sign * amount)] for amount in pieces(left)]
        return stages

    def maximum(self, objective: dict[str, Fraction]) -> Fraction | float:
        scale = math.lcm(*(value.denominator for value in objective.values()))
        gains = {name: int(value * scale) for name, value in objective.items()}
        stages = self._stages(gains)
        if stages is None:
            return math.inf if self.maximum({}) == 0 else -math.inf
        if [] in stages:
            return -math.inf
        certain = [stage[0] for stage in stages if len(stage) == 1]
        stages = [stage for stage in stages if len(stage) > 1]
        spread = sum(abs(gains.get(n, 0) * amount) for stage in stages for n, amount in stage) + 1
        best = np.full(self.moduli, -4 * spread, np.int64 if spread < 1 << 59 else object)
        best.flat[0] = 0
        for stage in stages:
            options = (
                np.roll(best, self.element([(name, amount)]), range(best.ndim))
                + gains.get(name, 0) * amount
                if amount
                else best
                for name, amount in stage
            )
            best = functools.reduce(np.maximum, options)
        value = int(best[self._missing(certain)])
        if value < -2 * spread:
            return -math.inf
        return Fraction(value + sum(gains.get(n, 0) * amount for n, amount in certain), scale)

    def element(self, amounts: list[tuple[str, int]]) -> tuple[int, ...]:
        """The sum in the group of these amounts of columns."""
        return tuple(
            sum(self.elements[name][i] * amount for name, amount in amounts) % d
            for i, d in enumerate(self.moduli)
        )

    def _missing(self, amounts: list[tuple[str, int]]) -> tuple[int, ...]:
        """What must be added to their sum to reach the target."""
        entries = zip(self.target, self.element(amounts), self.moduli, strict=True)
        return tuple((wanted - reached) % d for wanted, reached, d in entries)

    def declared_bounds(self, name: str) -> tuple[Bound, Bound]:
        """Of a variable, or of the column `slack(ROW)`."""
        return self.rows.declared.get(name) or (0, self.rows.slack_limit(name[6:-1], True))

    def contains(self, x: dict[str, int]) -> bool:
        for name, value in x.items():
            low, high = self.declared_bounds(name)
            if not low <= value <= high:
                return False
        meets_gubs = all(one <= sum(x[name] for name in names) <= 1 for names, one in self.gubs)
        return meets_gubs and not any(self._missing(list(x.items())))

    def with_slacks(self, point: dict[str, Fraction]) -> dict[str, int]:
        x = {name: int(point.get(name, 0)) for name in self.rows.declared}
        for slack in self.bounds.keys() - x.keys():
            terms, _, high = self.rows.line(slack[6:-1])
            x[slack] = high - sum(a * x[name] for name, a in terms.items())
        return x
