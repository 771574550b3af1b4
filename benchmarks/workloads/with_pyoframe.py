"""with_pyoframe WORKLOAD DATA OUTPUT: the workloads in pyoframe. OUTPUT is an LP file, or `load`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import polars as pl
import pyoframe as pf


def median(m: Any, data: Path) -> None:
    sites, towns = pl.read_csv(data / "Sites.csv"), pl.read_csv(data / "Towns.csv")
    distance = ((pl.col("sx") - pl.col("tx")) ** 2 + (pl.col("sy") - pl.col("ty")) ** 2).sqrt()
    cost = sites.join(towns, how="cross").select("site", "town", cost=pl.col("people") * distance)
    m.open = pf.Variable(sites.select("site"), vtype="binary")
    m.serve = pf.Variable(cost.select("site", "town"), lb=0)
    m.minimize = (pf.Param(cost) * m.serve).sum()
    m.served = m.serve.sum("site") == 1
    m.only_open = m.serve <= m.open.over("town")
    m.budget = m.open.sum() <= 5


def flow(m: Any, data: Path) -> None:
    lanes, supply, nodes = (pl.read_csv(data / f"{name}.csv") for name in ("Lanes", "supply", "Nodes"))
    m.ship = pf.Variable(lanes.drop("cost"), pl.DataFrame({"month": range(1, 13)}), lb=0)
    m.minimize = (pf.Param(lanes) * m.ship).sum()
    leaving, entering = (
        m.ship.sum("head").rename({"tail": "node"}),
        m.ship.sum("tail").rename({"head": "node"}),
    )
    m.balance = leaving.keep_extras() - entering.keep_extras() >= pf.Param(supply)
    m.intake = entering.sum("good") <= pf.Param(nodes).over("month").drop_extras()


def chain(m: Any, data: Path) -> None:
    first, second, third = (pl.read_csv(data / f"{name}.csv") for name in ("IJK", "JKL", "KLM"))
    m.x = pf.Variable(first.join(second, on=["j", "k"]).join(third, on=["k", "l"]), lb=0)
    m.minimize = m.x.sum()
    m.need = m.x.sum_by("i") >= 1


if __name__ == "__main__":
    workload, folder, output = sys.argv[1:]
    # pyoframe builds straight into HiGHS, so a built model is a loaded one.
    model = pf.Model("highs")
    {"median": median, "flow": flow, "chain": chain}[workload](model, Path(folder))
    if output != "load":
        model.write(output)
