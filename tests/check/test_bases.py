"""The verifier on Markov and Gröbner bases, true and damaged."""

import io
import itertools
import random

import numpy as np
import pytest
from support import records, refused

from groupirr_tools.check.linear import check_part
from groupirr_tools.check.verdict import Wrong
from groupirr_tools.errors import GirrError
from groupirr_tools.inputs.system import System, Unknown, numbered
from groupirr_tools.polyhedra.constraints import Constraint
from groupirr_tools.stream.header import LINEAR, Header, Section
from groupirr_tools.stream.writer import write_sections
from groupirr_tools.toric.bases import Job, basis_of


def equations(*rows):
    return System(numbered(len(rows[0])), [Constraint.of(row, "=", 0) for row in rows])


CUBIC = equations([1, 1, 1, 1], [0, 1, 2, 3])
MOVES = [[1, -2, 1, 0], [0, 1, -2, 1], [1, -1, -1, 1]]
LEADS = [[-a for a in move] for move in MOVES]
# The last two columns are unbounded.
UNGRADED = equations([1, 1, 1, 1, 0, 0], [0, 1, 2, 3, 0, 0], [0, 0, 0, 0, 1, -1])


def section(system, vectors, costs=None, **scope):
    details = {"part": "markov" if costs is None else "groebner"} | system.to_record()
    if costs is not None:
        details["costs"] = [list(map(str, cost)) for cost in costs]
    names = tuple(unknown.name for unknown in system.unknowns)
    header = Header(LINEAR, scope=scope, columns=names, details=details)
    return Section(header, [np.array(vectors[k : k + 7]) for k in range(0, len(vectors), 7)])


def check(*args, **scope):
    return check_part(section(*args, **scope), True)


@pytest.mark.parametrize(
    ("system", "vectors", "costs", "fault"),
    [
        (CUBIC, MOVES[:2], None, r"two ends of \(.*\) are not joined"),
        (CUBIC, MOVES[:1], None, "do not generate"),
        (CUBIC, [], None, "do not generate"),
        (CUBIC, [[2 * a for a in move] for move in MOVES], None, "do not generate"),
        (CUBIC, [*MOVES, LEADS[0]], None, "vector 4 is a duplicate of vector 1"),
        (CUBIC, [*MOVES, [2, -3, 0, 1]], None, "vector 4 is needless"),
        (CUBIC, [*MOVES, [1, -1, 0, 0]], None, "vector 4 does not solve"),
        (CUBIC, [*MOVES, [0, 0, 0, 0]], None, "vector 4 is zero"),
        (CUBIC, MOVES, [], "vector 1 has the wrong sign for the term order"),
        (CUBIC, LEADS, [[1, 0, 0, 0]], "vector 1 has the wrong sign for the costs"),
        (CUBIC, LEADS[:2], [], "are not joined"),  # it meets Buchberger's criterion
        (CUBIC, [*LEADS, [-2, 3, 0, -1]], [], "vector 4 is not reduced"),
        (CUBIC, [MOVES[0], *LEADS[1:]], [[0, 0, 1, 0]], "both normal forms"),
        (UNGRADED, [[*x, 0, 0] for x in MOVES[:2]] + [[0, 0, 0, 0, 1, 1]], None, "not joined"),
        (equations([1, -1]), [[-1, -1]], [[-1, 0]], "wrong sign for the term order"),
        (System([Unknown("a", None, None)], []), [], [[1]], "no minimum"),
    ],
)
def test_a_damaged_basis_is_refused(system, vectors, costs, fault):
    with pytest.raises(Wrong, match=fault):
        check(system, vectors, costs)


def random_job(draw):
    width = draw.randint(3, 6)
    least = draw.choice([0, 0, -1, -3])
    rows = [[draw.randint(least, 4) for _ in range(width)] for _ in range(draw.randint(1, 3))]
    unknowns = [Unknown(f"x{j}", 0 if draw.random() < 0.9 else None, None) for j in range(width)]
    if draw.random() < 0.3:
        system = System(unknowns, [], lattice=[[a - 2 for a in row] for row in rows])
    else:
        moduli = [draw.choice([0, 0, 0, 5]) for _ in rows]
        constraints = [Constraint.of(a, "=", 0, m) for a, m in zip(rows, moduli, strict=True)]
        system = System(unknowns, constraints)
    costs = [[draw.randint(-1, 3) for _ in range(width)] for _ in range(draw.randint(0, 2))]
    return Job(system, draw.choice([None, costs]))


