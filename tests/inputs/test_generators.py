"""Cones and polyhedra by generators: the readers, and the triangulation beside Normaliz."""

import random
from fractions import Fraction
from pathlib import Path

import pytest
from inputs.test_peer_files import assert_same, normaliz_parts, random_matrix, spelled
from solvers import require
from support import output, refused, text

from groupirr_tools.inputs.sources import read_statement
from groupirr_tools.systems.solver import Solver

CONSTRAINTS = ["equations", "inequalities", "congruences"]


def random_generators(draw):
    width, old = draw.randint(2, 5), draw.random() < 0.2
    entries = draw.choice([[0, 0, 1], [0, 0, 1, 2, 3], [-1, 0, 0, 1, 1, 2], range(-2, 5)])
    kinds = [draw.choice(["cone", "cone", "cone_and_lattice", "polytope", "rees_algebra", None])]
    if kinds[0] not in ("polytope", "rees_algebra"):
        chances = {"vertices": 0.4, "offset": 0.15, "subspace": 0.2 * bool(kinds[0])}
        if kinds[0] == "cone_and_lattice":  # Normaliz 3.9.4 aborts on these
            chances |= {"vertices": 0, "offset": 0}
        chances |= {f"inhom_{kind}": 0.07 for kind in CONSTRAINTS}
        kinds += [kind for kind, chance in chances.items() if draw.random() < chance]
    if kinds[0] != "cone_and_lattice" and (
        draw.random() < 0.3 or not any(kinds) or "offset" in kinds
    ):
        kinds.append(draw.choice(["lattice", "lattice", "saturation"]))
    kinds += [kind for kind in CONSTRAINTS if draw.random() < 0.12]
    items = [] if old else [f"amb_space {width}"]
    for kind in filter(None, kinds):
        if kind.removeprefix("inhom_") in CONSTRAINTS:
            items.append(random_matrix(draw, kind, width, old))
            continue
        heights = {"offset": 1, "subspace": 1, "lattice": width - draw.choice([0, 0, 1])}
        height = heights.get(kind, draw.randint(1, width + 4))
        length = width - (kind in ("polytope", "rees_algebra"))
        rows = [draw.choices(entries, k=length) for _ in range(height)]
        if kind == "vertices":
            rows = [[*row, draw.choice([1, 1, 2, 3])] for row in rows]
        elif kind == "saturation":  # Normaliz ignores one of zeros
            rows[0][0] = 1
        elif kind in ("cone", "polytope") and draw.random() < 0.2:
            rows[0][0] = Fraction(1, 2)
        body = "\n".join(map(spelled, rows))
        size = "" if kind == "offset" else height
        items.append(
            f"{height} {len(rows[0])}\n{body}\n{kind}" if old else f"{kind} {size}\n{body}"
        )
    return "\n".join(items) + "\n"


def parts_of(system, method="auto", **options):
    solver = Solver(system, method, **options)
    return {p: [x for rows in solver.rows(p) for x in rows.tolist()] for p in solver.parts}


def assert_like_normaliz(source):
    require("normaliz")
    Path("p.in").write_text(source)
    system = read_statement([Path("p.in")]).system()
    theirs = normaliz_parts("p", system.width)
    if system.homogeneous:  # then Normaliz may list one point of the maximal subspace
        assert len(theirs.pop("inhom", [0])) == 1
    for method in ("triangulation", "auto"):
        assert_same(system, parts_of(system, method), theirs)
    system.generators = None
    assert_same(system, parts_of(system, "triangulation"), theirs)


@pytest.mark.parametrize("seed", range(40))
def test_random_generators(seed):
    assert_like_normaliz(random_generators(random.Random(seed)))


@pytest.mark.parametrize(
    "source",
    [
        "amb_space 2 offset 1 2",
        "amb_space 2 cone 0 subspace 0 inequalities 1 1 -2",
        "amb_space 2 vertices 0 cone 1 1 1",
        "amb_space 2 subspace 1 1 1 vertices 1 0 1 1",
        "amb_space 2 cone 2 1 0 1 3 dehomogenization 1 0",
        "amb_space 2 cone 2 1 0 -1 3 strict_signs 1 0",
        "amb_space auto cone [[1, 0], [1/2, 1.5]] excluded_faces [[1, -1]]",
        "amb_space 3 cone 3 1 0 0 0 1 0 7595 56191 1000003",
        f"amb_space 3 cone 3 1 {2**70} 0 1 {2**70 + 3} 0 1 {2**70} 2",
        "2 3 1 1 2 1 0 0 polyhedron",
        "2 2 1 3 2 1 integral_closure",
        "3 2 2 0 1 1 0 4 normalization",
    ],
)
def test_rarer_generators(source):
    assert_like_normaliz(source + "\n")


