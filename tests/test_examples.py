"""Every example reaches an optimum that was found without optc."""

import pytest

from tests.support import example_oracles
from tests.support.examples import EXAMPLES, FOLDER

every_example = pytest.mark.parametrize("example", EXAMPLES, ids=str)


def test_no_example_is_left_out():
    assert {path.parent.name for path in FOLDER.glob("*/model.opt")} == set(map(str, EXAMPLES))


@every_example
def test_the_stated_optimum_is_found_a_second_way(example):
    assert getattr(example_oracles, example.name)() == pytest.approx(example.optimum, rel=1e-8)


@pytest.mark.parametrize("solver", [[], ["--solver", "scip"]], ids=["default", "scip"])
@every_example
def test_it_is_solved_with_no_warning_and_verifies(cli, example, solver):
    run = cli(["solve", *example.arguments, *solver, "--gap", "1e-7", "--json", "-o", "result.json"])
    assert (run.status, run.err, run.json["status"]) == (0, "", "optimal")
    assert run.json["objective"] == pytest.approx(example.optimum, rel=1e-5)
    assert cli(["verify", *example.arguments, "result.json"]).status == 0


@every_example
def test_it_checks_without_data_and_is_explained(cli, example):
    assert cli(["check", str(example.model), "--json"]).json == {"errors": [], "warnings": []}
    assert cli(["explain", *example.arguments]).status == 0
