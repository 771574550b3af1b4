"""The methods that docs/methods.md writes out, installed as a third party's would be."""

import re
import tomllib

import pytest

import optc
from optc.plugins.benders.subproblem import BendersSubproblem
from tests.support.paths import ROOT

PAGE = (ROOT / "docs/methods.md").read_text(encoding="utf-8")


@pytest.fixture
def installed(tmp_path, monkeypatch):
    for name, text in re.findall(r'^```\w+ title="(.+?)"\n(.*?)^```', PAGE, re.MULTILINE | re.DOTALL):
        (tmp_path / name).write_text(text, encoding="utf-8")
    entries = tomllib.loads((tmp_path / "pyproject.toml").read_text())["project"]["entry-points"][
        "optc.methods"
    ]
    lines = [f"{name} = {place}" for name, place in {**entries, "by-formula": "by_formula:solve"}.items()]
    record = tmp_path / "relax_and_fix-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: relax-and-fix\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("\n".join(["[optc.methods]", *lines]))
    monkeypatch.syspath_prepend(tmp_path)
    return tmp_path


def test_a_third_partys_method(installed):
    problem = optc.load(installed / "depots.opt")
    result = problem.solve(method="relax-and-fix")
    assert (result.method, result.verified) == ("relax-and-fix", True)
    assert result.bound <= problem.solve().objective <= result.objective + 1e-9


def test_a_models_own_subproblem_solver(installed, monkeypatch):
    monkeypatch.setattr(BendersSubproblem, "_solve_near", None)
    result = optc.load(installed / "stock.opt").solve(method="by-formula")
    assert (result.status, result.objective) == ("optimal", pytest.approx(6 + 3 * 2 / 4))
