import shutil
from pathlib import Path

import pytest
from support import records, text

from groupirr_tools.bench import baseline

needs_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler")


def list_baselines(commands):
    return [{"commands": list(commands)}]


@needs_compiler
def test_both_builds_count_and_the_order_chooses_between_them():
    folder = Path("with space").absolute()
    folder.mkdir()
    command = baseline.build(folder)
    assert text(f"{command} 12") == text(f"'{folder}/count-wide' 12") == "12\t107\t366\t1079\n"
    for name in ("count", "count-wide"):
        (folder / name).write_text(f"#!/bin/sh\necho {name}\n")
    assert text(f"{command} 64; {command} 65") == "count\ncount-wide\n"


@needs_compiler
def test_peers_builds_the_baseline():
    rows = records("girr-bench peers --orders 8 --congruences 0")
    assert [(row["solutions"], row["ok"]) for row in rows if row["peer"] == "baseline"] == [
        (64, True)
    ]


@pytest.mark.parametrize(
    ("compiler", "cause"),
    [(None, "no C compiler"), ("echo bad flag >&2; exit 1", "cc failed: bad flag")],
)
def test_without_a_working_compiler_the_baseline_is_skipped(compiler, cause, monkeypatch):
    if compiler:
        Path("cc").write_text(f"#!/bin/sh\n{compiler}\n")
        Path("cc").chmod(0o755)
    monkeypatch.setenv("PATH", str(Path.cwd()))
    assert list(baseline.with_baseline(list_baselines, [], "peer")) == [
        {"commands": []},
        {"peer": "baseline", "note": f"{cause}: skipped"},
    ]


def test_a_given_baseline_replaces_ours():
    rows = baseline.with_baseline(list_baselines, ["./mine"], "peer")
    assert list(rows) == [{"commands": ["./mine"]}]
