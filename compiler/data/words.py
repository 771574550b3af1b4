"""What the words in a header or a label say of a column or a row, in the common languages."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from enum import IntEnum

from optc.compiler.data.names import fold_word, without_unit


class Vocabulary:
    """Words that are matched whatever their case and spacing, and before any unit."""

    def __init__(self, words: str) -> None:
        self._words = frozenset(map(fold_word, words.split()))

    def __contains__(self, word: str) -> bool:
        return fold_word(without_unit(word) or word).rstrip(".") in self._words


PROSE = Vocabulary("about comment comments description note notes readme remark remarks unit units")
NOTE_HEADINGS = Vocabulary("footnote footnotes note notes source sources remarks comments legend")
IDENTIFIERS = Vocabulary("id key member name code sku no nr index label #")
ORDINALS = Vocabulary("rank row rowid position")
ORIGINS = Vocabulary("from origin source src tail von")
DESTINATIONS = Vocabulary("to destination dest dst target head nach")
PERIODS = Vocabulary(
    "year yr quarter month week wk day date period scenario jahr monat woche datum année año"
)
QUANTITIES = Vocabulary(
    "value values val qty quantity amount count units volume tonnes tons kg km miles distance eur usd gbp "
    "cost price weight hours minutes dollars euros mw mwh kwh "
    "wert menge anzahl valeur quantité montant valor cantidad valore quantità waarde aantal"
)
AMOUNTS = Vocabulary("qty quantity amount menge anzahl quantité cantidad")
UNIT_LABELS = Vocabulary("unit units uom einheit unité unidad unità eenheid - – —")
PIVOT_CORNERS = Vocabulary("rowlabels zeilenbeschriftungen étiquettesdelignes etiquetasdefila rijlabels")
MISSING = Vocabulary("na n/a #n/a nan null none nil tbd x")
CROSSES = Vocabulary("x ✓ ✔ ✗ ✘ × ☑ ☒ ● • y")
NOUGHTS = Vocabulary("n - – —")

_CALENDAR = Vocabulary(
    "jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july august "
    "september october november december mär mrz mai okt dez januar februar märz juni juli oktober dezember "
    "janvier février mars avril juin juillet août septembre octobre novembre décembre ene abr ago dic enero "
    "febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre "
    "mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday sunday "
    "spring summer autumn fall winter"
)
_QUARTER = re.compile(r"(?:\d{4}\W?)?(?:q[1-4]|h[12])(?:\W+\d+)?", re.IGNORECASE)
_YEAR = re.compile(r"(?:fy ?)?\d{4}\W*", re.IGNORECASE)
_DATED = re.compile(r"(?:fy ?)?(?:1[89]|2[01])\d\d(?!\d).{0,22}|\d\d?[-./:]\d\d?[-./:]\d+|\d\d?:\d\d", re.I)
_TOTAL = (
    r"(?:sub|sous|grand)?-?tota(?:l|ls|le|les|li|al|lt|ux|is)|subtotaal|eindtotaal|sum|suma|soma|somma|somme|"
    r"(?:zwischen|gesamt|end)?summe|(?:ins)?gesamt(?:ergebnis)?|ergebnis|zusammen|summa|i alt|yhteensä|razem|"
    r"ogółem|celkem|összesen|toplam|итого|всего|σύνολο|合计|总计|小计|合計|総計|小計|總計|합계|소계|총계"
)
_BARE_TOTAL = re.compile(
    rf"\W*(?:(?:grand|sub|overall|gran)\W*)?(?:{_TOTAL})"
    r"(?:\s+(?:général|general|generale|geral))?\W*(?:\(.*\))?",
    re.IGNORECASE,
)
_WITH_TOTAL = re.compile(rf"(?<![^\W_])(?:{_TOTAL}|gesamt\w+|\w+summe)(?![^\W_])|\stotal\d", re.IGNORECASE)
_WHOLE = re.compile(r"(?:all|alle|overall|ensemble|tous|todos)(?:\s.*)?", re.IGNORECASE)
_MEAN = re.compile(r"\W*(?:overall )?(?:average|mean|mittelwert|moyenne|promedio)\W*(?:\(.*\))?", re.I)
_GRADE = re.compile(
    r"(?<![^\W_])(?:low|high|min|max|(?:min|max)imum|lo|hi|(?:low|high)e(?:r|st)|below|above|good|bad|poor|"
    r"best|worst|(?:opt|pess)imistic|dry|wet|cold|hot|warm|mild|weak|strong|slow|fast|small|large|peak|"
    r"median|niedrig|hoch|basse|haute|bajo|alto)(?![^\W_])",
    re.IGNORECASE,
)
# Every label of a total has one of these, in lower case. Plain texts are found far quicker than a pattern.
_STEMS = (
    "tota sum soma somm gesamt ergebnis zusammen alt\n yhteensä razem ogółem celkem összesen toplam "
    "итого всего σύνολο 计 計 계"
)
# After so many keys like `consumer 1`, the rest are searched at once.
_MOST_LOOKALIKES = 100
_RULE = re.compile(r"[-=_*~─═—]{3,}")
_SENTENCE = re.compile(
    r"\w{3}\)?[.!]$|: |\b(?:is|are|was|were|has|have|(?:in|ex)cludes?|may|see|please|prepared|updated)\b",
    re.I,
)
_NOTE = re.compile(
    r"[*†‡©]|# [^\W\d]|[(\[]\w{1,2}[)\]]\s*\w|"
    r"(?:(?:data )?sources?|(?:foot)?notes?|nb|quelle|fuente|fonte|bron|hinweis|anmerkung)\s*(?::|\(s\))",
    re.IGNORECASE,
)


class Marking(IntEnum):
    """How clearly a label says that its row or column adds up others."""

    NONE = 0
    MEAN = 1  # Average, which is as often a scenario
    WHOLE = 2  # All regions, or All day
    PARTLY = 3  # North total, or Total Energies
    CLEARLY = 4  # Total:


def marking(label: str) -> Marking:
    """What the label alone says."""
    if _BARE_TOTAL.fullmatch(label):
        return Marking.CLEARLY
    if _WITH_TOTAL.search(label):
        return Marking.PARTLY
    if _MEAN.fullmatch(label):
        return Marking.MEAN
    return Marking.WHOLE if _WHOLE.fullmatch(label) else Marking.NONE


def says_total(label: str) -> bool:
    """Whether the label has a word for a total, and is no mere `All` or `Average`."""
    return marking(label) >= Marking.PARTLY


def marked_among(labels: Sequence[str]) -> list[bool]:
    """Which labels have a `marking`. Among `low` and `high`, `average` is one more grade."""
    marks = list(map(marking, labels))
    if Marking.MEAN not in marks:
        return list(map(bool, marks))
    others = {label for label, mark in zip(labels, marks, strict=True) if label and not mark}
    is_scale = 2 * sum(bool(_GRADE.search(label)) for label in others) >= len(others)
    return [mark > Marking.MEAN if is_scale else bool(mark) for mark in marks]


def has_landmarks(labels: Sequence[str]) -> bool:
    """Whether any of very many labels is that of a total, a heading with a colon, or a rule."""
    text = "\n".join(["", *labels, ""]).lower()
    for part in (*_STEMS.split(" "), ":\n", "---", "===", "___"):
        # A single letter is the quickest to search for.
        at = text.find(part) if all(letter in text for letter in part) else -1
        for _ in range(_MOST_LOOKALIKES):
            if at < 0:
                break
            end = text.index("\n", at)
            label = text[text.rindex("\n", 0, at) + 1 : end]
            if says_total(label) or label.endswith(":") or is_rule(label):
                return True
            at = text.find(part, end)
        if at >= 0 and re.search(rf"{part}(?:a|e|ma|me|l|ls)?(?![^\W_])", text):
            return True
    return False


def is_grand_total(label: str) -> bool:
    """Whether the label is that of a total which ends its table, and not of a subtotal."""
    return marking(label) is Marking.CLEARLY and not re.match(r"\W*(?:sub|sous|zwischen|小|소)", label, re.I)


def is_note(text: str) -> bool:
    """Whether a text opens as a footnote does."""
    return _NOTE.match(text) is not None


def is_rule(text: str) -> bool:
    """Whether a text is a line drawn with dashes or the like."""
    return _RULE.fullmatch(text) is not None


def is_sentence(text: str) -> bool:
    """Whether a text has the punctuation or the verbs of a remark, which a long name has not."""
    return _SENTENCE.search(text) is not None


def is_calendar(word: str) -> bool:
    """Whether the word is a year, a date, a time, or the name of a month, a day or a season."""
    return (
        bool(_DATED.fullmatch(word) or _QUARTER.fullmatch(word))
        or re.sub(r"[-\s/']+\d+$", "", word) in _CALENDAR
    )


def stem(word: str) -> str:
    """What `Week 1` and `Week 2` share; nothing for a word without a number."""
    return re.sub(r"\d+", "0", fold_word(word)) if re.search(r"\d", word) else ""


def series_in(words: Sequence[str]) -> list[bool]:
    """Which words belong to a series, such as months or `w1, w2`, if at least two and half of them do."""
    stems = list(map(stem, words))
    middle = stems[len(stems) // 2] if stems else ""
    numbered = [bool(each) and each == middle for each in stems]
    # Among months, a quarter or a year is their total.
    spans = [
        (bool(_QUARTER.fullmatch(word)), bool(_YEAR.fullmatch(word))) if is_calendar(word) else None
        for word in words
    ]
    usual = Counter(filter(None, spans)).most_common(1)
    dated = [bool(usual) and span == usual[0][0] for span in spans]
    found = max(dated, numbered, key=sum)
    return found if sum(found) >= max(2, len(words) / 2) else [False] * len(words)
