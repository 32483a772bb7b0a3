"""The primal scheme against enumeration."""

import functools
from fractions import Fraction

import numpy as np
import pytest
from programs import assert_steps_to_the_optimum
from support import EXAMPLES, records, refused, run
from wild import Wild, dot
from worst_points import from_the_worst_point

import groupirr_tools as girr
from groupirr_tools.models.files.reading import read_model
from groupirr_tools.optimise.augment.boxes import BoxedModel
from groupirr_tools.optimise.augment.driver import augment
from groupirr_tools.optimise.augment.primal.scheme import PrimalScheme


def test_it_ends_at_the_optimum_and_uses_each_kind_of_relaxation():
    traces = []
    for seed in range(200):
        program, model, points, gains, start = from_the_worst_point(seed, 7)
        *steps, last = augment(model, start, "tableau", trace=True)
        taken = [step for step in steps if not step.trace]
        assert_steps_to_the_optimum(program, points, gains, np.array(start, int), taken, last)
        traces.append("".join(step.trace for step in steps))
    for kind in ("group relaxation", "a slack up to", "the row r0:", ", rounded:", "rounded down"):
        assert any(kind in trace for trace in traces), kind


def without_cancelling(target, steps):
    @functools.cache
    def reaches(rest):
        fitting = (
            s
            for s in steps
            if all(0 <= a <= b or b <= a <= 0 for a, b in zip(s, rest, strict=True))
        )
        return not any(rest) or any(reaches(tuple(np.subtract(rest, s).tolist())) for s in fitting)

    return reaches(tuple(target))


def combinations(steps, reach):
    """All sums of steps that can be added up without an entry beyond `reach`, nearest first."""
    seen = {(0,) * len(steps[0])} if steps else set()
    frontier = list(seen)
    while frontier:
        sums = (np.array(frontier)[:, None] + np.array(steps)).reshape(-1, len(steps[0]))
        frontier = list(set(map(tuple, sums[np.abs(sums).max(axis=1) <= reach].tolist())) - seen)
        seen.update(frontier)
        yield seen


def test_after_every_step_the_tableau_is_integral_and_generates_every_better_point():
    checked = {True: 0, False: 0}
    for seed in range(120):
        program, model, points, gains, start = from_the_worst_point(seed, 5)
        scheme = PrimalScheme(BoxedModel(model), np.array(start, int), np.inf, 100_000, None)
        while not scheme.status:
            scheme.advance()
            tableau = scheme.tableau
            x, steps, size = tableau.x, tableau.steps, len(gains)
            assert tableau.columns.dtype == tableau.slacks.dtype == np.int64
            assert (tableau.slacks >= 0).all()
            assert (abs(tableau.columns[:, size:-1]) == abs(steps @ program.matrix.T)).all()
            assert (np.sign(tableau.columns[:, -1]) == np.sign(steps @ gains)).all()
            better = set(map(tuple, (points[points @ gains > x @ gains] - x).tolist()))
            if tableau.conformal:
                assert all(without_cancelling(target, steps.tolist()) for target in better), seed
            elif better:
                assert any(better <= seen for seen in combinations(steps.tolist(), 12)), seed
            checked[tableau.conformal] += bool(better)
        assert scheme.status == "optimal"
    assert min(checked.values()) > 50


def test_models_with_free_variables_and_wild_numbers():
    statuses = []
    for seed in range(60):
        wild = Wild(seed, continuous=0)
        if not (points := [x for x, _ in wild.slices()]):
            continue
        worst = list(map(Fraction, min(points, key=lambda x: dot(wild.costs, x))))
        try:
            steps = augment(read_model(wild.save()), worst, "tableau", max_columns=200, trace=True)
            *_, (_, last) = zip(range(150), steps, strict=False)
        except girr.GirrError as refusal:
            assert "the limit" in str(refusal)
            continue
        assert all(dot(a, last.point) <= b for a, b in wild.inequalities())
        if last.status == "optimal":
            assert wild.relaxed() != "unbounded"
            assert last.objective >= max(dot(wild.costs, p) for p in points)
        statuses.append(last.status)
    assert statuses.count("optimal") > 12
    assert "unbounded" in statuses


@pytest.mark.parametrize("method", ["branch", "tableau"])
def test_both_methods_report_alike(method):
    command = f"girr-augment {EXAMPLES / 'example2.lp'} --point x1=5,x2=1 --method {method}"
    step, last = records(command)
    assert step == {"vector": {"x1": -3, "x3": 1}, "objective": "9"}
    assert last == {"status": "optimal", "objective": "9", "point": {"x1": 2, "x2": 1, "x3": 1}}
    assert girr.augment(EXAMPLES / "example2.lp", [5, 1, 0], method=method).point == last["point"]


def test_the_trace_and_the_limits():
    command = f"girr-augment {EXAMPLES / 'example2.lp'} --point x1=5,x2=1"
    trace = run(f"{command} --method tableau --trace").stderr.decode()
    assert "2 y(x1 -1, x3 +1) + y(x1 -1) = 0 mod 4" in trace
    assert "pivot on the slack of x1" in trace
    assert records(f"{command} --method tableau --max-columns 1")[-1]["status"] == "column_limit"
    refused(f"{command} --trace", "needs --method tableau")
