"""No crash, no lost point and no false verdict. GIRR_SEEDS=3000 makes a long run."""

import io
import os
import time
from collections import Counter
from fractions import Fraction

import numpy as np
from wild import Wild

import groupirr_tools as girr
from groupirr_tools.check.results import check_results
from groupirr_tools.cuts.results import Results
from groupirr_tools.cuts.rounds import cutting_planes
from groupirr_tools.models.files.reading import read_model
from groupirr_tools.models.files.writers import write_model
from groupirr_tools.models.integer_form import IntegerForm
from groupirr_tools.models.tolerance import widened
from groupirr_tools.reform.congruences import by_moduli
from groupirr_tools.reform.extended import Reformulation

FIRST = int(os.environ.get("GIRR_FIRST_SEED", 0))
SEEDS = range(FIRST, FIRST + int(os.environ.get("GIRR_SEEDS", 60)))


def tally(outcome):
    seen = Counter()
    for seed in SEEDS:
        try:
            seen.update(outcome(seed))
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    print(seen)
    return seen


def cut(seed):
    wild = Wild(seed)
    model, relaxed, slices = read_model(wild.save()), wild.relaxed(), list(wild.slices())
    *_, last = cutting_planes(model, deadline=time.monotonic() + 2)
    yield last.status
    if isinstance(relaxed, str):
        # HiGHS may find an optimum within its tolerances, and we then claim nothing.
        assert last.status == f"lp_{relaxed}" or last.lp_bound is not None
    else:
        assert not last.status.startswith("lp_")
    assert not (last.status == "infeasible" and slices)
    records = list(Results(model, last.cuts).records())
    check_results(records, widened(model))
    for record in records:
        gains = [Fraction(record["coefficients"].get(name, 0)) for name in wild.names]
        assert wild.most(gains, slices) <= Fraction(record["rhs"])
        yield "cut"


def test_girr_cut():
    seen = tally(cut)
    assert all(seen[key] for key in ("cut", "integral", "lp_infeasible", "lp_unbounded"))


def decomposition(y, starts, steps):
    """y as one of `starts` plus multiples of `steps`. Where those are complete, greed succeeds."""
    for name, start in starts.items():
        left, used = [a - b for a, b in zip(y, start, strict=True)], {name: 1}
        if min(left, default=0) >= 0:
            for other, step in steps.items():
                used[other] = min(a // b for a, b in zip(left, step, strict=True) if b)
                left = [a - used[other] * b for a, b in zip(left, step, strict=True)]
            if not any(left):
                return used
    return None


def extends(model, x, rounds):
    """Whether the new columns of each round can match the point so far, exactly."""
    values = dict(enumerate(x))
    for number in range(1, rounds + 1):
        links = [row for row in model.rows if row.name.startswith(f"link{number}_")]
        y = [sum(a * values.get(j, 0) for j, a in r.terms.items()) - r.upper for r in links]
        starts, steps = (
            {
                j: [-row.terms.get(j, 0) for row in links]
                for j, name in enumerate(model.names)
                if name.startswith(f"{letter}{number}_")
            }
            for letter in ("lambda", "mu")
        )
        if all(row.name != f"choice{number}" for row in model.rows):
            starts = {None: [0] * len(links)}
        if (used := decomposition(y, starts, steps)) is None:
            return False
        values |= used
    return True


def reform(seed):
    wild = Wild(seed, continuous=0.1)
    model, relaxed, slices = read_model(wild.save()), wild.relaxed(), list(wild.slices())
    work = Reformulation(model, aggregate=seed % 2, room=300)
    try:
        if seed % 3:
            list(work.dual_scheme(3, 12))
        else:
            form = IntegerForm.of(model)
            work.add(by_moduli(form, [(e, 2 + seed % 5) for e in form.equations[:2]]))
    except girr.GirrError as refusal:
        for verdict in ("infeasible", "unbounded"):
            assert verdict not in str(refusal) or relaxed == verdict
        yield "refused"
        return
    write_model(io.BytesIO(), model, "out.lp")
    assert not (work.infeasible and slices)
    assert "unbounded" not in (work.stopped or "") or relaxed == "unbounded"
    for x, _ in slices[:: 1 + len(slices) // 3] if work.rounds else ():
        assert extends(model, x, work.rounds)
        yield "kept"


def test_girr_reform():
    seen = tally(reform)
    assert seen["kept"] > 20


def lift(seed):
    wild = Wild(seed)
    model, slices, start = widened(read_model(wild.save())), list(wild.slices()), wild.point[0]
    sign = ["<=", ">="][wild.bounds[0][0] == start]
    modulus = [2, 5, "auto", "exact"][seed % 4]
    try:
        [result] = girr.lift("wild.lp", wild.point, f"x0 {sign} {start}", modulus, time_limit=0.05)
    except girr.GirrError as refusal:
        feasible = all(np.dot(a, wild.point) <= b for a, b in wild.inequalities())
        assert ("not feasible" in str(refusal)) != feasible or (model.widened and not feasible)
        yield "refused"
        return
    check_results([result.record], model)
    if result.status == "lifted":
        gains = [result.coefficients.get(name, 0) for name in wild.names]
        assert wild.most(gains, slices) <= result.rhs
    yield result.status


def test_girr_lift():
    seen = tally(lift)
    assert min(seen[status] for status in ("lifted", "empty", "unbounded")) > 0
