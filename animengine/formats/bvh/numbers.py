"""From the bytes of the MOTION section to numbers, line by line."""

import re
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats, Ints
from animengine._compile import inline, kernel
from animengine.errors import FormatError
from animengine.formats.text import line_at, quoted

_FEED, _RETURN, _SPACE, _PLUS, _MINUS, _POINT, _ZERO, _SMALL_E, _CAPITAL_E = b"\n\r +-.0eE"
_POWERS = 10.0 ** np.arange(-300, 301)
_COUNTED_AT_ONCE = 1 << 17  # Bytes; the temporary arrays stay in the cache.

# How C, Python, Java, .NET and old Microsoft compilers print what is not a number.
_NOT_A_NUMBER = rb"[-+]?(?:[qs]?nan(?:\(\w*\))?|inf(?:inity)?|1[.,]#[a-z]+\d*|\xe2\x88\x9e)"
_MISSING = b"1e99"  # Infinite as a float32, which is how the later steps know a missing value.
# Regional spellings: a minus sign, an infinity and a no-break space.
_SYMBOLS = rb"\xe2\x88[\x92\x9e]|\xc2\xa0"
# Chance bytes seldom make a number that text follows.
_ROW_START = re.compile(
    rb"(?:[\x00- ]|%b)*+(?:[-+]?[.,]?\d(?:[\t -~]{8}|(?:[\s -~]|%b)*+\Z|.*?(?:%b))|%b(?![a-z]))"
    % (_SYMBOLS, _SYMBOLS, _SYMBOLS, _NOT_A_NUMBER),
    re.IGNORECASE,
)
_BEFORE_LITTER = re.compile(rb"[\x00- ]*+(?:[\s -~]++|%b)*+" % _SYMBOLS)
_FOOTER = re.compile(rb"[\s}]*+(?!#|//)((?=[ -~]*?[A-Za-z]{2})[ -~]++)(?![^\r\n])")
_TAIL_BYTES = 1 << 16  # How far from the end stray text is looked for.


class Lines(NamedTuple):
    """The lines that are not blank."""

    values: Floats  # float32, every line's in a row. A missing one is not finite.
    counts: Ints  # (lines,) how many values each has.
    numbers: Ints  # (lines,) where each is in the file, counted from 1.


def read_lines(data: bytes, start: int, *, width: int, name: str, repairs: list[str]) -> Lines:
    """The numbers from byte `start` on. `width`, the length of a row, tells what commas are for."""
    first_line = line_at(data, start)
    stop = _end_of_rows(data, start, name, repairs)
    lines, stuck = _scan(memoryview(data)[start:stop], first_line)
    if stuck < 0:
        return lines
    plain = _in_plain_notation(data[start:stop], width)
    lines, stuck = _scan(memoryview(plain), first_line)
    if stuck < 0:
        return lines
    word = plain[stuck : stuck + 200].split()[0]
    hint = " Two files seem to be joined: split them here." if word.upper().endswith(b"HIERARCHY") else ""
    line = first_line + line_at(plain, stuck) - 1
    raise FormatError(f"{name}, line {line}: expected a number, found {quoted(word)}.{hint}")


def _end_of_rows(data: bytes, start: int, name: str, repairs: list[str]) -> int:
    """Where the rows end and padding, an end-of-file mark, binary litter or a footer begins."""
    tail_start = max(start, len(data) - _TAIL_BYTES)
    lines = data[tail_start:].splitlines(keepends=True)
    is_whole = tail_start == start  # If not, the first of these lines lacks its start and cannot be judged.
    while len(lines) > (not is_whole) and not _ROW_START.match(lines[-1]):
        lines.pop()
    if lines and (is_whole or len(lines) > 1):
        lines[-1] = _BEFORE_LITTER.match(lines[-1])[0]  # type: ignore[index]
    kept = b"".join(lines).rstrip()
    # A file can be cut off inside a number. Then its last row is short, which is dealt with later.
    stop = (
        tail_start + len(kept[:-64]) + len(re.sub(rb"(?:\s[-+]?\.?|[-+]?[\d.]+[eE][-+]?)\Z", b"", kept[-64:]))
    )
    if footer := _FOOTER.match(data, stop):
        where = f"{name}, line {line_at(data, footer.start(1))}"
        repairs.append(f"{where}: ignored the text after the last row, {quoted(footer[1])}.")
    return stop


