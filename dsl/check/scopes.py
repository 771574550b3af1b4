"""What names mean, and where."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeVar

from optc.dsl import limits
from optc.dsl.ast.expressions import Expr, Index
from optc.dsl.ast.model import Declaration, Set
from optc.dsl.diagnostics import Diagnostic, ModelError, Source, Span
from optc.dsl.parse.parser import too_deep
from optc.dsl.parse.tokens import Token
from optc.dsl.parse.tree import Node

T = TypeVar("T")
U = TypeVar("U")

_MOST_ERRORS = 50


class Indices(NamedTuple):
    """An index; or several, where one name stands for a whole tuple."""

    indices: tuple[Index, ...]


class Macro(NamedTuple):
    """A `def` or a `template`, with the scope that it was written in."""

    node: Node
    home: Scope


class Argument(NamedTuple):
    """What the caller wrote. It is resolved anew at each use, so it may be a set or a whole indexed name."""

    node: Node
    caller: Scope


class Namespace(NamedTuple):
    """A library module or an applied template."""

    names: dict[str, Name]


class Name:
    """`meaning` is None when the declaration has an error, which then needs no second message."""

    __slots__ = ("meaning", "order", "span", "used")

    def __init__(self, meaning: Meaning | None, span: Span, order: int) -> None:
        self.meaning = meaning
        self.span = span
        self.order = order
        self.used = False


Meaning = Declaration | Indices | Macro | Argument | Namespace


class Reported(Exception):
    """The cause has its message already."""


class OverLimit(ModelError):
    """Ends the reading of the whole model."""


class CheckState:
    """What the reading of one model has found so far."""

    def __init__(self) -> None:
        self.diagnostics: list[Diagnostic] = []
        # For each place where a name stands, its declaration.
        self.occurrences: dict[tuple[Source, int, int], Name] = {}
        # The set that each index runs over, and its position in that set's members.
        self.ranges: dict[Index, tuple[Expr, int]] = {}
        self.origins: dict[Index, Set | None] = {}
        # Each file, with those that it imports directly or through others.
        self.reach: dict[Source, set[Source]] = {}
        self.scenario: Index | None = None
        self._noted: set[object] = set()
        self.lost_names = False
        self.errors = 0
        self.names = 0
        self.depth = 0
        self._deepest, self.budget = limits.max_nesting(), limits.max_expansion()

    def note(self, *diagnostics: Diagnostic) -> None:
        """An error is noted once for each line, and a warning once."""
        for found in diagnostics:
            is_error = found.severity == "error"
            place = found.span and is_error and (found.span.source, found.span.line, found.span.via)
            if (found.message, place) in self._noted:
                continue
            self._noted.add((found.message, place))
            self.errors += is_error
            if self.errors > _MOST_ERRORS:
                raise OverLimit(Diagnostic("there are too many errors to go on from here", found.span))
            self.diagnostics.append(found)

    def expect_scenarios(self, token: Token, scope: Scope) -> Index:
        self.scenario = self.scenario or Index(token.text, scope.span(token))
        return self.scenario

    def descend(self, span: Span) -> None:
        self.depth += 1
        self.budget -= 1
        if self.depth > self._deepest:
            raise OverLimit(too_deep(outermost(span)))
        if self.budget < 0:
            message = f"this expands to more than {limits.max_expansion():,} pieces"
            hint = "use an indexed `let` for what repeats, or raise the limit with OPTC_MAX_EXPANSION"
            raise OverLimit(Diagnostic(message, outermost(span), hint=hint))

    def attempt(self, action: Callable[[T], U], item: T) -> U | None:
        depth = self.depth
        try:
            return action(item)
        except OverLimit:
            raise
        except ModelError as problem:
            self.note(*problem.diagnostics)
        except Reported:
            pass
        self.depth = depth
        return None

    def each(self, action: Callable[[T], U], items: Iterable[T]) -> tuple[U, ...]:
        """Goes on after an error, so that one run reports them all."""
        attempts = [self.attempt(action, item) for item in items]
        results = tuple(result for result in attempts if result is not None)
        if len(results) < len(attempts):
            raise Reported
        return results


def outermost(span: Span) -> Span:
    while span.via:
        span = span.via
    return span


class Scope:
    """Names, inside those of `parent`.

    The body of a `def` or `template` starts a scope with a `horizon`: beyond it, only the names
    declared before that number are seen, and the body's own names may hide them.
    """

    def __init__(self, progress: CheckState, source: Source, parent: Scope | None = None) -> None:
        self.progress = progress
        self.source = source
        self.parent = parent
        self.names: dict[str, Name] = {}
        self.via: Span | None = parent.via if parent else None
        self.prefix: str = parent.prefix if parent else ""
        self.in_random: bool = parent.in_random if parent else False
        self.horizon: int | None = None

    def inner(self) -> Scope:
        return Scope(self.progress, self.source, self)

    def span(self, part: Node | Token) -> Span:
        return Span(self.source, part.start, part.end, self.via)

    def declare(self, token: Token, meaning: Meaning | None) -> Name:
        self.progress.names += 1
        name = self.names[token.text] = Name(meaning, self.span(token), self.progress.names)
        self.progress.occurrences[self.source, token.start, token.end] = name
        return name

    def refer(self, token: Token, name: Name) -> None:
        name.used = True
        self.progress.occurrences[self.source, token.start, token.end] = name

    def meanings(self, word: str) -> Iterator[tuple[Name, bool]]:
        """From the innermost outwards, each with whether it is this body's own."""
        scope: Scope | None = self
        horizon = None
        while scope:
            if (name := scope.names.get(word)) and (horizon is None or name.order < horizon):
                yield name, horizon is None
            horizon, scope = scope.horizon or horizon, scope.parent

    def find(self, word: str) -> Name | None:
        return next((name for name, _ in self.meanings(word)), None)

    def visible(self) -> list[str]:
        words = [*self.names, *(self.parent.visible() if self.parent else ())]
        return [word for word in words if self.find(word)]
