"""MOSEK solves nothing without a licence, so a task is read back through its getters and solved elsewhere."""

import math
from dataclasses import dataclass

import clarabel
import highspy
import mosek
import numpy as np
import pyscipopt
from scipy import sparse

from tests.support.targets import NoOptimum, highs_optimum, new_highs, new_scip, scip_optimum

DOMAIN = mosek.domaintype
SIGNS = {DOMAIN.rplus: (0, np.inf), DOMAIN.rminus: (-np.inf, 0), DOMAIN.rzero: (0, 0)}


class TaskSolvedElsewhere(mosek.Task):
    """Stands in for a task in an emitted program, so that the program's own solve() can be run."""

    def optimize(self):
        try:
            self.optimum = task_optimum(self)
        except NoOptimum as cause:
            self.optimum, self.cause = None, str(cause)

    def solutiondef(self, kind):
        return kind == mosek.soltype.itr

    def getsolsta(self, kind):
        return mosek.solsta.unknown if self.optimum is None else mosek.solsta.optimal

    def getprosta(self, kind):
        return {
            (True, True): mosek.prosta.prim_infeas_or_unbounded,
            (True, False): mosek.prosta.prim_infeas,
            (False, True): mosek.prosta.dual_infeas,
            (False, False): mosek.prosta.unknown,
        }["infeasible" in self.cause, "unbounded" in self.cause]

    def getprimalobj(self, kind):
        return self.optimum


@dataclass
class Rows:
    """lower <= matrix @ x <= upper"""

    matrix: sparse.csr_array
    lower: np.ndarray
    upper: np.ndarray


@dataclass
class Cone:
    """matrix @ x + constant lies in the domain."""

    domain: object
    matrix: sparse.csr_array
    constant: np.ndarray
    weights: list

    def as_rows(self):
        lower, upper = SIGNS[self.domain]
        return Rows(self.matrix, lower - self.constant, upper - self.constant)


class Problem:
    """What a task holds, as a minimisation. Each disjunction is a list of alternative Rows."""

    def __init__(self, task):
        assert task.getnumbarvar() == task.getnumqobjnz() == 0
        self.width = width = task.getnumvar()
        self.sign = -1 if task.getobjsense() == mosek.objsense.maximize else 1
        self.costs, self.constant = self.sign * np.array(task.getc()), task.getcfix()
        self.bounds = Rows(sparse.eye_array(width, format="csr"), *limits(*task.getvarboundslice(0, width)))
        self.integer = np.array([task.getvartype(j) == mosek.variabletype.type_int for j in range(width)])
        height = task.getnumcon()
        linear = Rows(matrix(task.getatrip(), height, width), *limits(*task.getconboundslice(0, height)))
        expressions = matrix(task.getafeftrip(), task.getnumafe(), width)
        constants = np.array(task.getafegslice(0, task.getnumafe()))

        def cone(number, entries, offsets):
            domain, entries = task.getdomaintype(number), np.array(entries)
            weights = task.getpowerdomainalpha(number) if domain == DOMAIN.primal_power_cone else []
            return Cone(domain, expressions[entries], constants[entries] - np.array(offsets), list(weights))

        cones = [
            cone(task.getaccdomain(k), task.getaccafeidxlist(k), task.getaccb(k))
            for k in range(task.getnumacc())
        ]
        self.rows = stacked([linear, *(cone.as_rows() for cone in cones if cone.domain in SIGNS)])
        self.cones = [cone for cone in cones if cone.domain not in SIGNS]
        self.disjunctions = []
        for k in range(task.getnumdjc()):
            assert set(task.getdjctermsizelist(k)) == {1}
            terms = zip(task.getdjcdomainidxlist(k), task.getdjcafeidxlist(k), task.getdjcb(k), strict=True)
            self.disjunctions.append([cone(domain, [entry], [b]).as_rows() for domain, entry, b in terms])


def limits(keys, lower, upper):
    key = mosek.boundkey
    return (
        np.where([each in (key.fr, key.up) for each in keys], -np.inf, lower),
        np.where([each in (key.fr, key.lo) for each in keys], np.inf, upper),
    )


def matrix(triplets, height, width):
    rows, columns, values = triplets
    return sparse.csr_array(
        (np.array(values), (np.array(rows, int), np.array(columns, int))), (height, width)
    )


def stacked(parts):
    return Rows(
        sparse.vstack([part.matrix for part in parts], format="csr"),
        np.concatenate([part.lower for part in parts]),
        np.concatenate([part.upper for part in parts]),
    )


def task_optimum(task):
    problem = Problem(task)
    discrete = problem.integer.any() or problem.disjunctions
    quadratic = all(cone.domain in (DOMAIN.quadratic_cone, DOMAIN.rquadratic_cone) for cone in problem.cones)
    if not problem.cones and not problem.disjunctions:
        value = by_highs(problem)
    else:
        value = by_scip(problem) if discrete and quadratic else by_branching(problem, [])
    if value == np.inf:
        raise NoOptimum("infeasible")
    return problem.sign * value + problem.constant


def by_highs(problem):
    highs, rows, columns = new_highs(), problem.rows, np.arange(problem.width)
    highs.addVars(problem.width, problem.bounds.lower, problem.bounds.upper)
    highs.changeColsCost(problem.width, columns, problem.costs)
    types = np.where(problem.integer, highspy.HighsVarType.kInteger, highspy.HighsVarType.kContinuous)
    highs.changeColsIntegrality(problem.width, columns, types)
    terms = rows.matrix
    highs.addRows(len(rows.lower), rows.lower, rows.upper, terms.nnz, terms.indptr, terms.indices, terms.data)
    return highs_optimum(highs)


