"""Encoding norms, exponentials and logarithms."""

from __future__ import annotations

from typing import Literal

import numpy as np

from optc.compiler.arrays import every
from optc.compiler.ground.graph import Calls, Function
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Cone
from optc.compiler.rewrites import functions, kinks, monomials
from optc.compiler.rewrites.polarity import ABOVE, BELOW, EXACT, passed_on
from optc.compiler.rewrites.powers import wrong_direction
from optc.compiler.rewrites.uses import Uses
from optc.compiler.rewrites.writer import Writer


def norm(writer: Writer, uses: Uses) -> None:
    single = uses.calls.counts == 1
    kinks.absolute(writer, uses.take(single))
    uses, space = uses.take(~single), writer.space
    convex = uses.needing(ABOVE)
    calls = convex.calls
    low, high = space.span(calls.arguments)
    writer.needs.add(
        calls.arguments, passed_on(np.full(len(low), ABOVE), low >= 0, high <= 0), convex.guards[calls.groups]
    )
    writer.cones(Cone.SECOND_ORDER, Calls.of(convex.values).extended(calls), convex.guards)
    writer.found("norm", "second-order cone", convex.size)
    if (hard := uses.needing(BELOW)).size:
        writer.not_convex("norm", hard.size, wrong_direction("convex", int(hard.needs[0])))
        squares = monomials.power(space, hard.calls.arguments, 2.0).summed(hard.calls.groups, hard.size)
        root = monomials.as_written(space, Calls.of(squares.merged(), weights=[0.5]))
        writer.define(hard.values, root, np.full(hard.size, BELOW), "norm_is")


def exp(writer: Writer, uses: Uses) -> None:
    writer.needs.add(uses.calls.arguments, uses.needs, uses.guards)
    conic = _conic(writer, uses, "exp", ABOVE)
    writer.cones(Cone.EXPONENTIAL, Calls.of(conic.values, _ones(conic), conic.calls.arguments), conic.guards)


def log(writer: Writer, uses: Uses) -> None:
    space, arguments = writer.space, uses.calls.arguments
    exponentials = space.is_call(arguments.columns, Function.EXP) & (arguments.coefficients > 0)
    summed = (
        every(arguments.rows, exponentials, uses.size) & (arguments.constant >= 0) & (uses.needs == ABOVE)
    )
    summed &= arguments.counts > 0
    if summed.any():
        _log_sum_exp(writer, uses.take(summed))
    uses = uses.take(~summed)
    writer.needs.add(uses.calls.arguments, uses.needs, uses.guards)
    conic = _conic(writer, uses, "log", BELOW)
    writer.cones(Cone.EXPONENTIAL, Calls.of(conic.calls.arguments, _ones(conic), conic.values), conic.guards)


def _log_sum_exp(writer: Writer, uses: Uses) -> None:
    """`t >= log(sum(exp(a)))` is `sum(exp(a - t)) <= 1`."""
    sums, space = uses.calls.arguments, writer.space
    offset = sums.constant > 0
    terms = Calls.grouped(
        space.calls(sums.columns).arguments + np.log(sums.coefficients), sums.rows, uses.size
    )
    terms = terms.extended(
        Calls.grouped(Affine.of_constants(np.log(sums.constant[offset])), np.flatnonzero(offset), uses.size)
    )
    shifted = Calls.of((terms.arguments - uses.values.take(terms.groups)).merged())
    shares = space.node(Function.EXP, shifted, (np.zeros(shifted.size), np.ones(shifted.size)), "share")
    writer.state(shares.summed(terms.groups, uses.size) - 1.0, "<=", "shares")
    writer.found("log-sum-exp", "a sum of exponentials", uses.size)


def entropy(writer: Writer, uses: Uses) -> None:
    hard = uses.needs != ABOVE
    if hard.any():
        writer.not_convex("x log x", hard.sum(), wrong_direction("convex", int(uses.needs[hard][0])))
    hard |= writer.target.nonlinear and not writer.has(Cone.EXPONENTIAL)
    conic, rest, space = uses.take(~hard), uses.take(hard), writer.space
    writer.needs.add(uses.calls.argument(0), EXACT, uses.guards)
    top, bottom = conic.calls.argument(0), conic.calls.argument(1)
    writer.needs.add(bottom, BELOW, conic.guards)
    writer.cones(Cone.EXPONENTIAL, Calls.of(bottom, top, -conic.values), conic.guards)
    writer.found("x log x", "exponential cone", conic.size)
    if rest.size:
        top, own = rest.calls.argument(0), space.free("xlogx", rest.size)
        writer.nonlinear("xlogx", own.columns, rest.needs, Calls.of(top), np.ones(rest.size, dtype=bool))
        logarithms = functions.log(space, rest.calls.argument(1))
        varying = logarithms.counts > 0
        products = monomials.as_written(space, Calls.of(top, logarithms).take(varying))
        cross = Affine.placed(
            rest.size, [(varying, products), (~varying, (top * logarithms.constant).take(~varying))]
        )
        writer.define(rest.values, (own - cross).merged(), rest.needs, "xlogx_is")
        writer.found("x log x", "nonlinear rows", (rest.needs == ABOVE).sum())


def _conic(writer: Writer, uses: Uses, name: Literal["exp", "log"], easy: int) -> Uses:
    """The uses that become cones. The others are stated as written."""
    hard = uses.needs != easy
    if hard.any():
        shape = "convex" if easy == ABOVE else "concave"
        writer.not_convex(name, hard.sum(), wrong_direction(shape, int(uses.needs[hard][0])))
    if writer.target.nonlinear and not writer.has(Cone.EXPONENTIAL):
        writer.found(name, "nonlinear rows", (~hard).sum())
        hard[:] = True
    rest = uses.take(hard)
    writer.nonlinear(name, rest.columns, rest.needs, rest.calls, np.full(rest.size, name == "log"))
    writer.found(name, "exponential cone", (~hard).sum())
    return uses.take(~hard)


def _ones(uses: Uses) -> Affine:
    return Affine.of_constants(np.ones(uses.size))
