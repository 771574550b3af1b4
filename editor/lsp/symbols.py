"""What an editor asks about the names in a model: what is this, what may follow, and renaming."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from optc.dsl.ast import model as m
from optc.dsl.check.calls import BUILT_IN
from optc.dsl.check.declarations import TYPES
from optc.dsl.check.options import OPTIONS
from optc.dsl.check.scopes import Argument, Indices, Macro, Name, Namespace
from optc.dsl.check.subscripts import signature
from optc.dsl.diagnostics import Source, Span, error
from optc.dsl.loading import LIBRARY_FOLDERS, Analysis, analyse, library
from optc.dsl.parse.tokens import NAME_PATTERN, RESERVED, SOFT_WORDS, tokenize
from optc.dsl.parse.tree import description
from optc.editor.lsp.constructs import constructs

_LONGEST_QUOTATION = 400


def name_at(analysis: Analysis, offset: int) -> tuple[Span, Name] | None:
    for (source, start, end), name in analysis.occurrences.items():
        if source is analysis.model.source and start <= offset <= end:
            return Span(source, start, end), name
    return None


def _identity(span: Span) -> tuple[Path, int]:
    return Path(span.file).resolve(), span.start


def references(analyses: Sequence[Analysis], name: Name) -> list[Span]:
    """Its declaration too. Each analysis has read the files for itself, so places are compared."""
    target = _identity(name.span)
    spans = (
        Span(*place)
        for analysis in analyses
        for place, other in analysis.occurrences.items()
        if other.span.start == name.span.start and _identity(other.span) == target
    )
    return [span for _, span in sorted({_identity(span): span for span in spans}.items())]


def summary(name: Name) -> str:
    """One line."""
    match name.meaning:
        case m.Declaration() as declaration:
            return f"{declaration.statement.text.split()[0]} {signature(declaration)}"
        case Macro(node=node):
            return (
                f"{node.kind} {node.names[0].text}({', '.join(token.text for token in node.nodes[0].names)})"
            )
    return name.span.text


def hover(name: Name) -> str:
    """Markdown."""
    meaning, code, notes = name.meaning, name.span.text, []
    if isinstance(meaning, m.Declaration):
        code = meaning.statement.text if len(meaning.statement.text) <= _LONGEST_QUOTATION else summary(name)
        notes.append(_literal(meaning.description))
        if meaning.domain:
            notes.append("Domain: " + ", ".join(binding.span.quoted(200) for binding in meaning.domain))
        if meaning.scenario:
            notes.append("One for each scenario.")
        if isinstance(meaning, m.Constraint | m.Objective | m.Let | m.Assumption):
            notes.append("Construct: " + ", ".join(constructs(meaning)))
    elif isinstance(meaning, Macro):
        code = summary(name)
        notes.append(_literal(description(name.span.source, meaning.node)))
    elif isinstance(meaning, Namespace):
        notes.append("Holds " + ", ".join(f"`{word}`" for word in meaning.names))
    elif isinstance(meaning, Indices | Argument):
        line = name.span.source.text.split("\n")[name.span.line - 1]
        code = line.strip()[:_LONGEST_QUOTATION]
        noun = "An index" if isinstance(meaning, Indices) and meaning.indices else "A local name"
        notes.append(f"{noun}, introduced on line {name.span.line}.")
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", code))])
    return "\n\n".join(filter(None, [f"{fence}opt\n{code}\n{fence}", *notes]))


def _literal(text: str) -> str:
    """A description stays text, but its `code` stays code."""
    return re.sub(r"(`[^`]*`)|[\\<>\[\]*_&]", lambda match: match[1] or "\\" + match[0], text)


def completions(analysis: Analysis, offset: int) -> Mapping[str, Name | str]:
    """Each word that may stand here, with its declaration, or else "keyword", "function" or "module"."""
    source = analysis.model.source
    line = source.text[source.text.rfind("\n", 0, offset) + 1 : offset]
    if any(token.kind in ("COMMENT", '"') for token in tokenize(line)):
        return {}
    if first := re.fullmatch(r"\s*(import|option)\s+\w*", line):
        return (
            dict.fromkeys(library(), "module") if first[1] == "import" else dict.fromkeys(OPTIONS, "keyword")
        )
    names = analysis.names
    if owners := re.search(rf"((?:{NAME_PATTERN}\.)+)\w*$", line[-200:]):
        for word in owners[1].split(".")[:-1]:
            owner = names[word].meaning if word in names else None
            names = owner.names if isinstance(owner, Namespace) else {}
        return names
    # The statement being typed seldom parses, so every name in it is offered.
    start = max((node.start for node in analysis.files[0].statements if node.start <= offset), default=0)
    statement = next((node for node in analysis.files[0].statements if node.start == start), None)
    tokens = tokenize(source.text[start : statement.end]) if statement else []
    near = (t.text for t in tokens if t.kind == "NAME" and not t.start <= offset - start <= t.end)
    return {
        **dict.fromkeys(near, "index"),
        **dict.fromkeys(sorted({*RESERVED, *SOFT_WORDS, *TYPES}), "keyword"),
        **dict.fromkeys(BUILT_IN, "function"),
        **names,
    }


def renamed(analyses: Sequence[Analysis], name: Name, word: str) -> list[Span]:
    """The places to change. Refuses, with `ModelError`, whatever would change the meaning of a model."""
    if not re.fullmatch(NAME_PATTERN, word) or word in RESERVED:
        raise error(f"`{word}` cannot be a name")
    is_module = name.span.source.text[: name.span.start].split()[-1:] == ["import"]
    if is_module or _identity(name.span)[0].is_relative_to(LIBRARY_FOLDERS[0]):
        raise error(f"`{name.span.text}` belongs to the library")
    spans = references(analyses, name)
    paths = {_identity(span)[0] for span in spans}
    for analysis in analyses:
        sources = {Path(file.source.name).resolve(): file.source for file in analysis.files}
        if paths.isdisjoint(sources):
            continue
        if wrong := next((found for found in analysis.diagnostics if found.severity == "error"), None):
            raise error(f"uses may be missed until this is corrected: {wrong.message} ({wrong.span})")
        edited = {path: _edited(source, path, spans, word) for path, source in sources.items()}
        main = next(iter(edited))
        if _structure(analyse(edited[main], main, edited)) != _structure(analysis):
            raise error(f"`{word}` already means something where `{name.span.text}` is used")
    return spans


def _edited(source: Source, path: Path, spans: Sequence[Span], word: str) -> Source:
    text = source.text
    for span in reversed(spans):
        if _identity(span)[0] == path:
            text = text[: span.start] + word + text[span.end :]
    return Source(source.name, text)


def _structure(analysis: Analysis) -> list[int] | None:
    """For each name as it was read, the number of the first occurrence of its declaration."""
    if any(found.severity == "error" for found in analysis.diagnostics):
        return None
    firsts: dict[tuple[Source, int], int] = {}
    declared = ((name.span.source, name.span.start) for name in analysis.occurrences.values())
    return [firsts.setdefault(place, number) for number, place in enumerate(declared)]
