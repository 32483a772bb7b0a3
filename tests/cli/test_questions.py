"""One solution, the best, how many and random ones: by the command and from Python."""

import itertools
import json
import random
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from support import EXAMPLES, output, records, refused, run, text

import groupirr_tools as girr
from groupirr_tools.inputs.sources import read_statement
from groupirr_tools.stream.reader import read_sections
from groupirr_tools.stream.writer import write_sections

QUESTIONS = EXAMPLES / "questions"
KNOWN = [line.split("\t") for line in (QUESTIONS / "list.tsv").read_text().splitlines()[1:]]
EGGS = "girr-solve '6a + 9b + 20c = 100'"
MODEL = "Maximize\n obj: 2 x + y + 7\nSubject To\n c: x + y <= 4\nGeneral\n x y\nEnd\n"


@pytest.mark.parametrize(("name", "options", "question", "answer"), KNOWN)
def test_known_answers(name, options, question, answer):
    command = f"girr-solve {QUESTIONS / name} {options}"
    if question == "one":
        [found] = records(f"{command} --limit 1")
        constraints = read_statement([QUESTIONS / name]).constraints
        for c in constraints:
            assert c.level(found["x"]) == c.rhs or (c.sense == ">=" and c.level(found["x"]) > c.rhs)
        assert 0 <= min(found["x"]) <= max(found["x"]) <= (1 if options else 10**9)
    else:
        [counts] = records(f"{command} --count", status=int(answer == "none"))
        assert str(counts.get("optimum" if question == "best" else "inhom", "none")) == answer


@pytest.mark.parametrize(
    ("objective", "optimum"),
    [
        ("--minimize a+b+c", "5"),
        ("--minimise 1,1,1", "5"),
        ("--maximize -a", "0"),
        ("--maximise '-1 -1 -1'", "-5"),
        ("--minimize -c/2+1", "-3/2"),
        ("'Maximise: a + b + c'", "12"),
        ("'c <= 2; min a'", "1"),
        ("--maximize 100000000000000000000001c", "500000000000000000000005"),
    ],
)
def test_ways_to_state_an_objective(objective, optimum):
    assert text(f"{EGGS} {objective} --count").endswith(f"\noptimum\t{optimum}\n")


def test_an_objective_in_a_file():
    assert text("girr-solve --count", "maximize y\nx + 2y = 9\n").endswith("optimum\t4\n")
    assert text("girr-solve --upper 3 --count", "maximize x1\n1 -2\n").endswith("optimum\t2\n")
    for stdin in ("minimize x\nx = 2y\n", "minimize x1\n1 -2\n"):
        refused("girr-markov", "is an objective", stdin)


def test_a_model_with_further_constraints():
    Path("m.lp").write_text(MODEL)
    assert records("girr-solve m.lp --count") == [{"inhom": 15, "hom": 0}]
    assert records("girr-solve m.lp --best --count")[0]["optimum"] == 15
    for more in ("'y >= x'", "'-1 1 >= 0'"):
        assert records(f"girr-solve {more} m.lp --best") == [{"kind": "inhom", "x": [2, 2]}]
    refused("girr-solve m.lp 'z = 1'", "no unknown named 'z'")
    refused("girr-solve m.lp '1 1 1 = 1'", "2 coefficients")
    refused("girr-solve m.lp --best --minimize x", "another is given")
    assert girr.best_solution([Path("m.lp"), "y >= x"]).objective == 13


def test_an_unbounded_objective():
    done = run("girr-solve 'x = 2y' --maximize y -o out")
    assert (done.returncode, Path("out").exists()) == (1, False)
    assert done.stderr.decode().endswith("x +2, y +1\n")
    with pytest.raises(girr.Unbounded) as caught:
        girr.best_solution("x = 2y", maximize="y")
    assert caught.value.direction == [2, 1]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--minimize a --maximize b", "more than one objective"),
        ("--minimize a 'minimize b'", "more than one objective"),
        ("--minimize d", "no unknown named 'd'"),
        ("--minimize 1,2", "each of the 3 columns"),
        ("--minimize a --graver", "does not go with an objective"),
        ("--minimize a --as zsolve", "--minimize does not go with --as"),
        ("--best", "needs an LP or MPS model"),
        ("--seed 0", "needs --sample"),
        ("--sample 2 --shard 0/2", "--shard does not go"),
        ("--sample 2 --count", "--count does not go"),
        ("--sample 2 --only hom", "writes inhom"),
        ("--sample 2 --free a", "infinitely many"),
    ],
)
def test_refusals(options, cause):
    refused(f"{EGGS} {options}", cause)


@pytest.mark.parametrize(
    ("command", "unchecked"),
    [
        (f"{EGGS} --minimize c", "optimality"),
        ("girr-solve 'x + y = z' --minimize x", "optimality"),
        ("girr-solve '1 2 = 0 mod 3' --minimize 0,0", "optimality"),
        (f"{EGGS} --sample 20", "uniformity"),
        (f"{EGGS} --sample 20 --minimize c", "uniformity, optimality"),
        ("girr-solve 'x + y = 0' --sample 2", "uniformity"),
    ],
)
def test_the_streams_are_checked(command, unchecked):
    lines = text(f"{command} | girr-check").splitlines()
    assert {line.partition("not checked: ")[2] for line in lines} == {unchecked}


