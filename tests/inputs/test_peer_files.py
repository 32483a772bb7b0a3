"""Random input files give the same results here as in 4ti2 and Normaliz."""

import random
import re
import subprocess
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from solvers import require

from groupirr_tools.cli.solve_output import Results, StatusLine
from groupirr_tools.inputs.fourti2 import Project
from groupirr_tools.inputs.sources import read_statement
from groupirr_tools.systems.question import basis_question
from groupirr_tools.systems.solver import Solver


def spelled(values):
    return " ".join(map(str, values))


def dot(row, x):
    return sum(a * b for a, b in zip(row, x, strict=True))


def numbers(lines):
    return [list(map(int, line.split())) for line in lines]


def our_parts(system, graver=False):
    results = Results(Solver(system, question=basis_question(graver)), StatusLine(False))
    results.write_4ti2("ours", {part: part for part in results.parts})
    return {p: numbers(Path(f"ours.{p}").read_text().splitlines()[1:]) for p in results.parts}


def classes(system, vectors):
    """The distances, which tell a vector up to the free part."""
    inequalities = [c.coefficients(system.width) for c in system.constraints if c.sense != "="]
    kept = [j for j, unknown in enumerate(system.unknowns) if not unknown.free]
    return sorted([x[j] for j in kept] + [dot(row, x) for row in inequalities] for x in vectors)


def volume(basis):
    matrix = np.array(basis, float)
    return round(np.linalg.det(matrix @ matrix.T)) if basis else None


def assert_same(system, ours, theirs):
    for part, vectors in theirs.items():
        found = ours.get(part, [])
        mine, peers = classes(system, found), classes(system, vectors)
        if part == "graver" and any(unknown.free for unknown in system.unknowns):
            # 4ti2 lists some of the free part here, and a free unknown may decide between x and -x.
            peers = list(filter(any, peers))
            mine, peers = (sorted(max(x, [-a for a in x]) for x in side) for side in (mine, peers))
        assert mine == peers, part
        assert part != "free" or volume(found) == volume(vectors)
        for c in system.constraints:
            row, sense, rhs, modulus = c.coefficients(system.width), c.sense, c.rhs, c.modulus
            for x in found if sense == "=" else ():
                excess = dot(row, x) - rhs * (part == "inhom")
                assert (excess % modulus if modulus else excess) == 0


def fourti2_parts(program, project):
    subprocess.run([f"4ti2-{program}", "-q", "-p64", project], check=True, timeout=60)
    suffixes = {
        "hilbert": {"hom": "hil", "free": "zfree"},
        "graver": {"graver": "gra"},
        "zsolve": {"inhom": "zinhom", "hom": "zhom", "free": "zfree"},
    }[program]
    paths = {part: Path(f"{project}.{suffix}") for part, suffix in suffixes.items()}
    return {
        part: numbers(path.read_text().strip().splitlines()[1:]) if path.exists() else []
        for part, path in paths.items()
    }


def write_project(draw, program):
    height, width = draw.randint(1, 2), draw.randint(3, 4)
    kind = draw.choice(["mat", "mat", "mat", "lat"])
    entries = [draw.choice([-3, -2, -1, 1, 2, 3, 4]) for _ in range(height * width)]
    Path(f"p.{kind}").write_text(f"{height} {width}\n{spelled(entries)}\n")
    vectors = {"sign": (width, [0, 1, 1, -1] if program == "hilbert" else [0, 1, 1, -1, 2])}
    vectors["ub"] = width, ["*", "*", -1, 0, 1, 2, 5]
    if program != "hilbert":
        vectors["lb"] = width, ["*", 1, 0, 0, -1, -3]
    if kind == "mat" and program != "graver":
        vectors["rel"] = height, ["<", ">", "=", -1, 1, 0]
    if kind == "mat" and program == "zsolve":
        vectors["rhs"] = height, range(-5, 6)
    for suffix, (length, choices) in vectors.items():
        if draw.random() < (0.3 if suffix in ("lb", "ub") else 0.7):
            values = draw.choices(choices, k=length)
            Path(f"p.{suffix}").write_text(f"1 {length}\n{spelled(values)}\n")


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("program", ["hilbert", "graver", "zsolve"])
def test_4ti2_projects(program, seed):
    require(f"4ti2-{program}")
    write_project(random.Random(seed), program)
    system = Project("p").system(program)
    assert_same(system, our_parts(system, program == "graver"), fourti2_parts(program, "p"))


def normaliz_parts(project, width):
    subprocess.run(["normaliz", "-x=1", "-N", project], check=True, timeout=60)
    report = Path(f"{project}.out").read_text().partition("*****")[2]
    parts = {"hom": [], "free": []} | ({"inhom": []} if "module generators" in report else {})
    titles = {"module generators": "inhom", "Hilbert basis": "hom", "maximal subspace": "free"}
    for title, block in re.findall(r"^\d+ (.*):\n((?:[- \d]+\n)*)", report, re.M):
        for part in (part for words, part in titles.items() if words in title):
            parts[part] += [row[:width] for row in numbers(block.splitlines())]
    if parts.get("inhom") == []:  # Normaliz gives an empty polyhedron no recession monoid
        return {"inhom": []}
    return parts


