"""What an all-integer LP or MPS model states."""

from ..errors import GirrError
from ..models.integer_form import IntegerForm
from ..models.model import Model
from ..models.tolerance import widened
from ..polyhedra.constraints import Constraint
from .statement import Statement, ranged


def statement_of(model: Model) -> Statement:
    for variable in model.variables:
        if not variable.integer:
            raise GirrError(f"{variable.name} is continuous, and every variable must be integer")
    form, constraints = IntegerForm.of(widened(model, strict=True)), []
    for e in form.equations:
        constraints.append(Constraint.of(e.terms, "=" if e.room == 0 else "<=", e.rhs))
        if e.room:
            constraints.append(Constraint.of(e.terms, ">=", e.rhs - e.room))
    unknowns, limits = ranged(model.names, *zip(*form.bounds, strict=True))
    own = [variable.cost for variable in model.variables], model.maximise, model.offset
    return Statement(unknowns, constraints + limits, True, named=True, model_objective=own)
