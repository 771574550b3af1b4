"""with_cvxpy DATA: cones.opt in CVXPY, as one vectorised constraint, up to the data that Clarabel takes."""

import sys
from pathlib import Path
from typing import Any

import cvxpy
import numpy as np

cp: Any = cvxpy

if __name__ == "__main__":
    _, a, b, c = np.loadtxt(Path(sys.argv[1]) / "Points.csv", delimiter=",", skiprows=1, unpack=True)
    x, y, reach = cp.Variable(), cp.Variable(), cp.Variable(len(a))
    problem = cp.Problem(cp.Minimize(c @ reach), [cp.SOC(reach, cp.vstack([x - a, y - b]))])
    problem.get_problem_data(cp.CLARABEL)
