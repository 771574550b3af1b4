"""Encoding: a statement is walked from its constraints down to its calls, passing on their polarity.

A node is reached only after all that use it, so it is encoded once, and only on the sides that are needed.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, assert_never

from optc.compiler.atoms.atom import Atom
from optc.compiler.atoms.entropy import ENTROPY
from optc.compiler.atoms.exp_perspective import EXP_PERSPECTIVE
from optc.compiler.atoms.log import LOG
from optc.compiler.ground.graph import GlobalConstraint, Implication, Nodes
from optc.compiler.ir import literals as lit
from optc.compiler.ir.calls import Operator
from optc.compiler.ir.uses import GRAPH, HYPOGRAPH, Uses
from optc.compiler.rewrites import (
    big_m,
    binary_perspectives,
    confinement,
    cvar,
    epigraph,
    logarithms,
    ordered_sets,
    piecewise,
    powers,
    select,
    semidefinite,
)
from optc.compiler.rewrites.robust import UncertaintySet
from optc.compiler.rewrites.writer import Writer

_ORDERS: dict[str, Literal[1, 2]] = {"sos1": 1, "sos2": 2}
_OPERATORS: dict[Operator, Callable[[Writer, Uses], None]] = {
    Operator.MONOMIAL: powers.encode,
    Operator.PIECEWISE: piecewise.encode,
    Operator.SELECT: select.encode,
    Operator.SHARED: lambda writer, uses: writer.define(uses, uses.calls.arguments, "shared_is"),
    Operator.CVAR: cvar.encode,
}


def encode(writer: Writer, uncertainty: Callable[[], UncertaintySet]) -> None:
    """Empties the writer's graph into its output."""
    graph = writer.graph
    for family in graph.families:
        if family.function is Operator.BINARY:
            writer.polarities.add(lit.value_of(lit.on(family.columns[family.calls.weights == 1])), GRAPH)
    # An encoding may add calls of its own, which are then the next to be taken.
    while graph.steps:
        step = graph.steps.pop()
        graph.expr = step.expr
        match step:
            case Implication():
                _implication(writer, step.take(writer.polarities.relies_on(step.literals)))
            case GlobalConstraint():
                live = writer.polarities.relies_on(step.literals)
                lists, literals = step.lists.take(live), step.literals[live]
                if step.name == "psd":
                    semidefinite.encode(writer, lists, literals)
                else:
                    ordered_sets.encode(writer, lists, literals, _ORDERS[step.name])
            case Nodes():
                _nodes(writer, step, uncertainty)
            case _:
                assert_never(step)


def _implication(writer: Writer, rule: Implication) -> None:
    if rule.also is not None:
        writer.polarities.add(rule.body, HYPOGRAPH)
        body = rule.body + lit.value_of(lit.opposite(rule.literals)) + lit.value_of(lit.opposite(rule.also))
        writer.output.rows(body.merged(), ">=", "both")
        return
    big_m.note_margin(writer, rule)
    role = "domain" if rule.confines else "rule"
    certain = rule.take(rule.literals == lit.ALWAYS)
    writer.state(certain.body, rule.sense, role, certain.place)
    if (rule := rule.take(rule.literals != lit.ALWAYS)).body.size:
        for sign in {"<=": [1.0], ">=": [-1.0], "==": [1.0, -1.0]}[rule.sense]:
            writer.when(rule.literals, rule.body * sign, role, place=rule.place)


def _nodes(writer: Writer, nodes: Nodes, uncertainty: Callable[[], UncertaintySet]) -> None:
    columns = nodes.columns
    polarity = writer.polarities.of(columns)
    if nodes.function is Operator.BINARY or not polarity.any():
        return
    uses = Uses(columns, nodes.calls, polarity, writer.polarities.guards(columns), nodes.points).take(
        polarity > 0
    )
    match nodes.function:
        case Atom() as atom if atom is LOG:
            logarithms.encode(writer, uses)
        case Atom() as atom:
            if atom is ENTROPY or atom is EXP_PERSPECTIVE:
                signs = (1, -1) if atom is ENTROPY else (1,)
                binary_perspectives.encode(writer, uses.calls.argument(0), uses.calls.argument(1), signs)
            epigraph.encode(writer, atom, uses)
        case Operator.CONFINED:
            confinement.encode(writer, uses, nodes.guards[polarity > 0])
        case Operator.WORST:
            uncertainty().encode(writer, uses)
        case operator:
            _OPERATORS[operator](writer, uses)
