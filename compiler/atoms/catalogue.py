"""The atoms by name. The atom `name` is the constant `NAME` in `name.py`, imported when it is first used."""

from __future__ import annotations

from functools import cache
from importlib import import_module

from optc.compiler.atoms.atom import Atom
from optc.dsl.signatures import SIGNATURES


@cache
def atom_named(name: str) -> Atom:
    """The atom for a signature. One that is missing, or at odds with its signature, is a fault in optc."""
    signature = SIGNATURES[name]
    try:
        atom: Atom = getattr(import_module(f"{__package__}.{name}"), name.upper())
    except (ModuleNotFoundError, AttributeError) as problem:
        message = f"`{name}` has a signature, but compiler/atoms/{name}.py does not define {name.upper()}"
        raise NotImplementedError(message) from problem
    if (atom.name, atom.aggregate, atom.takes_variables) != (
        name,
        signature.arity is None,
        not signature.data_only,
    ):
        raise TypeError(f"the atom `{name}` and its signature differ in name, `aggregate` or `data_only`")
    return atom
