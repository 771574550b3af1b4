import numpy as np
import pytest

from optc.compiler.ir.targets import SCIP
from optc.dsl.diagnostics import ModelError
from optc.plugins.blocks import describe
from optc.plugins.blocks.decomposition import decompose
from optc.plugins.blocks.detection import find_blocks
from optc.solvers.base import UsageError
from optc.solvers.catalogue import HIGHS
from tests.support.models import compiled

TRUCKS = """
set Items = 1..4
set Trucks = {"a", "b", "c"}
param weight[Items] = [2, 3, 4, 5]
param room[Trucks] = [8, 8, 8]
param fee[Trucks] = [1, 1, 1]
param top[Trucks] = [1, 1, 1]
param share[Trucks] = [1, 1, 1]
var used[t in Trucks]: integer >= 0, <= top[t]
var put[Items, Trucks]: binary
var spare >= 0
minimize cost: sum(fee[t] * used[t] for t in Trucks) + spare
constraint once[i in Items]: sum(put[i, t] for t in Trucks) == 1
constraint fits[t in Trucks]: sum(weight[i] * put[i, t] for i in Items) <= room[t] * used[t]
constraint fleet: sum(share[t] * used[t] for t in Trucks) <= 2 + spare
"""


def structure(text, blocks=None, target=HIGHS.target):
    return describe(compiled(text, target), blocks)


def test_the_set_that_shares_items_among_knapsacks_is_detected():
    assert structure(TRUCKS).to_json() == {
        "set": "Trucks",
        "blocks": 3,
        "block_variables": {"used": 3, "put": 12},
        "block_rows": {"fits": 3},
        "master_variables": {"spare": 1},
        "linking_rows": {"once": 4, "fleet": 1},
        "identical": [["a", "b", "c"]],
        "suggestion": "branch-and-price",
    }
    assert "identical blocks: all" in str(structure(TRUCKS))


def test_a_named_set_is_used_even_if_it_is_a_poor_choice():
    found = structure(TRUCKS, "Items")
    assert (found.blocks, found.linking_rows) == (4, {"fits": 3, "fleet": 1})
    assert found.master_variables == {"used": 3, "spare": 1}
    assert found.suggestion is None


@pytest.mark.parametrize(
    "change",
    [
        ("room[Trucks] = [8, 8, 8]", "room[Trucks] = [8, 8.000000001, 8]"),
        ("fee[Trucks] = [1, 1, 1]", "fee[Trucks] = [1, 2, 1]"),
        ("top[Trucks] = [1, 1, 1]", "top[Trucks] = [1, 2, 1]"),
        ("share[Trucks] = [1, 1, 1]", "share[Trucks] = [1, 2, 1]"),
        ("<= room[t] * used[t]", '<= room[t] * used[t] + (if t == "b" then 1 else 0)'),
        ("var spare >= 0", 'var spare >= 0\nconstraint ban: put[1, "b"] + put[2, "b"] <= 1'),
    ],
)
def test_any_difference_tells_a_block_from_the_others(change):
    found = structure(TRUCKS.replace(*change))
    assert found.identical == [["a", "c"]]
    assert 'identical blocks: "a" = "c"' in str(found)


def test_the_same_numbers_in_another_order_are_a_different_block():
    text = TRUCKS.replace("weight[i] * put", '(if t == "b" then weight[5 - i] else weight[i]) * put')
    assert structure(text).identical == [["a", "c"]]


def test_subsets_and_sets_of_pairs_lead_back_to_the_set():
    text = """
    set Plants = 1..3
    set Big within Plants = {1, 2}
    set Lanes within Plants * Plants = {(1, 2), (1, 3), (2, 3), (3, 1)}
    var extra[Big] >= 0
    var flow[Lanes] >= 0
    constraint out[p in Plants]: sum(flow[p, q] for (p, q) in Lanes) <= 1 + (if p in Big then extra[p] else 0)
    constraint budget: sum(extra[p] for p in Big) <= 1
    """
    found = structure(text, "Plants")
    assert (found.block_variables, found.linking_rows) == ({"extra": 2, "flow": 4}, {"budget": 1})


def test_scenarios_can_be_the_blocks():
    text = """
    scenarios s in 1..3
    random need = s
    var stock >= 0
    var short >= 0 stage 2
    var late >= 0 stage 2
    minimize cost: stock + expect(2 * short + late)
    constraint met: stock + short >= need
    constraint delay: late >= short - 1
    """
    found = structure(text)
    assert (found.set, found.block_rows, found.master_variables) == ("scenarios", {"delay": 3}, {"stock": 1})


def test_what_rewrites_add_joins_the_block_that_it_stands_for():
    text = """
    set K = 1..3
    var x[K] >= -2, <= 2
    var y[K] >= -2, <= 2
    maximize f: sum(x[k] + y[k] for k in K)
    constraint disc[k in K]: norm(x[k], y[k] - 1) <= 2
    constraint total: sum(abs(x[k] - y[k]) for k in K) <= 1
    """
    found = structure(text, target=SCIP)
    assert found.master_variables == {}
    assert found.linking_rows == {"total": 1}
    assert found.identical == [[1, 2, 3]]


def test_a_block_knows_its_variables_and_its_linking_terms():
    parts = decompose(compiled(TRUCKS, HIGHS.target), None)
    (block,) = parts.blocks
    assert block.columns.tolist() == [[0, 3, 6, 9, 12], [1, 4, 7, 10, 13], [2, 5, 8, 11, 14]]
    assert block.places("put").tolist() == [1, 2, 3, 4]
    assert block.covers(2).tolist() == [3]
    assert block.reduced_costs(np.array([1.0, 2, 3, 4, 5])).tolist() == [-4, -1, -2, -3, -4]
    assert parts.partitioning.tolist() == [True] * 4 + [False]


def test_a_model_without_blocks_has_no_structure():
    program = compiled("var x >= 0\nminimize f: x", HIGHS.target)
    assert describe(program) is None
    with pytest.raises(ModelError, match="none of its variables is indexed"):
        find_blocks(program, None)


def test_a_misspelt_set_gets_a_suggestion():
    with pytest.raises(UsageError, match="did you mean `Trucks`"):
        find_blocks(compiled(TRUCKS, HIGHS.target), "Truck")
