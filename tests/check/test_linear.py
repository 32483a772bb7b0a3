"""The verifier on systems, with true streams from brute force or from a short argument."""

import io
import itertools
import random

import numpy as np
import pytest
from support import records, refused

from groupirr_tools.check.completion import minimal_points
from groupirr_tools.check.distances import StatedSystem
from groupirr_tools.check.linear import check_part
from groupirr_tools.check.subset_sums import IRREDUCIBLE, REDUCIBLE, SubsetSums
from groupirr_tools.check.verdict import Wrong
from groupirr_tools.inputs.system import System, Unknown, numbered
from groupirr_tools.polyhedra.constraints import Constraint
from groupirr_tools.stream.header import LINEAR, SYSTEM, Header, Section
from groupirr_tools.stream.writer import write_sections

FREE = [Unknown(name, None, None) for name in "abc"]
SIGNED = [Unknown(name, None, None, True) for name in "abc"]
CONE = System(numbered(3), [Constraint.of([1, 1, -2], "=", 0)])
SHIFTED = System([Unknown("a", 2, 9), Unknown("b", None, 1)], [Constraint.of([2, -1], ">=", 6)])
GRAVER = System(SIGNED, [Constraint.of([1, 2, 3], "=", 0)])
PLANE = System([Unknown("x"), *FREE], [Constraint.of([1, 2, 2, 2], "=", 0)])
LATTICE = System(numbered(2), [], lattice=[[1, 1], [0, 2]])
TRUE = {
    "cone": (CONE, "hom", [[2, 0, 1], [1, 1, 1], [0, 2, 1]]),
    "apex": (CONE, "inhom", []),
    "shifted": (SHIFTED, "inhom", [[4, 1], [3, 0], [2, -2]]),
    "graver": (GRAVER, "graver", [[2, -1, 0], [-3, 0, 1], [1, 1, -1], [1, -2, 1], [0, 3, -2]]),
    "classes": (PLANE, "hom", [[2, 4, -5, 0]]),
    "free": (PLANE, "free", [[0, 1, -1, 0], [0, 2, -1, -1]]),
    "lattice": (LATTICE, "hom", [[2, 0], [1, 1], [0, 2]]),
    "all free": (System(FREE, [Constraint.of([2, 3, 0], "=", 1)]), "inhom", [[-1, 1, 7]]),
    "origin": (System(numbered(1), [Constraint.of([1], "<=", 1)]), "inhom", [[0], [1]]),
}


def section(system, part, vectors, **scope):
    names = tuple(unknown.name for unknown in system.unknowns)
    header = Header(LINEAR, scope=scope, columns=names, details={"part": part} | system.to_record())
    return Section(header, [np.array([x]) for x in vectors])


def sealed(*sections):
    file = io.BytesIO()
    write_sections(file, sections, raw=True)
    return file.getvalue()


def test_true_streams_pass_every_check():
    reports = records("girr-check", sealed(*(section(*case) for case in TRUE.values())))
    assert [(r["count"], r["unchecked"]) for r in reports] == [
        (len(vectors), []) for _, _, vectors in TRUE.values()
    ]
    assert all("completeness" in report["checked"] for report in reports)


@pytest.mark.parametrize(
    ("name", "vector", "fault"),
    [
        ("cone", [1, 0, 1], "vector 4 does not solve the constraints"),
        ("cone", [3, -1, 1], "vector 4 leaves the bounds"),
        ("cone", [3, 1, 2], "vector 4 is reducible"),
        ("cone", [0, 0, 0], "vector 4 is zero"),
        ("cone", [1, 1, 1], "vector 4 is a duplicate of vector 2"),
        ("cone", [2**63 - 1, 2**63 - 1, -1], "vector 4 leaves the bounds"),
        ("apex", [1, 1, 1], "vector 1 is in the part inhom of a homogeneous system"),
        ("shifted", [3, 1], "vector 4 does not solve the constraints"),
        ("shifted", [10, 1], "vector 4 leaves the bounds"),
        ("shifted", [4, 0], "vector 4 is reducible"),
        ("graver", [-1, -1, 1], "vector 6 is a duplicate of vector 3, up to sign"),
        ("graver", [4, 1, -2], "vector 6 is reducible"),
        ("graver", [2**62, 0, 2**62], "vector 6 does not solve the constraints"),
        ("classes", [2, 0, 0, -1], "vector 2 is a duplicate of vector 1"),
        ("classes", [4, 0, 0, -2], "vector 2 is reducible"),
        ("classes", [0, 1, 0, -1], "vector 2 is a free direction"),
        ("free", [2, -1, 0, 0], "vector 3 is not a free direction"),
        ("free", [0, 0, 1, -1], "the vectors are dependent"),
        ("lattice", [1, 0], "vector 4 is not in the lattice"),
    ],
)
def test_a_false_vector(name, vector, fault):
    system, part, vectors = TRUE[name]
    with pytest.raises(Wrong, match=fault):
        check_part(section(system, part, [*vectors, vector]), True)


