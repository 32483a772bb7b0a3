"""The programs that girr-4ti2 writes, by themselves and under the systems that call 4ti2."""

import math
import os
import random
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from solvers import require
from support import ENVIRONMENT, ROOT, refused, run, text


def program(path, body):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(f"#!/bin/sh\n{body}\n")
    Path(path).chmod(0o755)


def fill(folder="our programs"):
    """As on a machine without 4ti2."""
    tool = shutil.which("girr-4ti2", path=ENVIRONMENT["PATH"])
    assert "none is on the PATH" in text(f"PATH=/nowhere {tool} '{folder}'")
    return os.path.abspath(folder)


def call(command, *folders):
    done = run(f"PATH='{':'.join(map(os.path.abspath, folders))}' {command}")
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def vectors(name):
    return sorted(Path(name).read_text().splitlines()[1:])


@pytest.mark.parametrize("options", ["", "-q -p 64", "--precision=gmp", "-parb -v2 -l0"])
def test_ours_are_silent_under_both_spellings(options):
    folder = fill()
    Path("p.mat").write_text("1 3\n1 2 -3\n")
    for name in ("hilbert", "4ti2-hilbert", "zsolve -H"):
        assert call(f"{name} {options} p", folder) == (0, "", "")
        assert vectors("p.hil") == ["0 3 2", "1 1 1", "3 0 1"]
        Path("p.hil").unlink()


def test_partition_identities_small_and_large():
    folder = fill()
    for n, count in ((3, 5), (12, 9285)):
        assert call(f"ppi {n}", folder) == (0, "", "")
        assert len(vectors(f"ppi{n}.gra")) == count
    assert Path("ppi3.mat").read_text() == "1 3\n1 2 3\n"


@pytest.mark.parametrize("n", [3, 12])
def test_partition_identities_have_4ti2s_signs(n):
    require("4ti2-ppi")
    assert run(f"4ti2-ppi {n}").returncode == 0
    theirs = sorted(map(str.strip, vectors(f"ppi{n}.gra")))
    assert call(f"ppi {n}", fill()) == (0, "", "")
    assert vectors(f"ppi{n}.gra") == theirs


@pytest.mark.parametrize(
    "command",
    ["ours/graver", "girr-solve --as graver", "girr-solve -G --as zsolve --method completion"],
)
def test_graver_lists_the_free_part_as_gap_expects(command):
    fill("ours")
    Path("p.mat").write_text("2 4\n1 1 1 1\n0 1 2 3\n")
    Path("p.sign").write_text("1 4\n0 0 0 0\n")
    text(f"{command} p")
    first, second = ([int(a) for a in line.split()] for line in vectors("p.gra"))
    for a, b, c, d in (first, second):
        assert a + b + c + d == b + 2 * c + 3 * d == 0
    # The last two entries fix a solution, so this makes the two a basis.
    assert abs(first[2] * second[3] - first[3] * second[2]) == 1
    Path("p.sign").write_text("1 4\n0 0 0 2\n")
    text(f"{command} p")
    assert sorted(abs(int(line.split()[3])) for line in vectors("p.gra")) == [0, 1]


COINS = {"mat": "2 4  1 1 1 1  1 5 10 25", "cost": "1 4  0 1 0 1"}
CURVE = {"mat": "2 6  1 1 1 1 1 1  0 1 3 4 7 9"}
WEIGHTS = {"weights": "1 6  1 1 1 1 1 1", "weights.max": "1 1  2"}
GROEBNER = "4 4  -5 3 4 -2  5 -6 0 1  0 3 -4 1  5 0 -8 3"  # the second has the wrong sign


def project(files, name="p"):
    for suffix, content in files.items():
        Path(f"{name}.{suffix}".rstrip(".")).write_text(f"{content}\n")


