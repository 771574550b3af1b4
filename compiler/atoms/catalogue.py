"""The atoms by name. The atom `name` is the constant `NAME` in `name.py`, imported when it is first used."""

from __future__ import annotations

import inspect
import sys
from functools import cache
from importlib import import_module
from importlib.util import find_spec

from optc.compiler.atoms.atom import Atom
from optc.dsl.signatures import SIGNATURES


@cache
def atom_named(name: str) -> Atom:
    """The atom for a signature. One that is missing, or at odds with its signature, is a fault in optc."""
    signature, module = SIGNATURES[name], f"{__package__}.{name}"
    atom: Atom | None = None
    if module in sys.modules or find_spec(module):
        atom = getattr(import_module(module), name.upper(), None)
    if atom is None:
        raise NotImplementedError(
            f"`{name}` has a signature, but no {name.upper()} in compiler/atoms/{name}.py"
        )
    # A ufunc would take one argument too many as the place for its result.
    count = getattr(atom.value, "nin", None) or len(inspect.signature(atom.value).parameters)
    arity = None if atom.aggregate else count
    if (atom.name, arity, atom.takes_variables) != (name, signature.arity, not signature.data_only):
        raise TypeError(f"the atom `{name}` and its signature differ in name, arguments or `data_only`")
    return atom
