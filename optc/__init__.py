"""A language for optimisation models, and its compiler.

The names in `__all__` are the public surface. Each is imported when first used, so that start-up is quick.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from optc.api import Problem, check, load, loads, show_data
    from optc.compiler.data.mapping import DataMapping
    from optc.driver.result.result import Result
    from optc.driver.result.values import Values
    from optc.dsl.diagnostics import Diagnostic, ModelError

__all__ = [
    "DataMapping",
    "Diagnostic",
    "ModelError",
    "Problem",
    "Result",
    "Values",
    "check",
    "load",
    "loads",
    "show_data",
]

if not find_spec("optc.dsl"):
    raise ImportError(
        "Python found a checkout of optc whose links are text files, as on Windows. "
        "Run `pip install -e .` there, or start Python in another folder."
    )

_HOMES = {
    "DataMapping": "optc.compiler.data.mapping",
    "Diagnostic": "optc.dsl.diagnostics",
    "ModelError": "optc.dsl.diagnostics",
    "Result": "optc.driver.result.result",
    "Values": "optc.driver.result.values",
}


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("optc")
    if name not in __all__:
        raise AttributeError(f"module 'optc' has no attribute '{name}'")
    return getattr(import_module(_HOMES.get(name, "optc.api")), name)


def load_ipython_extension(shell: object) -> None:
    """`%load_ext optc` adds the `%%opt` cell magic."""
    import_module("optc.notebook").register(shell)


def __dir__() -> list[str]:
    return __all__