@pytest.mark.parametrize(
    ("command", "suffix", "files"),
    [
        ("markov -q -p 64 -a fifo --generation=sat -m yes", "mar", COINS),
        ("markov", "mar", {"": "2 4  1 1 1 1  0 1 2 3"}),
        ("markov", "mar", {"mat": "2 2  1 0  0 1"}),
        ("markov", "mar", {"mat": "1 2  1 1", "lat": "1 2  2 -2"}),
        ("markov", "mar", {"mat": "1 3  1 1 0", "sign": "1 3  1 1 0"}),
        ("groebner --alg weighted -r 10 -f5", "gro", COINS),
        ("groebner", "gro", {"lat": "3 3  2 -1 4  0 3 -1  2 2 3", "cost": "2 3  1 0 0  0 2 1"}),
        ("groebner", "gro", CURVE | WEIGHTS),
        ("groebner", "gro", CURVE | {"zsol": "1 6  3 1 1 0 0 0"}),
        ("groebner -t none", "gro", CURVE | {"zsol": "1 6  3 1 1 0 0 0"}),
        ("normalform", "nf", COINS | {"gro": GROEBNER, "feas": "2 4  4 4 0 3  9 70 2 8"}),
        ("minimize", "min", COINS | {"zsol": "1 4  4 4 0 3"}),
        ("minimize -t lp", "min", COINS | {"zsol": "1 4  -1 10 0 2"}),
        ("zbasis", "lat", {"mat": "2 3  2 4 6  0 3 9"}),
    ],
)
def test_the_programs_for_lattices_write_what_4ti2_writes(command, suffix, files):
    require("4ti2-markov")
    project(files, "p"), project(files, "q")
    assert call(f"{command} p", fill()) == (0, "", "")
    assert run(f"4ti2-{command} q").returncode == 0

    def result(name):
        head, *lines = Path(f"{name}.{suffix}").read_text().splitlines()
        rows = [tuple(map(int, line.split())) for line in lines]
        if suffix in ("mar", "lat"):
            rows = [max(row, tuple(-a for a in row)) for row in rows]
        return head.split(), rows if suffix == "nf" else sorted(rows)

    assert result("p") == result("q")


def test_given_moves_are_not_trusted_and_girr_solve_stands_in_too():
    project(COINS | {"mar": "1 4  0 3 -4 1"})
    text("girr-solve --as groebner p --resume state")
    assert vectors("p.gro") == ["-5 3 4 -2", "-5 6 0 -1", "0 3 -4 1", "5 0 -8 3"]


@pytest.mark.parametrize("name", ["markov", "groebner", "normalform", "minimize", "zbasis"])
def test_a_tiny_lattice_needs_no_numpy(name):
    project(COINS | {"gro": GROEBNER, "feas": "1 4  4 4 0 3", "zsol": "1 4  4 4 0 3"})
    code = "from groupirr_tools.cli.stand_in import main; main()"
    done = run(f"{sys.executable} -X importtime -c '{code}' {name} /nowhere p")
    assert (done.returncode, b"toric" in done.stderr, b"numpy" in done.stderr) == (0, True, False)


@pytest.mark.parametrize(
    ("command", "files", "cause"),
    [
        ("groebner", CURVE | WEIGHTS | {"weights": "1 6  1 0 0 0 0 0"}, "p.weights must be"),
        ("groebner", CURVE | {"weights": WEIGHTS["weights"]}, "needs p.weights.max"),
        ("groebner", {"mat": "1 2  1 -1", "cost": "1 2  0 -1"}, "along 1 1"),
        ("groebner", CURVE | {"cost": "1 2  1 1"}, "p.cost has 2 columns, but needs 6"),
        ("groebner -t ip", COINS | {"zsol": "1 4  4 4 0 3"}, "truncation 'ip'"),
        ("groebner -a quick", COINS, "-a does not take 'quick'"),
        ("markov", COINS | {"sign": "1 4  1 1 2 1"}, "a sign: 0 or 1"),
        ("markov", COINS | {"rhs": "1 2  1 1"}, "p.rhs"),
        ("markov", COINS | {"lat": "1 4  1 -1 0 0"}, "does not lie in the kernel"),
        ("normalform", COINS | {"feas": "1 4  4 4 0 3"}, "p.gro"),
        ("minimize", COINS | {"zsol": "1 4  2 -1 0 0"}, "the fibre has no point"),
        ("rays", COINS | {"sign": "1 4  1 1 2 1"}, "no sign or relation 2"),
        ("rays", COINS | {"rel": "1 2  0 2"}, "no sign or relation 2"),
        ("qsolve", COINS | {"rel": "1 2  0 4"}, "found '4'"),
        ("circuits", {"lat": "1 2  1 -1"}, "p.mat"),
        ("circuits -o best", COINS, "-o does not take 'best'"),
        ("output --binomials", COINS, "only --degrees"),
    ],
)
def test_what_ours_refuse_is_handed_over(command, files, cause):
    project(files)
    status, _, complaint = call(f"{command} p", fill("ours"))
    assert (status, complaint.count("\n"), cause in complaint) == (1, 1, True)
    assert {path.name for path in Path().glob("p.*")} == {f"p.{suffix}" for suffix in files}
    program(f"real/4ti2-{command.split()[0]}", "exit 7")
    assert call(f"{command} p", "ours", "real") == (7, "", "")


