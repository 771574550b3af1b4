"""Indexed sets that a `.dat` file leaves out. AMPL refuses those; here they are empty, with a warning."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from optc.compiler.data.names import and_others
from optc.compiler.data.tables import Data
from optc.compiler.instance.state import Instance, KeyDoubt
from optc.dsl.ast.model import Set
from optc.dsl.diagnostics import Diagnostic


def omitted_sets(instance: Instance, data: Data) -> Iterator[Diagnostic]:
    """A warning for each indexed set that is given for only some of its indices."""
    for declaration in instance.model.all(Set):
        if (stated := data.stated.get(declaration.name)) and declaration in instance.sets:
            domain = instance.domain(declaration)
            columns = list(map(instance.labels.recode, zip(*stated, strict=True)))
            if len(omitted := np.setdiff1d(np.arange(domain.size), domain.find(columns, len(stated)))):
                name = instance.name(declaration, int(omitted[0]))
                message = f"the data does not give `{name}`, which is taken to be empty"
                message += and_others(len(omitted) - 1)
                hint = f"if it is, say so with `set {name} := ;`"
                yield KeyDoubt(message, declaration.span, hint=hint, severity="warning")
