"""with_optc TASK MODEL DATA: what the command line cannot stop at. TASK is `load`, `verify` or a format."""

from __future__ import annotations

import gc
import json
import sys
import time

import optc
from optc.__main__ import prepare
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ir.program import Cones, LinearRows
from optc.compiler.rewrites.lowering import lower


def load(formulation: Formulation) -> dict[str, float]:
    from optc.compiler.ir.matrix import Form
    from optc.solvers.base import Settings
    from optc.solvers.catalogue import HIGHS
    from optc.solvers.highs import backend

    model = backend.load(Form.of(lower(formulation, HIGHS.target)), Settings())
    assert model is not None
    return {"nonzeros": model.highs.getNumNz()}


def verify(formulation: Formulation) -> dict[str, float]:
    """Every row is evaluated whatever the point, so this uses one that needs no solve."""
    import numpy as np

    from optc.driver.verify import verdict

    point = np.clip(np.ones(len(formulation.lower)), formulation.lower, formulation.upper)
    start = time.perf_counter()
    found = verdict.verify(formulation, formulation.values(point))
    return {"seconds": time.perf_counter() - start, "violations": found.violation_count}


def lowered(formulation: Formulation, format_name: str) -> dict[str, float]:
    from optc.compiler.emit.formats import FORMATS

    program = lower(formulation, FORMATS[format_name].target)
    parts = [goal.linear for goal in program.goals] + [rows.body for rows in program.all(LinearRows)]
    parts += [cones.entries for cones in program.all(Cones)]
    return {"nonzeros": sum(len(part.columns) for part in parts)}


if __name__ == "__main__":
    # The process is set up and left as the `optc` command's is.
    prepare()
    task, model, data = sys.argv[1:]
    compiled = optc.load(model, data).formulation
    tasks = {"load": load, "verify": verify}
    print(json.dumps(tasks[task](compiled) if task in tasks else lowered(compiled, task)))
    gc.freeze()
