"""Solving a program with the user's variables fixed, which shows what its encoding allows at one point."""

from dataclasses import replace

from optc.solvers.base import Settings

EXACTLY = Settings(gap=0, threads=1, duals=False)


def pinned(solver, program, values):
    """The optimum, or None if there is none. Fixing after lowering leaves every big-M as it was."""
    lower, upper = program.lower.copy(), program.upper.copy()
    for family in program.variables:
        if family.name in values:
            lower[family.columns] = lower[family.columns].clip(min=values[family.name])
            upper[family.columns] = upper[family.columns].clip(max=values[family.name])
    solution = solver.solve(replace(program, lower=lower, upper=upper), EXACTLY)
    assert solution.status in ("optimal", "infeasible"), solution
    return solution.objective if solution.status == "optimal" else None
