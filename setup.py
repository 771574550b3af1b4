"""Installs every source folder under the one name `optc`, since users have a `models/` of their own.

The links in `optc/` show that layout to editors and mypy. The build does not use them, since Windows
checks a link out as a text file.
"""

from pathlib import Path

from setuptools import setup

FOLDERS = ["dsl", "compiler", "solvers", "plugins", "driver", "analysis", "stdlib", "models", "editor"]
HOMES = {"optc": "optc", "optc.cli": "optc/cli", **{f"optc.{folder}": folder for folder in FOLDERS}}

subpackages = [
    ".".join([package, *marker.parent.relative_to(home).parts])
    for package, home in HOMES.items()
    if package != "optc"
    for marker in Path(home).rglob("__init__.py")
]
setup(packages=["optc", *subpackages], package_dir=HOMES)
