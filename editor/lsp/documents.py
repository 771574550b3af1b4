"""An editor's open documents as models, and its positions as places in them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from optc.dsl import sources
from optc.dsl.diagnostics import Diagnostic, ModelError, Source, Span
from optc.dsl.loading import Analysis, analyse


class Documents:
    def __init__(self, server: LanguageServer) -> None:
        self._server = server
        self._analyses: dict[str, Analysis] = {}

    @property
    def uris(self) -> list[str]:
        return [document.uri for document in self._server.workspace.text_documents.values()]

    def forget(self) -> None:
        """One file's change can change the meaning of any that imports it."""
        self._analyses.clear()

    def source(self, uri: str) -> Source:
        return sources.from_text(self._server.workspace.get_text_document(uri).source, str(_path(uri)))

    def _unsaved(self) -> dict[Path, Source]:
        return {_path(uri): self.source(uri) for uri in self.uris}

    def analysis(self, uri: str) -> Analysis:
        if uri not in self._analyses:
            self._analyses[uri] = analyse(self.source(uri), _path(uri), self._unsaved())
        return self._analyses[uri]

    def with_importers(self, uri: str) -> list[Analysis]:
        """The open documents, and the workspace's other files that import a file."""
        return [*map(self.analysis, dict.fromkeys([uri, *self.uris])), *self._closed_importers(uri)]

    def _closed_importers(self, uri: str) -> Iterator[Analysis]:
        unsaved, folders = self._unsaved(), self._server.workspace.folders
        paths = {path for folder in folders for path in _path(folder).rglob("*.opt")}
        for path in sorted({*paths, *_path(uri).parent.glob("*.opt")} - unsaved.keys()):
            with suppress(ModelError):
                if "import" in (source := sources.read(path)).text:
                    yield analyse(source, path, unsaved)

    def offset(self, uri: str, position: types.Position) -> int:
        lines = self.analysis(uri).model.source.text.split("\n")
        start = sum(len(line) + 1 for line in lines[: position.line])
        units = 0
        for character in "".join(lines[position.line : position.line + 1]):
            units += self._units(character)
            if units > position.character:
                break
            start += 1
        return start

    def _units(self, text: str) -> int:
        return int(self._server.workspace.position_codec.client_num_units(text))

    def range(self, span: Span) -> types.Range:
        def position(offset: int) -> types.Position:
            text = span.source.text
            line = text[text.rfind("\n", 0, offset) + 1 : offset]
            return types.Position(text.count("\n", 0, offset), self._units(line))

        return types.Range(position(span.start), position(span.end))

    def location(self, span: Span) -> types.Location:
        path = Path(span.file).resolve()
        uri = next((uri for uri in self.uris if _path(uri) == path), path.as_uri())
        return types.Location(uri, self.range(span))

    def diagnostics(self, uri: str) -> list[types.Diagnostic]:
        analysis = self.analysis(uri)
        return [self._diagnostic(found, analysis) for found in analysis.diagnostics]

    def _diagnostic(self, found: Diagnostic, analysis: Analysis) -> types.Diagnostic:
        """A fault in another file is shown at the line of this one that brings it in."""
        source, chain = analysis.model.source, [found.span] if found.span else []
        while chain and (caller := chain[-1].via):
            chain.append(caller)
        imports = [node for node in analysis.files[0].statements if node.kind == "import"]
        imports.sort(key=lambda node: not chain or Path(chain[-1].file).stem not in node.tokens[1].text)
        fallback = Span(source, imports[0].start, imports[0].end) if imports else Span(source, 0, 0)
        shown = next((span for span in chain if span.source is source), fallback)
        related = [
            types.DiagnosticRelatedInformation(self.location(span), "used here" if place else "the fault")
            for place, span in enumerate(chain)
            if span is not shown
        ]
        is_error = found.severity == "error"
        return types.Diagnostic(
            self.range(shown),
            found.message + (f"\nhint: {found.hint}" if found.hint else ""),
            types.DiagnosticSeverity.Error if is_error else types.DiagnosticSeverity.Warning,
            source="optc",
            related_information=related or None,
        )


def _path(uri: str) -> Path:
    """A document that was never saved stands in the current folder."""
    return Path((uri.startswith("file:") and to_fs_path(uri)) or uri.replace("/", "_")).resolve()
