"""Checks lifting results and cuts against a model."""

import math
from collections import Counter
from collections.abc import Container, Iterable
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from ..errors import GirrError
from ..models.model import Model
from ..notation import number
from .congruences import NamedCongruences
from .implied import with_integers_marked
from .knapsack import knapsack_maximum
from .rows import Rows
from .sums import Sums
from .verdict import MALFORMED, Verdict, Wrong

_number = lru_cache(4096)(number)


def _linear(terms: dict[str, Any], known: Container[str]) -> dict[str, Fraction]:
    values = {name: value for name, text in terms.items() if (value := _number(str(text)))}
    if strangers := sorted(name for name in values if name not in known):
        raise Wrong(f"names {strangers[0]}, which is no integer variable of the model")
    return values


def _maximum(
    rows: Rows, result: dict[str, Any], coefficients: dict[str, Fraction]
) -> Fraction | float:
    """Adding multiples of rows with their slacks changes nothing at a point of the model."""
    if "knapsack" in result:
        return knapsack_maximum(rows, result, coefficients)
    relaxation, gains, offset = NamedCongruences(rows, result), dict(coefficients), Fraction(0)
    for row, text in result.get("slacks", {}).items():
        multiplier = number(str(text))
        offset += multiplier * rows.line(row).high
        for name, a in relaxation.equation(row).items():
            gains[name] = gains.get(name, 0) + multiplier * a
    most = relaxation.maximum(gains)
    return most if isinstance(most, float) else most - offset


def _check_inequality(rows: Rows, result: dict[str, Any]) -> None:
    coefficients, rhs = _linear(result["coefficients"], rows.declared), number(str(result["rhs"]))
    most = _maximum(rows, result, coefficients)
    if isinstance(most, Fraction) and all(a.denominator == 1 for a in coefficients.values()):
        most = Fraction(math.floor(most))  # the left side is an integer
    if most > rhs:
        reached = "has no bound" if isinstance(most, float) else f"reaches {most}"
        raise Wrong(f"is not valid: on its relaxation the left side {reached}, above {rhs}")


def _point(relaxation: NamedCongruences, result: dict[str, Any]) -> dict[str, int]:
    point = relaxation.with_slacks(_linear(result["point"], set(relaxation.rows.names)))
    if not relaxation.contains(point):
        raise Wrong("starts from a point outside its relaxation")
    return point


def _check_witness(rows: Rows, result: dict[str, Any]) -> None:
    """The steps' rows must add up to 0 . y + (something positive) <= 0."""
    relaxation, total = NamedCongruences(rows, result), Counter[str]()
    point = _point(relaxation, result)
    for step in result["witness"]:
        z, multiplier = _linear(step["z"], point), int(step["multiplier"])
        moved = {name: value + int(z.get(name, 0)) for name, value in point.items()}
        if multiplier < 0 or not relaxation.contains(moved):
            raise Wrong("has a witness that leaves its relaxation")
        total.update({name: multiplier * (moved[name] - point[name]) for name in z})
    gain = sum(a * total[name] for name, a in _linear(result["inequality"], point).items())
    if gain <= 0 or any(total[name] for name in result["lifted"]):
        raise Wrong("has a witness that does not show a contradiction")


def _check_ray(rows: Rows, result: dict[str, Any]) -> None:
    relaxation = NamedCongruences(rows, result)
    point = _point(relaxation, result)
    ray = _linear(result["ray"], point)
    if not ray or relaxation.maximum(ray) > sum(a * point[name] for name, a in ray.items()):
        raise Wrong("has a ray along which the inequality does not stay valid")


class _Model:
    """Each reading of the model is made when a proof first needs it."""

    def __init__(self, model: Model) -> None:
        self._model, self._unadmitted = model, list[dict[str, Any]]()

    @cached_property
    def rows(self) -> Rows:
        return Rows(self._model)

    @cached_property
    def _implied_rows(self) -> Rows:
        return Rows(with_integers_marked(self._model))

    @cached_property
    def _sums(self) -> Sums:
        return Sums(self._model)

    def check_inequality(self, result: dict[str, Any]) -> None:
        for cut in [*result.get("lemmas", ()), result]:
            try:
                if "sum" in cut:
                    while self._unadmitted:
                        self._sums.admit(self._unadmitted.pop())
                    self._sums.check(cut)
                else:
                    _check_inequality(self._implied_rows if cut.get("implied") else self.rows, cut)
            except Wrong as fault:
                if cut is result:
                    raise
                raise Wrong(f"builds on {cut['name']}, which {fault}") from None
            if "name" in cut:
                self._unadmitted.append(cut)


def check_results(results: Iterable[dict[str, Any]], model: Model) -> Verdict:
    known, count = _Model(model), 0
    checked: dict[str, None] = {}
    unchecked: dict[str, None] = {}
    for count, result in enumerate(results, 1):
        try:
            if "coefficients" in result:
                known.check_inequality(result)
                checked["validity"] = None
                unchecked |= {"optimality": None} if "objective" in result else {}
            elif result["status"] == "unbounded":
                _check_ray(known.rows, result)
                checked["rays"] = None
            elif result["status"] == "empty" and result.get("method") == "gomory":
                unchecked["the emptiness of Gomory's LP"] = None
            else:
                _check_witness(known.rows, result)
                checked["witnesses"] = None
        except Wrong as fault:
            raise Wrong(f"result {count} {fault}") from None
        except GirrError as error:
            raise GirrError(f"result {count}: {error}") from None
        except MALFORMED:
            cause = "is no lifting from girr-lift or cut from --cuts"
            raise GirrError(f"result {count} {cause}") from None
    return Verdict(count, list(checked), list(unchecked))
