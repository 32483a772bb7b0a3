"""Imports point down the list in docs/contributing.md."""

import ast
import graphlib
from pathlib import Path

import groupirr_tools

PACKAGE = Path(groupirr_tools.__file__).parent
# Names on one line may not import each other.
LAYERS = [
    ["cli", "building"],
    ["bench"],
    ["__init__"],
    ["api"],
    ["optimise"],
    ["cuts"],
    ["lifting", "reform", "corner"],
    ["toric"],
    ["systems"],
    ["irreducibles"],
    ["inputs"],
    ["runs"],
    ["polyhedra"],
    ["oracles", "lp", "check"],
    ["stream", "models"],
    ["groups", "lattices"],
    ["files", "jit", "parallel", "notation", "rationals", "deadline"],
    ["errors", "durations", "array_types"],
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}

# The sub-packages of each package. Those of one package may not import each other.
METHODS = {
    ("optimise",): {"augment", "exact"},
    ("optimise", "augment"): {"branching", "primal"},
    ("cuts",): {"group", "knapsack", "mixed"},
    ("toric",): {"compiled"},
    ("systems",): {
        "plain",
        "congruence",
        "equation",
        "bounded",
        "completion",
        "counting",
        "triangulation",
    },
    ("irreducibles",): {"cyclic", "product"},
    ("models",): {"files"},
}
MODULES = {path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}


def imported(source, module):
    """The paths that a module imports from the package, also inside functions."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            paths = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = ["groupirr_tools", *module][: -node.level] if node.level else []
            start = [*base, *node.module.split(".")] if node.module else base
            paths = [[*start, alias.name] for alias in node.names]
        else:
            continue
        yield from (tuple(p[1:]) for p in paths if p[0] == "groupirr_tools" and len(p) > 1)


def methods_of(path):
    """The sub-package that the path lies in, for each package that has some."""
    steps = ((path[:depth], name) for depth, name in enumerate(path))
    return {package: name for package, name in steps if name in METHODS.get(package, ())}


def forbidden_imports(source, module):
    part, own, found = module[0], methods_of(module), set()
    for other in imported(source, module):
        if other[0] not in (part, "__version__") and DEPTH[other[0]] <= DEPTH[part]:
            found.add(other[0])
        for package, method in methods_of(other).items():
            if package in own and method != own[package]:
                found.add(method)
    return sorted(found)


def test_every_package_is_listed():
    assert {module[0] for module in MODULES} == set(DEPTH)
    nested = {module[:-1] for module in MODULES if len(module) > 2}
    assert nested == {(*package, method) for package in METHODS for method in METHODS[package]}


def test_the_map_for_contributors_names_every_package():
    page = (Path(__file__).parents[1] / "docs" / "contributing.md").read_text()
    packages = {module[-2] for module in MODULES if len(module) > 1}
    assert {name for name in packages if f"{name}/" not in page} == set()


def test_imports_point_one_way():
    faults = {name: forbidden_imports(path.read_text(), name) for name, path in MODULES.items()}
    assert {name: found for name, found in faults.items() if found} == {}


def test_no_modules_import_each_other_in_a_circle():
    graph = {
        name: {p if p in MODULES else p[:-1] for p in imported(path.read_text(), name)}
        for name, path in MODULES.items()
    }
    assert ("jit", "kernels") in graph["jit", "__init__"]
    graphlib.TopologicalSorter(graph).prepare()  # raises CycleError


def test_the_verifier_of_cuts_compiles_nothing():
    for name in ("results", "sums", "knapsack", "congruences", "rows", "implied"):
        module = "check", name
        assert "jit" not in {path[0] for path in imported(MODULES[module].read_text(), module)}


def test_the_rule_sees_every_way_to_import():
    source = "from .. import lifting\ndef f():\n from ..cuts.x import y\nimport groupirr_tools.api"
    assert forbidden_imports(source, ("lp", "a")) == ["api", "cuts", "lifting"]
    assert forbidden_imports("from ...optimise import z", ("cuts", "group", "a")) == ["optimise"]
    assert forbidden_imports("from ..mixed.proof import z", ("cuts", "group", "a")) == ["mixed"]
    assert forbidden_imports("from ..models import model", ("stream", "a")) == ["models"]
    primal = "optimise", "augment", "primal", "a"
    assert forbidden_imports("from ..branching import search", primal) == ["branching"]
    assert forbidden_imports("from ..boxes import Box", primal) == []
