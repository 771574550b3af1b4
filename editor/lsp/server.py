"""The language server: one handler for each request of the protocol."""

from __future__ import annotations

from importlib.metadata import version
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from optc.dsl.ast import model as m
from optc.dsl.check.scopes import Macro, Namespace, Symbol
from optc.dsl.diagnostics import ModelError, Span
from optc.editor.formatter import format_source
from optc.editor.lsp import symbols
from optc.editor.lsp.documents import Documents

Icon = types.CompletionItemKind
_WORD_ICONS = {"keyword": Icon.Keyword, "function": Icon.Function, "module": Icon.Module, "index": Icon.Text}
_ICONS = {m.Set: Icon.Enum, m.Parameter: Icon.Constant, Macro: Icon.Function, Namespace: Icon.Module}

server = LanguageServer("optc", version("optc"), text_document_sync_kind=types.TextDocumentSyncKind.Full)
documents = Documents(server)


def publish(_: object) -> None:
    """Checks every open document anew, and sends its diagnostics."""
    documents.invalidate()
    for uri in documents.uris:
        revision = server.workspace.get_text_document(uri).version
        found = types.PublishDiagnosticsParams(uri, documents.diagnostics(uri), revision)
        server.text_document_publish_diagnostics(found)


for _event in (types.TEXT_DOCUMENT_DID_OPEN, types.TEXT_DOCUMENT_DID_CHANGE, types.TEXT_DOCUMENT_DID_SAVE):
    # pygls's decorators cannot be stacked on one function.
    server.feature(_event)(lambda params: publish(params))


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def close(params: types.DidCloseTextDocumentParams) -> None:
    """Withdraws the document's diagnostics; its importers now see the saved file."""
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(params.text_document.uri, []))
    publish(params)


def _symbol_at(params: Any) -> tuple[Span, Symbol] | None:
    uri = params.text_document.uri
    return symbols.symbol_at(documents.analysis(uri), documents.offset(uri, params.position))


@server.feature(types.TEXT_DOCUMENT_HOVER)
def hover(params: types.HoverParams) -> types.Hover | None:
    """Describes the name under the cursor."""
    if not (found := _symbol_at(params)):
        return None
    span, symbol = found
    content = types.MarkupContent(types.MarkupKind.Markdown, symbols.hover(symbol))
    return types.Hover(content, documents.range(span))


@server.feature(types.TEXT_DOCUMENT_DEFINITION)
def definition(params: types.DefinitionParams) -> types.Location | None:
    """Where the name under the cursor is declared."""
    found = _symbol_at(params)
    return documents.location(found[1].span) if found else None


@server.feature(types.TEXT_DOCUMENT_REFERENCES)
def references(params: types.ReferenceParams) -> list[types.Location] | None:
    """The uses of the name under the cursor, in the files that import this one too."""
    if not (found := _symbol_at(params)):
        return None
    spans = symbols.references(documents.with_importers(params.text_document.uri), found[1])
    declaration = None if params.context.include_declaration else documents.location(found[1].span)
    return [location for location in map(documents.location, spans) if location != declaration]


@server.feature(types.TEXT_DOCUMENT_RENAME)
def rename(params: types.RenameParams) -> types.WorkspaceEdit | None:
    """The edits that rename it everywhere, or a refusal with its reason."""
    if not (found := _symbol_at(params)):
        return None
    try:
        spans = symbols.plan_rename(
            documents.with_importers(params.text_document.uri), found[1], params.new_name
        )
    except ModelError as problem:
        raise JsonRpcException(problem.diagnostics[0].message, types.LSPErrorCodes.RequestFailed) from None
    changes: dict[str, list[types.TextEdit]] = {}
    for location in map(documents.location, spans):
        changes.setdefault(location.uri, []).append(types.TextEdit(location.range, params.new_name))
    return types.WorkspaceEdit(changes)


@server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=["."]))
def completion(params: types.CompletionParams) -> list[types.CompletionItem]:
    """The words that may stand at the cursor, the model's own names first."""
    uri = params.text_document.uri
    words = symbols.completions(documents.analysis(uri), documents.offset(uri, params.position))
    return [_item(word, meaning) for word, meaning in words.items()]


def _item(word: str, symbol: Symbol | str) -> types.CompletionItem:
    if isinstance(symbol, str):
        return types.CompletionItem(word, kind=_WORD_ICONS[symbol], sort_text=f"1{word}")
    icon = _ICONS.get(type(symbol.meaning), Icon.Variable)
    return types.CompletionItem(word, kind=icon, detail=symbols.summarise(symbol), sort_text=f"0{word}")


@server.feature(types.TEXT_DOCUMENT_FORMATTING)
def formatting(params: types.DocumentFormattingParams) -> list[types.TextEdit] | None:
    """One edit for the whole text; none if it is in order or has syntax errors."""
    source = documents.source(params.text_document.uri)
    try:
        text = format_source(source)
    except ModelError:
        return None
    everything = documents.range(Span(source, 0, len(source.text)))
    return [] if text == source.text else [types.TextEdit(everything, text)]
