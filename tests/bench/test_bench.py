import json
import shutil
from pathlib import Path

import pytest
from solvers import require
from support import EXAMPLES, ROOT, output, records, refused, text

from groupirr_tools.bench.report import read_rows
from groupirr_tools.bench.speed import abelian_groups
from groupirr_tools.cuts.progress import DEFAULT_FAMILIES, SOLVERS


@pytest.mark.parametrize(("experiment", "size"), [("table1", 51), ("table2", 12), ("examples", 9)])
def test_the_papers_values(experiment, size):
    assert [row["ok"] for row in records(f"girr-bench {experiment}")] == [True] * size


def test_lifting_is_seeded_and_adds_up():
    command = "girr-bench lifting --dimensions 10 --moduli 2,17,exact --instances 6 --objectives 5"
    rows = records(f"{command} -j 1")
    assert rows == records(f"{command} -j 2") != records(f"{command} --seed 1")
    by_key = {(row["setting"], row["modulus"]): row for row in rows}
    assert len(by_key) == 12
    assert by_key["u=1,(8)", "17"]["inf"] == 0
    assert by_key["u=2,(8)", "2"]["inf"] == 6
    assert by_key["u=1,(9)", "17"]["paper_inf"] == 4
    assert all(row["inf"] == 0 for row in rows if row["modulus"] == "exact")
    pytest.importorskip("matplotlib")
    output(f"{command} --format tsv -o t.tsv; girr-bench plot t.tsv -o t.png")
    assert Path("t.png").read_bytes().startswith(b"\x89PNG")


def test_gomory_is_never_ahead():
    rows = records("girr-bench bounds --dimensions 10 --moduli 7 --instances 3 --objectives 3")
    assert {row["gomory_better"] for row in rows} == {0}
    assert max(row["ours_better"] for row in rows) > 0


def test_peers_agree_and_a_wrong_or_slow_one_shows():
    wrong, slow = "--baseline 'echo 8 22 63'", "--baseline 'sleep 600; echo'"
    rows = records(
        f"girr-bench peers --orders 8 --congruences 2 {wrong} {slow} --time-limit 5", status=1
    )
    assert [row["peer"] for row in rows if row.get("ok") is False] == ["baseline"]
    assert [row["note"] for row in rows if row["peer"] == "baseline 1"] == ["over 5 s"]
    assert [row["ok"] for row in rows if row["peer"] == "Algorithm 9"] == [True]
    theirs = [row.get("ok") for row in rows if row["peer"] == "Normaliz dual"]
    require("normaliz")
    assert theirs == [True] * 3


def test_peers_agree_on_equations():
    require("normaliz")
    rows = records("girr-bench peers --orders 4 --congruences 0 --equations 1 --baseline true")
    rows = [row for row in rows if row.get("problem") == "one-4-100000"]
    assert [row["solutions"] for row in rows if row["peer"] == "girr"] == [163]
    assert [row["ok"] for row in rows if row["peer"] == "Normaliz dual"] == [True]
    ours, *theirs = rows
    assert all(row["times_ours"] == row["seconds"] / ours["seconds"] for row in theirs)


def test_cuts():
    rows = records(f"girr-bench cuts {EXAMPLES}")
    assert [row["ok"] for row in rows] == [True] * len(list(EXAMPLES.glob("*.lp")))
    assert [row["gap_closed"] for row in rows if row["model"] == "example14.lp"] == [100]
    refused("girr-bench cuts .", "no LP or MPS file")


def assert_plots(rows):
    pytest.importorskip("matplotlib")
    Path("rows").write_text("".join(f"{json.dumps(row)}\n" for row in rows))
    output("girr-bench plot rows -o rows.png")
    assert Path("rows.png").read_bytes().startswith(b"\x89PNG")


def test_families():
    for name in ("projects.lp", "unlisted.lp"):
        shutil.copy(EXAMPLES / "projects.lp", name)
    # The cuts move the bound from 29 to 28, which is half of the way to this false optimum.
    Path("optima.tsv").write_text("model\toptimum\nprojects\t27\n")
    rows = projects, unlisted, mean = records("girr-bench families . --optima optima.tsv -j 2")
    assert projects["all"] == 50
    assert {f"without_{name}" for name in DEFAULT_FAMILIES} < set(projects)
    assert unlisted["note"] == "skipped: its optimum is not known"
    assert mean == projects | {"model": "mean"}
    Path("unlisted.lp").unlink()
    assert records("girr-bench families . -j 2")[-1]["all"] == 100
    Path("optima.tsv").write_text("name\tvalue\nprojects\t27\n")
    refused("girr-bench families . --optima optima.tsv", "model and optimum")
    assert_plots(rows)


def test_the_benchmark():
    pytest.importorskip("pyscipopt")
    shutil.copy(EXAMPLES / "projects.lp", ".")
    rows = records("girr-bench solve .")
    assert [
        (r["solver"], r["solved"], r["solved_with_us"], r.get("solved_control"), r["ok"])
        for r in rows
        if r["model"] == "all"
    ] == [(solver, 3, 3, 3 if solver == "scip" else None, True) for solver in SOLVERS]
    assert_plots(rows)


@pytest.mark.parametrize("name", ["equations", "cuts", "peers"])
def test_the_published_tables_can_be_plotted(name):
    assert_plots(read_rows(ROOT / "docs" / "results" / f"{name}.tsv"))


def test_a_plot_gives_each_question_about_one_input_a_line():
    pytest.importorskip("matplotlib")
    output(f"girr-bench plot {ROOT}/docs/results/questions.tsv -o questions.svg")
    picture = Path("questions.svg").read_text()
    assert "cover, best" in picture
    assert "cover, count" in picture


def test_speed_covers_every_abelian_group():
    assert [len(list(abelian_groups(n))) for n in (7, 12, 32, 36, 64)] == [1, 2, 7, 4, 11]
    assert "count 8x8: 76685 orbits" in text("girr-bench speed --parts groups")
