"""What is read back is what was written, at any size; and programs stand on their own."""

import io
import runpy
import subprocess
import sys

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import sparse

from optc.compiler.emit import python, text
from optc.compiler.emit.formats import FORMATS, build, write, write_to
from optc.compiler.files import replacing
from tests.support.mosek_tasks import Problem
from tests.support.programs_by_hand import Draft
from tests.support.targets import optimum, read_by_highs, read_by_mosek

programs = pytest.mark.parametrize("format_name", ["pyomo", "scip", "mosek"])


def random_program(seed):
    """Rows of every length in families of every size, and the dense matrix that they make."""
    random, draft, width = np.random.default_rng(seed), Draft(), 60
    draft.var("x", list(range(width)), integer=random.random(width) < 0.5)
    matrix = []
    for family in range(12):
        shape = (random.integers(1, 9), width)
        values = random.choice([1, -1, 2, -7, 0.1, 1 / 3, 1e14, 1.2345e-7, *random.normal(size=4)], shape)
        block = values * (random.random(shape) < random.choice([0.02, 0.1, 1], (shape[0], 1)))
        rows = [{j: row[j] for j in random.permutation(np.flatnonzero(row))} for row in block]
        sense = ["<=", ">=", "=="][family % 3]
        draft.rows(f"r{family}", list(range(len(rows))), rows, sense, random.normal(size=len(rows)))
        matrix.append(block)
    draft.goal(dict(enumerate(random.normal(size=width))), 0.1)
    return draft.program(), np.vstack(matrix)


def limits_of(program, absent, infinity):
    return [
        infinity if rows.sense == absent else limit for rows in program.constraints for limit in rows.limit
    ]


@pytest.mark.parametrize("format_name", ["lp", "mps"])
@pytest.mark.parametrize("chunk", [7, 64, text.CHUNK])
def test_numbers_round_trip_exactly_across_chunks(monkeypatch, written, format_name, chunk):
    monkeypatch.setattr(text, "CHUNK", chunk)
    program, matrix = random_program(chunk)
    read = read_by_highs(written(program, format_name)).getLp()
    terms = read.a_matrix_
    # The objective's constant is the cost of one more column, which is fixed at 1.
    assert read.col_names_[:-1] == [f"x({j})" for j in range(program.width)]
    assert (read.offset_, read.col_cost_[-1], read.col_lower_[-1], read.col_upper_[-1]) == (0, 0.1, 1, 1)
    assert (sparse.csc_array((terms.value_, terms.index_, terms.start_[:-1]), matrix.shape) == matrix).all()
    assert list(read.row_lower_) == limits_of(program, "<=", -np.inf)
    assert list(read.row_upper_) == limits_of(program, ">=", np.inf)
    assert list(read.col_cost_[:-1]) == list(program.goals[0].linear.coefficients)
    assert [bool(kind.value) for kind in read.integrality_[:-1]] == list(program.integer)


@pytest.mark.parametrize("most_listed", [0, 10**6])
def test_numbers_round_trip_exactly_in_programs(monkeypatch, written, most_listed):
    monkeypatch.setattr(python, "_MOST_LISTED", most_listed)
    program, matrix = random_program(1)
    read = Problem(runpy.run_path(written(program, "mosek"))["build"]())
    assert (read.rows.matrix == matrix).all()
    assert list(read.rows.upper) == limits_of(program, ">=", np.inf)
    assert list(read.costs) == list(program.goals[0].linear.coefficients)


def test_numbers_round_trip_exactly_in_cbf(written):
    program, matrix = random_program(2)
    read = Problem(read_by_mosek(written(program, "cbf")))
    assert (read.rows.matrix[:, : program.width] == matrix).all()


def test_extreme_numerals():
    values = np.array([5e-324, 1.7976931348623157e308, 1e15, 1e16, 2.0**53 + 2, 1e22, -1e-5, 100, 0.1 + 0.2])
    spelt = bytes(text.numerals(values, after=" ").joined()).split()
    assert list(map(float, spelt)) == list(values)


@pytest.mark.parametrize("format_name", FORMATS)
def test_a_stream_gets_the_same_text_as_a_file(written, format_name):
    stream = io.BytesIO()
    write_to(random_program(3)[0], format_name, stream)
    assert stream.getvalue() == written(random_program(3)[0], format_name).read_bytes()


def covering(least):
    draft = Draft()
    x = draft.var("x", [("a", 1), ("b", -2)], lower=0)
    draft.row("cover", dict.fromkeys(x, 1), ">=", least)
    draft.goal({x[0]: 2, x[1]: 3})
    return draft.program()


@pytest.fixture
def all_are_large(monkeypatch):
    monkeypatch.setattr(python, "_MOST_LISTED", 0)


@programs
def test_a_large_program_has_one_data_file_beside_it(all_are_large, written, tmp_path, format_name):
    for least in 1, 2, 2:
        assert optimum(format_name, written(covering(least), format_name)) == 2 * least
        assert sorted(path.suffix for path in tmp_path.iterdir()) == [".data", ".py"]


@programs
def test_a_large_program_on_a_stream_holds_its_data(all_are_large, tmp_path, format_name):
    with (tmp_path / "model.py").open("wb") as stream:
        write_to(covering(4), format_name, stream)
    assert optimum(format_name, tmp_path / "model.py") == 8


def test_an_interrupted_run_leaves_the_old_program_with_its_data(all_are_large, monkeypatch, written):
    path = written(covering(1), "scip")

    def interrupted(target):
        if target == path:
            raise KeyboardInterrupt
        return replacing(target)

    monkeypatch.setattr(python, "replacing", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write(covering(5), "scip", path)
    assert optimum("scip", path) == 2


def run_without_optc(path):
    script = "import runpy, sys; sys.modules['optc'] = None; runpy.run_path(sys.argv[1], run_name='__main__')"
    return subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True, check=False)


@pytest.mark.parametrize("format_name", ["pyomo", "scip"])
def test_a_script_runs_without_optc(all_are_large, written, format_name):
    done = run_without_optc(written(covering(4), format_name))
    assert (done.returncode, done.stdout, done.stderr) == (0, "objective: 8.0\n", "")


def test_a_script_fails_plainly_when_infeasible(draft, written):
    draft.var("x", lower=1, upper=0)
    done = run_without_optc(written(draft.program(), "scip"))
    assert (done.returncode, done.stdout, done.stderr) == (1, "", "no optimum: infeasible\n")


@pytest.mark.parametrize("format_name", ["pyomo", "scip"])
def test_later_objectives_hold_the_earlier(draft, written, format_name):
    x, y, z = draft.var("x", [1, 2, 3], 0, 4)
    draft.row("all", {x: 1, y: 1, z: 1}, "<=", 9)
    draft.goal({x: 1, y: 1, z: 1}, 10, maximize=True, name="first")
    draft.goal({x: 1, y: 1}, -3, name="second")
    draft.goal({x: 2, y: 1}, maximize=True, name="third")
    script = runpy.run_path(written(draft.program(), format_name))
    model = script["build"]()
    assert script["solve"](model) == pytest.approx(19)
    if format_name == "pyomo":
        values = [pyo.value(model.x[key]) for key in (1, 2, 3)]
    else:
        values = [model.getVal(model.data["x"][key]) for key in (1, 2, 3)]
    assert values == pytest.approx([4, 1, 4], abs=1e-4)


def test_a_live_pyomo_model_can_be_extended():
    model = build(covering(4), "pyomo")
    model.extra = pyo.Constraint(expr=model.x["a", 1] <= 1)
    pyo.SolverFactory("highs").solve(model)
    assert pyo.value(model.total) == 11
