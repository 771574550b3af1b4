"""The atom and the solver in CONTRIBUTING.md work, in a copy of the source with just their edits."""

import os
import re
import shutil
import subprocess
import sys
import textwrap

import pytest

from tests.support.paths import ROOT

PAGE = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
FOLDERS = ["dsl", "compiler", "solvers", "plugins", "driver", "analysis", "stdlib", "models", "editor"]


def line(start):
    return re.search(rf"^ *({re.escape(start)}.*)$", PAGE, re.MULTILINE)[1]


@pytest.fixture(scope="module")
def run_tests(tmp_path_factory):
    root = tmp_path_factory.mktemp("checkout")
    package, ignore = root / "optc", shutil.ignore_patterns("__pycache__", "vscode", *FOLDERS)
    shutil.copytree(ROOT / "optc", package, ignore=ignore)
    for folder in FOLDERS:
        shutil.copytree(
            ROOT / folder, package / folder, ignore=shutil.ignore_patterns("__pycache__", "vscode")
        )
    for title, text in re.findall(r'```python title="(.*?)"\n(.*?) *```', PAGE, re.DOTALL):
        (package / title).parent.mkdir(exist_ok=True)
        (package / title).write_text(textwrap.dedent(text), encoding="utf-8")
    signatures, last = package / "dsl/signatures.py", '        Signature("count"'
    text = signatures.read_text("utf-8")
    signatures.write_text(text.replace(last, line("Signature(") + last), "utf-8")
    (record := root / "extra-1.0.dist-info").mkdir()
    (record / "METADATA").write_text("Name: extra\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text(f"[optc.solvers]\n{line('scipy = ')}".replace('"', ""))
    shutil.copytree(ROOT / "tests", root / "tests", ignore=shutil.ignore_patterns("__pycache__", "golden"))

    def run(folder, name):
        command = [sys.executable, "-m", "pytest", "-q", "--import-mode=importlib", folder, "-k", name]
        environment = {**os.environ, "PYTHONPATH": str(root)}
        done = subprocess.run(command, cwd=root, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout
        return int(re.search(r"(\d+) passed", done.stdout)[1])

    return run


def test_the_atom_passes_the_tests_of_atoms(run_tests):
    assert run_tests("tests/compiler/atoms", "softplus") >= 7


def test_the_solver_passes_the_common_suite(run_tests):
    assert run_tests("tests/solvers", "scipy") >= 20
