"""The rows, cones and columns of one statement, in the forms that a target accepts."""

from __future__ import annotations

from typing import Literal

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, joined
from optc.compiler.ground import literals as sw
from optc.compiler.ground.graph import Calls, Place
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Cone, Sense
from optc.compiler.ir.targets import Encodings, NotAccepted, Target
from optc.compiler.rewrites.findings import BigM, Finding, Findings
from optc.compiler.rewrites.hull import Hull
from optc.compiler.rewrites.output import Output
from optc.compiler.rewrites.polarity import ABOVE, BELOW, EXACT, Polarities
from optc.compiler.rewrites.space import Space
from optc.dsl.diagnostics import Diagnostic

# Past this many times a row's coefficients, an integrality tolerance of 1e-6 lets a whole unit through.
LARGE_BIG_M = 1e6

_SENSES: dict[int, Sense] = {ABOVE: ">=", BELOW: "<=", EXACT: "=="}
_WHO_TAKES = {
    Cone.SECOND_ORDER: "solve with Clarabel or SCIP, or compile to scip, mosek, pyomo or cbf",
    Cone.SEMIDEFINITE: "solve with `--solver clarabel` (with integers, `--method outer-approximation`), "
    "or compile to mosek or cbf",
}


class Writer:
    def __init__(
        self, space: Space, output: Output, target: Target, encodings: Encodings, findings: Findings
    ) -> None:
        self.space, self.output, self.target, self.encodings = space, output, target, encodings
        self.needs, self.findings = Polarities(space), findings
        self._hull = Hull(space, output) if encodings.logic == "hull" else None

    def found(self, construct: str, became: str, count: int | np.integer, cause: str = "") -> None:
        if count:
            finding = Finding(self.output.origin, self.space.expr, construct, became, int(count), cause)
            self.findings.constructs.append(finding)

    def refusal(self, problem: str, hint: str, label: str = "") -> NotAccepted:
        message = f"{self.target.name} cannot take `{self.output.origin.name}`: {problem}"
        return NotAccepted(Diagnostic(message, self.space.expr.span, label, hint))

    def not_convex(self, construct: str, count: int | np.integer, cause: str) -> None:
        if count and not self.target.nonlinear:
            hint = "SCIP solves such a model as written: use `--solver scip`, or compile to scip or pyomo"
            raise self.refusal(f"{self.space.expr.span.quoted()} is not convex here", hint, cause)
        self.found(construct, "nonlinear rows, for a global solve", count, cause)

    def state(self, body: Affine, sense: Sense, role: str, place: Place | None = None) -> None:
        """Adds `body sense 0`, and passes on what that needs of its nodes."""
        body = body.merged()
        self.needs.add(body, {"<=": ABOVE, ">=": BELOW, "==": EXACT}[sense])
        self.output.rows(body, sense, role, place)

    def define(self, nodes: Affine, values: Affine, needs: Ints, role: str) -> None:
        """Holds each node to its value, on the sides that it needs."""
        for need, sense in _SENSES.items():
            if (chosen := needs == need).any():
                self.needs.add(values.take(chosen), need)
                self.output.rows((nodes - values).take(chosen).merged(), sense, role)

    def when(
        self,
        switches: Ints,
        body: Affine,
        role: str,
        excess: Affine | None = None,
        place: Place | None = None,
    ) -> None:
        """Adds `body <= 0` wherever the switch is on. While it is off, the body is at most `excess`."""
        body = body.merged()
        self.needs.add(body, ABOVE, switches)
        certain = switches == sw.ALWAYS
        self.output.rows(body.take(certain), "<=", role, place and place.take(certain))
        excess = body if excess is None else excess.merged()
        big = self.space.span(excess)[1]
        left = (switches >= 0) & ((big > 0) | (excess is not body))
        place = place and Place(place.rows, place.part, rate=0.0)

        logical = self.space.is_of_binaries(body) | (body.counts == 0)
        choice = self.encodings.logic
        if self._hull and (hull := left & ~logical & self._hull.is_possible(body)).any():
            self.output.rows(
                self._hull.on_side(body.take(hull), switches[hull]), "<=", role, place and place.take(hull)
            )
            self.found("conditional row", "convex hull", hull.sum())
            left &= ~hull
        if choice == "indicator" and not self.target.indicators and (left & ~logical).any():
            raise self.refusal("it has no indicator constraints", "leave the encoding of logic to optc")
        if self.target.indicators and choice != "big-m":
            largest = np.zeros(body.size)
            np.maximum.at(largest, body.rows, np.abs(body.coefficients))
            native = left & ~logical & ((big > LARGE_BIG_M * largest) | (choice == "indicator"))
            self.output.indicators(switches[native], body.take(native), role)
            self.found("conditional row", "indicator constraint", native.sum())
            left &= ~native
        if left.any():
            self._record_big_m(excess, big, left & ~logical)
            self.found("logic on binaries", "linear row", (left & logical).sum())
            relaxed = body.take(left) - sw.value_of(sw.opposite(switches[left])) * big[left]
            self.output.rows(relaxed.merged(), "<=", role, place and place.take(left))

    def _record_big_m(self, excess: Affine, big: Floats, chosen: Mask) -> None:
        if not chosen.any():
            return
        widest = excess.take(np.array([np.where(chosen, big, -np.inf).argmax()]))
        if np.isinf(big[chosen].max()):
            missing = self.space.missing_bound(widest)
            hint = "declare a bound that the answer will respect"
            hint += "" if self.target.indicators else ", or use SCIP, whose indicator constraints need none"
            raise self.refusal(f"it needs a big-M, and {missing}", hint)
        sizes = np.abs(big[chosen])
        source = self.space.bounds_behind(widest)
        self.findings.big_ms.append(
            BigM(self.output.origin, self.space.expr, len(sizes), sizes.min(), sizes.max(), source)
        )
        self.found("conditional row", "big-M row", len(sizes))

    def has(self, cone: Cone) -> bool:
        return cone in self.target.cones or (cone is Cone.ROTATED and Cone.SECOND_ORDER in self.target.cones)

    def cones(
        self, cone: Cone, entries: Calls, guards: Ints | None = None, weights: Floats | None = None
    ) -> None:
        """Adds a cone for each call. The caller says what the entries need."""
        if entries.size == 0:
            return
        if not self.has(cone):
            article = "an" if cone is Cone.EXPONENTIAL else "a"
            problem = f"{self.space.expr.span.quoted()} needs {article} {cone.value} cone"
            raise self.refusal(problem, _WHO_TAKES.get(cone, _WHO_TAKES[Cone.SECOND_ORDER]))
        entries = entries.with_arguments(entries.arguments.merged())
        if self._hull and guards is not None:
            entries = self._hull.perspective(entries, guards)
        if cone not in self.target.cones:
            cone, entries = Cone.SECOND_ORDER, _unrotated(entries)
        values = entries.arguments
        if self.target.plain_cone_entries:
            lower = np.full(values.size, -np.inf)
            lower[entries.starts[:-1]] = 0
            values = self.copies(values, "entry", lower)
        self.output.cones(cone, values, entries.starts, weights)

    def copies(self, values: Affine, role: str, lower: Floats | float = -np.inf) -> Affine:
        columns = self.space.free(role, values.size, lower)
        self.output.rows((columns - values).merged(), "==", f"{role}_is")
        return columns

    def as_columns(self, values: Affine, nonnegative: Mask) -> Ints:
        """A column equal to each value, which its own bound keeps from below 0 where that is asked."""
        plain = (values.counts == 1) & (values.constant == 0)
        columns = np.full(values.size, -1)
        own = values.take(plain)
        declared = np.append(self.space.formulation.lower, -np.inf)[np.minimum(own.columns, self.space.width)]
        plain[plain] = usable = (own.coefficients == 1) & (~nonnegative[plain] | (declared >= 0))
        columns[plain] = own.columns[usable]
        columns[~plain] = self.copies(
            values.take(~plain), "operand", np.where(nonnegative[~plain], 0, -np.inf)
        ).columns
        return columns

    def nonlinear(
        self,
        function: Literal["monomial", "exp", "log", "xlogx"],
        nodes: Ints,
        needs: Ints,
        calls: Calls,
        nonnegative: Mask,
    ) -> None:
        columns = self.as_columns(calls.arguments, nonnegative)
        for need, sense in _SENSES.items():
            if (chosen := needs == need).any():
                taken = calls.with_arguments(Affine.of_columns(columns)).take(chosen)
                self.output.nonlinear(function, nodes[chosen], sense, taken)


def _unrotated(entries: Calls) -> Calls:
    first, second, half = entries.argument(0), entries.argument(1), np.sqrt(0.5)
    rest = np.ones(entries.arguments.size, dtype=bool)
    rest[joined([entries.starts[:-1], entries.starts[:-1] + 1], np.int64)] = False
    turned = Calls.of(((first + second) * half).merged(), ((first - second) * half).merged())
    return turned.extended(entries.keeping(rest))