def random_matrix(draw, kind, width, old):
    entries = [-3, -2, -1, 0, 0, 0, 1, 1, 2, 3]
    if kind.removeprefix("inhom_") in ("equations", "inequalities"):
        entries.append(Fraction(draw.choice([-3, 1]), 2))
    height = draw.randint(1, 3) if "inequalities" in kind else 1
    rows = [draw.choices(entries, k=width + kind.startswith("inhom")) for _ in range(height)]
    if "congruences" in kind:
        rows = [[*row, draw.randint(2, 5)] for row in rows]
    plain = "\n".join(map(spelled, rows))
    if old:
        return f"{height}\n{len(rows[0])}\n{plain}\n{kind}"
    sparse = (spelled(f"{j}:{a}" for j, a in enumerate(row, 1) if a) + ";" for row in rows)
    layouts = [
        f"{height}\n{plain}",
        f"{height} sparse\n{spelled(sparse)}",
        f"transpose {height}\n{spelled(map(spelled, zip(*rows, strict=True)))}",
        "[" + ",".join(f"[{spelled(row)}]" for row in rows) + "]",
    ]
    return f"{kind} {draw.choice(layouts)}"


def random_relation(draw, kind, width):
    homogeneous = kind == "hom_constraints"
    relation = draw.choice(["=", "<=", ">=", "~", *([] if homogeneous else "<>")])
    entries = [-2, -1, 0, 1, 2, 3, 1 if relation == "~" else Fraction(1, 2)]
    *row, rhs = draw.choices(entries, k=width + 1 - homogeneous)
    tail = f"{relation} {rhs}" + (f" ({draw.randint(2, 5)})" if relation == "~" else "")
    if draw.random() < 0.5:
        return f"{kind} 1\n{spelled(row)} {tail}"
    terms = spelled(f"{'-' if a < 0 else '+'} {abs(a)}x[{j}]" for j, a in enumerate(row, 1))
    return f"{kind} 1 symbolic\n{terms} {tail};"


def random_normaliz(draw):
    width, old = draw.randint(2, 4), draw.random() < 0.2
    kinds = ["equations", "inequalities", "congruences"]
    kinds += [f"inhom_{kind}" for kind in kinds] + ["strict_inequalities", "strict_signs"]
    kinds += ["signs" if old else draw.choice(["signs", "nonnegative"])]
    kinds += [] if old else ["constraints", "hom_constraints"]
    items = [] if old else [f"amb_space {width}"]
    for kind in draw.sample(kinds, draw.randint(1, 3)):
        if kind.endswith("signs"):
            signs = spelled(draw.choices([-1, 0, 0, 1], k=width))
            items.append(f"1\n{width}\n{signs}\n{kind}" if old else f"{kind}\n{signs}")
        elif kind.endswith("constraints"):
            items.append(random_relation(draw, kind, width))
        else:
            items.append(kind if kind == "nonnegative" else random_matrix(draw, kind, width, old))
    return "\n".join(items) + "\n"


@pytest.mark.parametrize("seed", range(150))
def test_normaliz_files(seed):
    require("normaliz")
    Path("p.in").write_text(random_normaliz(random.Random(seed)))
    system = read_statement([Path("p.in")]).system()
    assert_same(system, our_parts(system), normaliz_parts("p", system.width))


@pytest.mark.parametrize(
    "body",
    [
        "equations 1 1 1 -2 dehomogenization 0 0 1",
        "equations 1 1 1 -2 excluded_faces 2 1 0 0 0 1 0",
        "inhom_equations 1 1 1 1 -3 inhom_excluded_faces 1 1 0 0 -1",
        "equations 1 1 1 -2 convert_equations",
        "equations 1 1 1 -2 inequalities 0",
        "equations 1 1 1 -2 strict_inequalities 0",
        "equations 1 1 1 -2 excluded_faces 0 signs 0 0 0",
        "equations [[1;-3;1];[2;1;-5]]",
        "equations 1 1 2 -3 signs [-1; -1, -1]",
        "constraints 1 symbolic 1.0e0x[1] + 2x[2] = 0.3e1x[3];",
    ],
)
def test_rarer_normaliz_input(body):
    require("normaliz")
    Path("p.in").write_text(f"amb_space 3\n{body}\n")
    system = read_statement([Path("p.in")]).system()
    assert_same(system, our_parts(system), normaliz_parts("p", system.width))


@pytest.mark.parametrize("seed", range(30))
def test_elements_of_degree_one(seed):
    require("normaliz")
    draw = random.Random(seed)
    kinds = draw.sample(["equations", "inequalities", "congruences"], draw.randint(1, 2))
    items = ["amb_space 4", "nonnegative", *(random_matrix(draw, k, 4, False) for k in kinds)]
    if seed % 2:
        a, b, c = draw.choices([1, 2, 3], k=3)
        tail = draw.choice(["= 0", ">= 0", "<= 0", "~ 0 (2)"])
        spellings = [f"{a} {b} -{c} 0 {tail}", f"symbolic {a}x[1] + {b}x[2] - {c}x[3] {tail};"]
        items[-1] = f"constraints 1 {draw.choice(spellings)}"
    items += [
        "grading",
        spelled(draw.choices([1, 2, 2, 4], k=4)),
        *["NoGradingDenom"] * (seed % 3 == 0),
    ]
    # Normaliz 3.9.4's projection method forgets the grading's denominator.
    Path("p.in").write_text("\n".join([*items, "Deg1Elements PrimalMode\n"]))
    subprocess.run(["normaliz", "-x=1", "p"], check=True, timeout=60)
    [block] = re.findall(r"degree 1\):\n((?:[- \d]+\n)*)", Path("p.out").read_text())
    ours = our_parts(read_statement([Path("p.in")]).system())
    assert sorted(map(list, ours["inhom"])) == sorted(map(list, numbers(block.splitlines())))
