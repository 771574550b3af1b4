"""Adding calls and literals to a statement's graph, under guards. All of the grounder works through this."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from optc.compiler.arrays import Floats, Growing, Ints, Mask, every, first_true
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.arrays.numerics import is_whole
from optc.compiler.atoms.atom import Atom
from optc.compiler.ground.columns import Columns
from optc.compiler.ground.graph import Graph, Implication
from optc.compiler.ground.uncertain_values import UncertainValues, misused_chance, not_affine
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.frame import Cursor, Frame
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls, Operator
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.diagnostics import Source, Span

_WHOLE_IF_ARGUMENTS_ARE = (Operator.BINARY, Operator.SELECT, Operator.CONFINED, Operator.PLACE)


# A frame carries, like one more index, its guard: the literal under which each of its rows is in force.
GUARD = e.Index("", Span(Source("", ""), 0, 0))


def guards_of(frame: Frame) -> Ints:
    """The literal under which each row of the frame is in force."""
    return frame.keys(GUARD) if GUARD in frame.indices else lit.always(frame.size)


def guarded(frame: Frame, literals: Ints) -> Frame:
    """The same rows, under these guards."""
    if GUARD not in frame.indices and (literals == lit.ALWAYS).all():
        return frame
    return frame.take(np.arange(frame.size), {GUARD: (Cursor(KeyTable([literals])), 0)})


@dataclass(eq=False, repr=False)
class GraphBuilder(ABC):
    """The graph of one statement so far, and which of its columns can only be integers."""

    evaluator: Evaluator
    columns: Columns
    integer: Mask
    uncertain: UncertainValues

    def __post_init__(self) -> None:
        self.graph, self._whole = Graph(self.columns.width), Growing(self.integer)
        # Guards, each with the number of an `uncertain` value that a row under it depends on.
        self.exposed: list[tuple[Ints, Ints]] = []

    @abstractmethod
    def number(self, expr: Expr, frame: Frame) -> Affine:
        """An expression's value for each row of the frame, over the variables and the graph's nodes."""

    def call(
        self, function: Atom | Operator, calls: Calls, expr: Expr, frame: Frame, **details: Any
    ) -> Affine:
        """The value of one call for each row of the frame. An atom's arguments are confined to its domain."""
        if isinstance(function, Atom) and function.is_partial:
            lower, upper = (np.full(calls.arguments.size, end) for end in function.domain)
            inner = frame.take(calls.groups)
            calls = calls.with_arguments(
                self.confine(calls.arguments, lower, upper, expr, inner, pole=function.pole)
            )
        if isinstance(function, Atom) and function.definition:

            def call(function: Atom | Operator, calls: Calls, rows: Ints | None = None) -> Affine:
                return self.call(function, calls, expr, frame if rows is None else frame.take(rows))

            return function.definition(call, calls)
        assert calls.size == frame.size, "a definition must say which outer call each of its own belongs to"
        calls = self.checked_calls(calls, expr, frame)
        whole = every(
            calls.groups, self.is_whole(calls.arguments) & is_whole(calls.arguments.constant), calls.size
        )
        whole &= _is_integral(function, calls)
        self._whole.append(whole, calls.size)
        return self.graph.append(function, calls, guards_of(frame), expr, whole=whole, **details)

    def checked_calls(self, calls: Calls, expr: Expr, frame: Frame) -> Calls:
        """The calls, merged. Their arguments must be finite and certain."""
        calls = calls.merged()
        self.check_finite(calls.arguments, expr, frame, calls.groups, constants=True)
        self._check_certain(calls.arguments, expr)
        return calls

    def new_literals(self, size: int, expr: Expr, free_choice: Mask | bool = False) -> Ints:
        """Literals of new binaries. One that is a `free_choice` stands for an alternative when false, too."""
        calls = Calls.of(Affine.zeros(size), weights=[np.multiply(free_choice, 1.0)])
        return lit.on(self.call(Operator.BINARY, calls, expr, Frame(size)).columns)

    def gather(self, expr: e.Aggregate | e.Arrangement, frame: Frame) -> Calls:
        """The items of an aggregate, as one call for each row of the frame."""
        inner, groups = self.evaluator.expand(expr.domain, frame)
        values = Affine.interleaved([self.number(item, inner) for item in expr.items])
        return Calls.grouped(values, np.repeat(groups, len(expr.items)), frame.size)

    def is_whole(self, rows: Affine) -> Mask:
        """Where the terms, without the constant, can only add up to an integer."""
        return every(rows.rows, self._whole.values[rows.columns] & is_whole(rows.coefficients), rows.size)

    def check_finite(
        self, rows: Affine, expr: Expr, frame: Frame, groups: Ints | None = None, *, constants: bool = False
    ) -> None:
        """Refuses an infinite coefficient or a NaN, and with `constants` an infinite constant too."""
        if (term := first_true(~np.isfinite(rows.coefficients))) is not None:
            row, fault = int(rows.rows[term]), "multiplies a variable by an infinite number"
        elif (bad := ~np.isfinite(rows.constant) if constants else np.isnan(rows.constant)).any():
            row, fault = int(bad.argmax()), "has no finite value"
        else:
            return
        row = row if groups is None else int(groups[row])
        hint = "leave out the infinite values with `if`"
        raise self.evaluator.fault(f"{expr.span.quoted()} {fault}", expr, frame, row, hint)

    def confine(
        self, argument: Affine, lower: Floats, upper: Floats, expr: Expr, frame: Frame, *, pole: bool = False
    ) -> Affine:
        """Holds the argument in a function's domain while that is in force, and lets it go otherwise."""
        argument, guards = argument.merged(), guards_of(frame)
        self._check_certain(argument, expr)
        for limit, rule in (
            (lower, Implication(argument - lower, ">=", guards, expr, confines=True)),
            (upper, Implication(argument - upper, "<=", guards, expr, confines=True)),
        ):
            if np.isfinite(limit).any():
                self.graph.steps.append(rule.take(np.isfinite(limit)))
        if (guards == lit.ALWAYS).all():
            return argument
        return self.call(Operator.CONFINED, Calls.of(argument), expr, frame, limits=(lower, upper), pole=pole)

    def _check_certain(self, arguments: Affine, expr: Expr) -> None:
        """Refuses uncertain and normal values, and probabilities of them, inside a function."""
        if self.graph.is_call(arguments.columns, Operator.SCALED).any():
            raise not_affine(expr)
        if self.graph.is_call(arguments.columns, Operator.CHANCE).any():
            raise misused_chance(expr)


def _is_integral(function: Atom | Operator, calls: Calls) -> Mask | bool:
    if isinstance(function, Atom):
        return function.integral(calls) if function.integral else False
    if function is Operator.MONOMIAL:
        return every(calls.groups, is_whole(calls.weights) & (calls.weights >= 0), calls.size)
    return function in _WHOLE_IF_ARGUMENTS_ARE