def test_a_false_sample_is_found():

    output(f"{EGGS} --sample 2 -o good")
    with open("bad", "wb") as file:
        sections = read_sections(["good"])
        write_sections(file, (s._replace(batches=[x + 1 for x in s.batches]) for s in sections))
    assert "does not solve" in text("girr-check bad", status=1)


@pytest.mark.parametrize("system", ["'a + b + c + d = 9' --minimize a", "'a + b = 0' --minimize a"])
def test_shards_share_out_the_optimal_solutions(system):
    shards = [records(f"girr-solve {system} --upper 9 --shard {i}/2") for i in range(2)]
    whole = records(f"girr-solve {system} --upper 9")
    assert sorted(map(json.dumps, shards[0] + shards[1])) == sorted(map(json.dumps, whole))


def test_seeds_and_saved_states_belong_to_their_jobs():
    jobs = ["--sample 30 --seed 1", "--sample 30 --seed 2", "--minimize c", "--maximize c"]
    plain = [text(f"{EGGS} {job} --format text") for job in jobs]
    assert len(set(plain)) == len(jobs)
    assert [text(f"{EGGS} {job} --format text --resume state") for job in jobs] == plain


def test_a_tiny_job_imports_no_numpy():
    code = "from groupirr_tools.cli.solve import main; main()"
    done = run(f"{sys.executable} -X importtime -c '{code}' '2x + y = 5' --limit 1 --format text")
    assert done.stdout.startswith(b"inhom")
    assert b"numpy" not in done.stderr


def test_files_of_latte():
    rows = "3 3\n2 -1 0\n2 1 0\n1 -1 -1\n"  # -2 <= x <= 2, and x + y <= 1
    assert text("girr-solve --count", f"{rows}linearity 1 3").startswith("inhom\t5\n")
    assert text("girr-solve --count", f"{rows}nonnegative 2 1 2").startswith("inhom\t3\n")
    Path("p.latte").write_text(rows)
    assert text("girr-solve p.latte 'x2 >= 0' --count").startswith("inhom\t10\n")
    refused("girr-solve", "end in .latte", rows)
    refused("girr-solve", "line 5: there is no row 4", f"{rows}linearity 1 4")
    refused("girr-solve", "found 'linearity'", "2 2\n1 1\nlinearity 1 1")
    refused("cp p.latte p.vrep.latte; girr-solve p.vrep.latte", "lists vertices")


def test_the_bench_beside_highs():
    found = records("girr-bench questions --problems buttons")
    assert [(row["peer"], row["answer"]) for row in found[:2]] == [
        ("girr", "281"),
        ("HiGHS", "281"),
    ]


@pytest.mark.parametrize("seed", range(25))
def test_python_agrees_with_brute_force(seed):
    draw = random.Random(seed)
    row, costs = ([draw.randint(-4, 4) for _ in range(3)] for _ in range(2))
    rhs, lower, modulus = draw.choice([0, 1, 5]), draw.choice([-2, 0, 0]), draw.choice([0, 0, 6])
    excess = {x: int(np.dot(row, x)) - rhs for x in itertools.product(range(lower, 4), repeat=3)}
    points = {x for x, e in excess.items() if not (e % modulus if modulus else e)}
    least = min((np.dot(costs, x) for x in points), default=None)
    best = {x for x in points if np.dot(costs, x) == least}
    for wanted, aim in ((points, {}), (best, {"minimize": np.array(costs) / 2})):
        system, options = (row, rhs, modulus), {"lower": lower, "upper": 3, **aim}
        assert girr.count_solutions(*system, **options) == len(wanted)
        drawn = girr.sample_solutions(*system, size=5000, seed=seed, **options)
        assert set(map(tuple, drawn.tolist())) == wanted
        found = girr.find_solution(*system, **options)
        assert tuple(found.x) in wanted if wanted else found is None
        assert girr.solve(*system, **options).solvable == bool(wanted)
    assert not best or found.objective == Fraction(int(least), 2)


def test_python_bases_and_edge_cases():
    assert girr.hilbert_basis([[1, 1]]).shape == (0, 2)
    assert girr.hilbert_basis([[1, 1]], lower=[None, None]).sum(axis=0).tolist() == [0, 0]
    assert [girr.solve(s).solvable for s in ("y + x = 0", "y + x = -1")] == [True, False]
    assert girr.solve("y + x = 2", maximize="x").optimum == 2
    assert girr.count_solutions("2x = 2y + 1") == 0
    with pytest.raises(girr.GirrError, match="infinitely many"):
        girr.count_solutions("x = y + 1")
    with pytest.raises(girr.GirrError, match="right-hand side 0"):
        girr.hilbert_basis("x = y + 1")
    with pytest.raises(TypeError, match="uper"):
        girr.count_solutions("x = 1", uper=1)


@pytest.mark.parametrize(
    "name", ["hilbert_basis", "graver_basis", "markov_basis", "groebner_basis", "best_solution"]
)
def test_time_limits(name):
    matrix = np.random.default_rng(0).integers(1, 30, (4, 16))
    more = {"rhs": matrix.sum(axis=1), "minimize": [1] * 16} if name == "best_solution" else {}
    with pytest.raises(TimeoutError):
        getattr(girr, name)(matrix - 15 * (name == "hilbert_basis"), time_limit=0, **more)