CONES = {"rays": "ray", "circuits": "cir", "qsolve": "qhom"}


def table(name):
    height, width, *entries = map(int, Path(name).read_text().split())
    return np.array(entries, object).reshape(height, width)


def cone_project(seed, name):
    """Only what 4ti2 reads rightly: no sign -1, and relations as numbers."""
    pick = random.Random(seed)
    height, width, size = pick.randint(1, 4), pick.randint(2, 8), pick.choice([1, 1, 3, 9, 10**20])
    either = [2] * (name != "rays")

    def matrix(rows, columns, entries):
        return " ".join(map(str, [rows, columns, *pick.choices(entries, k=rows * columns)]))

    files = {
        "sign": matrix(1, width, [1, *pick.choices([0, 1, *either], k=3)]),
        "rel": matrix(1, height, [0, 3, 1, -1, *either]),
    }
    files = {suffix: content for suffix, content in files.items() if pick.random() < 0.8}
    entries = [0, 1, -1, *(pick.randint(-size, size) for _ in range(6))]
    return files | {"mat": matrix(height, width, entries)}


def cone_result(name, stem):
    """The vectors, in a form that is free of the choices: modulo lines, and one of x and -x."""
    matrix, found, lines = (table(f"{stem}.{end}") for end in ("mat", CONES[name], "qfree"))
    signs = np.full(matrix.shape[1], {"rays": 1, "circuits": 2, "qsolve": 0}[name])
    signs = table(f"{stem}.sign")[0] if Path(f"{stem}.sign").exists() else signs
    kinds = table(f"{stem}.rel")[0] if Path(f"{stem}.rel").exists() else np.zeros(len(matrix))
    forms = np.vstack([np.eye(len(signs), dtype=int)[signs != 0], matrix])
    is_one_sided = abs(np.append(signs[signs != 0], kinds)) == 1
    assert not (lines @ forms.T).any()
    assert all(math.gcd(*row) == 1 for row in [*found, *lines])
    assert len({np.flatnonzero(line)[0] for line in lines}) == len(lines)  # so they are independent
    values = [row // math.gcd(*row) for row in found @ forms.T]
    is_pair = [name == "circuits" and not row[is_one_sided].any() for row in values]
    rows = [max([*x], [*-x]) if pair else [*x] for x, pair in zip(values, is_pair, strict=True)]
    return sorted(rows), len(lines)


@pytest.mark.parametrize("name", CONES)
def test_the_programs_for_cones_write_what_4ti2_writes(name):
    """With other seeds, 4ti2 may miss a circuit where a free unknown meets a 2."""
    require("4ti2-rays")
    folder = fill()
    options = ["", "-q -m -parb", "--support --order=maxinter -f 10", "--mat -o minindex"]
    for seed in range(25 if os.environ.get("GIRR_CLIENTS") else 3):
        for stem in (f"p{seed}", f"q{seed}"):
            project(cone_project(f"{name}{seed}", name), stem)
        assert call(f"{name} {options[seed % 4]} p{seed}", folder) == (0, "", "")
        assert run(f"4ti2-{name} {options[seed % 4]} q{seed}").returncode == 0
        assert cone_result(name, f"p{seed}") == cone_result(name, f"q{seed}")


@pytest.mark.parametrize(
    ("name", "files", "expected"),
    [
        ("rays", {"rel": "1 1  <"}, ["0 0 1", "0 3 2", "3 0 1"]),
        ("rays", {"sign": "1 3  1 -1 1"}, ["2 -1 0", "3 0 1"]),
        ("circuits", {}, ["0 3 2", "2 -1 0", "3 0 1"]),
        (
            "circuits",
            {"rel": "1 1  2", "sign": "1 3  1 1 1"},
            ["0 0 1", "0 1 0", "0 3 2", "1 0 0", "3 0 1"],
        ),
        ("qsolve", {"sign": "1 3  1 2 0"}, ["0 -3 -2", "0 3 2", "3 0 1"]),
        (
            "qsolve",
            {"sign": "1 3  2 2 0", "rel": "1 1  >"},
            ["-3 0 -1", "0 -3 -2", "0 0 -1", "0 3 2", "3 0 1"],
        ),
    ],
)
def test_girr_solve_stands_in_for_cones(name, files, expected):
    project({"mat": "1 3  1 2 -3", "qfree": "1 3  1 1 1"} | files)
    text(f"girr-solve -q --as {name} p --resume state")
    assert (vectors(f"p.{CONES[name]}"), vectors("p.qfree")) == (expected, [])


def test_a_circuit_that_4ti2_misses():
    project({"mat": "2 6  0 0 -5 -5 0 -1  0 3 0 -1 3 -3", "sign": "1 6  1 0 2 2 1 2"})
    assert call("circuits p", fill()) == (0, "", "")
    others = ["0 14 0 -3 0 15", "0 5 -1 0 0 5", "0 -1 0 0 1 0", "1 0 0 0 0 0"]
    assert vectors("p.cir") == sorted(["0 1 -3 3 0 0", *others])


def test_output_counts_the_norms():
    project({"gra": "4 3  1 1 -10  1 2 -3  0 0 0  -6 0 0"})
    lines = [f"Norm = {a},   number of elements = {b}\n" for a, b in ((0, 1), (6, 2), (12, 1))]
    assert call("output --degrees p.gra", fill()) == (0, "".join(lines), "")


def test_a_changed_project_has_a_state_of_its_own():
    project(COINS)
    Path("p.mar").mkdir()  # the run fails at its end, and so leaves its state
    for matrix in (COINS["mat"], "1 4  1 2 3 4", COINS["mat"]):
        project({"mat": matrix})
        refused("girr-solve --as markov p --resume state", "p.mar")
    assert len(list(Path("state").glob("[!.]*"))) == 2


def test_help_succeeds_without_4ti2():
    folder = fill()
    for name in os.listdir(folder):
        status, shown, complaint = call(f"{name} -h", folder)
        assert (status, "stand-in" in shown, complaint) == (0, True, "")


def test_ours_hand_over_once_the_package_is_gone():
    skipped = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "groupirr_tools", "site/groupirr_tools", ignore=skipped)
    code = "from groupirr_tools.cli.fourti2 import main; main()"
    text(f"cd site && PATH=/nowhere {sys.executable} -c '{code}' ../ours")
    shutil.rmtree("site")
    status, _, complaint = call("graver p", "ours")
    assert (status, complaint.count("\n"), "no longer installed" in complaint) == (1, 1, True)
    program("real/4ti2-graver", 'printf "%s|" "$@" "$GIRR_4TI2_REFUSAL"; exit 7')
    assert call("graver p", "ours", "real") == (7, "p||", "")


