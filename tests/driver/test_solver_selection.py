from dataclasses import replace

import pytest

from optc.compiler.ir.matrix import Form
from optc.compiler.rewrites.lowering import lower_uncertainty_set
from optc.driver.solver_selection import ProgramCache
from optc.solvers import catalogue
from optc.solvers.catalogue import CLARABEL, HIGHS, MOSEK, SCIP
from tests.support.models import formulated


@pytest.mark.parametrize(
    ("objective", "polyhedral", "conic"),
    [("abs(x) + n", True, True), ("x^2 + n", False, True), ("exp(x)", False, True), ("-x^2", False, False)],
)
def test_the_kind_of_a_model(objective, polyhedral, conic):
    programs = ProgramCache(formulated(f"var x >= -9, <= 9 var n: binary minimize cost: {objective}"))
    assert (programs.is_polyhedral(), programs.is_conic()) == (polyhedral, conic)


@pytest.mark.parametrize(("assumed", "expected"), [("u + v <= 1", HIGHS), ("norm(u, v) <= 1", CLARABEL)])
def test_an_uncertainty_set_goes_to_a_solver_that_can_run(monkeypatch, assumed, expected):
    text = f"uncertain u >= 0 uncertain v >= 0 assume a: {assumed} var x constraint c: x >= u + v"
    program = lower_uncertainty_set(formulated(text))
    licensed = replace(CLARABEL, name="licensed", needs_licence=True)
    absent = replace(CLARABEL, name="absent", package="not_installed_anywhere")
    solvers = [licensed, absent, HIGHS, CLARABEL, SCIP, MOSEK]
    monkeypatch.setattr(catalogue, "all_solvers", lambda: solvers)
    assert catalogue.solver_for(Form.of(program)) is expected
