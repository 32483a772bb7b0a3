"""girr-cone through real pipes."""

import io
import itertools
from pathlib import Path

import numpy as np
import pytest
from support import output, records, refused, text

from groupirr_tools import facets
from groupirr_tools.stream.header import Section
from groupirr_tools.stream.reader import read_file
from groupirr_tools.stream.writer import write_sections


def parts(command):
    return {
        header.details["part"]: [row for rows in batches for row in rows.tolist()]
        for header, batches in read_file(io.BytesIO(output(command)), "the output")
    }


def test_each_form():
    command = "girr-cone '2x + 3y <= 7' 'x <= 3' --free y"
    assert text(f"{command} | girr-cat") == "ray 0 -1\nvertex 0 7/3\nvertex 3 1/3\n"
    assert records(f"{command} --only vertex --limit 1") == [{"kind": "vertex", "x": [0, "7/3"]}]
    assert text(f"{command} --count --resume state") == "ray\t1\nvertex\t2\nline\t0\n"
    Path("p.mat").write_text("2 4\n1 1 1 1\n0 1 2 3\n")
    assert text("girr-cone --circuits p.mat --count") == "circuit\t4\nline\t0\n"
    Path("p.sign").write_text("1 4\n1 0 1 1\n")
    Path("p.mat").write_text("1 4\n1 1 1 -2\n")
    output("girr-cone p.mat --format 4ti2 -o p")
    assert Path("p.ray").read_text() == "3 4\n0 -1 1 0\n0 2 0 1\n1 -1 0 0\n"


def test_an_empty_polyhedron():
    assert text("girr-cone '1 1 <= -1' --format text", status=1) == ""
    assert text("girr-solve '2 4 = 3' | girr-cone --format text", status=1) == "0 0 = 1\n"


@pytest.mark.parametrize(
    "system",
    [
        "'1 -1 0 <= 3' '1 1 0 >= -4' '2 2 0 >= -9' --lower=-inf",
        "'0 0 = 0' --lower=-inf",
        "'2 3 5 = 7' --lower=-1",
    ],
)
def test_facets_read_back_as_text_and_as_streams(system):
    expected = parts(f"girr-cone {system}")
    assert parts(f"girr-cone {system} --facets --format text | girr-cone") == expected
    assert parts(f"girr-cone <(girr-cone {system} | gzip) | girr-cone") == expected
    for report in records(f"(girr-cone {system}; girr-cone {system} --facets) | girr-check"):
        assert report["ok"] and "validity" in report["checked"]
        assert report["unchecked"] == ["completeness"]


@pytest.mark.parametrize(
    ("system", "lower", "upper", "holds"),
    [
        ("'3 4 5 6 <= 9'", 0, 1, lambda x: x @ [3, 4, 5, 6] <= 9),
        ("'3 4 5 6 >= 9'", 0, 2, lambda x: x @ [3, 4, 5, 6] >= 9),
        ("'3 -4 5 -2 = 0'", 0, 9, lambda x: x @ [3, -4, 5, -2] == 0),
        ("'3 -4 5 -2 = 1'", -7, -1, lambda x: x @ [3, -4, 5, -2] == 1),
        ("'1 2 3 4 = 2 mod 5'", 0, 7, lambda x: x @ [1, 2, 3, 4] % 5 == 2),
        ("'1 1 1 1 <= 5' --maximize 1,1,0,0", -2, 3, lambda x: x[0] + x[1] == 6 and sum(x) <= 5),
    ],
)
def test_the_hull_within_bounds_is_that_of_all_points(system, lower, upper, holds):
    box = map(np.array, itertools.product(range(lower, upper + 1), repeat=4))
    expected = {name: rows.tolist() for name, rows in facets(list(filter(holds, box))).items()}
    assert parts(f"girr-solve {system} --lower={lower} --upper={upper} | girr-cone") == expected


def test_unbounded_hulls():
    assert parts("girr-solve '2 -2 >= 1' --lower=-inf | girr-cone")["facet"] == [[1, -1, -1]]
    found = parts("girr-solve '2 3 >= 4' --upper 5,inf | girr-cone --rays")
    assert found["ray"] == [[0, 1]]
    assert found["vertex"] == [[0, 2, 1], [2, 0, 1], [5, 0, 1]]


def test_corner_polyhedra():
    expected = parts("girr-vertex --group 11 --rhs 10 | girr-cone")
    assert len(expected["facet"]) == 28
    assert parts("girr-enum 11 | girr-inhom --rhs 10 | girr-cone") == expected
    assert parts("girr-solve '1 2 3 4 5 6 7 8 9 10 = 10 mod 11' | girr-cone") == expected


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("girr-solve '3 5 = 30' --limit 2", "scope has partial"),
        ("girr-solve '3 5 = 30' --sample 2", "random"),
        ("girr-solve '3 5 = 30' --shard 0/2", "scope has shard"),
        ("girr-solve '3 -5 = 1' --only inhom", "lacks the part hom"),
        ("girr-solve '3 -5 = 0' --graver", "does not determine"),
        ("girr-solve '1 2 = 1 mod 5' --upper 3,1000000000", "large upper bound"),
        ("girr-markov '3 -5 = 0'", "does not determine"),
        ("girr-enum 5", "wrong kind"),
        ("girr-enum 5 | girr-inhom", "one right-hand side"),
        ("girr-vertex --group 5..6 --rhs 1", "more than one"),
        ("girr-cone '1 1 <= 3' --only vertex", "lacks the part ray"),
        ("girr-cone '1 -1 = 0' --only ray; girr-cone '1 1 = 2' --only vertex", "more than one"),
    ],
)
def test_a_stream_that_does_not_determine_the_hull(source, cause):
    refused("girr-cone", cause, output(source))


@pytest.mark.parametrize(
    ("extra", "fault"),
    [
        ([1, 0, -1], "not valid"),
        ([1, 1, 0], "redundant"),
        ([2, 0, 0], "duplicate"),
        ([0, 0, 0], "is 0"),
    ],
)
def test_the_checker_finds_a_false_facet(extra, fault):
    header, batches = next(read_file(io.BytesIO(output("girr-cone '1 1 <= 3' --facets")), ""))
    write_sections(forged := io.BytesIO(), [Section(header, [*batches, np.array([extra])])])
    assert fault in text("girr-check", forged.getvalue(), status=1)
