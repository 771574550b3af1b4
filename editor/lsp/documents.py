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
    """The open documents of a server, each analysed once for each change."""

    def __init__(self, server: LanguageServer) -> None:
        self._server = server
        self._analyses: dict[str, Analysis] = {}

    @property
    def uris(self) -> list[str]:
        """Those of the open documents."""
        return [document.uri for document in self._server.workspace.text_documents.values()]

    def invalidate(self) -> None:
        """Drops every analysis, since one file's change can change the meaning of any that imports it."""
        self._analyses.clear()

    def source(self, uri: str) -> Source:
        """The text as the editor has it, saved or not."""
        return sources.from_text(self._server.workspace.get_text_document(uri).source, str(_path(uri)))

    def _unsaved(self) -> dict[Path, Source]:
        return {_path(uri): self.source(uri) for uri in self.uris}

    def analysis(self, uri: str) -> Analysis:
        """The document as a model, with the unsaved text of what it imports."""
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
        """The place in a document's source of an editor's position."""
        # The lines of pygls's own documents also end at a form feed, where an editor's do not.
        lines = [f"{line}\n" for line in self.analysis(uri).model.source.text.split("\n")]
        place = self._server.workspace.position_codec.position_from_client_units(lines, position)
        return sum(map(len, lines[: place.line])) + place.character

    def range(self, span: Span) -> types.Range:
        """A span in the editor's lines and code units."""

        def position(offset: int) -> types.Position:
            units = self._server.workspace.position_codec.client_num_units(span.source.line_before(offset))
            return types.Position(span.source.text.count("\n", 0, offset), units)

        return types.Range(position(span.start), position(span.end))

    def location(self, span: Span) -> types.Location:
        """A span in any file, under the editor's own URI if it is open."""
        path = Path(span.file).resolve()
        uri = next((uri for uri in self.uris if _path(uri) == path), path.as_uri())
        return types.Location(uri, self.range(span))

    def diagnostics(self, uri: str) -> list[types.Diagnostic]:
        """The document's errors and warnings, as the protocol has them."""
        analysis = self.analysis(uri)
        return [self._diagnostic(found, analysis) for found in analysis.diagnostics]

    def _diagnostic(self, found: Diagnostic, analysis: Analysis) -> types.Diagnostic:
        """A fault in another file is shown at the line of this one that brings it in."""
        source, chain = analysis.model.source, found.span.trace if found.span else []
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
