from dataclasses import replace

import numpy as np
import pytest

from optc.compiler.ir.matrix import NO_ROWS, Form, sign_of
from optc.solvers.base import Settings


@pytest.fixture(params=["one-shot", "persistent"])
def solve(request, solver):
    """Solves a program at once, or in a persistent model that is first solved with no costs and no rows."""

    def by_changes(program, settings=None):
        form, sign = Form.of(program), sign_of(program)
        model = solver.load(replace(form, cost=np.zeros(form.width), rows=NO_ROWS, lazy=None))
        model.solve()
        model.add_rows(form.rows)
        model.set_costs(np.arange(form.width), form.cost)
        found = model.solve(replace(settings or Settings(), inner_loop=True))
        signed = {name: getattr(found, name) for name in ("objective", "bound", "duals", "reduced_costs")}
        return replace(found, **{name: sign * value for name, value in signed.items() if value is not None})

    return solver.solve if request.param == "one-shot" else by_changes