def _in_plain_notation(rows: bytes, width: int) -> bytes:
    """The same lines with only spaces between numbers, and each number as C would print it."""
    rows = rows.replace("\u2212".encode(), b"-").replace("\u00a0".encode(), b" ").replace(b";", b" ")
    if re.search(rb"[nNfF#\x9e]", rows):
        rows = re.sub(rb"(?<![\w.])%b(?![\w.])" % _NOT_A_NUMBER, _MISSING, rows, flags=re.IGNORECASE)
    if b"#" in rows or b"//" in rows:
        rows = re.sub(rb"(?<!\S)(?:#|//)[^\r\n]*", b" ", rows)
    rows = re.sub(rb"-(?<=\d-)", b" -", rows)  # Fixed-width columns touch when a number fills its own.
    if b"," in rows:
        first_row = re.split(rb"[\r\n]", rows[:_TAIL_BYTES].lstrip(), maxsplit=1)[0]
        if width > 1 and len(first_row.split()) == 1:
            return rows.replace(b",", b" ")
        rows = re.sub(rb",(?!\d)", b" ", rows)
        if b"." in rows:  # In a number that has both marks, the first groups thousands.
            rows = re.sub(rb"(?<=\d)(?:,(?=\d{3}\.)|\.(?=\d{3},))", b"", rows)
        rows = rows.replace(b",", b".")
    return rows


def _scan(text: memoryview, first_line: int) -> tuple[Lines, int]:
    """The lines, and the position of the first word that is not a plain number, or -1."""
    codes = np.frombuffer(text, dtype=np.uint8)
    words = breaks = 1  # Upper bounds, so that nothing is allocated on the header's word.
    for start in range(0, len(codes), _COUNTED_AT_ONCE):
        piece = codes[start : start + _COUNTED_AT_ONCE + 1]
        blank = piece <= _SPACE
        words += int(np.count_nonzero(blank[:-1] > blank[1:]))
        breaks += int(np.count_nonzero(piece - _FEED <= _RETURN - _FEED))
    values = np.empty(words, dtype=np.float32)
    counts, numbers = np.zeros((2, min(words, breaks) + 1), dtype=np.int32)
    stuck = _parse(codes, first_line, _POWERS, values, counts, numbers)
    used = np.count_nonzero(counts)
    return Lines(values[: counts.sum()], counts[:used], numbers[:used]), stuck


@inline
def _code(text: Ints, at: int) -> int:
    """The byte at `at`, or a space past the end. An unsigned index spares numba's test for negative ones."""
    return text[np.uint64(at)] if at < len(text) else _SPACE


@inline
def _digits(text: Ints, at: int, value: float) -> tuple[int, float]:
    """Where the digits from `at` on end, and `value` with them appended."""
    digit = _code(text, at) - _ZERO
    while (digit >= 0) & (digit <= 9):
        value = value * 10.0 + digit
        at += 1
        digit = _code(text, at) - _ZERO
    return at, value


@inline
def _sign(text: Ints, at: int) -> tuple[int, int]:
    """Where an optional sign at `at` ends, and 1 or -1. With no branch, since signs cannot be predicted."""
    code = _code(text, at)
    return at + ((code == _MINUS) | (code == _PLUS)), 1 - 2 * (code == _MINUS)


@kernel
def _parse(text: Ints, line: int, powers: Floats, values: Floats, counts: Ints, numbers: Ints) -> int:
    """Fill the last three arrays. Any control code counts as a space."""
    at, found, row, row_start = 0, 0, 0, 0
    while at <= len(text):
        code = _code(text, at)
        if code > _SPACE:
            word, exponent = at, 0
            start, sign = _sign(text, at)
            at, mantissa = _digits(text, start, 0.0)
            valid = at > start
            if _code(text, at) == _POINT:
                start = at + 1
                at, mantissa = _digits(text, start, mantissa)
                exponent = start - at
                valid |= at > start
            code = _code(text, at)
            if (code == _SMALL_E) | (code == _CAPITAL_E):
                start, direction = _sign(text, at + 1)
                at, power = _digits(text, start, 0.0)
                exponent += direction * int(min(power, 9999.0))
                valid &= at > start
                code = _code(text, at)
            if not valid or code > _SPACE:
                return word
            power_of_ten = powers[np.uint64(min(max(exponent, -300), 300) + 300)]
            values[np.uint64(found)] = sign * mantissa * power_of_ten
            found += 1
        at += 1
        if code == _FEED or (code == _RETURN and _code(text, at) != _FEED) or at > len(text):
            if found > row_start:
                counts[row], numbers[row] = found - row_start, line
                row, row_start = row + 1, found
            line += 1
    return -1
