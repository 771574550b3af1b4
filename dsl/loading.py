"""Loading a model: its statements in order, with imports joined and templates applied."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from optc.dsl import limits, sources
from optc.dsl.ast.model import Declaration, Model, Option
from optc.dsl.check import calls, macro_bodies, model_rules, names, options
from optc.dsl.check.declarations import Statement
from optc.dsl.check.scopes import CheckState, Macro, Meaning, Name, Namespace, OverLimit, Scope
from optc.dsl.diagnostics import Diagnostic, ModelError, Source, Span, closest, error
from optc.dsl.parse.parser import parse
from optc.dsl.parse.tokens import Token, unquoted
from optc.dsl.parse.tree import File, Node

_ROOT = Path(__file__).resolve().parent.parent
LIBRARY_FOLDERS = (_ROOT / "stdlib", _ROOT / "models")


class Analysis(NamedTuple):
    """All that reading found. `model` lacks the statements that have errors.

    `occurrences` gives, for the source, start and end of each name, what it refers to.
    `names` are those of the model itself.
    """

    model: Model
    diagnostics: list[Diagnostic]
    files: list[File]
    occurrences: Mapping[tuple[Source, int, int], Name]
    names: Mapping[str, Name]

    def checked(self) -> Model:
        if errors := [found for found in self.diagnostics if found.severity == "error"]:
            raise ModelError(*errors)
        return self.model


def load(path: str | os.PathLike[str]) -> Model:
    return analyse(sources.read(Path(path)), Path(path)).checked()


def loads(text: str, name: str = "<model>", folder: str | os.PathLike[str] = ".") -> Model:
    """`name` is what messages call the text; its imports are relative to `folder`."""
    return analyse(sources.from_text(text, name), Path(folder, name)).checked()


def library() -> dict[str, Path]:
    """The modules that `import name` finds."""
    paths = (path for folder in reversed(LIBRARY_FOLDERS) for path in sorted(folder.rglob("*.opt")))
    return {path.stem: path for path in paths if path.stem.isidentifier()}


def analyse(source: Source, path: Path, unsaved: Mapping[Path, Source] | None = None) -> Analysis:
    """`unsaved` holds what an editor has open, by resolved path."""
    limits.allow_nesting()
    loader = _Loader(unsaved or {})
    progress = loader.progress
    scope = Scope(progress, source)
    try:
        loader.read(source, path, scope)
        loader.declarations = progress.attempt(model_rules.scenarios_first, loader.declarations) or []
    except OverLimit as problem:
        progress.diagnostics += problem.diagnostics
        progress.errors += 1
    diagnostics = progress.diagnostics
    # A library model may hold data that only its pictures or its own methods read.
    if not progress.errors and not Path(os.path.realpath(path)).is_relative_to(LIBRARY_FOLDERS[1]):
        diagnostics += model_rules.unused(scope)
    warnings = tuple(found for found in diagnostics if found.severity == "warning")
    model = Model(source, tuple(loader.declarations), loader.options, warnings)
    return Analysis(model, diagnostics, loader.files, progress.occurrences, scope.names)


class _Loader:
    def __init__(self, unsaved: Mapping[Path, Source]) -> None:
        self.progress = CheckState()
        self.declarations: list[Declaration] = []
        self.options: dict[str, Option] = {}
        self.files: list[File] = []
        self._rules = model_rules.ModelRules()
        self._unsaved = unsaved
        self._chain: dict[str, Path] = {}
        self._read: dict[str, Scope] = {}

    def read(self, source: Source, path: Path, scope: Scope) -> None:
        identity = os.path.realpath(path)
        self._chain[identity], self._read[identity] = path, scope
        self.progress.reach[source] = {source}
        self.files.append(file := parse(source))
        self.progress.budget += len(source.text)
        for node in file.statements:
            if node.kind == "scenarios":
                self.progress.expect_scenarios(node.names[0], scope)
        errors = iter(file.errors)
        for node in file.statements:
            if node.kind == "broken":
                self.progress.note(next(errors))
                self._skip(node, scope)
            else:
                self._statement(node, scope)
        for node in file.statements:
            if node.kind == "option":
                options.note_names(node, scope)
        del self._chain[identity]

    def _skip(self, node: Node, scope: Scope) -> None:
        """Takes note of the names that a statement with a syntax error may have been meant to declare."""
        self.progress.lost_names |= node.parts[0].kind in ("import", "scenarios")
        for token in node.names:
            before = scope.source.text[scope.source.text.rfind("\n", 0, token.start) + 1 : token.start]
            if (
                0 < len(before.split()) <= 2
                and not scope.find(token.text)
                and before.replace(" ", "").isalpha()
            ):
                scope.declare(token, None)

    def _statement(self, node: Node, scope: Scope) -> None:
        self.progress.descend(scope.span(node.parts[0]))
        self.progress.attempt(lambda node: self._carry_out(node, scope), node)
        self.progress.depth -= 1

    def _carry_out(self, node: Node, scope: Scope) -> None:
        if node.kind == "option":
            self._option(node, scope)
        elif node.kind == "import":
            if not self.progress.attempt(lambda token: self._import(token, scope), node.tokens[1]):
                self.progress.lost_names = True
        else:
            names.check_new(node.names[0], scope)
            meaning = self.progress.attempt(lambda node: self._meaning(node, scope), node)
            scope.declare(node.names[0], meaning)

    def _meaning(self, node: Node, scope: Scope) -> Meaning:
        if node.kind in ("def", "template"):
            macro_bodies.check_names(node, scope, self.progress.names + 1)
            return Macro(node, scope)
        if node.kind == "apply":
            return self._apply(node, scope)
        declaration = Statement(node, scope).declaration()
        self._rules.check(declaration)
        self.declarations.append(declaration)
        return declaration

    def _apply(self, node: Node, scope: Scope) -> Namespace:
        call = node.nodes[0]
        path = call.nodes[0]
        name = names.macro(path, scope) or names.whole(path, scope)
        if not isinstance(name.meaning, Macro) or name.meaning.node.kind != "template":
            raise error(f"{scope.span(path).quoted()} is not a template", scope.span(path))
        body = names.enter(name, call, scope)
        body.prefix = f"{scope.prefix}{node.names[0].text}."
        arguments = set(body.names)
        for statement in name.meaning.node.nodes[1].nodes:
            self._statement(statement, body)
        calls.check_unused_arguments(body)
        return Namespace({word: name for word, name in body.names.items() if word not in arguments})

    def _option(self, node: Node, scope: Scope) -> None:
        """A file's own option overrides that of a file it imports."""
        word, option = node.names[0].text, options.option(node, scope)
        earlier = self.options.get(word)
        if earlier and earlier.span.source is scope.source:
            raise error(f"the option `{word}` is already set, on line {earlier.span.line}", option.span)
        if not earlier or earlier.span.source in self.progress.reach[scope.source]:
            self.options[word] = option

    def _import(self, token: Token, scope: Scope) -> Scope:
        span = scope.span(token)
        path = _module(token, span) if token.kind == "NAME" else self._relative(token)
        is_module = token.kind == "NAME" and path.parent == LIBRARY_FOLDERS[0]
        identity = os.path.realpath(path)
        if identity in self._chain:
            cycle = [*list(self._chain.values())[list(self._chain).index(identity) :], path]
            raise error(f"these files import each other: {' → '.join(file.name for file in cycle)}", span)
        if len(self._chain) > limits.max_imports():
            message = f"imports are nested more than {limits.max_imports()} files deep"
            raise error(message, span, hint="raise the limit with OPTC_MAX_IMPORTS")
        if identity not in self._read:
            source = self._unsaved.get(Path(identity)) or sources.read(path, span)
            imported = Scope(self.progress, source)
            imported.prefix = f"{token.text}." if is_module else scope.prefix
            imported.names = {} if is_module else scope.names
            self.read(source, path, imported)
        imported = self._read[identity]
        if not is_module:
            self.progress.reach[scope.source] |= self.progress.reach[imported.source]
        elif not (known := scope.find(token.text)) or known.meaning != Namespace(imported.names):
            names.check_new(token, scope)
            scope.declare(token, Namespace(imported.names))
        return imported

    def _relative(self, token: Token) -> Path:
        importer = next(reversed(self._chain.values()))
        return importer.parent / unquoted(token).replace("\\", "/").replace("\0", "")


def _module(token: Token, span: Span) -> Path:
    modules = library()
    if token.text not in modules:
        match = closest(token.text, modules)
        hint = (
            f"did you mean `{match}`?"
            if match
            else f'import a file of your own as `import "{token.text}.opt"`'
        )
        raise error(f"the library has no module `{token.text}`", span, hint=hint)
    return modules[token.text]
