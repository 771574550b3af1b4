"""Giving each declaration its domain and, if it is data, its checked value."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from optc.compiler.arrays import Ints, first_true
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.arrays.labels import quoted, subscripted
from optc.compiler.data.tables import Data, Table
from optc.compiler.incremental import Revision
from optc.compiler.instance import domains, sets
from optc.compiler.instance.collecting import collect
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.frame import Frame, unit
from optc.compiler.instance.literals import written
from optc.compiler.instance.numerics import shown
from optc.compiler.instance.outside import why_not_member, why_outside
from optc.compiler.instance.sizes import check_size
from optc.compiler.instance.state import AlreadyReported, Instance, NoData, Stored, key_indices
from optc.compiler.instance.validation import check_values, likewise
from optc.dsl.ast import expressions as e
from optc.dsl.ast.model import Check, Declaration, Let, Model, Parameter, Scenarios, Set
from optc.dsl.diagnostics import Diagnostic, ModelError, error

_LARGEST_SPARSE_DOMAIN = 2**62


class Faults:
    """Gathers errors declaration by declaration, so that one run reports many."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.errors: list[ModelError] = []

    @contextmanager
    def noted(self, declaration: Declaration) -> Iterator[None]:
        try:
            with np.errstate(all="ignore"):
                yield
        except (ModelError, AlreadyReported) as problem:
            self._instance.failed.add(declaration)
            if isinstance(problem, ModelError):
                self.errors.append(problem)

    def raise_any(self, *, data_expected: bool = True) -> None:
        kept = [problem for problem in self.errors if data_expected or not isinstance(problem, NoData)]
        # A missing value is met by every statement that uses it; once is enough.
        unique = {found.message: found for problem in reversed(kept) for found in problem.diagnostics}
        ordered = [
            found for problem in kept for found in problem.diagnostics if unique[found.message] is found
        ]
        if ordered:
            raise ModelError(*ordered)


def instantiate(model: Model, data: Data, revision: Revision | None = None) -> tuple[Instance, Faults]:
    instance = Instance(model, data.labels, [*model.warnings, *data.warnings])
    evaluator, faults = Evaluator(instance), Faults(instance)
    for declaration in model.declarations:
        if revision and revision.carries(declaration, data, instance):
            continue
        with faults.noted(declaration):
            domain = instance.domains[declaration] = domains.declared(evaluator, declaration)
            if not _is_sparse(declaration) or domain.size > _LARGEST_SPARSE_DOMAIN:
                check_size(domain.size, declaration.span)
            match declaration:
                case Set():
                    instance.sets[declaration] = _set(evaluator, declaration, data)
                    if revision:
                        revision.compare(declaration, instance)
                case Parameter():
                    instance.parameters[declaration] = _parameter(evaluator, declaration, data)
                case Scenarios():
                    _scenarios(evaluator, declaration)
                case Check():
                    _check(evaluator, declaration)
    return instance, faults


def _is_sparse(declaration: Declaration) -> bool:
    """Whether only the entries that are given or used are ever made."""
    if isinstance(declaration, Parameter):
        return declaration.value is None and not isinstance(declaration.default, e.ValueList)
    return isinstance(declaration, Let)


def _set(evaluator: Evaluator, declaration: Set, data: Data) -> KeyTable:
    instance = evaluator.instance
    given = data.sets.get(declaration.name)
    formula = None if given else declaration.value or declaration.default
    if formula and formula.width and not declaration.domain and not declaration.within:
        return sets.constant(evaluator, formula)
    if formula:
        rows, columns = sets.listing(evaluator, formula, instance.frame(declaration), declaration.width)
    elif given := given or collect(declaration, instance.model, data):
        rows = _rows(evaluator, declaration, given)
        columns = list(given.keys[len(declaration.indices) :])
    else:
        hint = "give its members with `-d FILE`, or define it with `=`"
        raise NoData(
            Diagnostic(f"there is no data for the set `{declaration.name}`", declaration.span, "", hint)
        )

    if declaration.within:
        frame = instance.frame(declaration, rows)
        wrong = ~sets.contains(evaluator, declaration.within, columns, frame)
        if (at := first_true(wrong)) is not None:
            codes = [int(column[at]) for column in columns]
            reason, hint = why_not_member(evaluator, declaration.within, codes, frame.take(np.array([at])))
            member = sets.shown_member([instance.labels.key(code) for code in codes])
            message = f"`{instance.name(declaration, rows[at])}` cannot hold {member}: {reason}"
            place = given.place(at) if given else ""
            raise error(message + likewise(wrong.sum() - 1), declaration.within.span, hint=hint, place=place)
    if not declaration.domain:
        return KeyTable(columns)
    return KeyTable([rows, *columns]).take(np.argsort(rows, kind="stable"))


