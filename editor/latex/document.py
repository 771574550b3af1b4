"""A model as it would stand in a paper: its symbols, its definitions, and the program."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

from optc.dsl.ast import model as m
from optc.dsl.ast.expressions import Expr, Kind, Number, ValueList, ValueTable
from optc.editor.latex.formulas import Binds, Printer
from optc.editor.latex.line_breaking import JOINT, commas, flatten, nest, width, wrap
from optc.editor.latex.notation import LatexNotation

# In letters, as `line_breaking.width` counts them.
_LINE = 104
_SYMBOL_COLUMN = 50
_NUMBER_SETS = {"real": r"\mathbb{R}", "integer": r"\mathbb{Z}", "binary": r"\{0, 1\}"}
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath, amssymb, longtable}
\allowdisplaybreaks
\begin{document}"""


class _Row(NamedTuple):
    """One line of a display: the words that lead it, its formula, where its indices range, and its name."""

    formula: str
    ranges: str
    lead: str = ""
    tag: str = ""


def document(model: m.Model) -> str:
    """A whole file for pdflatex."""
    notation = LatexNotation()
    sections = _Sections(model, notation)
    blocks = [_PREAMBLE, rf"\section*{{{notation.escape(PurePath(model.source.name).stem.strip('<>'))}}}"]
    for title, kinds in (
        ("Sets", (m.Set,)),
        ("Parameters", (m.Parameter, m.Normal, m.Uncertain, m.Scenarios)),
        ("Variables", (m.Variable,)),
    ):
        if symbols := [found for found in model.declarations if isinstance(found, kinds)]:
            blocks += [rf"\subsection*{{{title}}}", sections.glossary(symbols)]
    for title, rows in sections.displays().items():
        blocks += [rf"\subsection*{{{title}}}", rf"\begin{{align*}}{_align(rows, tags=True)}\end{{align*}}"]
    return "\n\n".join([*blocks, r"\end{document}"]) + "\n"


def display(model: m.Model) -> str:
    """One formula for a notebook: the program, then the definitions that it rests on."""
    displays = _Sections(model, LatexNotation(browser=True)).displays()
    rows = displays.pop("Model", [])
    for title, (first, *rest) in displays.items():
        rows += [first._replace(lead=title.lower()), *rest]
    return rf"$$\begin{{aligned}}{_align(rows, tags=False)}\end{{aligned}}$$"


def _align(rows: Sequence[_Row], *, tags: bool) -> str:
    if not rows:
        return ""
    room = _LINE - max(len(row.lead) for row in rows) - min(max(width(row.tag) for row in rows), 20)
    has_column = max(width(row.formula) for row in rows) + max(width(row.ranges) for row in rows) + 4 <= room
    texts = []
    for row in rows:
        ranges = rf" {JOINT}\qquad {row.ranges}" if row.ranges and not has_column else ""
        text = " \\\\\n    & \\quad ".join(wrap(nest(row.formula) + ranges, room))
        if has_column:
            text += f" && {flatten(row.ranges)}"
        if row.tag:
            text += rf" \tag{{{row.tag}}}" if tags else rf" && \text{{({row.tag})}}"
        texts.append((rf"\text{{{row.lead}}} \quad " if row.lead else "") + f"& {text}")
    return "\n" + " \\\\\n".join(texts) + "\n"


