"""The names that a model takes data for, and how the words in a file are matched to them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from optc.dsl.ast.expressions import Expr, Index, SetOperation, Use
from optc.dsl.ast.model import Declaration, Model, Parameter, Scenarios, Set
from optc.dsl.diagnostics import closest

Input = Set | Parameter

LONGEST_SHEET_NAME = 31


def fold_word(word: str) -> str:
    """A word without what people vary: case, spaces, underscores and the form of accents."""
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", word)).casefold()


def same_noun(word: str, name: str) -> bool:
    """Whether a header such as `city` names a set such as `Cities`."""
    short, long = sorted([fold_word(word), fold_word(name)], key=len)
    return bool(short) and long in (short, short + "s", short + "es", short[:-1] + "ies")


def key_count(declaration: Declaration) -> int:
    """How many keys a row of the declaration's data has, with its scenario or its member."""
    if isinstance(declaration, Set):
        return len(declaration.indices) + declaration.width
    return len(declaration.indices) + bool(declaration.scenario)


def is_over_tuples(declaration: Input) -> bool:
    """Over a set of tuples, an empty cell of a matrix says that there is no such tuple."""
    return any(len(binding.pattern) > 1 for binding in declaration.domain)


def and_others(count: int) -> str:
    """What follows a message that stands for `count` further faults."""
    return f" (and {count:,} more like it)" if count else ""


class Names:
    """Looks up a model's declarations by the words in a file. `inputs` are its sets and parameters."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._declared = {declaration.name: declaration for declaration in model.declarations}
        self.inputs = [each for each in model.declarations if isinstance(each, Input)]
        self._parameters = model.all(Parameter)

    def declared(self, word: str) -> Declaration | None:
        """The declaration with exactly this name."""
        return self._declared.get(word) or self._declared.get(unicodedata.normalize("NFC", word))

    def table(self, word: str) -> Input | None:
        """What a file, sheet or table is named after."""
        if isinstance(exact := self.declared(word), Input):
            return exact
        cut_short = [each for each in self.inputs if each.name[:LONGEST_SHEET_NAME] == word]
        return _only(cut_short or _name_matches(word, self.inputs))

    def parameter(self, word: str) -> Parameter | None:
        """What a column, or a row of a table of scalars, is named after."""
        exact = self.declared(word)
        found = exact if isinstance(exact, Input) else _only(_name_matches(word, self._parameters))
        return found if isinstance(found, Parameter) else None

    def suggestion(self, word: str) -> str:
        """A hint for a word that names nothing that takes data, or nothing."""
        if (other := self.declared(word)) and not isinstance(other, Input):
            return f"`{word}` is in the model, but only a `set`, a `param` or a `random` takes data"
        open_names = [each.name for each in self.inputs if each.value is None]
        guess = closest(word, open_names) or closest(re.split(r"[(\[]", word)[0], open_names)
        return f"did you mean `{guess}`?" if guess and guess != word else ""

    def key_names(self, declaration: Declaration) -> list[str]:
        """For each key, the set that it comes from; empty where that has no name."""
        names = []
        if declaration.scenario:
            names += [name for each in self.model.all(Scenarios) for name in _set_names(each.members)]
        for binding in declaration.domain:
            pairs = zip(binding.pattern, _set_names(binding.members), strict=False)
            names += [name for item, name in pairs if isinstance(item, Index)]
        if isinstance(declaration, Set):
            names += _member_names(declaration)
        return names if len(names) == key_count(declaration) else [""] * key_count(declaration)

    def header(self, declaration: Input) -> list[str]:
        """The header of a table that holds just this declaration's data."""
        keys = [name or "key" for name in self.key_names(declaration)]
        return [*keys, declaration.name] if isinstance(declaration, Parameter) else keys


def _name_matches(word: str, declarations: Iterable[Input]) -> list[Input]:
    plain = fold_word(word)
    return [declaration for declaration in declarations if fold_word(declaration.name) == plain]


def _only(declarations: list[Input]) -> Input | None:
    return declarations[0] if len(declarations) == 1 else None


def _set_names(members: Expr) -> list[str]:
    if isinstance(members, SetOperation) and members.operator == "*":
        return _set_names(members.left) + _set_names(members.right)
    if isinstance(members, Use) and isinstance(members.declaration, Set):
        return _member_names(members.declaration)
    return [""] * members.width


def _member_names(declaration: Set) -> list[str]:
    if declaration.width == 1:
        return [declaration.name]
    shape = declaration.within or declaration.value
    return _set_names(shape) if shape else [""] * declaration.width