def _rows(evaluator: Evaluator, declaration: Declaration, table: Table) -> Ints:
    """The row of the domain that each row of the data is for; -1 in a scenario of probability 0."""
    instance = evaluator.instance
    keys = table.keys[: len(key_indices(declaration))]
    rows = instance.domain(declaration).find(keys, table.size)
    wrong = rows < 0
    if declaration.scenario and instance.scenarios and wrong.any():
        members = instance.model.all(Scenarios)[0].members
        is_scenario = sets.contains(evaluator, members, keys[:1], Frame(table.size))
        wrong &= ~is_scenario | instance.scenarios.holds(keys[:1], table.size)
    if (at := first_true(wrong)) is None:
        return rows
    codes = [int(column[at]) for column in keys]
    if declaration.scenario and not is_scenario[at]:
        reason, hint = why_not_member(evaluator, members, codes[:1], unit())
    else:
        reason, hint = why_outside(evaluator, declaration, codes[len(codes) - len(declaration.indices) :])
    entry = subscripted(declaration.name, map(instance.labels.key, codes))
    message = f"`{entry}` is outside the domain of `{declaration.name}`: {reason}{likewise(wrong.sum() - 1)}"
    raise error(message, declaration.span, hint=hint, place=table.place(at))


def _parameter(evaluator: Evaluator, parameter: Parameter, data: Data) -> Stored:
    formula = parameter.value or parameter.default
    tables = data.parameters.get(parameter.name, [])
    if default := data.defaults.get(parameter.name):
        tables = [_everywhere(default, evaluator.instance.domain(parameter), parameter), *tables]
    elif isinstance(formula, e.ValueTable | e.ValueList):
        tables = [written(evaluator, parameter, formula), *tables]
    elif parameter.value:
        frame = evaluator.instance.frame(parameter)
        values = evaluator.as_kind(parameter.kind, parameter.value, frame)
        check_values(evaluator, parameter, values, np.arange(frame.size))
        return Stored(values)

    # The last table first, since it overrides the others. An empty cell overrides nothing.
    all_rows = np.empty(0, np.int64)
    all_values = np.empty(0, np.int64 if parameter.kind is e.Kind.KEY else np.float64)
    blanks = []
    for table in reversed(tables):
        assert table.values is not None
        rows = _rows(evaluator, parameter, table)
        counts = rows >= 0
        if len(all_rows):
            counts &= Grouping([all_rows], len(all_rows)).find([rows], table.size) < 0
        if table.blank is not None and table.blank.any():
            blanks.append((np.where(table.blank, rows, -1), table.place))
            counts &= ~table.blank
        kept = np.flatnonzero(counts)
        rows, values = (rows, table.values) if len(kept) == table.size else (rows[kept], table.values[kept])
        check_values(evaluator, parameter, values, rows, _placing(table, kept))
        all_rows, all_values = np.concatenate([all_rows, rows]), np.concatenate([all_values, values])
    if len(all_rows) < evaluator.instance.domain(parameter).size:
        return Stored(all_values, all_rows, tuple(blanks))
    complete = np.empty_like(all_values)
    complete[all_rows] = all_values
    return Stored(complete)


def _everywhere(default: Table, domain: KeyTable, parameter: Parameter) -> Table:
    """The data's own default, as a value for every key."""
    assert default.values is not None
    check_size(domain.size, parameter.span)
    values = default.values.repeat(domain.size)
    return Table(tuple(domain.columns()), domain.size, lambda _: default.place(0), values)


def _placing(table: Table, rows: Ints) -> Callable[[int], str]:
    return lambda at: table.place(int(rows[at]))


def _scenarios(evaluator: Evaluator, declaration: Scenarios) -> None:
    table = sets.constant(evaluator, declaration.members)
    if table.size == 0:
        raise error(f"there are no scenarios: {declaration.members.span.quoted()} is empty", declaration.span)
    weights = np.ones(table.size)
    if formula := declaration.probability:
        weights = evaluator.number(formula, Frame.over(table, [declaration.index]))
        if (row := first_true(weights < 0)) is not None:
            key = quoted(evaluator.labels.key(table.row(row)[0]))
            raise error(f"scenario {key} has the negative probability {shown(weights[row])}", formula.span)
        if not abs(weights.sum() - 1) <= 1e-4 + 1e-12:
            raise error(f"the probabilities sum to {shown(weights.sum())}, not to 1", formula.span)
    likely = np.flatnonzero(weights)
    evaluator.instance.scenarios = table if len(likely) == table.size else table.take(likely)
    evaluator.instance.probabilities = weights[likely] / weights.sum()


def _check(evaluator: Evaluator, check: Check) -> None:
    frame = evaluator.instance.frame(check)
    fails = ~evaluator.truth(check.body, frame)
    if (row := first_true(fails)) is None:
        return
    facts = []
    if isinstance(check.body, e.Compare):
        at = frame.take(np.array([row]))
        for operand in check.body.operands:
            if not isinstance(operand, e.Number | e.Text):
                value = evaluator.value(operand, at)[0]
                text = quoted(evaluator.labels.key(value)) if operand.kind is e.Kind.KEY else shown(value)
                facts.append(f"{operand.span.quoted(40)} is {text}")
    message = f"the check `{evaluator.instance.name(check, row)}` fails{likewise(fails.sum() - 1)}"
    raise error(message, check.body.span, label=", ".join(facts), hint=check.description)
