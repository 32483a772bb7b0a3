"""Lifting without a database: the choice of rows and moduli."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ..errors import GirrError
from ..groups.units import is_prime
from ..lp.generation import TimeUp
from ..models.arguments import parse_moduli
from ..models.integer_form import Equation, IntegerForm, assign_moduli, choose_rows, exact_modulus
from ..oracles.group import MAX_PROGRAM_ORDER, MAX_TABLE
from .gomory import GomoryLifter
from .lifter import EMPTY, LIFTED, Lifter, Result
from .problem import Aim, LiftingProblem
from .relaxation import LocalRelaxation

_PATIENCE = 4  # rungs without a better result, after which `auto` stops
_CHEAP = 2_000_000  # columns times order, up to which `auto` always tries the exact modulus


@dataclass(frozen=True)
class Settings:
    modulus: str
    rows: Sequence[str] | None = None
    gub: bool = False
    method: str = "group"
    time_limit: float = 10.0


def _prime_at_most(n: int) -> int:
    """A prime modulus leaves no column with a short cycle."""
    return next(filter(is_prime, range(n, 1, -1)), 1)


def _rung(rows: list[Equation], exact: list[int | None], budget: int) -> list[int]:
    """Moduli whose product is within the budget. An inequality only counts once it is exact."""
    if all(exact) and math.prod(d or 1 for d in exact) <= budget:
        return [d or 1 for d in exact]
    moduli = [1] * len(rows)
    equalities = sorted(
        (i for i, e in enumerate(rows) if e.room == 0), key=lambda i: exact[i] or math.inf
    )
    share = math.isqrt(budget) if equalities else budget
    for i, (e, d) in enumerate(zip(rows, exact, strict=True)):
        if e.room != 0 and d and d <= share:
            moduli[i], share, budget = d, share // d, budget // d
    for left, i in zip(range(len(equalities), 0, -1), equalities, strict=True):
        fair, d = int(budget ** (1 / left) + 1e-9), exact[i]
        moduli[i] = d if d and d <= fair else _prime_at_most(fair)
        budget //= moduli[i]
    return moduli


def _ladder(form: IntegerForm, rows: list[Equation]) -> Iterator[list[int]]:
    exact, last, budget = [exact_modulus(form, e) for e in rows], None, 3
    while budget <= min(MAX_PROGRAM_ORDER, MAX_TABLE // 8 // (len(form.bounds) + len(rows))):
        if (moduli := _rung(rows, exact, budget)) != last:
            yield moduli
        last, budget = moduli, budget * 5 // 2


def merit(result: Result) -> tuple[int, Fraction]:
    """Orders results by the optimal value of their LP."""
    rank = {EMPTY: 0, LIFTED: 1}.get(result["status"], 2)
    return rank, Fraction(result.get("objective", 0))


def _use(result: Result) -> tuple[bool, tuple[int, Fraction]]:
    """An inequality is of more use than the news that the LP is unbounded."""
    return result["status"] == LIFTED, merit(result)


def _automatic(
    problem: LiftingProblem,
    form: IntegerForm,
    rows: list[Equation],
    gubs: list[Equation],
    aims: list[Aim],
    seconds: float,
) -> list[Result]:
    """Slacks keep coefficient 0 here, so that all rungs solve relaxations of one problem."""
    deadline, named = time.monotonic() + seconds, problem.inequality.terms
    rows = sorted(rows, key=lambda e: (-len(named.keys() & e.terms), exact_modulus(form, e) or 0))
    cheap = math.prod(exact_modulus(form, e) or _CHEAP for e in rows) * len(form.bounds) < _CHEAP
    best: list[Result] = []
    idle = 0
    for moduli in _ladder(form, rows):
        pairs = list(zip(rows, moduli, strict=True))
        pairs.sort(key=lambda pair: form.equations.index(pair[0]))
        relaxation = LocalRelaxation.of(form, problem.point, pairs, gubs)
        lifter = Lifter(problem, relaxation, lift_slacks=False)
        if not best:
            best = [lifter.lift(aim) for aim in aims]
            continue
        lifter.rows.deadline, idle = deadline, idle + 1
        try:
            for i, aim in enumerate(aims):
                result = lifter.lift(aim)
                if _use(result) > _use(best[i]) or result["status"] == best[i]["status"] == EMPTY:
                    best[i], idle = result, 0
                elif best[i].get("cuts_off") is False and result["status"] == LIFTED:
                    idle = 0  # small moduli often give nothing for a long while
        except TimeUp:
            break
        if idle >= _PATIENCE and not cheap:
            break
    return best


def lift_model(problem: LiftingProblem, aims: list[Aim], settings: Settings) -> Iterator[Result]:
    """One result for each aim. Bad settings are refused at once, before the first is computed."""
    form, choice = IntegerForm.of(problem.model), settings.modulus.strip().lower()
    if choice in ("auto", "exact"):
        form = form.with_implied_bounds()
    rows, gubs = choose_rows(form, settings.rows), form.disjoint_gubs() if settings.gub else []
    kept = [e for e in rows if e not in gubs]
    if settings.method not in ("group", "gomory"):
        raise GirrError(f"the method is 'group' or 'gomory', not '{settings.method}'")
    if settings.method == "gomory" and (choice == "auto" or settings.gub):
        raise GirrError("--method gomory takes neither --modulus auto nor --gub")
    if choice == "auto":
        return iter(_automatic(problem, form, kept, gubs, aims, settings.time_limit))
    if choice == "exact":
        pairs = [(e, exact_modulus(form, e) or 0) for e in kept]
        for e, d in pairs:
            if not d:
                raise GirrError(
                    f"no modulus is exact for row {e.name}: its variables are unbounded"
                )
    else:
        pairs = assign_moduli(form, rows, parse_moduli(choice), gubs)
    method = GomoryLifter if settings.method == "gomory" else Lifter
    return map(method(problem, LocalRelaxation.of(form, problem.point, pairs, gubs)).lift, aims)
