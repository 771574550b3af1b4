"""`optc lsp` as a process, driven by pygls's client over the protocol."""

import asyncio
import sys

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.client import LanguageClient

MAIN = """import "parts.opt"
import routing
# Tons <b>made</b>.
var make[s in Sites] >= 0
let twice = double(1)
constraint cap[s in Sites]: make["😀"] + make[s]^2 <= limit[s] + twice
option master = make
"""
PARTS = "set Sites\nparam limit[Sites]\ndef double(a) = 2 * a\ndef unused() = size(Sites)\n"


class Editor:
    def __init__(self, folder):
        self.folder, self.texts, self.found = folder, {}, {}
        self.runner, self.client = asyncio.Runner(), LanguageClient("test", "1")

        @self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def receive(params):
            self.found[params.uri] = list(params.diagnostics)

        self.runner.run(self.client.start_io(sys.executable, "-m", "optc", "lsp", "--stdio"))
        workspace = [types.WorkspaceFolder(folder.as_uri(), "work")]
        self.ask(
            "initialize", types.InitializeParams(types.ClientCapabilities(), workspace_folders=workspace)
        )

    def ask(self, method, params):
        async def answer():
            return await asyncio.wait_for(self.client.protocol.send_request_async(method, params), 60)

        return self.runner.run(answer())

    def tell(self, method, params):
        async def send():
            self.client.protocol.notify(method, params)

        self.runner.run(send())

    def document(self, name):
        return types.TextDocumentIdentifier((self.folder / name).as_uri())

    def type(self, name, text):
        uri = self.document(name).uri
        if name in self.texts:
            change = types.TextDocumentContentChangeWholeDocument(text)
            params = types.DidChangeTextDocumentParams(
                types.VersionedTextDocumentIdentifier(2, uri), [change]
            )
            self.tell(types.TEXT_DOCUMENT_DID_CHANGE, params)
        else:
            item = types.TextDocumentItem(uri, "opt", 1, text)
            self.tell(types.TEXT_DOCUMENT_DID_OPEN, types.DidOpenTextDocumentParams(item))
        self.texts[name] = text

    def close(self, name):
        del self.texts[name]
        self.tell(types.TEXT_DOCUMENT_DID_CLOSE, types.DidCloseTextDocumentParams(self.document(name)))

    def at(self, name, marked):
        """The document, and the position of the `|` in `marked`."""
        before = self.texts[name][: self.texts[name].index(marked.replace("|", "")) + marked.index("|")]
        column = len(before.rpartition("\n")[2].encode("utf-16-le")) // 2
        return self.document(name), types.Position(before.count("\n"), column)

    def hover(self, marked):
        found = self.ask(types.TEXT_DOCUMENT_HOVER, types.HoverParams(*self.at("main.opt", marked)))
        return found and found.contents.value

    def diagnostics(self, name):
        # The server answers in order, so whatever it published has arrived by the answer.
        self.hover("|")
        return self.found[self.document(name).uri]

    def rename(self, name, marked, word):
        document, position = self.at(name, marked)
        params = types.RenameParams(text_document=document, position=position, new_name=word)
        changes = self.ask(types.TEXT_DOCUMENT_RENAME, params).changes
        return {uri.rpartition("/")[2]: edits for uri, edits in changes.items()}

    def completions(self, marked):
        items = self.ask(types.TEXT_DOCUMENT_COMPLETION, types.CompletionParams(*self.at("main.opt", marked)))
        return {item.label for item in items}


def applied(text, edits):
    lines = [line.encode("utf-16-le") for line in text.split("\n")]
    for edit in sorted(edits, key=lambda edit: -edit.range.start.character):
        start, end = edit.range.start, edit.range.end
        line = lines[start.line]
        lines[start.line] = (
            line[: 2 * start.character] + edit.new_text.encode("utf-16-le") + line[2 * end.character :]
        )
    return "\n".join(line.decode("utf-16-le") for line in lines)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("work space")
    (folder / "parts.opt").write_text(PARTS)
    (folder / "closed.opt").write_text('import "parts.opt"\nparam n = size(Sites)')
    editor = Editor(folder)
    yield editor
    editor.ask(types.SHUTDOWN, None)
    editor.tell(types.EXIT, None)
    editor.runner.run(asyncio.wait_for(editor.client.stop(), 60))
    editor.runner.close()


