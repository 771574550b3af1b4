"""Giving each declaration its domain and, if it is data, its checked value."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Protocol
from weakref import WeakKeyDictionary

import numpy as np

from optc.compiler.arrays import Ints, first_true
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.arrays.labels import quoted, quoted_member, subscripted
from optc.compiler.arrays.numerics import shown
from optc.compiler.data.collecting import collect_members
from optc.compiler.data.former import differs, needed_for, shaping, takes_table
from optc.compiler.data.names import and_others
from optc.compiler.data.tables import Data, Table
from optc.compiler.instance import domains, sets
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.frame import Frame, unit
from optc.compiler.instance.literals import literal_table
from optc.compiler.instance.narrowing import Narrowing, Outlining
from optc.compiler.instance.sizes import check_size
from optc.compiler.instance.state import Instance, NoData, Stored, key_indices
from optc.compiler.instance.validation import check_values, shown_value, why_not_member, why_outside
from optc.compiler.tolerances import ROUNDING
from optc.dsl.ast import expressions as e
from optc.dsl.ast.model import Check, Declaration, Let, Model, Parameter, Scenarios, Set
from optc.dsl.diagnostics import AlreadyReported, Diagnostic, ModelError, error

_LARGEST_SPARSE_DOMAIN = 2**62
# Probabilities are often rounded, as in 0.3333.
_PROBABILITY_SLACK = 1e-4

_OUTLINES: WeakKeyDictionary[Data, Instance] = WeakKeyDictionary()


class Reuse(Protocol):
    """What can be kept from an earlier instance of the same model."""

    def carries(self, declaration: Declaration, data: Data, instance: Instance) -> bool:
        """Copies the declaration into `instance` if it is unchanged, and says whether it did."""

    def compare(self, declaration: Set, instance: Instance) -> None:
        """Is told of each set that was evaluated again, which may have come out the same."""


class Faults:
    """Gathers errors declaration by declaration, so that one run reports many."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.errors: list[ModelError] = []

    @contextmanager
    def noted(self, declaration: Declaration) -> Iterator[None]:
        """An error inside ends the block, is kept, and marks the declaration as failed."""
        try:
            with np.errstate(all="ignore"):
                yield
        except (ModelError, AlreadyReported) as problem:
            self._instance.failed.add(declaration)
            if isinstance(problem, ModelError):
                self.errors.append(problem)

    def raise_any(self, *, data_expected: bool = True) -> None:
        """Raises what was gathered as one error. Missing data counts only if `data_expected`."""
        # A missing value is met by every statement that uses it; once is enough.
        unique: dict[str, Diagnostic] = {}
        for problem in self.errors:
            if data_expected or not isinstance(problem, NoData):
                for found in problem.diagnostics:
                    unique.setdefault(found.message, found)
        if unique:
            raise ModelError(*unique.values())


def instantiate(model: Model, data: Data, revision: Reuse | None = None) -> tuple[Instance, Faults]:
    """Evaluates every domain, set, parameter and check, in order. Errors are gathered, not raised."""
    return _evaluate(model, model.declarations, data, Narrowing(data, partial(_outline, model)), revision)


def left_out(model: Model, data: Data, base: Data | None = None) -> list[Diagnostic]:
    """A warning that counts the values for removed members; of data laid over a `base`, only what is new."""
    if not data.former:
        return []
    wanted = list(filter(takes_table, model.declarations))
    if base and base.former == data.former:
        wanted = [each for each in wanted if differs(each.name, base, data)]
    narrowing = Narrowing(data, partial(_outline, model))
    _evaluate(model, needed_for(model, [*wanted, *model.all(Scenarios)]), data, narrowing)
    return narrowing.warnings()


def _outline(model: Model, former: Data) -> Instance:
    """The sets of former data. They include scenarios of probability 0."""
    if former not in _OUTLINES:
        instance, faults = _evaluate(
            model, shaping(model), former, Outlining(former, partial(_outline, model))
        )
        for declaration in model.all(Scenarios):
            with faults.noted(declaration):
                instance.scenarios = sets.constant(Evaluator(instance), declaration.members)
        _OUTLINES[former] = instance
    return _OUTLINES[former]


