"""An explanation for a person to read."""

from __future__ import annotations

from collections.abc import Iterator

from optc.analysis.explain.explanation import Explanation
from optc.analysis.explain.statements import ExplainedStatement, Extent

_MOST_LISTED = 12


def text(explanation: Explanation) -> str:
    size = explanation.size
    facts = {
        "class": explanation.problem_class,
        "size": f"{_counted(size['variables'], 'variable')} ({size['integer']:,} integer), "
        f"{_counted(size['constraints'], 'constraint')}, {_counted(size['nonzeros'], 'nonzero')}",
        "solver": f"{explanation.solver}: {explanation.solver_reason}",
        "method": explanation.method,
        "ranges": ", ".join(f"{name} {_between(span)}" for name, span in explanation.ranges.items() if span),
    }
    if tree := explanation.tree:
        stages = ", ".join(
            f"{_counted(nodes, 'node')} at stage {stage}" for stage, nodes in tree["nodes"].items()
        )
        facts["tree"] = f"{_counted(tree['scenarios'], 'scenario')}: {stages}"
    paragraphs = [
        "\n".join(line for statement in explanation.statements for line in _lines(statement)),
        "\n".join(f"{name:<7} {value}" for name, value in facts.items() if value),
        *map(str, explanation.decompositions.values()),
        "\n".join(f"warning: {warning}" for warning in explanation.warnings),
    ]
    return "\n\n".join(filter(None, paragraphs))


def _lines(statement: ExplainedStatement) -> Iterator[str]:
    stages = statement.stages
    stage = (
        ""
        if not stages
        else f", stage {stages[0]}"
        if len(stages) == 1
        else f", stages {stages[0]} to {stages[-1]}"
    )
    parts = [_counted(count, kind) for kind, count in statement.became.items()]
    if statement.nonzeros:
        parts.append(_counted(statement.nonzeros, "nonzero"))
    yield f"{statement.kind} {statement.name} (line {statement.line}{stage}): {', '.join(parts) or 'nothing'}"
    details = []
    for found in statement.detected:
        times = f" ({found.count:,} times)" if found.count > 1 else ""
        cause = f"\n    not convex: {found.not_convex_because}" if found.not_convex_because else ""
        details.append(f"  `{found.source}`: {found.construct} -> {found.became}{times}{cause}")
    for big in statement.big_m:
        details.append(
            f"  big-M {_between((big.smallest, big.largest))} for `{big.source}`, from {big.largest_from}"
        )
    yield from details[:_MOST_LISTED]
    if len(details) > _MOST_LISTED:
        yield f"  and {len(details) - _MOST_LISTED:,} more, which --json lists"


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def _between(span: Extent) -> str:
    return f"{span[0]:.4g}" if span[0] == span[1] else f"{span[0]:.4g} to {span[1]:.4g}"
