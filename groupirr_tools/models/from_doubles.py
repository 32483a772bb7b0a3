"""Builds a model from the doubles that a solver holds in memory."""

from collections.abc import Iterable
from typing import Any

from ..errors import GirrError
from .model import Model, Namespace, Row, Variable
from .numbers import Numbers


class ModelBuilder:
    """A double stands for its shortest decimal, which is read as in a file."""

    def __init__(self, maximise: bool, offset: float, literal: bool) -> None:
        self._numbers = Numbers(literal)
        self._variable_names = Namespace()
        self._row_names = Namespace()
        self._model = Model(maximise=maximise, offset=self._numbers[repr(float(offset))])
        self._numbers.note(self._model)

    def add_variable(
        self, name: str, lower: float, upper: float, integer: bool, cost: float
    ) -> None:
        numbers, variables = self._numbers, self._model.variables
        exact_cost = numbers[repr(cost)]
        numbers.note(self._model)
        name = self._variable_names.unused(name or f"x{len(variables) + 1}")
        bounds = numbers.bound(repr(lower), -1), numbers.bound(repr(upper), 1)
        variables.append(Variable(name, *bounds, integer, exact_cost))
        numbers.note(variables[-1])

    def add_row(
        self, name: str, terms: Iterable[tuple[int, float]], lower: float, upper: float
    ) -> None:
        numbers, rows = self._numbers, self._model.rows
        row = Row(self._row_names.unused(name or f"c{len(rows) + 1}"))
        for j, a in terms:
            row.terms[j] = row.terms[j] + numbers[repr(a)] if j in row.terms else numbers[repr(a)]
            if not row.terms[j]:
                del row.terms[j]
        row.lower, row.upper = numbers.bound(repr(lower), -1), numbers.bound(repr(upper), 1)
        rows.append(row)
        numbers.note(row)

    def finish(self) -> Model:
        if not self._model.variables:
            raise GirrError("the model is empty: it has no variables")
        self._model.rounded = self._numbers.places(self._model)
        self._model.literal = self._numbers.literal
        return self._model


def model_of_highs(highs: Any, literal: bool) -> Model:
    from highspy import HighsVarType, MatrixFormat, ObjSense

    lp = highs.getLp()
    kinds = list(lp.integrality_) or [HighsVarType.kContinuous] * lp.num_col_
    semi = HighsVarType.kSemiContinuous in kinds or HighsVarType.kSemiInteger in kinds
    if semi or highs.getHessianNumNz():
        raise GirrError("quadratic terms and semi-continuous variables are not supported")
    if highs.getNumLinearObjectives():
        raise GirrError("objectives from addLinearObjective are not supported: set column costs")
    builder = ModelBuilder(lp.sense_ == ObjSense.kMaximize, lp.offset_, literal)
    names = list(lp.col_names_) + [""] * lp.num_col_
    numbers = zip(lp.col_lower_, lp.col_upper_, lp.col_cost_, strict=True)
    for name, kind, (lower, upper, cost) in zip(names, kinds, numbers, strict=False):
        integer = kind == HighsVarType.kInteger
        builder.add_variable(name, float(lower), float(upper), integer, float(cost))
    matrix, by_row = lp.a_matrix_, lp.a_matrix_.format_ != MatrixFormat.kColwise
    starts, indices, values = list(matrix.start_), list(matrix.index_), list(matrix.value_)
    terms: list[list[tuple[int, float]]] = [[] for _ in range(lp.num_row_)]
    for line in range(len(starts) - 1):
        for e in range(starts[line], starts[line + 1]):
            i, j = (line, indices[e]) if by_row else (indices[e], line)
            terms[i].append((j, float(values[e])))
    names = list(lp.row_names_) + [""] * lp.num_row_
    for name, row, lower, upper in zip(names, terms, lp.row_lower_, lp.row_upper_, strict=False):
        builder.add_row(name, row, float(lower), float(upper))
    return builder.finish()
