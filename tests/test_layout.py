"""Who may import what, so that the layers in docs/architecture.md stay true."""

import ast
from functools import cache
from graphlib import TopologicalSorter

import pytest

from optc.solvers.catalogue import all_solvers
from tests.support.paths import ROOT

LAYERS = ["dsl", "compiler", "solvers", "plugins", "driver", "analysis", "stdlib", "models", "editor", "optc"]


def module_of(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(parts if parts[0] == "optc" else ("optc", *parts)).removesuffix(".__init__")


# The folders inside `optc/` but `cli/` are links to the others.
FOLDERS = [*LAYERS[:-1], "optc/cli"]
FILES = [*(ROOT / "optc").glob("*.py"), *(path for top in FOLDERS for path in (ROOT / top).rglob("*.py"))]
MODULES = {module_of(path): path for path in FILES}


@cache
def imports(module):
    """All that a file imports, also inside a function or only for its types."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            members = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {member if member in MODULES else node.module for member in members}
        elif isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
    return found


def layer_of(module):
    return LAYERS.index(MODULES[module].relative_to(ROOT).parts[0])


def test_a_folder_imports_only_those_before_it():
    pairs = [(module, other) for module in MODULES for other in imports(module) if other in MODULES]
    assert len(pairs) > len(MODULES)
    assert [(module, other) for module, other in pairs if layer_of(other) > layer_of(module)] == []


def test_there_is_no_import_circle():
    order = TopologicalSorter({module: imports(module) & set(MODULES) for module in MODULES}).static_order()
    assert set(order) == set(MODULES)


def test_only_a_solvers_own_package_imports_its_library():
    libraries = {solver.package: f"optc.solvers.{solver.name}." for solver in all_solvers()}
    uses = {(module, name.partition(".")[0]) for module in MODULES for name in imports(module)}
    uses = [(module, library) for module, library in uses if library in libraries]
    assert uses
    assert [(module, library) for module, library in uses if not module.startswith(libraries[library])] == []


def test_the_verifier_uses_no_rewrite_but_to_state_the_uncertainty_set():
    shared = {
        name
        for module in MODULES
        if module.startswith("optc.driver.verify")
        for name in imports(module)
        if name.startswith(("optc.compiler.ground", "optc.compiler.rewrites", "optc.compiler.pipeline"))
    }
    assert shared == {"optc.compiler.ground.formulation", "optc.compiler.rewrites.lowering"}
    assert [
        module
        for module in MODULES
        if ".verify." in module and "optc.compiler.rewrites.lowering" in imports(module)
    ] == ["optc.driver.verify.worst_case"]


@pytest.mark.parametrize("folder", LAYERS[:-1])
def test_editors_find_each_folder_through_a_link(folder):
    link = ROOT / "optc" / folder
    # Windows checks a link out as a file that holds its target.
    assert (link.readlink().as_posix() if link.is_symlink() else link.read_text()) == f"../{folder}"
