"""Reading a file's bytes as text, whichever way it was saved.

Nothing is guessed from statistics. On short tables in Windows-1252, `charset_normalizer` chose Big5 for
`Köln` and Windows-1250 for `A Coruña`, and so changed the keys.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from optc.dsl.diagnostics import ModelError, error
from optc.dsl.sources import marked_encoding

# Takes a message, a place and a hint.
Warn = Callable[[str, str, str], None]

_NAME_IT = "save the file as UTF-8, or name its encoding, as in `--encoding cp1250`"


def unreadable(path: Path, reason: object, hint: str = "") -> ModelError:
    """The error for a file that cannot be read, with the first line of the reason."""
    words = reason.strerror if isinstance(reason, OSError) and reason.strerror else str(reason)
    return error(f"cannot read `{path}`: {words.partition(chr(10))[0]}", place=str(path), hint=hint)


def too_large(path: Path, what: str, hint: str) -> ModelError:
    """The error for what goes beyond `max_unpacked`."""
    reason = f"{what} is far larger than the size of the file explains"
    return unreadable(path, reason, f"{hint}; or raise the limit with OPTC_MAX_UNPACKED_MB")


def read_text(path: Path, encoding: str | None, warn: Warn | None = None) -> str:
    """The text with `\\n` for line ends. `encoding` applies only to a file that is not Unicode."""
    raw = path.read_bytes()
    marked = marked_encoding(raw) or _unmarked_utf16(raw)
    try:
        text = raw.decode(marked or "utf-8")
    except UnicodeDecodeError as problem:
        if marked:
            raise unreadable(path, f"it starts as {marked.upper()}, but is not that throughout") from problem
        text = _from_code_page(raw, problem.start, path, encoding, warn)
    if "\0" in text:
        raise unreadable(path, "it is not a text file", "check that its suffix says what it is")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _unmarked_utf16(raw: bytes) -> str | None:
    """UTF-16 without a byte order mark shows in the zero byte beside each ASCII character."""
    even, odd = raw[:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) * 8 <= len(raw[:2000]):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _from_code_page(raw: bytes, offset: int, path: Path, encoding: str | None, warn: Warn | None) -> str:
    try:
        text = raw.decode(encoding or "cp1252")
    except UnicodeError as problem:
        reason = f"it is neither UTF-8 nor {encoding or 'Windows-1252'}"
        raise unreadable(path, reason, _NAME_IT) from problem
    if warn and encoding is None and "\0" not in text:
        line = len((raw[:offset] + b".").splitlines())
        word = text[max(0, offset - 20) : offset + 1].splitlines()[-1]
        word += text[offset + 1 : offset + 20].split("\n")[0]
        warn(
            f"the file is not UTF-8; its encoding is taken to be Windows-1252, which gives `{word.strip()}`",
            f"{path}, line {line}",
            "if that is right, say so with `--encoding cp1252`; if not, name the encoding that is",
        )
    return text
