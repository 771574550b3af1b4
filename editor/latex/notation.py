"""Names and texts as LaTeX, in which whatever the user wrote stays text.

pylatexenc was tried. It writes commands that the standard fonts lack, such as `\\CYRZH` and `\\dh`,
and leaves `[` and unknown characters as they are, so a description could stop pdflatex.
"""

from __future__ import annotations

import re
import unicodedata

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi "
    "chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK_NAMES.split(), strict=True))
_SYMBOLS = {**_GREEK, "≤": "le", "≥": "ge", "≠": "ne", "×": "times", "−": "mathord-", "→": "to", "∞": "infty"}
_ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    **{character: f"\\ensuremath{{\\{name}}}" for character, name in _SYMBOLS.items()},
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "`": "{`}",
    "[": "{[}",
    "€": "EUR",
}
# What LaTeX's standard fonts can set, besides ASCII.
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_LETTERS = "ßæÆøØœŒłŁ–—‘’“”…"
# A browser knows no escapes inside `\text`, but has every character: these look like the special ones.
_LOOKALIKES = str.maketrans("\\{}$%#&<>^~_`", "＼｛｝＄％＃＆＜＞＾～＿ˋ")


class LatexNotation:
    """For a TeX engine; or with `browser`, for MathJax and KaTeX."""

    def __init__(self, *, browser: bool = False) -> None:
        self.browser = browser

    def escape(self, text: str) -> str:
        """The text with nothing left in it that LaTeX would act on."""
        text = "".join(character if character.isprintable() else " " for character in text)
        return text.translate(_LOOKALIKES) if self.browser else "".join(map(_escape_character, text))

    def text(self, text: str) -> str:
        """Upright text inside a formula."""
        return rf"\text{{{self.escape(text)}}}"

    def prose(self, text: str) -> str:
        """A description, whose `quoted` words are names."""
        pieces = re.split(r"`([^`]+)`", text)
        return "".join(
            rf"\emph{{{self.escape(piece)}}}" if place % 2 else self.escape(piece)
            for place, piece in enumerate(pieces)
        )

    def name(self, name: str, *, is_set: bool = False) -> str:
        """A letter or a Greek letter as itself; a longer name in italics, or upright for a set."""
        if name in _GREEK or name in _GREEK.values():
            return f"{{\\{_GREEK.get(name, name)}}}"
        if re.fullmatch("[A-Za-z]", name):
            return name
        if name.isascii():
            return rf"\math{'rm' if is_set else 'it'}{{{name.replace('_', _ESCAPES['_'])}}}"
        return self.text(name) if is_set else rf"\textit{{{self.escape(name)}}}"

    def index(self, name: str) -> str:
        """As `name`, but `i1` and `i_1` have their number as a subscript."""
        if numbered := re.fullmatch(r"([^\W\d_])_?([0-9]+)", name):
            return f"{{{self.name(numbered[1])}_{{{numbered[2]}}}}}"
        return self.name(name)


def _escape_character(character: str) -> str:
    if character in _ESCAPES or character.isascii() or character in _LETTERS:
        return _ESCAPES.get(character, character)
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and len(accents) == 1 and accents[0] in _ACCENTS:
        return "\\" + "`'^~=u.\"rHvc"[_ACCENTS.index(accents[0])] + f"{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}]"


def number(value: float) -> str:
    """The shortest digits that give the value, with an exponent as a power of ten."""
    mantissa, _, exponent = repr(value).removesuffix(".0").partition("e")
    if mantissa == "inf":
        return r"\infty"
    if not exponent:
        return mantissa
    return ("" if mantissa == "1" else rf"{mantissa} \cdot ") + f"10^{{{int(exponent)}}}"
