"""Walking a statement from its rules down to its calls, and encoding each only as far as it is needed."""

from __future__ import annotations

from collections.abc import Callable

from optc.compiler.ground import literals as sw
from optc.compiler.ground.graph import Arranged, Function, Nodes, Rule
from optc.compiler.rewrites import global_constraints, kinks, piecewise, powers, smooth
from optc.compiler.rewrites.polarity import BELOW, EXACT
from optc.compiler.rewrites.uses import Uses
from optc.compiler.rewrites.writer import Writer

Encoder = Callable[[Writer, Uses], None]


def _shared(writer: Writer, uses: Uses) -> None:
    writer.define(uses.values, uses.calls.arguments, uses.needs, "shared_is")


_ENCODERS: dict[Function, Encoder] = {
    Function.MONOMIAL: powers.encode,
    Function.EXP: smooth.exp,
    Function.LOG: smooth.log,
    Function.ENTROPY: smooth.entropy,
    Function.NORM: smooth.norm,
    Function.MAX: kinks.maximum,
    Function.SELECT: kinks.select,
    Function.SHARED: _shared,
    Function.TAIL: kinks.tail,
    Function.PIECEWISE: piecewise.encode,
}


def encode(writer: Writer, worst_case: Encoder) -> None:
    space = writer.space
    for family in space.families:
        if family.function is Function.SWITCH:
            writer.needs.add(sw.value_of(sw.on(family.columns[family.calls.weights == 1])), EXACT)
    # An encoding may add calls of its own, which are then the next to be taken.
    while space.steps:
        step = space.steps.pop()
        space.expr = step.expr
        match step:
            case Rule():
                _rule(writer, step.take(writer.needs.counts_on(step.switches)))
            case Arranged():
                live = writer.needs.counts_on(step.switches)
                lists, switches = step.lists.take(live), step.switches[live]
                if step.name == "psd":
                    global_constraints.semidefinite(writer, lists, switches)
                else:
                    global_constraints.ordered_sets(writer, int(step.name[-1]), lists, switches)
            case Nodes() if step.function is not Function.SWITCH:
                _nodes(writer, step, worst_case)


def _rule(writer: Writer, rule: Rule) -> None:
    if rule.also is not None:
        writer.needs.add(rule.body, BELOW)
        body = rule.body + sw.value_of(sw.opposite(rule.switches)) + sw.value_of(sw.opposite(rule.also))
        writer.output.rows(body.merged(), ">=", "both")
        return
    role = "domain" if rule.confines else "rule"
    certain = rule.take(rule.switches == sw.ALWAYS)
    writer.state(certain.body, rule.sense, role, certain.place)
    if (rule := rule.take(rule.switches != sw.ALWAYS)).body.size:
        for sign in {"<=": [1.0], ">=": [-1.0], "==": [1.0, -1.0]}[rule.sense]:
            writer.when(rule.switches, rule.body * sign, role, place=rule.place)


def _nodes(writer: Writer, nodes: Nodes, worst_case: Encoder) -> None:
    columns = nodes.columns
    needs = writer.needs.of(columns)
    if not needs.any():
        return
    uses = Uses(columns, nodes.calls, needs, writer.needs.guards(columns), nodes.points).take(needs > 0)
    if nodes.function is Function.CONFINED:
        kinks.confined(writer, uses, nodes.guards[needs > 0])
    else:
        _ENCODERS.get(nodes.function, worst_case)(writer, uses)
