"""Converts between our models and PySCIPOpt's."""

import time
from collections.abc import Iterable, Iterator
from typing import Any

from ..errors import GirrError
from ..lp.generation import TimeUp
from ..models.from_doubles import ModelBuilder
from ..models.model import Model
from ..models.sparse import limit

try:
    import pyscipopt
except ImportError:
    raise GirrError("SCIP needs PySCIPOpt: install the extra with pip install '.[scip]'") from None

_LINEAR = ("linear", "knapsack", "setppc", "logicor", "varbound")
Sepa, EventHandler = pyscipopt.Sepa, pyscipopt.Eventhdlr
RESULT, EVENT = pyscipopt.SCIP_RESULT, pyscipopt.SCIP_EVENTTYPE


def to_scip(model: Model) -> tuple[Any, list[Any]]:
    """The model in SCIP, and its variables there in the same order."""
    scip = pyscipopt.Model()
    scip.hideOutput()
    variables = [
        scip.addVar(f"x{j}", "I" if v.integer else "C", *_sides(scip, v), float(v.cost))
        for j, v in enumerate(model.variables)
    ]
    terms = [pyscipopt.scip.Term(variable) for variable in variables]
    for row in model.rows:
        left = pyscipopt.Expr({terms[j]: a.numerator / a.denominator for j, a in row.terms.items()})
        scip.addCons(pyscipopt.ExprCons(left, *_sides(scip, row)))
    scip.addObjoffset(float(model.offset))
    if model.maximise:
        scip.setMaximize()
    return scip, variables


def _sides(scip: Any, item: Any) -> tuple[float, float]:
    return max(limit(item.lower, -1), -scip.infinity()), min(limit(item.upper, 1), scip.infinity())


def _in_time(items: Iterable[Any], deadline: float) -> Iterator[Any]:
    for item in items:
        if time.monotonic() > deadline:
            raise TimeUp
        yield item


def from_scip(scip: Any, literal: bool, deadline: float) -> tuple[Model, list[Any]]:
    """The problem as its user stated it, before presolve, with its variables.

    Constraints that are not linear, or that need not hold, are left out, which only relaxes it.
    """
    variables = scip.getVars(transformed=False)
    builder = ModelBuilder(scip.getObjectiveSense() == "maximize", scip.getObjoffset(), literal)
    for v in _in_time(variables, deadline):
        integer = v.vtype() in ("BINARY", "INTEGER")
        builder.add_variable(v.name, v.getLbOriginal(), v.getUbOriginal(), integer, v.getObj())
    column = {variable.ptr(): j for j, variable in enumerate(variables)}
    for c in _in_time(scip.getConss(transformed=False), deadline):
        must_hold = c.isChecked() and not (c.isModifiable() or c.isLocal())
        if must_hold and c.getConshdlrName() in _LINEAR:
            columns = [column.get(variable.ptr(), -1) for variable in scip.getConsVars(c) or ()]
            if columns and min(columns) >= 0:  # else it holds a negated variable
                terms = zip(columns, map(float, scip.getConsVals(c)), strict=True)
                builder.add_row(c.name, terms, scip.getLhs(c), scip.getRhs(c))
    return builder.finish(), variables
