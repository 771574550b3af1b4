"""Symbol tables: what names mean and where, and resolving a written expression among them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple, TypeVar

from optc.dsl import limits
from optc.dsl.ast.expressions import Expr, Index
from optc.dsl.ast.model import Declaration, Set
from optc.dsl.check.kinds import as_condition, as_key, as_number, as_set
from optc.dsl.diagnostics import AlreadyReported, Diagnostic, ModelError, Source, Span, error, error_about
from optc.dsl.parse.tokens import Token
from optc.dsl.parse.tree import Node
from optc.dsl.records import record

T = TypeVar("T")
U = TypeVar("U")
# A tuple is its items. Anything else is a tuple of one.
Items = tuple[Expr, ...]
# For each index, the set from the data that its keys surely come from.
Origins = dict[Index, Set | None]
Resolver = Callable[[Node, "Scope", Span], Expr | Items]

_MOST_ERRORS = 50


class Indices(NamedTuple):
    """An index; or several, where one name stands for a whole tuple."""

    indices: tuple[Index, ...]


class Macro(NamedTuple):
    """A `def` or a `template`. Its body sees the symbols of `home` whose order is below `horizon`."""

    node: Node
    home: Scope
    horizon: int

    @property
    def signature(self) -> str:
        """Such as `square(a)`."""
        return f"{self.node.names[0].text}({', '.join(token.text for token in self.node.nodes[0].names)})"


class Argument(NamedTuple):
    """What the caller wrote. It is resolved anew at each use, so it may be a set or a whole indexed name."""

    node: Node
    caller: Scope


class Namespace(NamedTuple):
    """A library module or an applied template."""

    symbols: dict[str, Symbol]


Meaning = Declaration | Indices | Macro | Argument | Namespace


@record
class Symbol:
    """A declared name. `meaning` is None when the declaration has an error, which needs no second message."""

    meaning: Meaning | None
    span: Span
    order: int


class OverLimit(ModelError):
    """Ends the checking of the whole model."""


class CheckState:
    """What the checking of one model has found so far.

    `resolvers` make the AST for each kind of node, and call back through `Scope` for the nodes inside it.
    """

    def __init__(self, resolvers: Mapping[str, Resolver]) -> None:
        self.resolvers = resolvers
        self.diagnostics: list[Diagnostic] = []
        # For each place where a name stands, its declaration.
        self.occurrences: dict[tuple[Source, int, int], Symbol] = {}
        self.used: set[Symbol] = set()
        self.origins: Origins = {}
        # Each file, with those that it imports directly or through others.
        self.imports: dict[Source, set[Source]] = {}
        self.scenario: Index | None = None
        # After a failed `import` or `scenarios`, an unknown name may be one that it would have declared.
        self.lost_names = False
        self.error_count = self.symbol_count = self.depth = 0
        self._deepest, self.budget = limits.max_nesting(), limits.max_expansion()
        self._reported: set[object] = set()

    def report(self, *diagnostics: Diagnostic) -> None:
        """Keeps an error once for each line, and a warning once."""
        for found in diagnostics:
            is_error = found.severity == "error"
            place = found.span and is_error and (found.span.source, found.span.line, found.span.via)
            if (found.message, place) in self._reported:
                continue
            self._reported.add((found.message, place))
            self.error_count += is_error
            if self.error_count > _MOST_ERRORS:
                raise OverLimit(Diagnostic("there are too many errors to go on from here", found.span))
            self.diagnostics.append(found)

    def descend(self, span: Span) -> None:
        """Counts one level and one piece against the limits. The caller lowers `depth` again."""
        self.depth += 1
        self.budget -= 1
        if self.depth > self._deepest:
            raise OverLimit(limits.nesting_error(span.trace[-1]))
        if self.budget < 0:
            message = f"this expands to more than {limits.max_expansion():,} pieces"
            hint = "use an indexed `let` for what repeats, or raise the limit with OPTC_MAX_EXPANSION"
            raise OverLimit(Diagnostic(message, span.trace[-1], hint=hint))

    def attempt(self, action: Callable[[T], U], item: T) -> U | None:
        """The action's result; or None, with its errors reported."""
        depth = self.depth
        try:
            return action(item)
        except OverLimit:
            raise
        except ModelError as problem:
            self.report(*problem.diagnostics)
        except AlreadyReported:
            pass
        self.depth = depth
        return None