class _Sections:
    """The parts of one model's document."""

    def __init__(self, model: m.Model, notation: LatexNotation) -> None:
        self._model, self._notation = model, notation
        self._scenarios = next(iter(model.all(m.Scenarios)), None)
        named = (found for found in model.declarations if found is not self._scenarios)
        self._names = {notation.name(found.name) for found in named}

    def _begin(self, declaration: m.Declaration) -> tuple[Printer, str, list[str]]:
        """A printer that knows the declaration's indices, its entry, and where each index ranges."""
        printer = Printer(self._notation, self._names)
        if self._scenarios:
            printer.bind([self._scenarios.index])
        ranges = printer.domain(declaration.domain)
        if self._scenarios and (declaration.scenario or _has_random_bounds(declaration)):
            ranges.append(_scenario_range(self._scenarios, printer))
        return printer, printer.entry(declaration), ranges

    def glossary(self, declarations: Sequence[m.Declaration]) -> str:
        """A table of symbols with their descriptions."""
        rows = []
        for declaration in declarations:
            printer, symbol, ranges = self._begin(declaration)
            notes = [self._notation.prose(declaration.description)]
            match declaration:
                case m.Scenarios(probability=chance):
                    symbol = _scenario_range(declaration, printer)
                    odds = f"with probability ${printer.text(chance)}$" if chance else "all equally likely"
                    notes.append(f"The scenarios, {odds}.")
                case m.Set(within=Expr() as within):
                    symbol += rf" \subseteq {printer.text(within, Binds.SUM)}"
                case m.Parameter():
                    symbol = _bounds(declaration, printer, symbol)
            if isinstance(declaration, m.Parameter | m.Variable) and declaration.scenario:
                stage = printer.text(declaration.stage) if declaration.stage else "2"
                verb = "Decided" if isinstance(declaration, m.Variable) else "Revealed"
                notes.append(f"{verb} at stage ${stage}$.")
            if isinstance(declaration, m.Set | m.Parameter) and declaration.default:
                notes.append(f"By default ${printer.text(declaration.default)}$.")
            symbol += rf",\; {JOINT}{commas(ranges)}" if ranges else ""
            cell = r"$ \newline $\quad ".join(wrap(symbol, _SYMBOL_COLUMN))
            rows.append(flatten(rf"${cell}$ & {' '.join(filter(None, notes))} \\"))
        columns = r"@{}p{0.47\linewidth}p{0.5\linewidth}@{}"
        return "\n".join([rf"\begin{{longtable}}{{{columns}}}", *rows, r"\end{longtable}"])

    def displays(self) -> dict[str, list[_Row]]:
        """The rows under each title that has any."""
        model = self._model
        objectives = [
            self._row(objective)._replace(lead=f"then {objective.sense}" if place else objective.sense)
            for place, objective in enumerate(model.all(m.Objective))
        ]
        conditions = self._rows(m.Constraint, m.Variable)
        conditions[:1] = [row._replace(lead="subject to" if objectives else "find") for row in conditions[:1]]
        defined = [
            found
            for found in model.declarations
            if isinstance(found, m.Let | m.Normal) or (isinstance(found, m.Set | m.Parameter) and found.value)
        ]
        displays = {
            "Model": objectives + conditions,
            "Where": [self._row(found) for found in defined],
            "For every": self._rows(m.Uncertain, m.Assumption),
            "Data must meet": self._rows(m.Check),
            "Reported": self._rows(m.Report),
        }
        return {title: rows for title, rows in displays.items() if rows}

    def _rows(self, *categories: type[m.Declaration]) -> list[_Row]:
        return [self._row(found) for category in categories for found in self._model.all(category)]

    def _row(self, declaration: m.Declaration) -> _Row:
        printer, entry, ranges = self._begin(declaration)
        tag = ""
        match declaration:
            case m.Normal():
                deviation = printer.text(declaration.deviation, Binds.ATOM)
                formula = rf"{entry} \sim \mathcal{{N}}({printer.text(declaration.mean)}, {deviation}^2)"
            case m.Variable() | m.Uncertain():
                formula = _bounds(declaration, printer, entry)
            case m.Parameter(value=ValueList() | ValueTable() as values):
                formula, ranges = f"{self._notation.name(declaration.name)} = {printer.text(values)}", []
            case (
                m.Let(body=value)
                | m.Report(body=value)
                | m.Set(value=Expr() as value)
                | m.Parameter(value=Expr() as value)
            ):
                sign = r"\iff" if value.kind is Kind.CONDITION else "="
                formula = f"{entry} {JOINT}{sign} {printer.text(value, Binds.OR)}"
            case _:
                assert isinstance(declaration, m.Formula)
                formula, tag = printer.text(declaration.body), self._notation.escape(declaration.name)
        return _Row(formula, rf"\forall\, {commas(ranges)}" if ranges else "", tag=tag)


def _scenario_range(scenarios: m.Scenarios, printer: Printer) -> str:
    return rf"{printer.index(scenarios.index)} \in {printer.text(scenarios.members, Binds.SUM)}"


def _has_random_bounds(declaration: m.Declaration) -> bool:
    bounds = (*declaration.lower, *declaration.upper) if isinstance(declaration, m.Bounded) else ()
    return any(bound.free.difference(declaration.indices) for bound in bounds)


def _bounds(declaration: m.Bounded, printer: Printer, entry: str) -> str:
    """`0 ≤ x ≤ 9, x ∈ ℤ`."""
    lower = [printer.text(bound) for bound in declaration.lower]
    upper = [printer.text(bound) for bound in declaration.upper if not _is_infinite(bound)]
    facts = [rf"{lower.pop(0)} \le {entry} {JOINT}\le {upper.pop(0)}"] if lower and upper else []
    facts += [rf"{entry} \ge {bound}" for bound in lower] + [rf"{entry} \le {bound}" for bound in upper]
    type = declaration.type if isinstance(declaration, m.Variable | m.Parameter) else "real"
    if isinstance(type, Expr):
        facts.append(rf"{entry} \in {printer.text(type, Binds.SUM)}")
    elif type in ("integer", "binary") or not (facts or isinstance(declaration, m.Parameter)):
        facts.append(rf"{entry} \in {_NUMBER_SETS[type]}")
    return rf",\; {JOINT}".join(facts) or entry


def _is_infinite(bound: Expr) -> bool:
    return isinstance(bound, Number) and bound.value == float("inf")