def test_true_bases_are_proved_and_no_vector_can_be_dropped_or_turned():
    draw, dropped = random.Random(0), 0
    for _ in range(150):
        job = random_job(draw)
        try:
            vectors = [list(map(int, x)) for x in basis_of(job).vectors]
        except GirrError:  # the costs have no minimum
            continue
        assert set(check(job.system, vectors, job.costs).unchecked) <= {"minimality"}
        for k in draw.sample(range(len(vectors)), min(3, len(vectors))):
            others, dropped = vectors[:k] + vectors[k + 1 :], dropped + 1
            with pytest.raises(Wrong):
                check(job.system, others, job.costs)
            if job.costs is not None:
                with pytest.raises(Wrong):
                    check(job.system, [*others, [-a for a in vectors[k]]], job.costs)
    assert dropped > 200


def joins(moves, start, end):
    seen, waiting = {start}, [start]
    while waiting:
        for point in map(tuple, (waiting.pop() + np.vstack([moves, -moves])).tolist()):
            if min(point) >= 0 and point not in seen:
                seen.add(point)
                waiting.append(point)
    return end in seen


def test_the_verdict_on_random_moves_is_that_of_a_walk_through_the_fibres():
    """The weights 3 to 7 are hidden in the second system, which has no evident grading."""
    draw, verdicts = random.Random(1), set()
    row = [3, 4, 5, 7]
    near = [x for x in itertools.product(range(-3, 4), repeat=4) if not np.dot(x, row)]
    near = [x for x in near if x > (0,) * 4]
    needed = np.array(basis_of(Job(equations(row))).vectors)
    ends = [tuple(tuple(np.maximum(s * x, 0).tolist()) for s in (1, -1)) for x in needed]
    hidden = equations([*row, -1], [*(-a for a in row), 2])
    for _ in range(60):
        moves = draw.sample(near, len(near) * 3 // 4)
        complete = all(joins(np.array(moves), *pair) for pair in ends)
        try:
            verdict = check(hidden, [[*x, 0] for x in moves])
        except Wrong:
            assert not complete
        else:
            assert complete and verdict.unchecked == ["minimality"]
        verdicts.add(complete)
    assert verdicts == {False, True}


def test_what_is_beyond_the_limits_is_named():
    assert check(CUBIC, MOVES[:1], partial=True).unchecked == [
        "generation",
        "minimality",
        "completeness",
    ]
    huge = equations([1, 1 << 70])
    assert check(huge, [[1 << 70, -1]]).unchecked == ["minimality", "completeness"]
    with pytest.raises(Wrong, match="do not generate"):
        check(huge, [[1 << 71, -2]])


def test_the_command():
    def sealed(*args):
        file = io.BytesIO()
        write_sections(file, [section(*args)], raw=True)
        return file.getvalue()

    for vectors, costs, claim in [(MOVES, None, "minimality"), (LEADS, [], "reducedness")]:
        [report] = records("girr-check", sealed(CUBIC, vectors, costs))
        assert {claim, "completeness"} < set(report["checked"]) and not report["unchecked"]
        [report] = records("girr-check", sealed(CUBIC, vectors[:2], costs), status=1)
        assert "a vector is missing" in report["fault"]
    refused("girr-check", "no lattice with costs", sealed(CUBIC, LEADS, [[1]]))
    bounded = System([Unknown("a", 0, 1)], [])
    refused("girr-check", "no lattice with costs", sealed(bounded, [[1]]))


def test_what_the_tools_write_passes():
    for command in ("girr-markov --table 2x3x3", "girr-groebner '3 5 -7 2 = 0' --cost 1,2,0,1"):
        assert [report["unchecked"] for report in records(f"{command} | girr-check")] == [[]]
    [report] = records("girr-groebner '1 5 = 0' --reduce - | girr-check", b"40 0\n")
    assert report["unchecked"] == ["fibres", "optimality"]
    forms = section(CUBIC, [[1, 0, 0, 0], [1, -1, 0, 0]])
    forms.header.details["part"] = "normal"
    with pytest.raises(Wrong, match="vector 2 leaves the bounds"):
        check_part(forms, True)
