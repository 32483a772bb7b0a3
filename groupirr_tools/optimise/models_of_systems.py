"""A system as an integer program, for the optimiser."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ..inputs.system import System
from ..models.model import Model, Row, Variable


def model_of(system: System, gains: Sequence[int] = ()) -> Model:
    """Its first variables are the unknowns. Each congruence and lattice vector adds one."""

    def fraction(number: Any) -> Any:
        return None if number is None else Fraction(number)

    def multiple() -> int:
        variables.append(Variable("", None, None, True))
        return len(variables) - 1

    variables = [
        Variable(u.name, fraction(u.lower), fraction(u.upper), True) for u in system.unknowns
    ]
    for variable, gain in zip(variables, gains, strict=False):
        variable.cost = Fraction(gain)
    rows = [
        (c.terms | ({multiple(): -c.modulus} if c.modulus else {}), c.low, c.high)
        for c in system.constraints
    ]
    if system.lattice is not None:
        vectors = {multiple(): vector for vector in system.lattice}
        for j in range(system.width):
            rows.append(({j: -1} | {k: v[j] for k, v in vectors.items() if v[j]}, 0, 0))
    exact = [
        Row("", {j: Fraction(a) for j, a in terms.items()}, fraction(low), fraction(high))
        for terms, low, high in rows
    ]
    return Model(variables, exact, maximise=True)
