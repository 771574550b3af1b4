"""Random programs with a master and blocks, and the check that a method agrees with a direct solve."""

import signal
from dataclasses import replace

import numpy as np
import pytest

from optc.compiler.ir.program import Cone, Cones, LinearRows
from optc.dsl.ast.model import Variable
from optc.plugins.interface import Job
from optc.solvers.base import Settings, Solution
from optc.solvers.catalogue import CLARABEL, HIGHS
from tests.support.programs_by_hand import Draft, affine, origin


def variable(draft, name, count, lower, upper, integer=False):
    place = origin(name)
    declared = Variable(name=name, span=place.span, statement=place.statement)
    return list(draft.var(name, range(count), lower, upper, integer, origin=declared))


def job_for(program, options=None, gap=1e-7, deadline=np.inf, start=None, **fields):
    settings = Settings(gap=gap, options=options or {}, deadline=deadline, start=start, threads=1)
    return Job(formulation=None, lower=lambda _: program, settings=settings, **fields)


def random_program(seed, master="binary", integer_blocks=False, cones=(), blocks=3):
    """The master is `x`. Some of these are infeasible and some unbounded; half are maximised."""
    rng, draft = np.random.default_rng(seed), Draft()

    def terms(columns, most):
        chosen = rng.choice(columns, min(len(columns), most), replace=False)
        return {int(column): float(rng.choice([-3, -2, -1, 1, 2, 3, 4])) for column in chosen}

    def row(body):
        sense = rng.choice(["<=", ">=", "=="], p=[0.45, 0.45, 0.1])
        slack = {"<=": 1, ">=": -1, "==": 0}[sense] * rng.integers(0, 4) + 7 * (rng.random() < 0.04)
        limit = sum(inside[column] * value for column, value in body.items()) + slack
        draft.row(f"row{len(draft.constraints)}", body, str(sense), limit)

    def add_cone(cone, columns):
        size = {Cone.SECOND_ORDER: rng.integers(2, 7), Cone.SEMIDEFINITE: 6}.get(cone, 3)
        entries = affine([terms(columns, 2) for _ in range(size)])
        at = {Cone.SEMIDEFINITE: [3, 1, 3, 0, 1, 3]}.get(cone, [4, *[1] * (size - 1)])
        entries = entries + (np.array(at) + 0.37 - entries.at(np.array(inside, float)))
        weights = np.array([0.3]) if cone is Cone.POWER else None
        name = f"cone{len(draft.constraints)}"
        draft.add(Cones, name, cone=cone, entries=entries, starts=np.array([0, size]), weights=weights)

    lower, upper, whole = {
        "binary": (0, 1, True),
        "integer": (-1, 2, True),
        "mixed": (0, [1, 1, np.inf], [True, True, False]),
        "open": (0, np.inf, True),
        "continuous": ([0, -np.inf, 0], [np.inf, np.inf, 5], False),
    }[master]
    x = variable(draft, "x", 3, lower, upper, whole)
    inside = list(rng.integers(0, 2, 3))
    row(terms(x, 2))
    if cones and rng.random() < 0.3:
        add_cone(cones[0], x)
    for block in range(blocks):
        integer = [integer_blocks and rng.random() < 0.8, integer_blocks and not cones, False]
        open_ended = (rng.random(3) < 0.18) & ~np.logical_and(integer, bool(cones))
        y = variable(draft, f"y{block}", 3, 0, np.where(open_ended, np.inf, 3 - bool(cones)), integer)
        inside += list(rng.integers(0, 3, 3))
        for _ in range(rng.integers(1, 4)):
            row({**terms(y, 2), **terms(x, rng.integers(0, 3))})
        if cones:
            add_cone(cones[rng.integers(len(cones))], [*y, x[rng.integers(3)]])
    sign = rng.choice([1, -1])
    costs = {column: float(sign * rng.choice([-4, -2.5, -1, 1, 2, 3.5, 5])) for column in range(len(inside))}
    draft.goal(costs, constant=float(rng.integers(-20, 20)), maximize=bool(sign < 0))
    return draft.program()


def directly(program):
    """HiGHS on a linear program; with cones, Clarabel inside a plain branch and bound."""
    if not program.all(Cones):
        return HIGHS.solve(program, Settings(gap=0, threads=1))
    sign = -1 if program.goals[0].maximize else 1
    best, nodes = Solution("infeasible"), [(program.lower, program.upper)]
    while nodes:
        lower, upper = nodes.pop()
        found = CLARABEL.solve(replace(program, lower=lower, upper=upper, integer=program.integer & False))
        if found.status == "infeasible":
            continue
        assert found.status in ("optimal", "unbounded"), found.message
        if (
            found.status == "optimal"
            and best.objective is not None
            and sign * (found.objective - best.objective) > 0
        ):
            continue
        off = np.abs(found.values - found.values.round()) * program.integer
        if off.max() > 1e-7:
            column = np.arange(program.width) == off.argmax()
            nodes.append((np.where(column, np.ceil(found.values), lower), upper))
            nodes.append((lower, np.where(column, np.floor(found.values), upper)))
        elif found.status == "unbounded":
            return found
        else:
            best = found
    return best


def assert_agrees(program, found, expected):
    assert found.status == expected.status, found.message
    if expected.status != "optimal":
        return
    values = found.values[: program.width]
    assert found.objective == pytest.approx(expected.objective, rel=1e-5, abs=1e-5)
    assert found.bound == pytest.approx(expected.objective, rel=1e-5, abs=1e-5)
    assert program.goals[0].linear.at(values)[0] == pytest.approx(found.objective)
    assert ((program.lower <= values) & (values <= program.upper)).all()
    assert (values == values.round())[program.integer].all()
    for family in program.all(LinearRows):
        excess = family.body.at(values) - family.limit
        assert {"<=": excess, ">=": -excess, "==": abs(excess)}[family.sense].max() < 1e-5 * max(
            1, *abs(values)
        )


def servers(seed, sites=5, clients=8, days=12, integer=True):
    """Sites `x` are opened first; then each day's clients are assigned, with a charge for overflow."""
    rng, draft = np.random.default_rng(seed), Draft()
    x = variable(draft, "x", sites, 0, 1, True)
    costs = dict(zip(x, rng.integers(20, 40, sites).astype(float), strict=True))
    size = rng.integers(5, 25, (sites, clients)).astype(float)
    for day in range(days):
        serve = np.reshape(variable(draft, f"serve{day}", sites * clients, 0, 1, integer), (sites, clients))
        over = variable(draft, f"over{day}", sites, 0, np.inf)
        loads = [{**dict(zip(serve[s], size[s], strict=True)), x[s]: -45, over[s]: -1} for s in range(sites)]
        draft.rows(f"limit{day}", range(sites), loads, "<=", [0] * sites)
        once = [dict.fromkeys(serve[:, client], 1) for client in range(clients)]
        draft.rows(f"served{day}", range(clients), once, "==", rng.random(clients) < 0.6)
        costs |= dict(zip(serve.ravel(), -size.ravel() / days, strict=True)) | dict.fromkeys(over, 30 / days)
    draft.goal(costs)
    return draft.program()


def stopped_at_each_report(solve, program, **fields):
    """The answers when Ctrl-C is pressed at the first report of progress, the second, the fourth, ..."""
    for last in (1, 2, 4, 8, 16, 32):
        reports = []

        def press(report, reports=reports, last=last):
            reports.append(report)
            if len(reports) == last:
                signal.raise_signal(signal.SIGINT)

        yield solve(job_for(program, progress=press, **fields))
