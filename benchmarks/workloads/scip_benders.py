"""scip_benders FAMILY DATA SECONDS: SCIP's default Benders decomposition, split as optc splits it."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Any

from pyscipopt import SCIP_PARAMSETTING, Model, quicksum


def with_sites(data: dict[str, Any], master: bool) -> tuple[Any, dict[str, Any]]:
    """SCIP ties a subproblem to the master by the names of their variables."""
    model = Model()
    model.hideOutput()
    return model, {s: model.addVar(f"open_{s}", "B", obj=cost * master) for s, cost in data["fixed"].items()}


def facility(data: dict[str, Any]) -> list[Any]:
    model, opened = with_sites(data, master=False)
    demand = data["demand"]
    share = {(s, c): model.addVar(f"share_{s}_{c}", obj=data["cost"][s][c]) for s in opened for c in demand}
    for c in demand:
        model.addCons(quicksum(share[s, c] for s in opened) == 1)
    for s in opened:
        model.addCons(quicksum(demand[c] * share[s, c] for c in demand) <= data["capacity"][s] * opened[s])
        for c in demand:
            model.addCons(share[s, c] <= opened[s])
    return [model]


def servers(data: dict[str, Any]) -> list[Any]:
    days, chance = [], 1 / len(data["present"])
    for present in data["present"].values():
        model, opened = with_sites(data, master=False)
        serve = {
            (c, s): model.addVar(f"serve_{c}_{s}", "B", obj=-chance * data["revenue"][c][s])
            for c in present
            for s in opened
        }
        for s in opened:
            overflow = model.addVar(f"overflow_{s}", obj=chance * data["penalty"])
            load = quicksum(data["demand"][c][s] * serve[c, s] for c in present)
            model.addCons(load <= data["capacity"] * opened[s] + overflow)
        for c in present:
            model.addCons(quicksum(serve[c, s] for s in opened) == present[c])
        days.append(model)
    return days


def main(family: str, path: str, seconds: str) -> None:
    data = json.loads(Path(path).read_text())
    master, _ = with_sites(data, master=True)
    subproblems = {"facility": facility, "servers": servers}[family](data)
    master.setPresolve(SCIP_PARAMSETTING.OFF)
    master.setParams({"limits/time": float(seconds), "limits/gap": 1e-4, "benders/copybenders": False})
    master.setParams({"misc/allowstrongdualreds": False, "misc/allowweakdualreds": False})
    master.initBendersDefault(dict(enumerate(subproblems)))
    master.optimize()
    proved = master.getStatus() in ("optimal", "gaplimit")
    objective = master.getObjVal() if master.getNSols() else None
    gap = objective and abs(objective - master.getDualbound()) / max(1, abs(objective))
    print(
        json.dumps({"status": "optimal" if proved else "stopped", "objective": objective, "gap": gap}),
        flush=True,
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