@pytest.mark.parametrize("name", [name for name in TRUE if name != "apex"])
def test_a_missing_vector_is_a_fault_unless_the_stream_says_so(name):
    system, part, vectors = TRUE[name]
    with pytest.raises(Wrong, match="missing"):
        check_part(section(system, part, vectors[1:]), True)
    verdict = check_part(section(system, part, vectors[1:], partial="head"), True)
    assert "completeness" in verdict.unchecked


def test_a_free_basis_of_a_sublattice():
    with pytest.raises(Wrong, match="do not generate the free lattice"):
        check_part(section(PLANE, "free", [[0, 1, -1, 0], [0, 1, 1, -2]]), True)


def test_numbers_too_large_for_the_kernels_are_reported_as_unchecked():
    system = System(numbered(3), [Constraint.of([10**30, 10**30, -(10**30) - 1], "=", 0, 10**40)])
    assert check_part(section(system, "hom", []), True).unchecked == ["completeness"]
    system = System(numbered(3), [Constraint.of([1, -1, 10**30], "=", 0)])
    verdict = check_part(section(system, "hom", [[1, 1, 0]]), True)
    assert verdict.unchecked == ["irreducibility", "completeness"]
    assert "minimality within the stream" in verdict.checked
    with pytest.raises(Wrong, match="vector 1 is reducible"):
        check_part(section(system, "hom", [[2, 2, 0], [1, 1, 0]]), True)


def test_congruences_in_a_large_group():
    p, q = 2**61 - 1, 2**31 - 1
    details = {"matrix": [[1, p - 1], [1, q - 1]], "rhs": [0, 0], "moduli": [p, q], "upper": None}
    header = Header(SYSTEM, columns=("x1", "x2"), details=details | {"part": "hom"})
    assert "irreducibility" in check_part(Section(header, [np.array([[1, 1]])]), True).checked
    with pytest.raises(Wrong, match="vector 1 is reducible"):
        check_part(Section(header, [np.array([[2**15, 2**15]])]), True)


def test_a_header_that_is_no_system():
    header, _ = section(CONE, "hom", [])
    header.details["senses"] = ["<"]
    refused("girr-check", "does not describe a system", sealed(Section(header, [])))


@pytest.mark.parametrize("seed", range(40))
def test_both_methods_equal_brute_force(seed):
    rng = random.Random(seed)
    kinds = [(0, 4, False), (-2, 3, False), (-4, -1, False), (-2, 3, True)]
    unknowns = [Unknown(name, *rng.choice(kinds)) for name in "abcd"]
    forms = rng.sample([("=", 0), ("<=", 0), (">=", 0), ("=", 4), ("=", 6)], 2)
    rows = [
        ([rng.randint(-3, 3) for _ in unknowns], sense, rng.randint(-3, 3), modulus)
        for sense, modulus in forms
    ]
    constraints = [Constraint.of(*row) for row in rows]
    for part, t in (("hom", 0), ("inhom", 1)):
        solutions = []
        for step in itertools.product(*(range(u.reach[0], u.reach[1] + 1) for u in unknowns)):
            x, point = [s + t * u.origin for s, u in zip(step, unknowns, strict=True)], [t, *step]
            for a, sense, rhs, modulus in rows:
                excess = sum(map(int.__mul__, a, x)) - t * rhs
                if sense != "=":
                    point.append(excess if sense == ">=" else -excess)
                if point[-1] < 0 if sense != "=" else excess % modulus if modulus else excess:
                    break
            else:
                solutions += [point] * any(point)
        system = StatedSystem(section(System(unknowns, constraints), part, []).header)
        points = np.array(solutions, np.int64).reshape(-1, len(system.box))
        below = [((points * p >= 0) & (abs(points) <= abs(p))).all(axis=1).sum() for p in points]
        minimal = np.array(below) == 1
        found = minimal_points(system.conditions(), system.box)
        assert sorted(found[found[:, 0] == t].tolist()) == sorted(points[minimal].tolist())
        statuses = SubsetSums(system.conditions(), len(system.box), not t).statuses(points)
        assert statuses.tolist() == np.where(minimal, IRREDUCIBLE, REDUCIBLE).tolist()
