"""A solver that tells of one solution and a bound, and then looks at neither the clock nor Ctrl-C.

Its solution is all ones. The bound is minus the number of its process, for a test to look for.
"""

import os
import threading

import numpy as np

from optc.compiler.ir.targets import Target
from optc.solvers.interrupts import interrupted
from optc.solvers.reporting import ProgressReporter
from optc.solvers.solver import Solver

DEAF = Solver(name="deaf", target=Target("Deaf"), package="numpy", backend=__name__)
wake, heard = threading.Event(), threading.Event()


def solve(form, settings, progress):
    if settings.options.get("crash"):
        os._exit(1)
    point = np.ones(form.width)
    ProgressReporter(progress)(-os.getpid(), form.cost_at(point), point)
    wake.wait()
    if interrupted():
        heard.set()