@pytest.fixture
def editor(running):
    for name in list(running.texts):
        running.close(name)
    running.type("main.opt", MAIN)
    return running


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_errors_come_and_go_as_you_type(editor, ending):
    assert editor.diagnostics("main.opt") == []
    editor.type("main.opt", MAIN.replace("limit[s]", "limt[s]").replace("\n", ending))
    (found,) = editor.diagnostics("main.opt")
    assert "did you mean `limit`" in found.message
    assert found.range.start == editor.at("main.opt", "|limt")[1]
    editor.type("main.opt", MAIN + "var idle")
    assert [found.severity for found in editor.diagnostics("main.opt")] == [types.DiagnosticSeverity.Warning]


def test_an_unsaved_import_counts_and_its_faults_show_at_the_import(editor):
    editor.type("parts.opt", PARTS + "param broken = nothing")
    (found,) = editor.diagnostics("main.opt")
    assert found.range.start.line == 0
    assert found.related_information[0].location.uri == editor.document("parts.opt").uri
    editor.close("parts.opt")
    assert editor.diagnostics("main.opt") == []


def test_hover(editor):
    text = editor.hover("+ ma|ke[s]")
    assert "var make[s in Sites] >= 0" in text
    assert r"Tons \<b\>made" in text
    assert "Domain: `s in Sites`" in text
    assert "Construct: quadratic" in editor.hover("c|ap")
    assert "def double(a)" in editor.hover("|double")
    assert editor.hover("cons|traint") is None


def test_definition_and_references(editor):
    found = editor.ask(
        types.TEXT_DOCUMENT_DEFINITION, types.DefinitionParams(*editor.at("main.opt", "|limit"))
    )
    assert (found.uri, found.range.start) == (editor.document("parts.opt").uri, types.Position(1, 6))
    document, position = editor.at("main.opt", "|twice")
    params = types.ReferenceParams(
        context=types.ReferenceContext(False), text_document=document, position=position
    )
    assert [use.range.start.line for use in editor.ask(types.TEXT_DOCUMENT_REFERENCES, params)] == [5]


def test_rename_reaches_every_file(editor):
    changes = editor.rename("main.opt", "|Sites", "Plants")
    assert applied(MAIN, changes["main.opt"]) == MAIN.replace("Sites", "Plants")
    assert applied(PARTS, changes["parts.opt"]) == PARTS.replace("Sites", "Plants")
    assert len(changes["closed.opt"]) == 1
    assert applied(MAIN, editor.rename("main.opt", "var |make", "x")["main.opt"]) == MAIN.replace("make", "x")


def test_rename_keeps_to_one_index(editor):
    lines = applied(MAIN, editor.rename("main.opt", "cap[|s", "k")["main.opt"]).split("\n")
    assert (lines[3], lines[5].count("[k")) == ("var make[s in Sites] >= 0", 3)


@pytest.mark.parametrize(
    ("marked", "word", "reason"),
    [("|twice", "limit", "already"), ("|twice", "in", "cannot be a name"), ("|routing", "r", "library")],
)
def test_rename_refuses(editor, marked, word, reason):
    with pytest.raises(JsonRpcException, match=reason):
        editor.rename("main.opt", marked, word)


def test_rename_refuses_a_capture_that_would_be_no_error(editor):
    editor.type("main.opt", "param rate\ndef scaled(a) = a * rate")
    with pytest.raises(JsonRpcException, match="already"):
        editor.rename("main.opt", "(|a)", "rate")


def test_completion_in_an_unfinished_statement(editor):
    editor.type("main.opt", MAIN + "constraint next_one[site in Sites]: ma\napply a = routing.\nimport ")
    assert {"make", "limit", "site", "sum", "implies"} <= editor.completions(": ma|\n")
    assert "circuit" in editor.completions("routing.|") - {"make"}
    assert "make" not in editor.completions("routing.|")
    assert "distances" in editor.completions(".\nimport |")


def test_formatting(editor):
    params = types.DocumentFormattingParams(editor.document("main.opt"), types.FormattingOptions(4, True))
    editor.type("main.opt", "var  x>=0\n\n\n")
    (edit,) = editor.ask(types.TEXT_DOCUMENT_FORMATTING, params)
    assert (edit.new_text, edit.range.end) == ("var x >= 0\n", types.Position(3, 0))
    editor.type("main.opt", "var  x>=")
    assert editor.ask(types.TEXT_DOCUMENT_FORMATTING, params) is None
