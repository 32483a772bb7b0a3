import random
import re
from pathlib import Path

import oracles
import pytest
from solvers import require
from support import output, records, refused, rows, text

import groupirr_tools as girr
from groupirr_tools.runs.turns import batches
from groupirr_tools.systems.congruence.reduction import CongruenceSystem
from groupirr_tools.systems.methods import aggregation
from groupirr_tools.systems.question import HOM, INHOM

C = [(0, 0, 2), (0, 2, 0), (1, 1, 0), (2, 0, 0)]
D = sorted([(1, 0, 1), (0, 1, 1), (4, 0, 0), (3, 1, 0), (2, 2, 0), (1, 3, 0), (0, 4, 0), (0, 0, 4)])


def matrices(command, status=0):
    found = records(command, status=status)
    return [sorted(tuple(r["x"]) for r in found if r["kind"] == kind) for kind in ("inhom", "hom")]


def random_system(seed):
    draw = random.Random(seed)
    moduli = draw.choice([[1], [9], [12], [23], [30], [2, 4], [3, 5], [4, 6], [2, 2, 3], [3, 3, 2]])
    columns = [[draw.randint(-20, 20) for _ in moduli] for _ in range(draw.randint(1, 4))]
    columns.insert(0, draw.choice([columns[-1], [0] * len(moduli), [1] * len(moduli)]))
    upper = [draw.choice([None, None, 0, 1, 2, 5]) for _ in columns] if seed % 3 == 0 else None
    return CongruenceSystem(
        list(zip(*columns, strict=True)), [draw.randint(-9, 9) for _ in moduli], moduli, upper
    )


def test_example_2():
    assert matrices("girr-solve '3 3 1 = 2 mod 4'") == [C, D]
    assert matrices("girr-solve '-1 7 9 = 22 (mod 4)' | girr-cat") == [C, D]
    assert text("girr-solve '3 3 1 = 2 mod 4' --count") == "inhom\t4\nhom\t8\n"
    assert [r["ok"] for r in records("girr-solve '3 3 1 = 2 mod 4' | girr-check")] == [True, True]


@pytest.mark.parametrize("seed", range(120))
def test_both_methods_equal_definition_1(seed):
    system = random_system(seed)
    expected = oracles.irreducibles(list(zip(*system.matrix, strict=True)), system.moduli)
    side = tuple(b % d for b, d in zip(system.rhs, system.moduli, strict=True))
    bounds = [99 if u is None else u for u in system.upper or [None] * system.width]
    for part, found in (
        (HOM, expected[(0,) * len(side)]),
        (INHOM, expected[side] if any(side) else ()),
    ):
        for method in ("mask", "staircase"):
            assert rows(batches(aggregation(system, method).turns(part))) == sorted(
                x for x in found if oracles.below(x, bounds)
            )


@pytest.mark.parametrize(
    ("coefficients", "modulus", "count"),
    [
        ([339564, 993909], 1000003, 27),
        ([75955, 561914, 861169], 1000003, 1562),
        ([615, 1409, 3518, 8314], 10007, 934),
        ([61, 74, 158, 215, 277, 287, 293, 418], 503, 10462),
        (list(range(1, 24)), 24, 28064),
    ],
)
def test_counts_that_4ti2_and_normaliz_give(coefficients, modulus, count):
    found = rows(batch for _, batch in girr.solve([coefficients], [0], [modulus]))
    assert len(found) == len(set(found)) == count


@pytest.mark.parametrize("seed", range(10))
def test_normaliz_reads_the_same_file_the_same_way(seed):
    require("normaliz")
    draw = random.Random(seed)
    lines = [
        f"1 {' '.join(str(draw.randint(-40, 40)) for _ in range(3))} {draw.randint(1, d - 1)} {d}"
        for d in [(211,), (8, 12), (4, 6, 5)][seed % 3]
    ]
    Path("s.in").write_text(
        f"amb_space 4\ninhom_congruences {len(lines)}\n" + "\n".join(lines) + "\nHilbertBasis\n"
    )
    report = text("normaliz -x=1 s && cat s.out")

    def block(title):
        match = re.search(rf"\d+ {title}[^:\n]*:\n((?:[ \d]+\n)*)", report)
        return sorted(tuple(map(int, line.split()[:-1])) for line in match[1].splitlines())

    generators = block("module generators")
    ours = matrices("girr-solve s.in", status=int(not generators))
    assert ours[0] == generators
    assert not generators or ours[1] == block("Hilbert basis elements of recession")


def test_an_unsolvable_system():
    assert matrices("girr-solve '2 2 = 1 mod 4'", status=1) == [[], [(0, 2), (1, 1), (2, 0)]]
    assert matrices("girr-solve '1 = 3 mod 4' --upper 2", status=1) == [[], []]


