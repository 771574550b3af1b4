"""The hardware and the versions that figures were measured with."""

from __future__ import annotations

import os
import platform
import re
import subprocess
from importlib import metadata
from pathlib import Path

_PACKAGES = "optc numpy polars highspy pyscipopt clarabel mosek pyomo linopy pyoframe cvxpy"


def description(pyoframe_python: str) -> str:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    gigabytes = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    installed = {package.name.lower(): package.version for package in metadata.distributions()}
    asked = [pyoframe_python, "-c", "from importlib.metadata import version; print(version('pyoframe'))"]
    installed["pyoframe"] = subprocess.run(asked, capture_output=True, text=True).stdout.strip()
    versions = ", ".join(f"{name} {installed[name]}" for name in _PACKAGES.split() if installed.get(name))
    return (
        f"{_processor()}, {cores} cores, {gigabytes:.0f} GB, {platform.system()}; "
        f"load average {os.getloadavg()[0]:.1f} at the start.\n"
        f"Python {platform.python_version()}, {versions}."
    )


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", listing.read_text()) if listing.exists() else None
    return named[1] if named else platform.machine()
