"""Branch-and-price against a direct solve."""

import signal
from collections import Counter

import pytest

import optc
from optc.driver.options import Options
from optc.plugins import workers
from optc.plugins.price import branching, column_generation, search
from optc.plugins.workers.local import Process
from tests.support.block_models import block_model, packing

SEEDS = {"distinct": 14, "identical": 14, "partitioning": 8, "open": 24, "logic": 6, "conic": 4}


def solved(text, **options):
    return optc.loads(text).solve(**{"method": "branch-and-price", "gap": 1e-7, "threads": 1, **options})


def agreement(text, **options):
    direct, ours = solved(text, method="direct"), solved(text, **options)
    assert (ours.status, ours.method) == (direct.status, "branch-and-price"), text
    if direct.status == "optimal":
        assert ours.verified
        assert ours.objective == pytest.approx(direct.objective, abs=1e-4), text
        assert ours.bound == pytest.approx(direct.objective, abs=1e-4), text
    return ours


@pytest.fixture
def tree_alone(monkeypatch):
    """Without heuristics, a branch that loses a solution shows."""
    monkeypatch.setattr(search, "run_heuristics", lambda *_, **__: None)


@pytest.mark.parametrize("kind", SEEDS)
def test_it_agrees_with_a_direct_solve(kind, tree_alone):
    seen = Counter(agreement(block_model(seed, kind), blocks="Blocks").status for seed in range(SEEDS[kind]))
    assert seen["optimal"] > 2
    if kind == "open":
        assert seen["unbounded"] and seen["infeasible"]


@pytest.mark.parametrize("kind", ["identical", "partitioning", "open"])
def test_it_agrees_with_heuristics_and_with_stabilised_duals_throughout(kind, monkeypatch):
    monkeypatch.setattr(column_generation, "_FEW_LINKS", 0)
    for seed in range(30, 36):
        agreement(block_model(seed, kind), blocks="Blocks")


ODD_CYCLE = """
set Items = 1..5
set Bins = 1..5
var used[Bins]: binary
var put[Items, Bins]: binary
minimize bins: sum(used[b] + 0.01 * put[1, b] for b in Bins)
constraint packed[i in Items]: sum(put[i, b] for b in Bins) == 1
constraint apart[i in Items, b in Bins]: put[i, b] + put[i % 5 + 1, b] <= used[b]
"""


@pytest.mark.parametrize(
    ("relation", "rule"), [("== 1", "_branch_ryan_foster"), (">= 1", "_branch_on_count")]
)
def test_identical_blocks_are_branched_on(relation, rule, tree_alone, monkeypatch):
    """Five items in a ring of clashes need three bins, and the relaxation two and a half."""
    branches, original = [], getattr(branching, rule)
    monkeypatch.setattr(branching, rule, lambda *given: branches.append(original(*given)) or branches[-1])
    result = solved(ODD_CYCLE.replace("== 1", relation))
    assert (result.status, result.objective) == ("optimal", pytest.approx(3.01))
    assert any(branches)


def test_whole_counts_do_not_hide_a_combination_that_is_not_whole(tree_alone):
    """Half of each even pattern gives every column the count 1, but no two of them add up to that."""
    text = """
    set K = 1..2
    var x[K, 1..3]: binary
    var pairs[K]: binary
    constraint even[k in K]: sum(x[k, j] for j in 1..3) == 2 * pairs[k]
    constraint once[j in 1..3]: sum(2 * x[k, j] for k in K) == 2
    """
    assert solved(text, blocks="K").status == "infeasible"


def test_cutting_stock_with_general_integers():
    text = """
    set Widths = {45, 36, 31, 14}
    set Rolls = 1..20
    param demand[w in Widths] = 3 + w % 7
    var used[Rolls]: binary
    var cut[Widths, Rolls]: integer >= 0
    minimize rolls: sum(used[r] for r in Rolls)
    constraint met[w in Widths]: sum(cut[w, r] for r in Rolls) >= demand[w]
    constraint fits[r in Rolls]: sum(w * cut[w, r] for w in Widths) <= 100 * used[r]
    """
    agreement(text)


