"""Imports point down the list in docs/contributing.md."""

import ast
from pathlib import Path

import groupirr_tools

PACKAGE = Path(groupirr_tools.__file__).parent
# Names on one line may not import each other.
LAYERS = [
    ["cli"],
    ["bench"],
    ["__init__"],
    ["api"],
    ["lifting", "cuts", "reform"],
    ["systems"],
    ["irreducibles"],
    ["oracles", "lp", "check"],
    ["stream", "models"],
    ["groups"],
    ["files", "jit", "parallel", "notation", "rationals", "deadline"],
    ["errors"],
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}


def imported_parts(source, folder):
    """The parts of the package that a module in this folder imports, also inside functions."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            paths = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = ["groupirr_tools", *folder][: len(folder) + 2 - node.level] if node.level else []
            module = node.module.split(".") if node.module else []
            paths = [[*base, *module, alias.name] for alias in node.names]
        else:
            continue
        yield from (path[1] for path in paths if path[0] == "groupirr_tools" and len(path) > 1)


def upward_imports(source, path):
    part = path.parts[0].removesuffix(".py")
    others = set(imported_parts(source, path.parts[:-1])) - {part, "__version__"}
    return sorted(other for other in others if DEPTH[other] <= DEPTH[part])


def test_imports_point_one_way():
    paths = [path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py")]
    assert {path.parts[0].removesuffix(".py") for path in paths} == set(DEPTH)
    faults = {str(path): upward_imports((PACKAGE / path).read_text(), path) for path in paths}
    assert {path: found for path, found in faults.items() if found} == {}


def test_the_rule_sees_every_way_to_import():
    source = "from .. import lifting\ndef f():\n from ..cuts.x import y\nimport groupirr_tools.api"
    assert upward_imports(source, Path("lp/a.py")) == ["api", "cuts", "lifting"]
    assert upward_imports("from ...reform import z", Path("cuts/families/a.py")) == ["reform"]
    assert upward_imports("from ..models import model", Path("stream/a.py")) == ["models"]
