"""Opening any file that animengine reads."""

import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, BinaryIO, Protocol

from animengine.errors import FormatError, FormatWarning, unknown_name
from animengine.formats import limits
from animengine.formats.bvh.keys import POSITION_MODES
from animengine.formats.sniffing import SNIFFED_BYTES, sniff
from animengine.formats.text import printable
from animengine.skinning.character import Character

_BLOCK = 1 << 20  # Bytes read at a time from a stream of unknown length.
_UNNAMED = "untitled"


class ParsedBvh(Protocol):
    """A `bvh.Bvh` object, which keeps the text that it was made from."""

    data: str


Source = str | os.PathLike[str] | IO[bytes] | IO[str] | ParsedBvh


def load(
    source: Source,
    *,
    strict: bool = False,
    positions: str | None = None,
    up: str | None = None,
    unit: float | None = None,
    encoding: str | None = None,
    allow_outside: bool = False,
) -> Character:
    """Read a BVH, glTF, GLB, VRM, OBJ, PLY, STL or OFF file, given as a path, an open file or a `bvh.Bvh`.

    A file that cannot be read raises `FormatError`. Each repair is a `FormatWarning`, and is kept in the
    character's `repairs`; with `strict` it is a `FormatError`.

    `up`, such as "z", and `unit`, in metres, say what would otherwise be detected; they change no value.
    For BVH, `positions` says whether position channels "replace" OFFSET, "add" to it or, below the root,
    are to "ignore", and `encoding` names the code page. `allow_outside` lets a glTF or OBJ file refer to
    files that are not under its own folder.
    """
    if positions is not None and positions not in POSITION_MODES:
        raise unknown_name("way to read positions", positions, POSITION_MODES)
    if encoding is not None:
        try:
            "BVH".encode(encoding)
        except LookupError:
            raise ValueError(
                f"There is no encoding named {encoding!r}. Try cp1251, gbk or shift_jis."
            ) from None
    repairs: list[str] = []
    with _opened(source) as (stream, path, is_text):
        name = printable(path.name) if path else _UNNAMED
        size = stream.seek(0, os.SEEK_END)
        limits.require_within(size, limits.MAX_FILE_BYTES, "bytes", name)
        stream.seek(0)
        kind = sniff(stream.read(SNIFFED_BYTES), name=name, size=size)
        stream.seek(0)
        folder = path.parent if path and path.is_file() else None
        if kind == "bvh":
            from animengine.formats.bvh.reader import read_bvh

            encoding = None if is_text else encoding
            character = read_bvh(stream, name=name, repairs=repairs, positions=positions, encoding=encoding)
        elif kind == "gltf":
            from animengine.formats.gltf.reader import read_gltf

            character = read_gltf(
                stream.read(), name=name, folder=folder, repairs=repairs, allow_outside=allow_outside
            )
        else:
            from animengine.formats.meshes.reader import read_mesh

            character = read_mesh(
                stream.read(),
                kind=kind,
                name=name,
                folder=folder,
                repairs=repairs,
                allow_outside=allow_outside,
            )

    if strict and repairs:
        raise FormatError(f"{' '.join(repairs)} Strict loading allows no repairs.")
    for repair in repairs:
        warnings.warn(repair, FormatWarning, stacklevel=2)
    skeleton = character.skeleton
    if up is not None or unit is not None:
        skeleton = skeleton.replace(
            up=skeleton.up if up is None else up, unit=skeleton.unit if unit is None else unit
        )
    return character.replace(skeleton=skeleton, repairs=repairs)


@contextmanager
def _opened(source: Any) -> Iterator[tuple[BinaryIO, Path | None, bool]]:
    """The source as seekable bytes, its path if it has one, and whether it came as text (now UTF-8)."""
    if isinstance(source, str | os.PathLike):
        if isinstance(source, str) and "\n" in source and "{" in source:
            raise ValueError("This is a file's text and not its path. Load it as io.StringIO(text).")
        path = Path(source).expanduser()
        with path.open("rb") as stream:
            # A pipe, such as /dev/stdin, cannot seek.
            yield (stream if path.is_file() else _drained(stream, path.name)[0]), path, False
    elif hasattr(source, "read"):
        name = getattr(source, "name", None)
        named = Path(name) if isinstance(name, str | os.PathLike) else None
        content, is_text = _drained(source, named.name if named else _UNNAMED)
        yield content, named, is_text
    elif isinstance(getattr(source, "data", None), str):
        yield io.BytesIO(source.data.encode(errors="surrogateescape")), None, True
    else:
        raise TypeError(f"Expected a path, an open file or a bvh.Bvh, not {type(source).__name__}.")


def _drained(stream: IO[Any], name: str) -> tuple[BinaryIO, bool]:
    """What is left in `stream`, and whether that was text."""
    content, is_text = io.BytesIO(), False
    try:
        while block := stream.read(_BLOCK):
            is_text = isinstance(block, str)
            content.write(block.encode(errors="surrogateescape") if is_text else block)
            limits.require_within(content.tell(), limits.MAX_FILE_BYTES, "bytes", name)
    except UnicodeDecodeError as error:
        raise FormatError(f'{name}: it is not {error.encoding} text. Open it in binary mode, "rb".') from None
    return content, is_text
