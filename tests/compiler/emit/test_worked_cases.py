"""The language's worked cases reach their stated optimum through every target that can hold them."""

import re

import pytest

import optc
from optc.compiler.emit.formats import FORMATS
from optc.compiler.ir.targets import NotAccepted
from tests.support.paths import ROOT
from tests.support.targets import optimum

FOLDER = ROOT / "tests/conformance"
OPTIMUM = re.compile(r"^#> objective = (\S+)(?: \+- (\S+))?$", re.MULTILINE)

# Each case that some target refuses, with those that hold it. Any other refusal is a failure.
CONIC = """norm cone-with-a-fixed-head cone-written-expanded quadratic-objective-beside-a-cone
    rotated-cone-in-two-halves hyperbola-with-signs-from-constraints order-quantity product-of-powers
    power-and-exponential-together entropy log-sum-exp integer-point-in-a-disc choice-of-discs
    normal-chance-constraint robust-box-ball-and-budget conic-subproblem conic-pricing"""
HELD_ONLY_BY = {
    **dict.fromkeys(CONIC.split(), ("pyomo", "scip", "mosek", "cbf")),
    "hyperbola-without-signs-is-not-a-cone": ("pyomo", "scip"),
    "odd-power-keeps-its-negative-side": ("pyomo", "scip"),
    "largest-eigenvalue": ("mosek", "cbf"),
    "no-big-m-is-invented": ("scip", "mosek"),
    "error-big-m-needs-a-bound": ("scip", "mosek"),
    "objectives-in-order": ("pyomo", "scip", "mosek"),
}


def cases():
    # The others try the data readers, or numbers that only `solve` scales: see test_hazards.py.
    for path in (
        FOLDER / f"{name}.cases" for name in ("constructs", "decomposition", "linear", "uncertainty")
    ):
        for block in re.split(r"^=== ", path.read_text("utf-8"), flags=re.MULTILINE)[1:]:
            name, _, body = block.partition("\n")
            model, *rest = re.split(r"^--- (\S+)\n", body, flags=re.MULTILINE)
            if OPTIMUM.search(model) and "#> with --set" not in model:
                files = {"model.opt": model, **dict(zip(rest[::2], rest[1::2], strict=True))}
                yield pytest.param(name, files, id=name)


@pytest.mark.filterwarnings("ignore:.*never used")
@pytest.mark.parametrize(("name", "files"), list(cases()))
def test_case(tmp_path, name, files):
    for file, text in files.items():
        (tmp_path / file).parent.mkdir(exist_ok=True)
        (tmp_path / file).write_text(text, "utf-8")
    problem, reached = optc.load(tmp_path / "model.opt", list(tmp_path.glob("data*"))), {}
    for format_name, form in FORMATS.items():
        path = tmp_path / f"for_{format_name}{form.suffix}"
        try:
            problem.compile(format_name, path)
        except NotAccepted as refusal:
            assert refusal.line and refusal.diagnostics[0].hint
        else:
            reached[format_name] = optimum(format_name, path)
    value, within = OPTIMUM.search(files["model.opt"]).groups()
    expected = pytest.approx(float(value), rel=1e-5, abs=float(within or 1e-5))
    assert reached == dict.fromkeys(HELD_ONLY_BY.get(name, FORMATS), expected)


@pytest.mark.parametrize("format_name", ["pyomo", "scip"])
def test_scip_is_kept_off_the_pole_of_a_logarithm(tmp_path, format_name):
    problem = optc.loads("var x >= 0, <= 1\nvar y >= -5\nminimize z: y\nconstraint c: y >= log(x)")
    problem.compile(format_name, tmp_path / "pole.py")
    assert optimum(format_name, tmp_path / "pole.py") == pytest.approx(-5)
