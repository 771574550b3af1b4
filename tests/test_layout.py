"""A folder imports only those before it, and the verifier nothing that it is there to check."""

import ast

import pytest

from tests.support.paths import ROOT

LAYERS = ["dsl", "compiler", "solvers", "plugins", "driver", "analysis", "stdlib", "models", "editor", "optc"]


def imports(path):
    """The modules of optc that a file imports when it runs, without the `optc.` before each."""
    pending = [ast.parse(path.read_text(encoding="utf-8"))]
    while pending:
        match node := pending.pop():
            case ast.If(test=ast.Name("TYPE_CHECKING")):
                continue
            case ast.ImportFrom():
                assert node.level == 0, f"{path} has a relative import"
                names = [f"{node.module}.{alias.name}" for alias in node.names]
            case ast.Import():
                names = [alias.name for alias in node.names]
            case _:
                names = []
        yield from (name.removeprefix("optc.") for name in names if name.startswith("optc."))
        pending += ast.iter_child_nodes(node)


def layer_of(module):
    top = module.partition(".")[0]
    return LAYERS.index(top if top in LAYERS else "optc")


@pytest.mark.parametrize("folder", LAYERS)
def test_a_folder_imports_only_those_before_it(folder):
    files = list((ROOT / folder).rglob("*.py"))
    upward = [(path, name) for path in files for name in imports(path) if layer_of(name) > layer_of(folder)]
    assert files
    assert upward == []


def test_the_verifier_uses_no_rewrite_but_to_state_the_uncertainty_set():
    shared = [
        (path.name, name)
        for path in (ROOT / "driver/verify").glob("*.py")
        for name in imports(path)
        if name.startswith(("compiler.ground", "compiler.rewrites", "compiler.pipeline"))
    ]
    assert shared == [("worst_case.py", "compiler.rewrites.lowering.lower")]
