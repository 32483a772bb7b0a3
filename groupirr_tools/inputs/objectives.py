"""Objectives as people type them: `minimize 3x + y/2 + 1`, or `maximize 3 1 0`."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ..errors import GirrError
from .expressions import CONSTANT, RATIONAL, difference, number
from .statement import Rational, Statement

GOAL = re.compile(r"\s*(min|max)(imi[sz]e)?(?:\s*:|\s|$)([^=<>~\u2261\u2264\u2265]*)", re.I)


class Goal(NamedTuple):
    """An objective that is not yet matched with the columns."""

    text: str
    maximise: bool


def goal_of(text: str) -> Goal | None:
    found = GOAL.fullmatch(text)
    return Goal(found[3].strip(), found[1].lower() == "max") if found else None


def parse_sum(text: str, names: Sequence[str], what: str) -> tuple[list[Rational], Rational]:
    """The coefficients and the constant, from a list of numbers or a sum of names."""
    text = text.replace("\u2212", "-")
    words = text.replace(",", " ").split()
    try:
        if all(map(RATIONAL.fullmatch, words)):
            if len(words) != len(names) or re.search(r",\s*,", text):
                raise GirrError(f"it needs one coefficient for each of the {len(names)} columns")
            return list(map(number, words)), 0
        terms = difference(text, "0")
        if strangers := terms.keys() - {CONSTANT, *names}:
            raise GirrError(f"the system has no unknown named '{min(strangers):.40}'")
    except GirrError as error:
        raise GirrError(f"the {what} '{text:.40}': {error}") from None
    return [terms.get(name, 0) for name in names], terms.get(CONSTANT, 0)


def with_goals(statement: Statement, goals: Sequence[Goal]) -> Statement:
    if len(goals) + bool(statement.objective) > 1:
        raise GirrError("there is more than one objective")
    if not goals:
        return statement
    names = [unknown.name for unknown in statement.unknowns]
    costs, constant = parse_sum(goals[0].text, names, "objective")
    return statement._replace(objective=(costs, goals[0].maximise, Fraction(constant)))