@pytest.mark.parametrize(
    "data",
    [
        b"amb_space 3\ninhom_congruences 1\n3 3 1 -2 4\nHilbertBasis\n",
        b"1\n5\n3 3 1 2 4\ninhom_congruences\n",
        "/* Köppe */\r\nAMB_SPACE auto\r\n\r\nINHOM_CONGRUENCES [[3, 3, 1, -2, 4]]".encode(
            "utf-16"
        ),
        "# one a line\n3 3 1 = 2 MOD 4\n".encode("utf-8-sig"),
    ],
)
def test_files(data):
    Path("s.in").write_bytes(data)
    assert matrices("girr-solve s.in") == matrices("girr-solve < s.in") == [C, D]


def test_bounds_and_free_unknowns():
    assert matrices("girr-solve -x-y=3 --lower -inf --upper -1") == [[(-2, -1), (-1, -2)], []]
    assert matrices("girr-solve 'x + y = 3' --lower 2,0") == [[(2, 1), (3, 0)], []]
    assert records("girr-solve 'x + y = z' --free x,y --count") == [
        {"inhom": 0, "hom": 1, "free": 1}
    ]
    assert text("girr-solve 'x = y' --only free --count") == "free\t0\n"
    assert text("girr-solve 'x + y = -1' --only hom --count", status=1) == "hom\t0\n"


def test_graver_bounds_are_on_absolute_values():
    output("girr-solve --graver '1 2 3 = 0' --upper 2 --format 4ti2 -o p")
    assert sorted(Path("p.gra").read_text().splitlines()) == ["1 -2 1", "1 1 -1", "2 -1 0", "3 3"]


def test_standing_in_for_4ti2_leaves_no_stale_free_part():
    Path("p.mat").write_text("1 2\n2 -2\n")
    output("girr-solve --as zsolve -q -p64 p")
    assert Path("p.zfree").exists()
    Path("p.sign").write_text("1 2\n1 1\n")
    Path("p.rhs").write_text("1 1\n1\n")
    output("girr-solve --as zsolve --quiet --precision=gmp --verbose=2 p.mat")
    assert text("cat p.z*") == "1 2\n1 1\n0 2\n"


def test_the_api_takes_matrices_text_and_files():
    def solved(*arguments, **keywords):
        batches = list(girr.solve(*arguments, **keywords))
        assert {batch.dtype.name for _, batch in batches} == {"int64"}
        return sorted((part, *row) for part, batch in batches for row in batch.tolist())

    lines = ["x + 2y <= 3z", "x = 1 mod 2"]
    Path("s.txt").write_text("\n".join(lines))
    expected = solved([[1, 2, -3], [1, 0, 0]], [0, 1], [None, 2], senses=["<=", "="], jobs=1)
    assert expected == solved(lines) == solved("\n".join(lines)) == solved(Path("s.txt"))
    assert solved([[1, 2]], graver=True) == [("graver", 2, -1)]
    assert solved("x + y = 0", lower=[0, None], upper=[None, 0]) == [("hom", 1, -1)]
    with pytest.raises(girr.GirrError, match="go with a matrix"):
        girr.solve("x = y", [1])


def test_4ti2_files():
    output(
        "girr-solve '1 2 = 1 mod 3' --format 4ti2 -o p; girr-solve '2 = 0 mod 4' --format 4ti2 -o q"
    )
    assert sorted(Path("p.zinhom").read_text().splitlines()) == ["0 2", "1 0", "2 2"]
    assert Path("p.zhom").read_text().startswith("3 2\n")
    assert text("cat q.zinhom q.zhom") == "1 1\n0\n1 1\n2\n"


@pytest.mark.parametrize(
    ("arguments", "data", "cause"),
    [
        ("'1 2 3'", "", "not a constraint"),
        ("'1 2 = 3 mod 0'", "", "modulus"),
        ("'1 2 = 3 mod 5' '1 = 0 mod 2'", "", "coefficients"),
        ("'1 2 = 3 mod 5' --upper 1,2,3", "", "3 upper bounds for 2"),
        ("", "1 2 1 2 lattice_ideal", "'lattice_ideal' is not supported"),
        ("'x = y' --free z", "", "no unknown named 'z'"),
        ("'x = y' --only graver", "", "needs --graver"),
        ("'x = 1' --graver", "", "homogeneous"),
        ("--as hilbert -m p", "", "option -m"),
        ("--as hilbert p --count", "", "--count does not go with --as"),
        ("", "amb_space 2 congruences 2 1 2 3", "ends"),
        ("", "", "no congruence"),
        ("missing.in", "", "No such file"),
    ],
)
def test_refusals(arguments, data, cause):
    refused(f"girr-solve {arguments}", cause, data)