def test_the_line_for_macaulay2_is_escaped():
    line = f'programPaths#"4ti2" = "{os.getcwd()}/' + r'a \"b\\c/"'
    assert line in text(r"""girr-4ti2 'a "b\c'""")


def test_the_rest_goes_to_the_real_one_and_never_to_a_stand_in():
    folders = fill(), fill("more")
    Path("p.mat").write_text("1 3\n1 2 -3\n")
    commands = ["walk -q 'a b'", "4ti2-zsolve -m p", "zsolve missing"]
    for command in commands:
        status, shown, complaint = call(command, *folders)
        assert (status, shown, complaint.count("\n")) == (1, "", 1)
        assert "no real 4ti2" in complaint
    for name in ("4ti2-walk", "zsolve"):
        program(f"real/{name}", 'printf "%s|" "$@" "$GIRR_4TI2_REFUSAL"; exit 7')
    program("unrelated/walk", "exit 9")
    for command, shown in zip(commands, ["-q|a b||", "-m|p||", "missing||"], strict=True):
        assert call(command, *folders, "unrelated", "real") == (7, shown, "")


def test_another_program_is_not_overwritten():
    fill()
    fill()
    program("used/zsolve", "true")
    refused("girr-4ti2 used", "is another program")
    assert os.listdir("used") == ["zsolve"]


