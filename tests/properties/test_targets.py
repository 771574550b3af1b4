"""Random models keep their optimum through each emitted file and program."""

import pytest

import optc
from optc.compiler.emit.formats import FORMATS
from tests.properties.convex_models import ConvexModel
from tests.properties.logic_models import LogicModel
from tests.properties.seeds import seeded
from tests.support.targets import optimum

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def through(target, text, folder):
    print(text)
    path = folder / f"emitted{FORMATS[target].suffix}"
    optc.loads(text).compile(target, path)
    return optimum(target, path)


@pytest.mark.parametrize("target", FORMATS)
@seeded(3)
def test_logic(seed, target, tmp_path):
    while (model := LogicModel(seed)).optimum is None:
        seed += 1_000_000
    assert through(target, model.text, tmp_path) == pytest.approx(model.optimum, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("target", ["pyomo", "scip", "mosek", "cbf"])
@seeded(3)
def test_cones(seed, target, tmp_path):
    model = ConvexModel(seed, semidefinite=target in ("mosek", "cbf"))
    assert through(target, model.text, tmp_path) == pytest.approx(model.optimum(), rel=1e-3, abs=1e-3)
