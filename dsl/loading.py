"""Loading a model: its statements in order, with imports joined and templates applied."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from optc.dsl import limits, sources
from optc.dsl.ast.expressions import Index
from optc.dsl.ast.model import Declaration, Model, Option
from optc.dsl.check import macro_bodies, model_rules, names, options
from optc.dsl.check.declarations import Statement
from optc.dsl.check.resolving import RESOLVERS
from optc.dsl.check.scopes import CheckState, Macro, Meaning, Namespace, OverLimit, Scope, Symbol
from optc.dsl.diagnostics import Diagnostic, ModelError, Source, Span, error, suggest
from optc.dsl.parse.parser import parse
from optc.dsl.parse.tokens import Token, unquote
from optc.dsl.parse.tree import File, Node

_ROOT = Path(__file__).resolve().parent.parent
LIBRARY_FOLDERS = (_ROOT / "stdlib", _ROOT / "models")


class Analysis(NamedTuple):
    """All that checking found. `model` lacks the statements that have errors.

    `occurrences` gives, for the source, start and end of each name, what it refers to.
    `symbols` are those of the model itself.
    """

    model: Model
    diagnostics: list[Diagnostic]
    files: list[File]
    occurrences: Mapping[tuple[Source, int, int], Symbol]
    symbols: Mapping[str, Symbol]

    @property
    def errors(self) -> list[Diagnostic]:
        """The diagnostics that are not warnings."""
        return [found for found in self.diagnostics if found.severity == "error"]

    def require_model(self) -> Model:
        """The model, or a `ModelError` with every error."""
        if self.errors:
            raise ModelError(*self.errors)
        return self.model


def load(path: str | os.PathLike[str]) -> Model:
    """The AST of a `.opt` file. Raises `ModelError` with all that is wrong in it."""
    return analyse(sources.read(Path(path)), Path(path)).require_model()


def loads(text: str, name: str = "<model>", folder: str | os.PathLike[str] = ".") -> Model:
    """`name` is what messages call the text; its imports are relative to `folder`."""
    return analyse(sources.from_text(text, name), Path(folder, name)).require_model()


def library() -> dict[str, Path]:
    """The modules that `import name` finds."""
    paths = (path for folder in reversed(LIBRARY_FOLDERS) for path in sorted(folder.rglob("*.opt")))
    return {path.stem: path for path in paths if path.stem.isidentifier()}


def analyse(source: Source, path: Path, unsaved: Mapping[Path, Source] | None = None) -> Analysis:
    """Checks a model and collects its errors. `unsaved` holds what an editor has open, by resolved path."""
    limits.allow_nesting()
    loader = _Loader(unsaved or {})
    state = loader.state
    scope = Scope(state, source)
    try:
        loader.read(source, path, scope)
        loader.declarations = state.attempt(model_rules.hoist_scenarios, loader.declarations) or []
    except OverLimit as problem:
        state.diagnostics += problem.diagnostics
        state.error_count += 1
    # A library model may hold data that only its pictures or its own methods read.
    if not state.error_count and not Path(os.path.realpath(path)).is_relative_to(LIBRARY_FOLDERS[1]):
        state.diagnostics += model_rules.warn_unused(scope)
    warnings = tuple(found for found in state.diagnostics if found.severity == "warning")
    model = Model(source, tuple(loader.declarations), loader.options, warnings)
    return Analysis(model, state.diagnostics, loader.files, state.occurrences, scope.symbols)


class _Loader:
    """Goes through the statements of a model and its imports, and collects their declarations."""

    def __init__(self, unsaved: Mapping[Path, Source]) -> None:
        self.state = CheckState(RESOLVERS)
        self.declarations: list[Declaration] = []
        self.options: dict[str, Option] = {}
        self.files: list[File] = []
        self._rules = model_rules.ModelRules()
        self._unsaved = unsaved
        self._importing: dict[str, Path] = {}
        self._scopes: dict[str, Scope] = {}

    def read(self, source: Source, path: Path, scope: Scope) -> None:
        """Checks one file, and declares its names in `scope`."""
        identity = os.path.realpath(path)
        self._importing[identity], self._scopes[identity] = path, scope
        self.state.imports[source] = {source}
        self.files.append(file := parse(source))
        self.state.budget += len(source.text)
        for node in file.statements:
            if node.kind == "scenarios" and not self.state.scenario:
                self.state.scenario = Index(node.names[0].text, scope.span(node.names[0]))
        errors = iter(file.errors)
        for node in file.statements:
            if node.kind == "broken":
                self.state.report(next(errors))
                self._recover_names(node, scope)
            else:
                self._statement(node, scope)
        for node in file.statements:
            if node.kind == "option":
                options.refer_to_names(node, scope)
        del self._importing[identity]

    def _recover_names(self, node: Node, scope: Scope) -> None:
        """Declares what a broken statement may have meant to: each name one or two words into a line."""
        self.state.lost_names |= node.parts[0].kind in ("import", "scenarios")
        for token in node.names:
            before = scope.source.text[max(token.start - 80, 0) : token.start].rpartition("\n")[2]
            if len(before.split()) <= 2 and before.replace(" ", "").isalpha() and not scope.find(token.text):
                scope.declare(token, None)

    def _statement(self, node: Node, scope: Scope) -> None:
        self.state.descend(scope.span(node.parts[0]))
        self.state.attempt(lambda node: self._execute(node, scope), node)
        self.state.depth -= 1

    def _execute(self, node: Node, scope: Scope) -> None:
        if node.kind == "option":
            self._option(node, scope)
        elif node.kind == "import":
            if not self.state.attempt(lambda token: self._import(token, scope), node.tokens[1]):
                self.state.lost_names = True
        else:
            names.check_new(node.names[0], scope)
            scope.declare(node.names[0], self.state.attempt(lambda node: self._define(node, scope), node))

    def _define(self, node: Node, scope: Scope) -> Meaning:
        if node.kind in ("def", "template"):
            horizon = self.state.symbol_count + 1
            macro_bodies.check_names(node, scope, horizon)
            return Macro(node, scope, horizon)
        if node.kind == "apply":
            return self._apply(node, scope)
        declaration = Statement(node, scope).resolve()
        self._rules.check(declaration)
        self.declarations.append(declaration)
        return declaration

    def _apply(self, node: Node, scope: Scope) -> Namespace:
        call = node.nodes[0]
        path = call.nodes[0]
        macro = names.find_macro(path, scope) or names.dereference(path, scope).meaning
        if not isinstance(macro, Macro) or macro.node.kind != "template":
            raise scope.error(f"{scope.span(path).quoted()} is not a template", path)
        body = names.enter_macro(macro, call, scope)
        body.prefix = f"{scope.prefix}{node.names[0].text}."
        arguments = set(body.symbols)
        for statement in macro.node.nodes[1].nodes:
            self._statement(statement, body)
        names.check_unused_arguments(body)
        return Namespace({word: symbol for word, symbol in body.symbols.items() if word not in arguments})

    def _option(self, node: Node, scope: Scope) -> None:
        """A file's own option overrides that of a file it imports."""
        word, option = node.names[0].text, options.read_option(node, scope)
        earlier = self.options.get(word)
        if earlier and earlier.span.source is scope.source:
            raise error(f"the option `{word}` is already set, on line {earlier.span.line}", option.span)
        if not earlier or earlier.span.source in self.state.imports[scope.source]:
            self.options[word] = option

    def _import(self, token: Token, scope: Scope) -> Scope:
        span = scope.span(token)
        path = _find_module(token, span) if token.kind == "NAME" else self._find_file(token)
        is_module = token.kind == "NAME" and path.parent == LIBRARY_FOLDERS[0]
        identity = os.path.realpath(path)
        if identity in self._importing:
            cycle = [*list(self._importing.values())[list(self._importing).index(identity) :], path]
            raise error(f"these files import each other: {' → '.join(file.name for file in cycle)}", span)
        if len(self._importing) > limits.max_imports():
            message = f"imports are nested more than {limits.max_imports()} files deep"
            raise error(message, span, "raise the limit with OPTC_MAX_IMPORTS")
        if identity not in self._scopes:
            source = self._unsaved.get(Path(identity)) or sources.read(path, span)
            imported = Scope(self.state, source)
            imported.prefix = f"{token.text}." if is_module else scope.prefix
            imported.symbols = {} if is_module else scope.symbols
            self.read(source, path, imported)
        imported = self._scopes[identity]
        if not is_module:
            self.state.imports[scope.source] |= self.state.imports[imported.source]
        elif not (known := scope.find(token.text)) or known.meaning != Namespace(imported.symbols):
            names.check_new(token, scope)
            scope.declare(token, Namespace(imported.symbols))
        return imported

    def _find_file(self, token: Token) -> Path:
        importer = next(reversed(self._importing.values()))
        return importer.parent / unquote(token).replace("\\", "/").replace("\0", "")


def _find_module(token: Token, span: Span) -> Path:
    modules = library()
    if token.text not in modules:
        hint = suggest(token.text, modules) or f'import a file of your own as `import "{token.text}.opt"`'
        raise error(f"the library has no module `{token.text}`", span, hint)
    return modules[token.text]
