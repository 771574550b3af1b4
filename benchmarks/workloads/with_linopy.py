"""with_linopy WORKLOAD DATA OUTPUT: the workloads in linopy. OUTPUT is an LP file, or `load`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr


def median(m: Any, data: Path) -> None:
    sites = pd.read_csv(data / "Sites.csv", index_col=0).to_xarray()
    towns = pd.read_csv(data / "Towns.csv", index_col=0).to_xarray()
    is_open = m.add_variables(coords=[sites.site.to_index()], binary=True)
    serve = m.add_variables(0, coords=[sites.site.to_index(), towns.town.to_index()])
    m.add_objective((serve * (towns.people * np.hypot(sites.sx - towns.tx, sites.sy - towns.ty))).sum())
    m.add_constraints(serve.sum("site") == 1)
    m.add_constraints(serve - is_open <= 0)
    m.add_constraints(is_open.sum() <= 5)


def flow(m: Any, data: Path) -> None:
    lanes = pd.read_csv(data / "Lanes.csv").rename_axis("lane")
    supply, nodes = pd.read_csv(data / "supply.csv"), pd.read_csv(data / "Nodes.csv", index_col=0)
    ship = m.add_variables(0, coords=[lanes.index, pd.Index(range(1, 13), name="month")])
    m.add_objective((ship * xr.DataArray(lanes.cost)).sum())
    leaving = ship.groupby((lanes["tail"] + "/" + lanes.good).rename("stop")).sum()
    stops = leaving.indexes["stop"]
    entering = ship.groupby((lanes["head"] + "/" + lanes.good).rename("stop")).sum().reindex(stop=stops)
    need = supply.assign(stop=supply.node + "/" + supply.good).set_index(["stop", "month"]).supply.to_xarray()
    m.add_constraints(leaving - entering >= need.reindex(stop=stops))
    intake = ship.groupby(lanes["head"].rename("node")).sum()
    m.add_constraints(intake <= xr.DataArray(nodes.capacity).reindex(node=intake.indexes["node"]))


def chain(m: Any, data: Path) -> None:
    first, second, third = (pd.read_csv(data / f"{name}.csv") for name in ("IJK", "JKL", "KLM"))
    paths = first.merge(second).merge(third).rename_axis("path")
    x = m.add_variables(0, coords=[paths.index])
    m.add_objective(x.sum())
    m.add_constraints(x.groupby(paths.i).sum() >= 1)


if __name__ == "__main__":
    workload, folder, output = sys.argv[1:]
    # The sparse path is the faster one on all three workloads.
    linopy.options["semantics"] = "v1"
    model = linopy.Model(sparse=True)
    {"median": median, "flow": flow, "chain": chain}[workload](model, Path(folder))
    if output == "load":
        model.to_highspy(set_names=False)
    else:
        model.to_file(Path(output), progress=False)
