"""girr-bench markov, on its smallest problems."""

from pathlib import Path

import pytest
from support import output, records, refused

from groupirr_tools.bench.markov import MOVES, matrix_of
from groupirr_tools.bench.report import read_rows


def test_every_problem_has_its_matrix():
    shapes = {name: matrix_of(name).shape for name in MOVES}
    assert shapes["tables-345"] == (47, 60) and shapes["cycle4-2333"] == (30, 54)
    assert shapes["k5-binary"] == (40, 32) and shapes["binary-13x28"] == (13, 28)
    refused("girr-bench markov --problems tables-9", "there is no problem tables-9")
    refused("girr-bench markov nowhere", "holds no .mat file")


def test_a_problem_has_its_known_count_and_a_plot():
    command = "girr-bench markov --problems cycle6-binary"
    output(f"{command} --format jsonl -o rows")
    ours, *_ = read_rows("rows")
    assert (ours["peer"], ours["moves"], ours["ok"]) == ("girr", 688, True)
    pytest.importorskip("matplotlib")
    output("girr-bench plot rows -o rows.png")
    assert Path("rows.png").read_bytes().startswith(b"\x89PNG")


def test_a_peer_with_as_many_moves_of_other_degrees_shows():
    for folder in ("projects", "peer"):
        Path(folder).mkdir()
    Path("projects/cubic.mat").write_text("2 4\n1 1 1 1\n0 1 2 3\n")
    Path("projects/ray.mat").write_text("1 4\n1 -1 2 -2\n")
    for last, status in [("-1 1 1 -1", 0), ("2 -3 0 1", 1)]:
        peer = Path("peer/4ti2-markov")
        peer.write_text(f"#!/bin/sh\necho 3 4 1 -2 1 0 0 1 -2 1 {last} > p.mar\n")
        peer.chmod(0o755)
        rows = records("PATH=$PWD/peer:$PATH girr-bench markov projects", status=status)
        assert [row.get("ok") for row in rows] == [None, not status, None, None]
        assert rows[3]["note"] == "no grading: not compared"
