"""The rows, cones and columns of one statement, in the forms that a target accepts."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, every, places_in_groups
from optc.compiler.atoms.atom import Atom
from optc.compiler.ground.graph import Place
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls
from optc.compiler.ir.program import Cone, Cones, NonlinearFunction, NonlinearRows, Sense
from optc.compiler.ir.uses import EPIGRAPH, GRAPH, HYPOGRAPH, Uses
from optc.compiler.rewrites import big_m, indicators, monomials
from optc.compiler.rewrites.context import RewriteContext
from optc.compiler.rewrites.hull import Hull
from optc.compiler.tolerances import INTEGRALITY

_SENSES: dict[int, Sense] = {EPIGRAPH: ">=", HYPOGRAPH: "<=", GRAPH: "=="}


class Writer(RewriteContext):
    """What atoms and rewrites state their forms with. It picks the encoding that suits the target."""

    @cached_property
    def _hull(self) -> Hull | None:
        return Hull(self.graph, self.output) if self.encodings.logic == "hull" else None

    def free(
        self, role: str, size: int, lower: Floats | float = -np.inf, upper: Floats | float = np.inf
    ) -> Affine:
        """New continuous columns."""
        return self.graph.free(role, size, lower, upper)

    def binaries(self, role: str, size: int) -> Affine:
        """New binary columns."""
        return self.graph.free(role, size, 0.0, 1.0, True)

    def call(self, atom: Atom, calls: Calls) -> Affine:
        """The value of each call of an atom that has a cone form."""
        return self.graph.call(atom, calls)

    def monomial(self, calls: Calls, *, simplify: bool = True) -> Affine:
        """The product of each call's arguments, each to the power of its weight."""
        return (monomials.monomial if simplify else monomials.as_written)(self.graph, calls)

    def state(self, body: Affine, sense: Sense, role: str, place: Place | None = None) -> None:
        """Adds `body sense 0`, and gives its nodes their polarity."""
        body = body.merged()
        self.polarities.add(body, {"<=": EPIGRAPH, ">=": HYPOGRAPH, "==": GRAPH}[sense])
        self.output.rows(body, sense, role, place)

    def define(self, uses: Uses, values: Affine, role: str) -> None:
        """Holds each column to its value, on the sides that its polarity asks for."""
        for polarity, sense in _SENSES.items():
            if (chosen := uses.polarity == polarity).any():
                self.polarities.add(values.take(chosen), polarity)
                self.output.rows((uses.values - values).take(chosen).merged(), sense, role)

    def when(
        self,
        literals: Ints,
        body: Affine,
        role: str,
        excess: Affine | None = None,
        place: Place | None = None,
    ) -> None:
        """Adds `body <= 0` wherever the literal is true. Elsewhere the body is at most `excess`.

        Each row becomes a convex hull, an indicator constraint or a big-M row: the first that applies.
        """
        body = body.merged()
        self.polarities.add(body, EPIGRAPH, literals)
        certain = literals == lit.ALWAYS
        self.output.rows(body.take(certain), "<=", role, place and place.take(certain))
        excess = body if excess is None else excess.merged()
        big = self.graph.bounds(excess)[1]
        pending = (literals >= 0) & ((big > 0) | (excess is not body))
        place = place and Place(place.rows, place.part, rate=0.0)
        # Over binaries alone, the big-M row is plain logic, and no other encoding is better.
        logical = pending & (self.graph.is_of_binaries(body) | (body.counts == 0))
        pending &= ~logical
        if self._hull and (hull := pending & self._hull.is_possible(body)).any():
            self.output.rows(
                self._hull.on_side(body.take(hull), literals[hull]), "<=", role, place and place.take(hull)
            )
            self.found("conditional row", "convex hull", hull.sum())
            pending &= ~hull
        pending[pending] = ~indicators.encode(self, literals[pending], body.take(pending), big[pending], role)
        big_m.report(self, excess.take(pending), big[pending])
        self.found("logic on binaries", "linear row", logical.sum())
        if (rest := pending | logical).any():
            relaxed = big_m.relax(body.take(rest), literals[rest], big[rest])
            self.output.rows(relaxed, "<=", role, place and place.take(rest))

    def has(self, cone: Cone) -> bool:
        """Whether the target takes this cone, or one that it can be turned into."""
        return cone in self.target.cones or (cone is Cone.ROTATED and Cone.SECOND_ORDER in self.target.cones)

    def cones(
        self, cone: Cone, entries: Calls, guards: Ints | None = None, weights: Floats | None = None
    ) -> None:
        """Adds a cone for each call. The caller says what the entries need."""
        if entries.size == 0:
            return
        if not self.has(cone):
            article = "an" if cone is Cone.EXPONENTIAL else "a"
            problem = f"{self.graph.expr.span.quoted()} needs {article} {cone.value} cone"
            hint = "solve with Clarabel or SCIP, or compile to scip, mosek, pyomo or cbf"
            if cone is Cone.SEMIDEFINITE or self.target.nonlinear:
                hint = "solve with `--solver clarabel` (with integers, `--method outer-approximation`), "
                hint += "or compile to mosek or cbf"
            raise self.refusal(problem, hint)
        entries = entries.merged()
        if self._hull and guards is not None:
            entries = self._hull.perspective(entries, guards)
        if cone not in self.target.cones:
            cone, entries = Cone.SECOND_ORDER, _as_second_order(entries)
        values = entries.arguments
        if self.target.plain_cone_entries:
            lower = np.full(values.size, -np.inf)
            lower[entries.starts[:-1]] = 0
            values = self.copies(values, "entry", lower)
        note, starts = f"{cone.value} cones", entries.starts
        self.output.add(
            Cones, "cone", entries.size, note=note, cone=cone, entries=values, starts=starts, weights=weights
        )

    def copies(self, values: Affine, role: str, lower: Floats | float = -np.inf) -> Affine:
        """A new column equal to each value."""
        columns = self.graph.free(role, values.size, lower)
        self.output.rows((columns - values).merged(), "==", f"{role}_is")
        return columns

    def as_columns(self, values: Affine, nonnegative: Mask) -> Ints:
        """A column equal to each value, which its own bound keeps from below 0 where that is asked."""
        plain = (values.counts == 1) & (values.constant == 0)
        columns = np.full(values.size, -1)
        own = values.take(plain)
        declared = np.append(self.graph.formulation.lower, -np.inf)[np.minimum(own.columns, self.graph.width)]
        plain[plain] = usable = (own.coefficients == 1) & (~nonnegative[plain] | (declared >= 0))
        columns[plain] = own.columns[usable]
        columns[~plain] = self.copies(
            values.take(~plain), "operand", np.where(nonnegative[~plain], 0, -np.inf)
        ).columns
        return columns

    def nonlinear(
        self, function: NonlinearFunction, uses: Uses, polarity: Ints | int, nonnegative: Mask | bool
    ) -> None:
        """Adds nonlinear rows. Their arguments get `polarity`, and if `nonnegative` a bound that says so."""
        arguments = uses.calls.arguments
        self.polarities.add(arguments, polarity, uses.guards[uses.calls.groups])
        if function in ("log", "monomial"):
            arguments = self._beside_poles(arguments, (uses.calls.weights < 0) | (function == "log"))
        columns = self.as_columns(arguments, np.broadcast_to(nonnegative, arguments.size))
        calls = uses.calls.with_arguments(Affine.of_columns(columns))
        for side, sense in _SENSES.items():
            if (chosen := uses.polarity == side).any():
                taken = calls.take(chosen)
                self.output.add(
                    NonlinearRows,
                    function,
                    taken.size,
                    function=function,
                    results=uses.columns[chosen],
                    sense=sense,
                    arguments=taken.arguments.columns,
                    starts=taken.starts,
                    exponents=taken.weights if function == "monomial" else None,
                )

    def _beside_poles(self, arguments: Affine, poles: Mask) -> Affine:
        """With δ + (1 − δ) y for an integer y that may be 0, as in y exp(x / y): SCIP takes no limits."""
        poles = poles & every(arguments.rows, self.graph.integer[arguments.columns], arguments.size)
        poles[poles] = self.graph.bounds(arguments.take(poles), poles=True)[0] == 0
        shifts = np.where(poles, INTEGRALITY, 0)
        return arguments * (1 - shifts) + shifts


def _as_second_order(entries: Calls) -> Calls:
    first, second, half = entries.argument(0), entries.argument(1), np.sqrt(0.5)
    rotated = Calls.of(((first + second) * half).merged(), ((first - second) * half).merged())
    return rotated.extended(entries.keeping(places_in_groups(entries.groups, entries.size) >= 2))
