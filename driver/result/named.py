"""The values of a model's parameters and `let`s, which are worked out only when they are asked for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NoReturn

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.instance import lookup
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.sizes import check_size
from optc.compiler.instance.state import Instance
from optc.driver.result.values import Values
from optc.driver.verify.reports import ReportEvaluator
from optc.dsl.ast.expressions import Kind, ValueList, ValueTable
from optc.dsl.ast.model import Declaration, Let, Parameter
from optc.dsl.diagnostics import closest


@dataclass(frozen=True, eq=False)
class NamedValues:
    """A `let` of variables needs a `solution`, and is read there as a report is, with its noise `floors`."""

    instance: Instance
    solution: Mapping[Declaration, Floats] = field(default_factory=dict)
    floors: Mapping[Declaration, Floats] = field(default_factory=dict)
    _known: dict[str, Values] = field(default_factory=dict, init=False)

    @property
    def declarations(self) -> dict[str, Parameter | Let]:
        """Those that have values, by name."""
        found = (each for each in self.instance.model.declarations if isinstance(each, Parameter | Let))
        return {
            each.name: each
            for each in found
            if each.kind is not Kind.SET and (self.solution or not each.varies)
        }

    def __getitem__(self, name: str) -> Values:
        if name not in self._known:
            if not (declaration := self.declarations.get(name)):
                guess = closest(name, self.declarations)
                raise KeyError(
                    f"no parameter or `let` of data is called `{name}`"
                    + (f"; try `{guess}`" if guess else "")
                )
            with np.errstate(all="ignore"):
                found = (
                    self._let(declaration) if isinstance(declaration, Let) else self._parameter(declaration)
                )
            self._known[name] = found
        return self._known[name]

    def _let(self, let: Let) -> Values:
        check_size(self.instance.domain(let).size, let.span)
        reporter = ReportEvaluator(self.instance, self.solution, _no_worst_case, self.floors, decisive=True)
        return Values.of(self.instance, let, reporter.evaluate(let))

    def _parameter(self, parameter: Parameter) -> Values:
        """With its default filled in. Without one, it has only the rows that were given."""
        instance, stored = self.instance, self.instance.parameters[parameter]
        values, rows, size = stored.values, stored.rows, instance.domain(parameter).size
        if (
            rows is not None
            and parameter.default
            and not isinstance(parameter.default, ValueTable | ValueList)
        ):
            check_size(size, parameter.span)
            values, absent = np.empty(size, values.dtype), np.delete(np.arange(size), rows)
            values[rows], values[absent] = (
                stored.values,
                lookup.defaults(Evaluator(instance), parameter, absent),
            )
            rows = None
        # A copy, so that changing it does not change the problem.
        cells = (
            np.array(instance.labels.given(values), object) if parameter.kind is Kind.KEY else values.copy()
        )
        if rows is None:
            return Values.of(instance, parameter, cells)
        order = np.argsort(rows)
        return Values.of(instance, parameter, cells[order], rows[order])


def _no_worst_case(_: object) -> NoReturn:
    raise AssertionError("what depends on an uncertain value is refused before it is read")
