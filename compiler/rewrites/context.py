"""What every rewrite of one statement works on, and how it reports what it did or could not do."""

from __future__ import annotations

import numpy as np

from optc.compiler.ir.targets import Encodings, NotAccepted, Target
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.compiler.rewrites.findings import Finding, Findings
from optc.compiler.rewrites.output import Output
from optc.compiler.rewrites.polarity import Polarities
from optc.dsl.diagnostics import Diagnostic


class RewriteContext:
    """A statement's graph, the polarities of its nodes, and the rows written so far for the target."""

    def __init__(
        self, graph: CanonicalGraph, output: Output, target: Target, encodings: Encodings, findings: Findings
    ) -> None:
        self.graph, self.output, self.target, self.encodings = graph, output, target, encodings
        self.polarities, self.findings = Polarities(graph), findings

    def found(self, construct: str, became: str, count: int | np.integer, cause: str = "") -> None:
        """Notes, for `optc explain`, what so many entries of the current expression became."""
        if count:
            finding = Finding(self.output.origin, self.graph.expr, construct, became, int(count), cause)
            self.findings.constructs.append(finding)

    def refusal(self, problem: str, hint: str, label: str = "") -> NotAccepted:
        """The error for a current expression that the target cannot hold."""
        message = f"{self.target.name} cannot take `{self.output.origin.name}`: {problem}"
        return NotAccepted(Diagnostic(message, self.graph.expr.span, label, hint))

    def not_convex(self, construct: str, count: int | np.integer, cause: str) -> None:
        """Notes that entries need a global solve, or refuses them if the target has none."""
        if count and not self.target.nonlinear:
            hint = "SCIP solves such a model as written: use `--solver scip`, or compile to scip or pyomo"
            raise self.refusal(f"{self.graph.expr.span.quoted()} is not convex here", hint, cause)
        self.found(construct, "nonlinear rows, for a global solve", count, cause)