def under(command):
    """The output, and which of our programs ran, with 4ti2 out of reach."""
    folder = fill("ours")  # so the scripts remember no folder
    names = {name.removeprefix("4ti2-") for name in os.listdir(folder)}
    for path in Path(folder).iterdir():
        # A client may add its own folders to the PATH.
        start = f"PATH=/nowhere; echo {path.name.removeprefix('4ti2-')} >> {os.getcwd()}/calls\n"
        lines = path.read_text().splitlines(keepends=True)
        path.write_text("".join([*lines[:2], start, *lines[2:]]))
    Path("rest").mkdir()
    on_path = [path for place in os.get_exec_path()[::-1] for path in Path(place).glob("*")]
    for name, path in {path.name: path for path in on_path}.items():
        if name not in names and "4ti2" not in name:
            Path("rest", name).symlink_to(path.absolute())
    assert "no real 4ti2" in run("ours/walk p").stderr.decode()
    Path("calls").unlink()
    status, shown, complaint = call(command, folder, "rest")
    assert status == 0, shown + complaint
    return shown + complaint, set(Path("calls").read_text().split())


@pytest.mark.skipif(not os.environ.get("GIRR_CLIENTS"), reason="make clients runs it")
def test_macaulay2_takes_the_printed_line_without_4ti2():
    require("M2")
    folder = fill("our (own) programs")
    [line] = re.findall("programPaths.*", text(f"girr-4ti2 '{folder}'"))
    fill(folder)
    Path("s.m2").write_text(
        f'{line}\ndebug needsPackage "FourTiTwo"\n'
        'print numrows toricGraver matrix {{1,2,3}}; print fourTiTwo#"path"\n'
    )
    for path in Path(folder).iterdir():  # Macaulay2 itself needs the PATH, on which 4ti2 may be
        path.write_text(path.read_text().replace("set -f", "PATH=/nowhere; set -f"))
    assert text("M2 --script s.m2").replace("\\", "") == f"5\n{folder}/\n"


def test_singulars_examples():
    require("Singular")
    require("4ti2-markov")
    examples = "example markov4ti2; example graver4ti2; example hilbert4ti2;"
    command = f"""{shutil.which("Singular")} -q -c 'LIB "sing4ti2.lib"; {examples} quit;'"""
    (ours, called), theirs = under(command), text(command)

    def results(shown):
        """Generators come in another order, and up to sign. 4ti2 repeats one."""
        return {
            frozenset(re.findall(r"[^-+]+", line.partition("=")[2]))
            for line in shown.splitlines()
            if re.match(r"\w+\[\d+\]=", line)
        }

    assert called == {"graver", "hilbert", "markov"}
    assert results(ours) == results(theirs) != set()


@pytest.mark.skipif(not os.environ.get("GIRR_CLIENTS"), reason="make clients runs it")
def test_macaulay2s_own_checks():
    """Macaulay2 takes all programs from one folder, and tries `programPaths` before its own."""
    require("M2")
    Path("s.m2").write_text(
        f'programPaths#"4ti2" = "{os.getcwd()}/ours/"\ncheck "FourTiTwo"\n'
        'debug needsPackage "FourTiTwo"\ntoricGraverDegrees matrix "1,1,1,1; 1,2,3,4"\n'
        'print("found in " | fourTiTwo#"path")\n'
    )
    shown, called = under(f"{shutil.which('M2')} --script s.m2")
    assert called == {"graver", "hilbert", "markov", "groebner", "circuits", "rays", "output"}
    assert f"found in {os.getcwd()}/ours/" in shown
    assert "Norm = 4,   number of elements = 3" in shown
    # A check that is "running" has a process of its own, which lacks `programPaths`.
    assert "capturing" in shown
    assert "running" not in shown
