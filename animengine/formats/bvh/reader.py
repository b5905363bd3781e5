"""Reading a BVH file, as people's tools really write it."""

import re
from pathlib import PurePath
from typing import BinaryIO, NamedTuple

from animengine._lanes.layout import padded
from animengine.animation.clip import DEFAULT_FRAME_TIME, Clip
from animengine.errors import FormatError
from animengine.formats import limits, text
from animengine.formats.bvh.hierarchy import Hierarchy, parse_hierarchy, parse_number
from animengine.formats.bvh.keys import build_keys, replacing_collapses
from animengine.formats.bvh.numbers import read_lines
from animengine.formats.bvh.rows import build_table
from animengine.skinning.character import Character

_BLANK = rb"(?:[\x00- ]++|\xc2\xa0|(?:#|//)[^\r\n]*+)*+"
_CLOSING_BRACE = re.compile(rb"\}%b(motion|frames\s*+:)?" % _BLANK, re.IGNORECASE)
_MOTION = re.compile(rb"%b(?:motion:?)?" % _BLANK, re.IGNORECASE)
_FIELD = re.compile(
    _BLANK
    + rb"(frames|frame(?:[\s_]|\xc2\xa0)*+time)(?:[ \t:=]|\xc2\xa0)*+"
    + rb"(?:\s++(?=[\d.,]++[ \t]*+[\r\n]))?([^\x00- ]*)",  # The value may have the next line to itself.
    re.IGNORECASE,
)
_FRAME_TIMES = (1e-9, 1e9)  # Seconds. Beyond these, rates and durations overflow.


class _Header(NamedTuple):
    """What the MOTION section says of itself."""

    frames: int | None
    frames_line: int
    frame_time: float | None
    frame_time_line: int
    end: int  # The byte at which the rows start.


def read_bvh(
    stream: BinaryIO,
    *,
    name: str,
    repairs: list[str],
    positions: str | None = None,
    encoding: str | None = None,
) -> Character:
    """A skeleton and one clip. `name` is for messages, and the text of each repair is added to `repairs`."""
    data = stream.read()
    data = text.narrowed(data) if encoding is None else _as_utf8(data, encoding, name)
    split = next((brace.start() + 1 for brace in _CLOSING_BRACE.finditer(data) if brace[1]), len(data))
    hierarchy = _read_hierarchy(data[:split], name, repairs)
    header = _read_header(data, split, name)
    lines = read_lines(data, header.end, width=hierarchy.width, name=name, repairs=repairs)
    del data  # So that the text and the keys are never in memory together.

    frame_time = header.frame_time or DEFAULT_FRAME_TIME
    if header.frame_time is None and len(lines.counts):
        repairs.append(
            f"{name}, line {header.frame_time_line}: the frame time is zero or missing; used 1/30 s."
        )
    if hierarchy.width == 0 and len(lines.counts):
        raise FormatError(f"{name}, line {lines.numbers[0]}: expected no values, as no joint has channels.")
    table = build_table(
        lines, hierarchy, declared=header.frames, frame_time=frame_time, name=name, repairs=repairs
    )
    del lines
    if header.frames not in (None, len(table)) and hierarchy.width:
        repairs.append(
            f"{name}, line {header.frames_line}: the header says {header.frames} frames, "
            f"but there are {len(table)} rows; used the rows."
        )

    skeleton, stem = hierarchy.skeleton, PurePath(name).stem
    if len(table) == 0:
        keys = Clip.from_frames(skeleton, skeleton.rest.rotations[None], frame_time=frame_time).keys
    else:
        stored = len(table) * padded(len(skeleton))
        allowed = min(limits.MAX_CLIP_KEYS, limits.FREE_KEYS + limits.KEYS_PER_VALUE * table.size)
        limits.require_within(stored, allowed, "keys (frames × joints)", name)
        if positions is None and replacing_collapses(table, hierarchy):
            positions = "add"
            repairs.append(
                f"{name}, from line {header.frame_time_line + 1}: position channels would collapse most "
                "bones by replacing OFFSET, so they were added to it. The positions option overrides this."
            )
        keys = build_keys(table, hierarchy, frame_time=frame_time, positions=positions or "replace")
    channels = tuple(tuple(channel.name for channel in joint) for joint in hierarchy.channels)
    clip = Clip(skeleton, stem, max(len(table) - 1, 0) * frame_time, frame_time, keys, channels=channels)
    return Character(skeleton, clips=[clip], name=stem)


def _as_utf8(data: bytes, encoding: str, name: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeDecodeError as error:
        where, found = f"{name}, line {text.line_at(data, error.start)}", data[error.start : error.end]
        raise FormatError(
            f"{where}: expected text in {encoding}, found the bytes {found.hex(' ')}."
        ) from None


def _read_hierarchy(data: bytes, name: str, repairs: list[str]) -> Hierarchy:
    decoded, guess = text.decode(data)
    hierarchy = parse_hierarchy(decoded, name=name)
    doubtful = [joint for joint in hierarchy.skeleton.names if not joint.isascii()]
    if guess and doubtful:
        line = text.line_at(data, max(data.find(doubtful[0].encode(guess, "replace")), 0))
        repairs.append(
            f"{name}, line {line}: the names are not UTF-8, so they were read as {guess}, which gives "
            f"{text.quoted(doubtful[0])}. If that is wrong, give the encoding."
        )
    return hierarchy


def _read_header(data: bytes, position: int, name: str) -> _Header:
    motion = _MOTION.match(data, position)
    assert motion is not None
    position = motion.end()
    frames = frame_time = None
    frames_line = frame_time_line = text.line_at(data, position)
    for _ in range(2):
        if not (match := _FIELD.match(data, position)):
            break
        position, line, word = (
            match.end(),
            text.line_at(data, match.start(1)),
            match[2].decode(errors="replace"),
        )
        value = parse_number(word) if word else 0.0
        if match[1].lower() == b"frames":
            if value is None:
                raise FormatError(f"{name}, line {line}: expected a frame count, found {text.quoted(word)}.")
            frames, frames_line = int(value) if word else None, line
        else:
            if value is None or not (value == 0 or _FRAME_TIMES[0] <= value <= _FRAME_TIMES[1]):
                raise FormatError(
                    f"{name}, line {line}: expected a frame time in seconds, found {text.quoted(word)}."
                )
            frame_time, frame_time_line = value or None, line
    return _Header(frames, frames_line, frame_time, frame_time_line, position)