def by_scip(problem):
    model = new_scip()
    x = [
        model.addVar(vtype="I" if integer else "C", lb=lower, ub=upper, obj=cost)
        for integer, lower, upper, cost in zip(
            problem.integer, problem.bounds.lower, problem.bounds.upper, problem.costs, strict=True
        )
    ]

    def sums(terms):
        for start, stop in zip(terms.indptr, terms.indptr[1:], strict=False):
            yield pyscipopt.quicksum(terms.data[k] * x[terms.indices[k]] for k in range(start, stop))

    def inequalities(rows):
        terms, limits = one_sided(rows)
        return [body <= limit for body, limit in zip(sums(terms), limits.tolist(), strict=True)]

    model.addConss(inequalities(problem.rows))
    for cone in map(unrotated, problem.cones):
        entries = [model.addVar(lb=None) for _ in cone.constant]
        for entry, body, constant in zip(entries, sums(cone.matrix), cone.constant, strict=True):
            model.addCons(entry == body + float(constant))
        model.addCons(pyscipopt.sqrt(pyscipopt.quicksum(entry**2 for entry in entries[1:])) <= entries[0])
    for alternatives in problem.disjunctions:
        switches = [model.addVar(vtype="B") for _ in alternatives]
        model.addCons(pyscipopt.quicksum(switches) >= 1)
        for switch, rows in zip(switches, alternatives, strict=True):
            for inequality in inequalities(rows):
                model.addConsIndicator(inequality, switch)
    return scip_optimum(model)


def one_sided(rows):
    """terms @ x <= limits"""
    limits = np.concatenate([rows.upper, -rows.lower])
    finite = np.flatnonzero(np.isfinite(limits))
    return sparse.vstack([rows.matrix, -rows.matrix], format="csr")[finite], limits[finite]


def unrotated(cone):
    if cone.domain != DOMAIN.rquadratic_cone:
        return cone
    turn = np.eye(len(cone.constant))
    turn[:2, :2] = np.array([[1, 1], [1, -1]]) / math.sqrt(2)
    return Cone(DOMAIN.quadratic_cone, sparse.csr_array(turn @ cone.matrix), turn @ cone.constant, [])


def by_branching(problem, decided, best=np.inf):
    """Depth first over Clarabel, for the cones that SCIP lacks. A continuous problem is one node."""
    value, x = by_clarabel(problem, stacked([problem.rows, problem.bounds, *decided]))
    if value >= best:
        return best
    branches = next((each for each in problem.disjunctions if not any(holds(rows, x) for rows in each)), None)
    fractional = np.flatnonzero(problem.integer & (np.abs(x - np.rint(x)) > 1e-6))
    if len(fractional):
        column, below = problem.bounds.matrix[fractional[:1]], np.floor(x[fractional[:1]])
        branches = [Rows(column, below - np.inf, below), Rows(column, below + 1, below + np.inf)]
    if branches is None:
        return value
    for branch in branches:
        best = by_branching(problem, [*decided, branch], best)
    return best


def holds(rows, x):
    terms, limits = one_sided(rows)
    return (terms @ x <= limits + 1e-6).all()


def by_clarabel(problem, rows):
    equal = rows.lower == rows.upper
    terms, limits = one_sided(Rows(rows.matrix[~equal], rows.lower[~equal], rows.upper[~equal]))
    blocks = [
        (rows.matrix[equal], rows.upper[equal], clarabel.ZeroConeT(int(equal.sum()))),
        (terms, limits, clarabel.NonnegativeConeT(len(limits))),
    ]
    for cone in map(unrotated, problem.cones):
        order, kind = clarabel_cone(cone)
        blocks.append((-cone.matrix[order], cone.constant[order], kind))
    matrices, constants, kinds = zip(*blocks, strict=True)
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    no_quadratic = sparse.csc_matrix((problem.width, problem.width))
    terms = sparse.csc_matrix(sparse.vstack(matrices))
    solver = clarabel.DefaultSolver(
        no_quadratic, problem.costs, terms, np.concatenate(constants), kinds, settings
    )
    solution = solver.solve()
    status = str(solution.status).removeprefix("Almost")
    if status not in ("Solved", "PrimalInfeasible"):
        raise NoOptimum("unbounded" if status == "DualInfeasible" else status)
    return solution.obj_val if status == "Solved" else np.inf, np.array(solution.x)


def clarabel_cone(cone):
    """The order in which Clarabel takes the entries, and its cone."""
    size = len(cone.constant)
    if cone.domain == DOMAIN.quadratic_cone:
        return np.arange(size), clarabel.SecondOrderConeT(size)
    if cone.domain == DOMAIN.primal_exp_cone:
        return np.array([2, 1, 0]), clarabel.ExponentialConeT()
    if cone.domain == DOMAIN.primal_power_cone:
        return np.arange(size), clarabel.PowerConeT(cone.weights[0] / sum(cone.weights))
    assert cone.domain == DOMAIN.svec_psd_cone
    side = math.isqrt(2 * size)
    # MOSEK lists the lower triangle by columns, and Clarabel the upper.
    places = [(i, j) for j in range(side) for i in range(j, side)]
    return np.array([places.index(place) for place in sorted(places)]), clarabel.PSDTriangleConeT(side)
