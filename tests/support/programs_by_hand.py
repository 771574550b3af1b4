"""Programs put together directly, for what the writers must handle and the compiler seldom makes."""

import numpy as np

from optc.compiler.arrays import starts_of
from optc.compiler.arrays.keys import SCALAR, KeyTable
from optc.compiler.arrays.labels import Labels
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Goal, LinearRows, Program, Variables
from optc.dsl.ast.model import Declaration
from optc.dsl.diagnostics import Source, Span


def affine(rows, constants=None):
    """Each row is a dictionary from column to coefficient."""
    return Affine(
        starts_of(np.array([len(row) for row in rows], np.int64)),
        np.array([column for row in rows for column in row], np.int64),
        np.array([value for row in rows for value in row.values()], float),
        np.zeros(len(rows)) if constants is None else np.array(constants, float),
    )


def origin(name, text="", description=""):
    source = Source("model.opt", text or f"statement {name}")
    span = Span(source, 0, len(source.text))
    return Declaration(name=name, span=span, statement=span, description=description)


class Draft:
    def __init__(self):
        self.labels = Labels()
        self.variables, self.constraints, self.goals = [], [], []
        self.lower, self.upper, self.integer = [], [], []

    def keys(self, keys):
        if keys is None or isinstance(keys, KeyTable):
            return keys or SCALAR
        rows = [key if isinstance(key, tuple) else (key,) for key in keys]
        columns = list(zip(*rows, strict=True)) or [()]
        return KeyTable([self.labels.codes(column) for column in columns])

    def var(self, name, keys=None, lower=-np.inf, upper=np.inf, integer=False, **fields):
        """Returns the column of a scalar, or else the range of columns."""
        fields.setdefault("origin", origin(name))
        family = Variables(keys=self.keys(keys), start=len(self.lower), **fields)
        self.variables.append(family)
        for values, value in (self.lower, lower), (self.upper, upper), (self.integer, integer):
            values += np.broadcast_to(value, family.size).tolist()
        return family.start if keys is None else range(family.start, family.start + family.size)

    def add(self, category, name, keys=None, **fields):
        fields.setdefault("origin", origin(name))
        self.constraints.append(category(keys=self.keys(keys), **fields))

    def rows(self, name, keys, rows, sense, limits, **fields):
        limit = np.array(limits, float)
        self.add(LinearRows, name, keys, body=affine(rows), sense=sense, limit=limit, **fields)

    def row(self, name, terms, sense, limit, **fields):
        self.rows(name, None, [terms], sense, [limit], **fields)

    def goal(self, terms, constant=0, maximize=False, name="total", quadratic=None):
        self.goals.append(Goal(origin(name), maximize, affine([terms], [constant]), quadratic))

    def program(self):
        return Program(
            source=Source("model.opt", ""),
            labels=self.labels,
            variables=tuple(self.variables),
            lower=np.array(self.lower, float),
            upper=np.array(self.upper, float),
            integer=np.array(self.integer, bool),
            constraints=tuple(self.constraints),
            goals=tuple(self.goals),
        )
