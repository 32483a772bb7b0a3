"""What girr-cut prints: a line for each round, and how it ended."""

import json
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ..cuts.progress import Progress
from ..models.model import Model
from ..models.points import missed_rows
from ..models.tolerance import widened
from . import options

_ENDINGS = {
    "integral": "the LP optimum is integral",
    "no_cut": "no further cut was found",
    "stalled": "the bound stopped moving",
    "time_limit": "the time is up",
    "interrupted": "interrupted",
    "numerical": "the LP is too badly scaled to go on in floating point",
    "infeasible": "the cuts prove that the model is infeasible",
    "no_usable_row": "the model has no usable row",
    "lp_infeasible": "the LP relaxation is infeasible, so there is nothing to cut",
    "lp_unbounded": "the LP relaxation is unbounded, so it has no optimum to cut off",
    "optimal": "the point is optimal",
    "solver_found_none": "the solver finds no solution, which the cuts do not prove",
}
_SOLVERS = {"highs": "HiGHS", "scip": "SCIP"}


def _number(value: Any) -> str:
    if isinstance(value, int | Fraction) and value.denominator == 1:
        return str(value)
    return "none" if value is None else f"{float(value):.10g}"


def _final_bound(state: Progress) -> float | None:
    """A whole optimum is its own bound, and has more digits than a float may hold."""
    value, bound = state.objective, state.bound
    if state.status == "optimal" and value is not None and value.denominator == 1:
        if bound is not None and math.isclose(bound, value, rel_tol=1e-10):
            return int(value)
    return bound


def search_progress(state: Progress) -> str:
    return f"{state.nodes:,} nodes; bound {_number(state.bound)}; best {_number(state.objective)}"


def as_json(model: Model, state: Progress, seconds: float, solving: bool) -> Iterator[str]:
    facts = {"bound": state.bound, "cuts": len(state.cuts), "seconds": round(seconds, 2)}
    if not state.status:
        yield json.dumps({"round": state.round} | facts)
        return
    final: dict[str, Any] = {"status": state.status, "lp_bound": state.lp_bound, **facts}
    final |= {"rounds": state.round, "unused_rows": len(state.left_out), **widened(model).reading()}
    if solving:
        value, final["bound"] = state.objective, _final_bound(state)
        whole = value is not None and value.denominator == 1
        final["objective"] = None if value is None else int(value) if whole else float(value)
        proved = ["cuts"] + ["infeasibility"] * ("infeasible" in state.status)
        proved += ["optimality"] * (state.status == "optimal" and not state.solver)
        final |= {"nodes": state.nodes or 0, "proved": proved, "solver": state.solver}
        if state.point and (missed := missed_rows(model, state.point)):
            final["missed_rows"] = missed
    yield json.dumps(final)


def as_text(model: Model, state: Progress, seconds: float, solving: bool) -> Iterator[str]:
    if not state.status:
        cuts = f"cuts {len(state.cuts):<5}"
        yield f"round {state.round:<4} bound {state.bound:<16.10g} {cuts} {seconds:.1f} s"
        return
    yield from options.reading_remarks(widened(model))
    if state.left_out:
        name, reason = next(iter(state.left_out.items()))
        yield f"{len(state.left_out)} row(s) not used, and kept as they are: {name} {reason}"
    if solving and state.point and (missed := missed_rows(model, state.point)):
        yield (
            f"the point narrowly misses {len(missed)} row(s) as written, such as {missed[0]}, and "
            "girr-cut cannot tell if their numbers are rounded; if they are exact, use --literal"
        )
    facts, source = [_ENDINGS[state.status]], []
    if state.status == "infeasible" and not state.solver:
        facts = ["exact search proves that the model is infeasible"]
    if solving and not state.status.endswith(("infeasible", "unbounded")):
        if state.solver:
            yield (
                "the cuts are proved, and any point is checked against the model; "
                "the bound and the search are the solver's floating-point word"
            )
            source = [f"by the word of {_SOLVERS[state.solver]}"]
        else:
            source = ["proved by exact search"]
        facts += [f"objective {_number(state.objective)}", f"bound {_number(_final_bound(state))}"]
        facts.append(f"{state.nodes or 0} node(s)")
    elif state.bound is not None:
        facts.append(f"bound {_number(state.lp_bound)} -> {_number(state.bound)}")
    yield "; ".join([*facts, f"{len(state.cuts)} cut(s)", *source])