def _evaluate(
    model: Model,
    declarations: Sequence[Declaration],
    data: Data,
    narrowing: Narrowing,
    revision: Reuse | None = None,
) -> tuple[Instance, Faults]:
    instance = Instance(model, data.labels, [*model.warnings, *data.warnings])
    evaluator, faults = Evaluator(instance), Faults(instance)
    for declaration in declarations:
        if revision and revision.carries(declaration, data, instance):
            continue
        with faults.noted(declaration):
            domain = instance.domains[declaration] = domains.declared_keys(evaluator, declaration)
            if not _is_sparse(declaration) or domain.size > _LARGEST_SPARSE_DOMAIN:
                check_size(domain.size, declaration.span)
            match declaration:
                case Set():
                    instance.sets[declaration] = _set_members(evaluator, declaration, data, narrowing)
                    if revision:
                        revision.compare(declaration, instance)
                case Parameter():
                    stored = _parameter_values(evaluator, declaration, data, narrowing)
                    instance.parameters[declaration] = stored
                case Scenarios():
                    _weigh_scenarios(evaluator, declaration)
                case Check():
                    _run_check(evaluator, declaration)
    return instance, faults


def _is_sparse(declaration: Declaration) -> bool:
    """Whether only the entries that are given or used are ever made."""
    if isinstance(declaration, Parameter):
        return declaration.value is None and not isinstance(declaration.default, e.ValueList)
    return isinstance(declaration, Let)


def _set_members(evaluator: Evaluator, declaration: Set, data: Data, narrowing: Narrowing) -> KeyTable:
    instance = evaluator.instance
    given = data.sets.get(declaration.name)
    formula = None if given else declaration.value or declaration.default
    if formula and formula.width and not declaration.domain and not declaration.within:
        return sets.constant(evaluator, formula)
    if formula:
        rows, columns = sets.listing(evaluator, formula, instance.frame(declaration), declaration.width)
    elif given := given or collect_members(declaration, instance.model, data):
        rows = _domain_rows(evaluator, declaration, given, narrowing)
        if (rows < 0).any():
            given, rows = given.take(np.flatnonzero(rows >= 0)), rows[rows >= 0]
        columns = list(given.keys[len(declaration.indices) :])
    else:
        message = f"there is no data for the set `{declaration.name}`"
        hint = "give its members with `-d FILE`, or define it with `=`"
        raise NoData(Diagnostic(message, declaration.span, hint=hint))

    if declaration.within:
        frame = instance.frame(declaration, rows)
        wrong = ~sets.contains(evaluator, declaration.within, columns, frame)
        removed = (
            narrowing.removed(declaration, given, wrong) if given and wrong.any() else np.zeros_like(wrong)
        )
        wrong &= ~removed
        if (at := first_true(wrong)) is not None:
            codes = [int(column[at]) for column in columns]
            reason, hint = why_not_member(evaluator, declaration.within, codes, frame.row(at))
            member = quoted_member([instance.labels.key(code) for code in codes])
            message = f"`{instance.name(declaration, rows[at])}` cannot hold {member}: {reason}"
            message += and_others(wrong.sum() - 1)
            raise error(message, declaration.within.span, hint=hint, place=given.place(at) if given else "")
        if removed.any():
            rows, columns = rows[~removed], [column[~removed] for column in columns]
    if not declaration.domain:
        return KeyTable(columns)
    return KeyTable([rows, *columns]).take(np.argsort(rows, kind="stable"))


def _domain_rows(evaluator: Evaluator, declaration: Declaration, table: Table, narrowing: Narrowing) -> Ints:
    """The row of the domain that each row of the data is for; -1 if it is left out, or of probability 0."""
    instance = evaluator.instance
    keys = table.keys[: len(key_indices(declaration))]
    rows = instance.domain(declaration).find(keys, table.size)
    wrong = rows < 0
    if declaration.scenario and instance.scenarios and wrong.any():
        members = instance.model.all(Scenarios)[0].members
        is_scenario = sets.contains(evaluator, members, keys[:1], Frame(table.size))
        wrong &= ~is_scenario | instance.scenarios.holds(keys[:1], table.size)
    if wrong.any():
        wrong &= ~narrowing.removed(declaration, table, wrong)
    if (at := first_true(wrong)) is None:
        return rows
    codes = [int(column[at]) for column in keys]
    if declaration.scenario and not is_scenario[at]:
        reason, hint = why_not_member(evaluator, members, codes[:1], unit())
    else:
        reason, hint = why_outside(evaluator, declaration, codes[len(codes) - len(declaration.indices) :])
    entry = subscripted(declaration.name, map(instance.labels.key, codes))
    message = f"`{entry}` is outside the domain of `{declaration.name}`: {reason}"
    raise error(message + and_others(wrong.sum() - 1), declaration.span, hint=hint, place=table.place(at))