@pytest.mark.parametrize(
    ("source", "points"),
    [
        ("amb_space 2 polytope 2 1/2 7/2", ["1 1", "2 1", "3 1"]),
        ("amb_space 2 polytope 2 0 3 congruences 1 1 0 2", ["0 1", "2 1"]),
        ("amb_space 2 cone 2 1 0 1 2 grading 3 0", ["1 0", "1 1", "1 2"]),
        ("amb_space 2 cone 1 1 1 grading 1 1", ["1 1"]),
        ("amb_space 2 cone_and_lattice 2 2 0 0 2 total_degree", ["0 2", "2 0"]),
        ("amb_space 2 cone 2 1 0 0 1 lattice 1 1 2 total_degree", ["1 2"]),
        ("amb_space 2 cone 2 1 0 1 1 inequalities 1 -1 1 total_degree", ["1 1"]),
    ],
)
def test_elements_of_degree_one(source, points):
    Path("p.in").write_text(f"{source} Deg1Elements")
    assert (
        sorted(map(spelled, parts_of(read_statement([Path("p.in")]).system())["inhom"])) == points
    )


TRIANGLE = [[0, 0], [0, 1], [1, 0], [2, 0]]
CDD_FILES = {
    "a title\n* a note\nH-representation\nbegin\n3 3 rational\n0 1 0\n0 0 1\n1 -1/2 -1\nend\n": {
        "inhom": TRIANGLE
    },
    "nonnegative\nbegin\n1 3 real\n1.0 -0.5 -1\nend\nmaximize 0 1 1\n": {"inhom": TRIANGLE},
    "V-representation\nbegin\n***** 3 rational\n1 0 0\n1 5/2 0\n1 0 1\nend\n*Totals\n": {
        "inhom": TRIANGLE
    },
    "linearity 1 1\nbegin\n3 3 integer\n2 -1 -2\n0 1 0\n0 0 1\nend\n": {"inhom": [[0, 1], [2, 0]]},
    "V-representation\nlinearity 1 2\nbegin\n2 3 integer\n0 0 2\n0 3 0\nend\n": {
        "hom": [[0, 1]],
        "free": [[1, 0]],
    },
    "V-representation\nbegin\n0 3 integer\nend\n": {},
}


@pytest.mark.parametrize("source", CDD_FILES)
def test_files_of_cdd_and_lrs(source):
    Path("p").write_text(source)
    parts = parts_of(read_statement([Path("p")]).system())
    assert {part: sorted(rows) for part, rows in parts.items() if rows} == CDD_FILES[source]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("amb_space 2 cone 1 1 0 polytope 1 1", "cone does not go with polytope"),
        ("amb_space 2 lattice 1 1/2 0", "whole numbers"),
        ("amb_space 1 vertices 1 1 0", "denominator"),
        ("amb_space 2 cone 0", "no generator"),
        ("2\n2\n1 3\n2 1\n0", "type 0 is obsolete"),
        ("1 3 1 1 0 polyhedron", "needs a vertex"),
        ("begin\n1 2 integer\n1 1\n1 2\nend", "line 4: expected 'end'"),
        ("linearity 1 2\nbegin\n1 2 integer\n1 1\nend", "no row 2"),
        ("V-representation\nlinearity 1 1\nbegin\n1 2 integer\n1 1\nend", "row 1 starts with 1"),
    ],
)
def test_bad_generators_are_refused(source, cause):
    Path("p.in").write_text(source)
    refused("girr-solve p.in", cause)


@pytest.mark.parametrize("more", ["'x1 >= x2'", "'1 -1 >= 0'"])
def test_constraints_and_bounds_cut_what_is_generated(more):
    Path("p.in").write_text("amb_space 2 cone 2 1 0 1 3")
    output(f"girr-solve p.in {more} -o s && girr-check s")
    assert sorted(text("girr-cat s").splitlines()) == ["hom 1 0", "hom 1 1"]
    assert text("girr-solve p.in --upper 1,2 --only hom --count") == "hom\t3\n"
