"""What an editor asks about the names in a model: what is this, what may follow, and renaming."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from optc.dsl.ast import model as m
from optc.dsl.check.calls import BUILT_IN
from optc.dsl.check.declarations import TYPES
from optc.dsl.check.options import OPTIONS
from optc.dsl.check.scopes import Argument, Indices, Macro, Namespace, Symbol
from optc.dsl.check.subscripts import format_heading
from optc.dsl.diagnostics import Source, Span, error
from optc.dsl.loading import LIBRARY_FOLDERS, Analysis, analyse, library
from optc.dsl.parse.tokens import NAME_PATTERN, RESERVED, SOFT_WORDS, tokenize
from optc.dsl.parse.tree import comment_above
from optc.editor.lsp.constructs import find_constructs

_LONGEST_QUOTATION = 400


def symbol_at(analysis: Analysis, offset: int) -> tuple[Span, Symbol] | None:
    """The name under the cursor, and the symbol that it refers to."""
    for (source, start, end), symbol in analysis.occurrences.items():
        if source is analysis.model.source and start <= offset <= end:
            return Span(source, start, end), symbol
    return None


def _identity(span: Span) -> tuple[Path, int]:
    return Path(span.file).resolve(), span.start


def references(analyses: Sequence[Analysis], symbol: Symbol) -> list[Span]:
    """Its declaration too. Each analysis has read the files for itself, so places are compared."""
    target = _identity(symbol.span)
    spans = (
        Span(*place)
        for analysis in analyses
        for place, other in analysis.occurrences.items()
        if other.span.start == symbol.span.start and _identity(other.span) == target
    )
    return [span for _, span in sorted({_identity(span): span for span in spans}.items())]


def summarise(symbol: Symbol) -> str:
    """One line: the keyword, the name, and its domain or arguments."""
    match symbol.meaning:
        case m.Declaration() as declaration:
            return f"{declaration.statement.text.split()[0]} {format_heading(declaration)}"
        case Macro() as macro:
            return f"{macro.node.kind} {macro.signature}"
    return symbol.span.text


def hover(symbol: Symbol) -> str:
    """Markdown: the declaration as written, its description, its domain and its constructs."""
    meaning, code, notes = symbol.meaning, symbol.span.text, []
    if isinstance(meaning, m.Declaration):
        written = meaning.statement.text
        code = written if len(written) <= _LONGEST_QUOTATION else summarise(symbol)
        notes.append(_escape_markdown(meaning.description))
        if meaning.domain:
            notes.append("Domain: " + ", ".join(binding.span.quoted(200) for binding in meaning.domain))
        if meaning.scenario:
            notes.append("One for each scenario.")
        if isinstance(meaning, m.Constraint | m.Objective | m.Let | m.Assumption):
            notes.append("Construct: " + ", ".join(find_constructs(meaning)))
    elif isinstance(meaning, Macro):
        code = summarise(symbol)
        notes.append(_escape_markdown(comment_above(symbol.span.source, meaning.node)))
    elif isinstance(meaning, Namespace):
        notes.append("Holds " + ", ".join(f"`{word}`" for word in meaning.symbols))
    elif isinstance(meaning, Indices | Argument):
        line = symbol.span.source.text.split("\n")[symbol.span.line - 1]
        code = line.strip()[:_LONGEST_QUOTATION]
        noun = "An index" if isinstance(meaning, Indices) and meaning.indices else "A local name"
        notes.append(f"{noun}, introduced on line {symbol.span.line}.")
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", code))])
    return "\n\n".join(filter(None, [f"{fence}opt\n{code}\n{fence}", *notes]))


def _escape_markdown(text: str) -> str:
    """A description stays text, but its `code` stays code."""
    return re.sub(r"(`[^`]*`)|[\\<>\[\]*_&]", lambda match: match[1] or "\\" + match[0], text)


def completions(analysis: Analysis, offset: int) -> Mapping[str, Symbol | str]:
    """Each word that may stand here, with its declaration, or else "keyword", "function" or "module"."""
    source = analysis.model.source
    line = source.line_before(offset)
    if any(token.kind in ("COMMENT", '"') for token in tokenize(line)):
        return {}
    if re.fullmatch(r"\s*import\s+\w*", line):
        return dict.fromkeys(library(), "module")
    if re.fullmatch(r"\s*option\s+\w*", line):
        return dict.fromkeys(OPTIONS, "keyword")
    symbols = analysis.symbols
    if owners := re.search(rf"((?:{NAME_PATTERN}\.)+)\w*$", line[-200:]):
        for word in owners[1].split(".")[:-1]:
            owner = symbols[word].meaning if word in symbols else None
            symbols = owner.symbols if isinstance(owner, Namespace) else {}
        return symbols
    # The statement being typed seldom parses, so every name in it is offered.
    begun = [node for node in analysis.files[0].statements if node.start <= offset]
    start, end = (begun[-1].start, begun[-1].end) if begun else (0, 0)
    tokens = tokenize(source.text[start:end])
    near = (t.text for t in tokens if t.kind == "NAME" and not t.start <= offset - start <= t.end)
    return {
        **dict.fromkeys(near, "index"),
        **dict.fromkeys(sorted({*RESERVED, *SOFT_WORDS, *TYPES}), "keyword"),
        **dict.fromkeys(BUILT_IN, "function"),
        **symbols,
    }


def plan_rename(analyses: Sequence[Analysis], symbol: Symbol, word: str) -> list[Span]:
    """The places to change. Refuses, with `ModelError`, whatever would change the meaning of a model."""
    if not re.fullmatch(NAME_PATTERN, word) or word in RESERVED:
        raise error(f"`{word}` cannot be a name")
    is_module = symbol.span.source.text[: symbol.span.start].split()[-1:] == ["import"]
    if is_module or _identity(symbol.span)[0].is_relative_to(LIBRARY_FOLDERS[0]):
        raise error(f"`{symbol.span.text}` belongs to the library")
    spans = references(analyses, symbol)
    paths = {_identity(span)[0] for span in spans}
    for analysis in analyses:
        sources = {Path(file.source.name).resolve(): file.source for file in analysis.files}
        if paths.isdisjoint(sources):
            continue
        if wrong := next(iter(analysis.errors), None):
            raise error(f"uses may be missed until this is corrected: {wrong.message} ({wrong.span})")
        edited = {path: _apply_rename(source, path, spans, word) for path, source in sources.items()}
        main = next(iter(edited))
        if _structure(analyse(edited[main], main, edited)) != _structure(analysis):
            raise error(f"`{word}` already means something where `{symbol.span.text}` is used")
    return spans


def _apply_rename(source: Source, path: Path, spans: Sequence[Span], word: str) -> Source:
    text = source.text
    for span in reversed(spans):
        if _identity(span)[0] == path:
            text = text[: span.start] + word + text[span.end :]
    return Source(source.name, text)


def _structure(analysis: Analysis) -> list[int] | None:
    """For each name as it was read, the number of the first occurrence of its declaration."""
    if analysis.errors:
        return None
    firsts: dict[tuple[Source, int], int] = {}
    declared = ((symbol.span.source, symbol.span.start) for symbol in analysis.occurrences.values())
    return [firsts.setdefault(place, number) for number, place in enumerate(declared)]