ODD_MODELS = {
    "one block": "set K = 1..1; var x[K]: integer >= 0; maximize f: x[1]; constraint c: 2 * x[1] <= 7",
    "no block": "set K = 1..0; var x[K]: binary; var z: integer <= 3.5; maximize f: z + sum(x[k] for k in K)",
    "empty range": "var x[1..2]: integer >= 0.2, <= 0.8; minimize f: x[1]",
    "no rows": "var x[1..2] >= 0; maximize f: x[1] - x[2]",
    "free": "var x[1..2]; minimize f: x[1] + 2 * x[2]; constraint c: x[1] + x[2] == 3; "
    "constraint d: x[1] - x[2] <= 1",
    "squares": "var x[1..2]; minimize f: x[1]^2 + 2 * x[2]^2; constraint c: x[1] + x[2] == 3",
    "exponentials": "var x[1..2] >= 0, <= 3; minimize f: exp(x[1]) + x[2]^2; constraint c: x[1] + x[2] == 3",
    "cone across": "var x[1..2] >= 0; maximize f: x[1] + 2 * x[2]; constraint c: norm(x[1], x[2]) <= 2",
    "two objectives": "var x[1..2]: binary; maximize f: x[1] + x[2]; minimize g: x[1]; "
    "constraint c: x[1] + x[2] <= 1",
}


@pytest.mark.parametrize("name", ODD_MODELS)
def test_odd_models(name):
    text = ODD_MODELS[name].replace("; ", "\n")
    direct, ours = solved(text, method="direct"), solved(text, gap=1e-5)
    assert ours.status == direct.status
    assert ours.objectives == pytest.approx(direct.objectives, rel=1e-4)


@pytest.mark.parametrize("factor", [1e-4, 1e9])
def test_the_size_of_the_costs_does_not_matter(factor):
    agreement(block_model(3, "partitioning").replace("f: ", f"f: {factor} * "), gap=0)


def test_a_nonconvex_block_is_solved_when_only_integers_link_it_and_refused_otherwise():
    text = """
    set K = 1..2
    var n[K]: integer >= 0, <= 3
    var x[K] >= 0, <= 4
    var y[K] >= 0, <= 4
    minimize f: sum(x[k] + k * y[k] for k in K)
    constraint area[k in K]: x[k] * x[k] + y[k] * y[k] >= n[k]
    constraint need: sum(n[k] for k in K) >= 4
    """
    agreement(text)
    with pytest.raises(optc.ModelError, match="`area` is not convex"):
        solved(text + "constraint shared: x[1] + x[2] <= 1")


def test_every_bound_shown_is_valid_and_an_interrupt_keeps_the_last():
    """Twelve triples were cut from twelve full bins."""
    shown = []

    def interrupt_soon(progress):
        shown.append(progress)
        if len(shown) == 3:
            signal.raise_signal(signal.SIGINT)

    problem = optc.loads(packing(12))
    result = problem.solve_with(Options(method="branch-and-price"), interrupt_soon)
    assert result.stop == "interrupted"
    assert 0 < result.bound <= 12
    assert all(progress.bound <= 12 for progress in shown if progress.bound is not None)
    assert problem.solve(method="branch-and-price").objective == 12


def test_no_time_gives_no_claim():
    result = solved(packing(5), time_limit=0)
    assert (result.status, result.stop, result.bound) == ("unknown", "time_limit", None)


def test_a_start_is_the_first_solution():
    problem, shown = optc.loads(packing(6)), []
    start = problem.solve(method="branch-and-price")
    problem.solve_with(Options(method="branch-and-price", start=start), shown.append)
    assert shown[0].best == 6


@pytest.mark.parametrize("options", [{"solver": "scip"}, {"workers": 2}])
def test_blocks_can_be_priced_elsewhere(options, monkeypatch):
    monkeypatch.setattr(workers, "WORTH_SHARING", 0)
    agreement(block_model(1, "distinct"), blocks="Blocks", **options)


def test_a_child_process_really_prices_its_blocks(monkeypatch):
    """This process would make up for a child that failed, and so hide it."""
    received, receive = [], Process.receive
    monkeypatch.setattr(workers, "WORTH_SHARING", 0)
    monkeypatch.setattr(workers, "WORTH_SENDING", 0)
    monkeypatch.setattr(Process, "ready", property(lambda process: process._reply.result(120) is not None))
    monkeypatch.setattr(Process, "receive", lambda *given: received.append(receive(*given)) or received[-1])
    agreement(block_model(1, "distinct"), blocks="Blocks", workers=2)
    assert received and None not in received