def _parameter_values(evaluator: Evaluator, parameter: Parameter, data: Data, narrowing: Narrowing) -> Stored:
    instance, formula = evaluator.instance, parameter.value or parameter.default
    tables = data.parameters.get(parameter.name, [])
    if default := data.defaults.get(parameter.name):
        tables = [_default_table(default, instance.domain(parameter), parameter), *tables]
    elif isinstance(formula, e.ValueTable | e.ValueList):
        tables = [literal_table(evaluator, parameter, formula), *tables]
    elif parameter.value:
        frame = instance.frame(parameter)
        values = evaluator.as_kind(parameter.kind, parameter.value, frame)
        check_values(evaluator, parameter, values, np.arange(frame.size))
        return Stored(values)

    # The last table first, since it overrides the others. An empty cell overrides nothing.
    all_rows = np.empty(0, np.int64)
    all_values = np.empty(0, np.int64 if parameter.kind is e.Kind.KEY else np.float64)
    blanks = []
    for table in reversed(tables):
        assert table.values is not None
        rows = _domain_rows(evaluator, parameter, table, narrowing)
        applies = rows >= 0
        if len(all_rows):
            applies &= Grouping([all_rows], len(all_rows)).find([rows], table.size) < 0
        if table.blank is not None and table.blank.any():
            blanks.append((np.where(table.blank, rows, -1), table.place))
            applies &= ~table.blank
        kept = np.flatnonzero(applies)
        rows, values = (rows, table.values) if len(kept) == table.size else (rows[kept], table.values[kept])
        check_values(evaluator, parameter, values, rows, table.place_among(kept))
        all_rows, all_values = np.concatenate([all_rows, rows]), np.concatenate([all_values, values])
    if len(all_rows) < instance.domain(parameter).size:
        return Stored(all_values, all_rows, tuple(blanks))
    complete = np.empty_like(all_values)
    complete[all_rows] = all_values
    return Stored(complete)


def _default_table(default: Table, domain: KeyTable, parameter: Parameter) -> Table:
    """The data's own default, as a value for every key."""
    assert default.values is not None
    check_size(domain.size, parameter.span)
    values = default.values.repeat(domain.size)
    return Table(tuple(domain.columns()), domain.size, lambda _: default.place(0), values)


def _weigh_scenarios(evaluator: Evaluator, declaration: Scenarios) -> None:
    table = sets.constant(evaluator, declaration.members)
    if table.size == 0:
        raise error(f"there are no scenarios: {declaration.members.span.quoted()} is empty", declaration.span)
    weights = np.ones(table.size)
    if formula := declaration.probability:
        weights = evaluator.number(formula, Frame.over(table, [declaration.index]))
        if (row := first_true(weights < 0)) is not None:
            key = quoted(evaluator.labels.key(table.row(row)[0]))
            raise error(f"scenario {key} has the negative probability {shown(weights[row])}", formula.span)
        if not abs(weights.sum() - 1) <= _PROBABILITY_SLACK + ROUNDING:
            raise error(f"the probabilities sum to {shown(weights.sum())}, not to 1", formula.span)
    likely = np.flatnonzero(weights)
    evaluator.instance.scenarios = table if len(likely) == table.size else table.take(likely)
    evaluator.instance.probabilities = weights[likely] / weights.sum()
    evaluator.instance.probability_error = abs(float(weights.sum()) - 1) if formula else 0.0


def _run_check(evaluator: Evaluator, check: Check) -> None:
    frame = evaluator.instance.frame(check)
    fails = ~evaluator.truth(check.body, frame)
    if (row := first_true(fails)) is None:
        return
    facts = []
    for operand in check.body.operands if isinstance(check.body, e.Compare) else ():
        if not isinstance(operand, e.Number | e.Text):
            value = evaluator.value(operand, frame.row(row))[0]
            facts.append(f"{operand.span.quoted(40)} is {shown_value(evaluator, operand.kind, value)}")
    message = f"the check `{evaluator.instance.name(check, row)}` fails{and_others(fails.sum() - 1)}"
    raise error(message, check.body.span, label=", ".join(facts), hint=check.description)
