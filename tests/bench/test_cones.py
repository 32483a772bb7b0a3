"""girr-bench cones, on small problems."""

from pathlib import Path

from support import records, refused

from groupirr_tools.bench.cones import problem


def test_the_built_in_problems_have_their_sizes():
    sizes = {name: problem(name).rows.shape for name in ("knapsack-11", "tsp-7", "magic-6")}
    assert sizes == {"knapsack-11": (573, 12), "tsp-7": (360, 22), "magic-6": (36, 37)}
    refused("girr-bench cones --problems tsp-9", "there is no problem tsp-9")


def test_all_entrants_count_alike():
    Path("a.txt").write_text("3 4 5 6 <= 9\n")
    Path("b.mat").write_text("1 4\n1 2 -3 -4\n")
    Path("c.in").write_text("amb_space 3\ncone 4\n1 0 1\n0 1 1\n-1 0 1\n0 -1 1\n")
    rows = [row for row in records("girr-bench cones .") if "problem" in row]
    assert {(row["problem"], row["rays or facets"]) for row in rows} == {
        ("a", 8),
        ("b", 4),
        ("c", 4),
    }
