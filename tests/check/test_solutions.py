import io

import numpy as np
import oracles
import pytest
from support import output, text

from groupirr_tools.check.solutions import check_solutions
from groupirr_tools.check.verdict import Wrong
from groupirr_tools.groups.group import Group
from groupirr_tools.groups.packing import dense, pack
from groupirr_tools.groups.sequences import Sequences
from groupirr_tools.stream.header import Header, Section
from groupirr_tools.stream.reader import read_file


def test_it_says_what_it_checked():
    report = text("girr-enum 30 | girr-check")
    assert (
        "19218; checked: integrity, right-hand sides, irreducibility, scope, canonical form, dup"
        in report
    )
    report = text("girr-enum 20 | girr-orbit | girr-inhom | girr-check --no-duplicates")
    assert "31785" in report
    assert "not checked: duplicates" in report


@pytest.mark.parametrize(
    ("lines", "fault"),
    [
        ("1 0 0 1\n2 0 0 2", "vector 2 is reducible"),
        ("1 0 0 1\n0 1 1 0", "vector 2 is not the greatest"),
        ("1 0 0 1\n5 0 0 0\n1 0 0 1", "vector 3 is a duplicate of vector 1"),
        ("2 0 0 1", "vector 1 is reducible"),
    ],
)
def test_faults(lines, fault):
    command = "girr-cat --from text --group 5 --representatives | girr-check"
    assert fault in text(command, lines, status=1)


@pytest.mark.parametrize("moduli", [(6,), (7,), (2, 4), (2, 2, 2), (3, 2)])
def test_it_agrees_with_the_definitions_on_every_small_vector(moduli):
    group, found = Group(moduli), oracles.master(moduli)
    for x in oracles.box([0] * (group.order - 1), [2] * (group.order - 1)).tolist():
        if not 0 < sum(x) <= 5:
            continue
        side = oracles.total(x, oracles.elements(moduli)[1:], moduli)
        header = Header(
            "inhomogeneous" if any(side) else "homogeneous", group, True, {"partial": "one"}
        )
        section = Section(header, [pack(Sequences.of_vectors(np.array([x])), group.order)])
        if tuple(x) in found[side] and tuple(x) == max(oracles.orbit(x, moduli)):
            assert check_solutions(section, True).size == 1
        else:
            with pytest.raises(Wrong):
                check_solutions(section, True)


@pytest.mark.parametrize("group", ["2x4", "4x2", "3x3", "2x2x2x2", "2x6", "2x4x2"])
@pytest.mark.parametrize("ending", ["", "| girr-orbit"])
def test_a_product_group_is_proved_complete_and_no_vector_can_go_missing(group, ending):
    for header, batches in read_file(io.BytesIO(output(f"girr-enum {group} {ending}")), "sample"):
        order = header.group.order
        x = np.vstack([rows for lists in batches for rows in dense(lists, order)])
    assert (
        "completeness"
        in check_solutions(Section(header, [pack(Sequences.of_vectors(x), order)]), True).checked
    )
    for gone in range(0, len(x), 1 + len(x) // 40):
        fewer = pack(Sequences.of_vectors(np.delete(x, gone, axis=0)), order)
        with pytest.raises(Wrong, match="missing"):
            check_solutions(Section(header, [fewer]), True)


@pytest.mark.parametrize(
    "claim", [{"scope": {"max_norm": 3}}, {"scope": {"support": [1]}}, {"kind": "inhomogeneous"}]
)
def test_a_header_that_claims_too_much(claim):
    header, batches = next(read_file(io.BytesIO(output("girr-enum 6")), "sample"))
    with pytest.raises(Wrong):
        check_solutions(Section(header._replace(**claim), batches), True)
