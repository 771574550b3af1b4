"""A case's data, and the variables that it holds at given values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from optc.compiler.arrays import Floats, first_true
from optc.compiler.arrays.labels import subscripted
from optc.compiler.data.documents import parse_document
from optc.compiler.data.reading import read
from optc.compiler.data.tables import Data, Table
from optc.compiler.ground.formulation import Formulation
from optc.compiler.incremental import Revision
from optc.compiler.instance.building import left_out
from optc.compiler.instance.state import Instance
from optc.compiler.tolerances import FEASIBILITY
from optc.driver.formulating import formulate
from optc.dsl.ast.model import Declaration, Parameter, Variable
from optc.dsl.diagnostics import Diagnostic, ModelError, error

Source = Path | Mapping[str, object]


@dataclass(frozen=True)
class Case:
    """Values given for a variable hold it there. In a `plan`, the rest of that variable is held at 0."""

    name: str
    sources: Sequence[Source] = ()
    settings: Sequence[str] = ()
    plan: bool = False


@dataclass(frozen=True, eq=False)
class CompiledCase:
    """`held` has a value for each row of a variable's domain, and NaN where it is free."""

    name: str
    formulation: Formulation
    held: Mapping[Variable, Floats]
    warnings: Sequence[Diagnostic] = ()


def compile_case(
    earlier: Formulation, base: Data, case: Case, decimal: str | None, encoding: str | None
) -> CompiledCase:
    """Lays the case over the `base` data, and compiles again what differs from the `earlier` formulation."""
    model = earlier.instance.model
    readable = replace(model, declarations=tuple(map(_as_input, model.declarations)))
    try:
        sources = list(map(_without_result_fields, case.sources))
        data = read(readable, sources, case.settings, decimal=decimal, encoding=encoding, base=base)
        _require_effect(case, base, data)
        given = {
            variable: (data.parameters.pop(variable.name, []), data.defaults.pop(variable.name, None))
            for variable in model.all(Variable)
            if variable.name in data.parameters or variable.name in data.defaults
        }
        if case.plan and not given:
            raise error("the plan gives no values for a variable", hint="name a table or column after one")
        formulation = formulate(model, data, Revision(earlier, base))
        held = {
            variable: _held_values(formulation.instance, variable, tables, default, case.plan)
            for variable, (tables, default) in given.items()
        }
    except ModelError as problem:
        raise ModelError(*(in_case(case.name, found) for found in problem.diagnostics)) from problem
    warnings = [in_case(case.name, found) for found in (*data.warnings, *left_out(model, data, base))]
    return CompiledCase(
        case.name, _with_fixed_values(formulation, held) if held else formulation, held, warnings
    )


def _as_input(declaration: Declaration) -> Declaration:
    """A variable as a parameter, so that its values can be given in any form that data can."""
    if not isinstance(declaration, Variable):
        return declaration
    shared = ("name", "span", "statement", "domain", "scenario", "type")
    return Parameter(**{field: getattr(declaration, field) for field in shared})


def _without_result_fields(source: Source) -> Source:
    """A result file stands for the values of its variables."""
    if not (isinstance(source, Path) and source.suffix.lower() == ".json"):
        return source
    try:
        document = parse_document(source.read_text("utf-8-sig"), source)
    except (OSError, UnicodeError):
        return source
    if not (isinstance(document, Mapping) and {"format", "status"} <= set(document)):
        return source
    variables = document.get("variables")
    if not (isinstance(variables, Mapping) and variables):
        raise error("this result holds no solution", place=str(source))
    return variables


def _require_effect(case: Case, base: Data, data: Data) -> None:
    """A case of nothing but misspelt names would otherwise be reported as making no difference."""
    if (data.sets, data.parameters, data.defaults) == (base.sets, base.parameters, base.defaults):
        place = ", ".join(str(source) for source in case.sources if isinstance(source, Path))
        raise ModelError(Diagnostic("nothing that the model uses is given", place=place), *data.warnings)


def _held_values(
    instance: Instance, variable: Variable, tables: Sequence[Table], default: Table | None, plan: bool
) -> Floats:
    domain = instance.domain(variable)
    values = np.full(domain.size, 0.0 if plan else np.nan)
    if default and default.values is not None:
        values[:] = default.values[0]
    for table in tables:
        assert table.values is not None and table.blank is not None
        rows = domain.find(table.keys, table.size)
        # A 0 for something that the case has removed is true as it stands.
        stray = first_true((rows < 0) & ~table.blank & (table.values != 0))
        row = first_true(np.isinf(table.values)) if stray is None else stray
        if row is not None:
            entry = subscripted(variable.name, (instance.labels.key(int(keys[row])) for keys in table.keys))
            fault = "cannot be held at infinity" if stray is None else "is not a variable of the model"
            raise error(f"`{entry}` {fault}", variable.span, place=table.place(row))
        kept = (rows >= 0) & ~table.blank
        values[rows[kept]] = table.values[kept]
    return values


def _with_fixed_values(formulation: Formulation, held: Mapping[Variable, Floats]) -> Formulation:
    """The declared bounds stay, so that a value beyond one makes the case infeasible."""
    lower, upper = formulation.lower.copy(), formulation.upper.copy()
    for variable, values in held.items():
        given = ~np.isnan(values)
        columns = formulation.columns(variable)[given]
        values = values[given]
        nearest = np.where(formulation.integer[columns], np.rint(values), values)
        nearest = np.clip(nearest, formulation.lower[columns], formulation.upper[columns])
        # A solver's own answer may stray from a bound or a whole number by its tolerance.
        reach = np.maximum(-formulation.lower[columns], formulation.upper[columns]).clip(max=1)
        strays = np.abs(nearest - values) <= FEASIBILITY * np.maximum(np.abs(values), reach)
        values = np.where(strays, nearest, values)
        np.maximum.at(lower, columns, values)
        np.minimum.at(upper, columns, values)
    return formulation.with_bounds(lower, upper)


def in_case(name: str, diagnostic: Diagnostic) -> Diagnostic:
    """The error or warning, saying which case it is about."""
    return replace(diagnostic, message=f"in case `{name}`: {diagnostic.message}")
