"""The names that a model takes data for, and how the words in a file are matched to them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache

from optc.dsl.ast.expressions import Expr, Index, Number, Range, SetOf, SetOperation, Text, Use
from optc.dsl.ast.model import Declaration, Model, Parameter, Scenarios, Set
from optc.dsl.diagnostics import closest, suggest

Input = Set | Parameter

LONGEST_SHEET_NAME = 31
# A larger set is not consulted, since that would take as long as reading the table.
_MOST_MEMBERS = 20_000
_WORDS_LISTED = 12
_UNIT = re.compile(r"\s*(?:[(\[,]|\sin\s|\s/|[$€£¥%*:]).*", re.DOTALL)

_AFFIX = re.compile(r"^(?:id|name|code)[\s_-]+(?:of\s+)?|[\s_-]*(?:id|name|code|key|no|nr|number)\.?$", re.I)


@lru_cache(maxsize=4096)
def fold_word(word: str) -> str:
    """A word without what people vary: case, spaces, underscores and the form of accents."""
    return _folded(word)


def _folded(text: str) -> str:
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", text)).casefold()


def without_unit(word: str) -> str:
    """`Cost (EUR)`, `cost [t]`, `cost in EUR` and `Cost, €` without what follows the name."""
    return _UNIT.sub("", word, count=1)


def naming(word: str, set_name: str) -> int:
    """2 if a header names a set, as `Plant` does; 1 if it is like `plant_id`; and otherwise 0."""
    word = without_unit(word)
    return 2 if same_noun(word, set_name) else int(same_noun(_AFFIX.sub("", word), set_name))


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


def called(word: str, texts: Sequence[str]) -> list[int]:
    """Which of the texts are this word: exactly, or else as `fold_word` has it."""
    exact = [at for at, text in enumerate(texts) if text == word]
    return exact or [at for at, text in enumerate(texts) if fold_word(text) == fold_word(word)]


def among(word: str, texts: Sequence[str]) -> str:
    """A hint for a word that is none of these texts."""
    texts = list(filter(None, texts))
    listing = ", ".join(f"`{text}`" for text in texts[:_WORDS_LISTED]) + " …" * (len(texts) > _WORDS_LISTED)
    return suggest(word, texts[:1000]) or (listing and f"it has {listing}")


def and_others(count: int) -> str:
    """What follows a message that stands for `count` further faults."""
    return f" (and {count:,} more like it)" if count else ""


class Names:
    """Looks up a model's declarations by the words in a file. `inputs` are its sets and parameters."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._declared = {declaration.name: declaration for declaration in model.declarations}
        self.inputs = [each for each in model.declarations if isinstance(each, Input)]
        self._folded: dict[str, list[Input]] = {}
        for each in self.inputs:
            self._folded.setdefault(fold_word(each.name), []).append(each)
        self._members: dict[str, Callable[[], frozenset[str]]] = {}
        for each in model.all(Set):
            self._list_literal(each)

    def declared(self, word: str) -> Declaration | None:
        """The declaration with exactly this name."""
        return self._declared.get(word) or self._declared.get(unicodedata.normalize("NFC", word))

    def table(self, word: str) -> Input | None:
        """What a file, sheet or table is named after."""
        if isinstance(exact := self.declared(word), Input):
            return exact
        cut_short = [each for each in self.inputs if each.name[:LONGEST_SHEET_NAME] == word]
        return _only(cut_short or self._folded.get(fold_word(word), []))

    def parameter(self, word: str) -> Parameter | None:
        """What a column, or a row of a table of scalars, is named after."""
        exact = self.declared(word)
        found = [exact] if isinstance(exact, Input) else self._folded.get(fold_word(word), [])
        parameters = [each for each in found if isinstance(each, Parameter)]
        return parameters[0] if len(parameters) == 1 else None

    def heading(self, word: str) -> Parameter | None:
        """As `parameter`, where a unit may follow the name."""
        return self.parameter(word) or self.parameter(without_unit(word))

    def is_set_noun(self, word: str) -> bool:
        """Whether a header names some set, as `naming` has it."""
        word = without_unit(word)
        plains = filter(None, {fold_word(word), fold_word(_AFFIX.sub("", word))})
        forms = (form for plain in plains for form in (plain, plain + "s", plain + "es", plain[:-1] + "ies"))
        return any(isinstance(each, Set) for form in forms for each in self._folded.get(form, []))

    def list_members(self, name: str, size: int, members: Callable[[], Iterable[object]]) -> None:
        """Says what a set holds, as evidence for the tables that are read after it."""
        self._members.pop(name, None)
        if 0 < size <= _MOST_MEMBERS:
            self._members[name] = cache(
                lambda: frozenset(_folded("\0".join(map(str, members()))).split("\0"))
            )

    def members(self, name: str) -> frozenset[str] | None:
        """The set's members as `fold_word` gives them, if the model or the data so far lists them."""
        return self._members[name]() if name in self._members else None

    def _list_literal(self, declaration: Set) -> None:
        match declaration.value:
            case Range(first=Number(value=first), last=Number(value=last), step=Number(value=1)):
                if abs(last - first) < _MOST_MEMBERS:
                    numbers = range(int(first), int(last) + 1)
                    self.list_members(declaration.name, len(numbers), lambda: numbers)
            case SetOf(members=members) if all(isinstance(each, Text) for row in members for each in row):
                texts = [row[0].value for row in members if len(row) == 1 and isinstance(row[0], Text)]
                self.list_members(declaration.name, len(texts), lambda: texts)

    def suggestion(self, word: str) -> str:
        """A hint for a word that names nothing that takes data, or nothing."""
        if (other := self.declared(word)) and not isinstance(other, Input):
            return f"`{word}` is in the model, but only a `set`, a `param` or a `random` takes data"
        open_names = [each.name for each in self.inputs if each.value is None]
        guess = closest(word, open_names) or closest(without_unit(word), open_names)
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
