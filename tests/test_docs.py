"""Runs the `console` and `pycon` blocks of the README and the manual."""

import doctest
import re
import runpy
from pathlib import Path

import pytest
from support import EXAMPLES, ROOT, output, rows, run

import groupirr_tools as girr

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "console")], ids=lambda p: p.name)
def test_commands_print_what_the_page_shows(page):
    Path("examples").symlink_to(EXAMPLES)
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, _, shown = example.partition("\n")
        assert run(f"exec 2>&1; {command}").stdout.decode() == shown, command


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "pycon")], ids=lambda p: p.name)
def test_python_examples(page):
    Path("examples").symlink_to(EXAMPLES)
    result = doctest.testfile(str(page), module_relative=False)
    assert result.attempted
    assert not result.failed


@pytest.mark.parametrize("groups", ["12 2x4", "300 --max-norm 3"])
def test_the_short_reader(groups):
    names = runpy.run_path(str(ROOT / "docs" / "read_stream.py"))
    output(f"girr-enum {groups} -o whole; head -c -30 whole > cut")
    assert sorted(map(tuple, names["solutions"]("whole"))) == rows(girr.read("whole"))
    with pytest.raises(ValueError, match="cut short"):
        list(names["solutions"]("cut"))


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_table_of_counts():
    header, *lines = (ROOT / "docs" / "results" / "counts.tsv").read_text().splitlines()
    assert header.split("\t") == ["n", "orbits", "solutions", "inhomogeneous"]
    table = {n: tuple(counts) for n, *counts in (map(int, line.split("\t")) for line in lines)}
    assert list(table) == list(range(2, 101))
    for n in range(2, 41):
        assert table[n] == girr.count(n)
