"""Reading a `.opt` file however it was saved."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from optc.dsl.diagnostics import Source, Span, closest, error

# UTF-32 comes first, since its byte order mark starts like that of UTF-16.
_MARKED = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")


def from_text(text: str, name: str) -> Source:
    """A source without a byte order mark, whose lines end in a plain newline."""
    return Source(name, text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n"))


def read(path: Path, importer: Span | None = None) -> Source:
    """The source in a file. An error points at `importer`, the `import` that asked for it."""
    return from_bytes(read_bytes(path, importer), str(path), importer)


def read_bytes(path: Path, importer: Span | None = None) -> bytes:
    """The bytes of a file, or a `ModelError` that says why there are none."""
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise error(f"there is no file `{path}`", importer, suggest_file(path, "*.opt")) from None
    except (OSError, ValueError) as problem:
        reason = getattr(problem, "strerror", None) or "that is not the name of a file"
        raise error(f"cannot read `{path}`: {reason.lower()}", importer) from None


def from_bytes(content: bytes, name: str, importer: Span | None = None) -> Source:
    """Decodes UTF-8, UTF-16, UTF-32 or Windows-1252, and refuses what is no text."""
    try:
        text = content.decode(_detect_encoding(content))
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise error(f"`{name}` is not a text file", importer, "save the model as plain text, in UTF-8")
    return from_text(text, name)


def encode_like(content: bytes, text: str) -> bytes:
    """`text` with the encoding, byte order mark and line ends of `content`."""
    codec = _detect_encoding(content)
    original = content.decode(codec)
    mark = "\ufeff" if original.startswith("\ufeff") else ""
    return (mark + text.replace("\n", "\r\n" if "\r\n" in original else "\n")).encode(codec)


def marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte order mark names, if there is one. Decoding with it keeps the mark."""
    return next((name for name in _MARKED if content.startswith("\ufeff".encode(name))), None)


def suggest_file(path: Path, pattern: str) -> str:
    """A hint that names the file beside a missing one that was probably meant, or "" if none is close."""
    match = closest(path.name, (sibling.name for sibling in path.parent.glob(pattern)))
    return f"did you mean `{path.with_name(match)}`?" if match else ""


def _detect_encoding(content: bytes) -> str:
    """Decoding with this keeps a byte order mark, as the text's first character.

    charset-normalizer was tried: in short Windows-1252 files it read `coût` as `coűt`, and `São` as Big5.
    """
    if marked := marked_encoding(content):
        return marked
    if b"\0" in content[:200]:
        return "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
    for name in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            content.decode(name)
            return name
    return "latin-1"
