"""What is to be lifted, with the premises of Theorem 12 checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ..errors import GirrError
from ..models.arguments import (
    Number,
    Point,
    given_lines,
    parse_numbers,
    parse_point,
    require_feasible,
)
from ..models.files.lp_scanner import Scanner
from ..models.model import Model
from ..models.numbers import Numbers
from ..notation import MAX_EXACT
from ..polyhedra.constraints import Constraint
from ..rationals import scaled
from .cutoff import TangentCone

MAX_VARIABLES = 2000
PointLike = str | Mapping[str, Number] | Sequence[Number]


class Aim(NamedTuple):
    """The weights of the lifted variables, and the point that they come from, if any."""

    weights: list[Fraction]
    cut_off: Point | None = None


def _parse_inequality(text: str, model: Model) -> Constraint:
    """Such as `x1 + 2 x2 <= 3`. Either side may hold variables, and `>=` is turned round."""
    text = "\n".join(given_lines(text, "the inequality"))
    scanner = Scanner(text, model.column_finder(), Numbers(literal=True))
    try:
        scanner.accept("label")
        left, left_constant = scanner.expression()
        sense = scanner.sense()
        if scanner.kind == "end":
            scanner.constant()
        right, right_constant = scanner.expression()
        scanner.expect("end", "+ or -")
        if not sense:
            raise GirrError("expected <= or >=, found =")
    except GirrError as error:
        raise GirrError(f"the inequality: {error}") from None
    # A variable that is named with the coefficient 0 stays, since it belongs to the subspace.
    terms = {j: Fraction(sense * (left.get(j, 0) - right.get(j, 0))) for j in sorted(left | right)}
    return Constraint(terms, None, sense * (right_constant - left_constant))


@dataclass(frozen=True)
class LiftingProblem:
    model: Model
    point: Point
    inequality: Constraint
    lifted: list[int]

    @classmethod
    def of(
        cls, model: Model, point: PointLike, inequality: str, subspace: Sequence[str] | None = None
    ) -> "LiftingProblem":
        names = model.names
        if len(names) > MAX_VARIABLES:
            raise GirrError(f"the model has {len(names)} variables; lifting takes {MAX_VARIABLES}")
        at, parsed = parse_point(point, model), _parse_inequality(inequality, model)
        require_feasible(at, model)
        if (level := parsed.level(at)) != parsed.rhs:
            raise GirrError(
                f"the inequality is not tight at the point: its sides are {level} and {parsed.rhs}"
            )
        for j, a in parsed.terms.items():
            if a and not model.variables[j].integer:
                raise GirrError(f"the inequality's variable {names[j]} is continuous")
        if max(map(abs, scaled(parsed.terms.values())[0]), default=0) > MAX_EXACT:
            raise GirrError(
                "the inequality is too large to be exact in integers: the limit is 2^53"
            )
        integer = [j for j, variable in enumerate(model.variables) if variable.integer]
        inside = set(parsed.terms) | {j for j in integer if at[j]}
        if subspace is not None:
            inside = set(map(model.column_finder(), subspace))
            for j in integer:
                if j not in inside and (at[j] or parsed.terms.get(j)):
                    raise GirrError(
                        f"the subspace lacks {names[j]}, of the point or the inequality"
                    )
        return cls(model, at, parsed, [j for j in integer if j not in inside])

    @cached_property
    def cone(self) -> TangentCone:
        return TangentCone(self.model, self.point)

    def aims(
        self, weights: Sequence[str | Sequence[Number]] = (), cut_off: Sequence[PointLike] = ()
    ) -> list[Aim]:
        """One for each weight vector and each point to cut off; all ones if there is neither."""
        aims = [Aim(parse_numbers(given, "the weights")) for given in weights]
        for aim in aims:
            if len(aim.weights) != len(self.lifted):
                names = [self.model.variables[j].name for j in self.lifted]
                shown = " ".join(names if len(names) < 9 else [*names[:4], "...", names[-1]])
                raise GirrError(
                    f"{len(aim.weights)} weights for {len(names)} lifted variables ({shown})"
                )
        for given in cut_off:
            point = parse_point(given, self.model, "the point to cut off")
            aims.append(Aim([point[j] for j in self.lifted], point))
        return aims or [Aim([Fraction(1)] * len(self.lifted))]
