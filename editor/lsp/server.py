"""The language server."""

from __future__ import annotations

from importlib.metadata import version

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from optc.dsl.ast import model as m
from optc.dsl.check.scopes import Macro, Name, Namespace
from optc.dsl.diagnostics import ModelError, Span
from optc.editor.formatter import formatted
from optc.editor.lsp import symbols
from optc.editor.lsp.documents import Documents

Kind = types.CompletionItemKind
_WORD_KINDS = {"keyword": Kind.Keyword, "function": Kind.Function, "module": Kind.Module, "index": Kind.Text}
_MEANING_KINDS = {m.Set: Kind.Enum, m.Parameter: Kind.Constant, Macro: Kind.Function, Namespace: Kind.Module}

server = LanguageServer("optc", version("optc"), text_document_sync_kind=types.TextDocumentSyncKind.Full)
documents = Documents(server)


def publish(_: object) -> None:
    documents.forget()
    for uri in documents.uris:
        revision = server.workspace.get_text_document(uri).version
        found = types.PublishDiagnosticsParams(uri, documents.diagnostics(uri), revision)
        server.text_document_publish_diagnostics(found)


for _event in (types.TEXT_DOCUMENT_DID_OPEN, types.TEXT_DOCUMENT_DID_CHANGE, types.TEXT_DOCUMENT_DID_SAVE):
    # pygls's decorators cannot be stacked on one function.
    server.feature(_event)(lambda params: publish(params))


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def close(params: types.DidCloseTextDocumentParams) -> None:
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(params.text_document.uri, []))
    publish(params)


def _name_at(document: types.TextDocumentIdentifier, position: types.Position) -> tuple[Span, Name] | None:
    return symbols.name_at(documents.analysis(document.uri), documents.offset(document.uri, position))


@server.feature(types.TEXT_DOCUMENT_HOVER)
def hover(params: types.HoverParams) -> types.Hover | None:
    if not (found := _name_at(params.text_document, params.position)):
        return None
    span, name = found
    return types.Hover(
        types.MarkupContent(types.MarkupKind.Markdown, symbols.hover(name)), documents.range(span)
    )


@server.feature(types.TEXT_DOCUMENT_DEFINITION)
def definition(params: types.DefinitionParams) -> types.Location | None:
    found = _name_at(params.text_document, params.position)
    return documents.location(found[1].span) if found else None


@server.feature(types.TEXT_DOCUMENT_REFERENCES)
def references(params: types.ReferenceParams) -> list[types.Location] | None:
    if not (found := _name_at(params.text_document, params.position)):
        return None
    spans = symbols.references(documents.with_importers(params.text_document.uri), found[1])
    declaration = None if params.context.include_declaration else documents.location(found[1].span)
    return [location for location in map(documents.location, spans) if location != declaration]


@server.feature(types.TEXT_DOCUMENT_RENAME)
def rename(params: types.RenameParams) -> types.WorkspaceEdit | None:
    if not (found := _name_at(params.text_document, params.position)):
        return None
    try:
        spans = symbols.renamed(documents.with_importers(params.text_document.uri), found[1], params.new_name)
    except ModelError as problem:
        raise JsonRpcException(problem.diagnostics[0].message, types.LSPErrorCodes.RequestFailed) from None
    changes: dict[str, list[types.TextEdit]] = {}
    for location in map(documents.location, spans):
        changes.setdefault(location.uri, []).append(types.TextEdit(location.range, params.new_name))
    return types.WorkspaceEdit(changes)


@server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=["."]))
def completion(params: types.CompletionParams) -> list[types.CompletionItem]:
    uri = params.text_document.uri
    words = symbols.completions(documents.analysis(uri), documents.offset(uri, params.position))
    return [_item(word, meaning) for word, meaning in words.items()]


def _item(word: str, name: Name | str) -> types.CompletionItem:
    if isinstance(name, str):
        return types.CompletionItem(word, kind=_WORD_KINDS[name], sort_text=f"1{word}")
    kind = next(
        (kind for type, kind in _MEANING_KINDS.items() if isinstance(name.meaning, type)), Kind.Variable
    )
    return types.CompletionItem(word, kind=kind, detail=symbols.summary(name), sort_text=f"0{word}")


@server.feature(types.TEXT_DOCUMENT_FORMATTING)
def formatting(params: types.DocumentFormattingParams) -> list[types.TextEdit] | None:
    source = documents.source(params.text_document.uri)
    try:
        text = formatted(source)
    except ModelError:
        return None
    everything = documents.range(Span(source, 0, len(source.text)))
    return [] if text == source.text else [types.TextEdit(everything, text)]