class Scope:
    """Symbols, inside those of `parent`.

    The body of a `def` or `template` starts a scope with a `horizon`: beyond it, only the symbols
    declared before that number are seen, and the body's own may hide them.
    """

    def __init__(self, state: CheckState, source: Source, parent: Scope | None = None) -> None:
        self.state, self.source, self.parent = state, source, parent
        self.symbols: dict[str, Symbol] = {}
        self.via: Span | None = parent.via if parent else None
        self.prefix: str = parent.prefix if parent else ""
        self.in_random: bool = parent.in_random if parent else False
        self.horizon: int | None = None

    def inner(self) -> Scope:
        """A new scope inside this one."""
        return Scope(self.state, self.source, self)

    def span(self, part: Node | Token) -> Span:
        """Where a part stands, with the call that brought it here."""
        return Span(self.source, part.start, part.end, self.via)

    def error(self, message: str, part: Node | Token, hint: str = "") -> ModelError:
        """An error at a part, for the caller to raise."""
        return error(message, self.span(part), hint)

    def declare(self, token: Token, meaning: Meaning | None) -> Symbol:
        """Gives a name its meaning from here on."""
        self.state.symbol_count += 1
        symbol = self.symbols[token.text] = Symbol(meaning, self.span(token), self.state.symbol_count)
        self.state.occurrences[self.source, token.start, token.end] = symbol
        return symbol

    def refer(self, token: Token, symbol: Symbol) -> None:
        """Records a use, for the editor and for the warning about unused names."""
        self.state.used.add(symbol)
        self.state.occurrences[self.source, token.start, token.end] = symbol

    def meanings(self, word: str) -> Iterator[tuple[Symbol, bool]]:
        """From the innermost outwards, each with whether it is this body's own."""
        scope: Scope | None = self
        horizon = None
        while scope:
            if (symbol := scope.symbols.get(word)) and (horizon is None or symbol.order < horizon):
                yield symbol, horizon is None
            horizon, scope = scope.horizon or horizon, scope.parent

    def find(self, word: str) -> Symbol | None:
        """The innermost symbol of that name."""
        return next((symbol for symbol, _ in self.meanings(word)), None)

    def visible_names(self) -> list[str]:
        """Every name that can be used here, for suggestions."""
        words = [*self.symbols, *(self.parent.visible_names() if self.parent else ())]
        return [word for word in words if self.find(word)]

    def each(self, action: Callable[[T], U], items: Iterable[T]) -> tuple[U, ...]:
        """The result for each item. It goes on after an error, so that one run reports them all."""
        attempts = [self.state.attempt(action, item) for item in items]
        results = tuple(result for result in attempts if result is not None)
        if len(results) < len(attempts):
            raise AlreadyReported
        return results

    def spread(self, node: Node) -> Items:
        """The AST of an expression that may be a tuple."""
        span = self.span(node)
        self.state.descend(span)
        result = self.state.resolvers[node.kind](node, self, span)
        self.state.depth -= 1
        return result if isinstance(result, tuple) else (result,)

    def resolve(self, node: Node) -> Expr:
        """The AST of an expression that must be a single value."""
        if len(items := self.spread(node)) != 1:
            span, hint = self.span(node), "name each position of a member, as in `(i, j) in …`"
            raise error_about(span, f"is a tuple of {len(items)}, but a single value is needed here", hint)
        return items[0]

    def number(self, node: Node) -> Expr:
        """The AST of what must be a number."""
        return as_number(self.resolve(node))

    def condition(self, node: Node) -> Expr:
        """The AST of what must be a condition."""
        return as_condition(self.resolve(node))

    def members(self, node: Node) -> Expr:
        """The AST of what must be a set."""
        return as_set(self.resolve(node))

    def keys(self, nodes: Iterable[Node], role: str) -> Items:
        """The ASTs of what must be keys from the data, with tuples spread. `role` names the place."""
        return tuple(as_key(item, role) for items in self.each(self.spread, nodes) for item in items)
