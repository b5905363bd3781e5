"""Encodings of text files, and quoting from them in messages."""

import codecs
import re
from collections.abc import Sequence

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Which of the first four bytes are not zero, when ASCII characters are stored wide with no mark.
_UNMARKED = {
    (True, False, True, False): "utf-16-le",
    (False, True, False, True): "utf-16-be",
    (True, False, False, False): "utf-32-le",
    (False, False, False, True): "utf-32-be",
}
_JAPANESE = re.compile("[ぁ-ヿ]|[左右].|[上下]半身")  # Kana, or the words that every Japanese rig uses.
_QUOTED_LENGTH = 40
_LISTED_LINES = 8


def wide_encoding(start: bytes) -> str | None:
    """The UTF-16 or UTF-32 encoding of a file that begins with `start`, or None if it is in neither."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    return _UNMARKED.get(tuple(byte != 0 for byte in start[:4]))  # type: ignore[arg-type]


def narrowed(data: bytes) -> bytes:
    """UTF-16 and UTF-32 as UTF-8, so that keywords and numbers are ASCII. Other text stays as it is."""
    encoding = wide_encoding(data)
    return data if encoding is None else data.decode(encoding, "replace").encode()


def decode(data: bytes) -> tuple[str, str | None]:
    """The text, and the name of the code page that had to be guessed if it is not UTF-8."""
    try:
        return data.decode(), None
    except UnicodeDecodeError:
        pass
    japanese = data.decode("cp932", "replace")
    if "\ufffd" not in japanese and _JAPANESE.search(japanese):
        return japanese, "cp932"
    return data.decode("cp1252", "replace"), "cp1252"


def line_at(data: bytes, position: int) -> int:
    """The number of the line that holds `position`, under any of the three kinds of line end."""
    feeds, returns, both = (data.count(end, 0, position) for end in (b"\n", b"\r", b"\r\n"))
    return 1 + feeds + returns - both


def quoted(found: str | bytes) -> str:
    """A piece of a file, made short and printable for a message."""
    text = found[: 4 * _QUOTED_LENGTH].decode(errors="replace") if isinstance(found, bytes) else found
    if not text:
        return "the end of the file"
    return repr(text[:_QUOTED_LENGTH]) + "..." * (len(text) > _QUOTED_LENGTH)


def name_lines(lines: Sequence[int]) -> str:
    """Such as "line 7" or "lines 7, 9, 12"."""
    listed = ", ".join(map(str, lines[:_LISTED_LINES]))
    more = f" and {len(lines) - _LISTED_LINES:,} more" if len(lines) > _LISTED_LINES else ""
    return f"line{'s' * (len(lines) > 1)} {listed}{more}"


def printable(text: str) -> str:
    """`text` with control characters spelt out, so that a name cannot steer a terminal."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)
