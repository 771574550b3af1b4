"""The epigraph form of an atom: a column t stands for f(x), and is held to it only on the side that matters.

    convex f:    t ≥ f(x)  is its cone form;    t ≤ f(x)  takes binaries, or a global solver
    concave f:   the other way round

Where f is known to rise with an argument, the argument inherits t's polarity; where to fall, its opposite.
That is the composition rule of disciplined convex programming, applied to each row with its own bounds.
"""

from __future__ import annotations

from optc.compiler.atoms.atom import Atom, Curvature, Monotonicity
from optc.compiler.ir.uses import EPIGRAPH, GRAPH, HYPOGRAPH, Uses
from optc.compiler.rewrites.polarity import argument_polarity, wrong_direction
from optc.compiler.rewrites.writer import Writer


def encode(writer: Writer, atom: Atom, uses: Uses) -> None:
    """Holds each column to its call of an atom that has a cone form."""
    label, easy = atom.label or atom.name, EPIGRAPH if atom.curvature is Curvature.CONVEX else HYPOGRAPH
    conic, hard, is_easy = uses.on_side(easy), uses.on_side(GRAPH - easy), uses.polarity == easy
    cause = wrong_direction(easy, int(uses.polarity[~is_easy][0])) if hard.size else ""
    if atom.nonlinear_form and writer.target.nonlinear and atom.cone and not writer.has(atom.cone):
        writer.not_convex(label, hard.size, cause)
        writer.found(label, "nonlinear rows", is_easy.sum())
        atom.nonlinear_form(writer, uses)
        return
    if hard.size and not atom.integer_form:
        if not atom.nonlinear_form:
            problem = f"{writer.graph.expr.span.quoted()} is not convex here"
            raise writer.refusal(problem, f"`{atom.name}` of variables can be used only where it is", cause)
        writer.not_convex(label, hard.size, cause)
    if conic.size:
        _write_cone_form(writer, atom, conic)
        writer.found(label, f"{atom.cone.value} cone" if atom.cone else "linear rows", is_easy.sum())
    if hard.size and (form := atom.integer_form or atom.nonlinear_form):
        writer.found(label, "a choice by binaries", hard.size if atom.integer_form else 0)
        form(writer, hard)


def _write_cone_form(writer: Writer, atom: Atom, uses: Uses) -> None:
    assert atom.cone_form
    calls = uses.calls
    low, high = writer.graph.bounds(calls.arguments)
    even = atom.moves(calls, Monotonicity.INCREASING_IN_ABS)
    rising = atom.moves(calls, Monotonicity.INCREASING) | (even & (low >= 0))
    falling = atom.moves(calls, Monotonicity.DECREASING) | (even & (high <= 0))
    polarity = argument_polarity(uses.polarity[calls.groups], rising, falling)
    writer.polarities.add(calls.arguments, polarity, uses.guards[calls.groups])
    # The form is exact, so monotonicity alone says what the arguments need, whichever rows they are in.
    with writer.polarities.new_nodes_only():
        atom.cone_form(writer, uses)
