"""A file of each format version, with all that it added. Never write these again."""

from pathlib import Path

import pytest
from support import records, text

GOLDEN = sorted((Path(__file__).parent.parent / "golden").glob("*.girr"))


@pytest.mark.parametrize("path", GOLDEN, ids=lambda path: path.name)
def test_it_opens_whole(path):
    assert text(f"girr-cat --format jsonl {path}") == path.with_suffix(".jsonl").read_text()
    assert all(report["ok"] for report in records(f"girr-check {path}"))


def test_every_version_and_kind_has_one():
    from groupirr_tools.stream.header import RECORD_TYPE, VERSION

    assert [path.stem for path in GOLDEN] == [f"v{k}" for k in range(1, VERSION + 1)]
    every = " ".join(map(str, GOLDEN))
    assert {info["kind"] for info in records(f"girr-cat --info {every}")} == set(RECORD_TYPE)
