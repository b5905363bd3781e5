"""From a file's bytes to its JSON and its binary chunk."""

import json
import re
import struct

from animengine.errors import FormatError
from animengine.formats.gltf.elements import Element
from animengine.formats.gltf.spec import BINARY_CHUNK, GLB_MAGIC, JSON_CHUNK

_UPGRADE = "export it again as glTF 2.0, or convert it with gltf-pipeline"


def unpack(data: bytes, name: str, repairs: list[str]) -> tuple[Element, memoryview | None]:
    """The root object and, of a GLB that has one, the binary chunk. The content decides, not the suffix."""
    text, binary = _chunks(data, name) if data.startswith(GLB_MAGIC) else (data, None)
    root = _parse(text, name, repairs)
    asset = root.child("asset")
    if not asset.has("version"):
        raise asset.unexpected("version", '"2.0", as in every glTF file')
    version = str(asset.data["version"])[:20]
    if not re.fullmatch(r"2(\.\d+)*", version):
        raise asset.error(f"expected glTF 2.0, found glTF {version}; {_UPGRADE}", "version")
    if asset.has("minVersion") and str(asset.data["minVersion"]) not in ("2", "2.0"):
        raise asset.unexpected("minVersion", "2.0")
    return root, binary


def _chunks(data: bytes, name: str) -> tuple[bytes, memoryview | None]:
    if len(data) < 20:
        raise FormatError(
            f"{name}: expected a GLB header of 20 bytes, found {len(data)}; the file is cut off."
        )
    version, length = struct.unpack_from("<II", data, 4)
    if version != 2:
        raise FormatError(f"{name}: expected GLB version 2, found version {version}; {_UPGRADE}.")
    chunks: dict[bytes, memoryview] = {}
    start = 12
    # Only the first two chunks have a meaning. Some writers get the total length wrong, so it is not needed.
    while len(chunks) < 2 and start + 8 <= len(data):
        size, kind = struct.unpack_from("<I4s", data, start)
        if kind != (BINARY_CHUNK if chunks else JSON_CHUNK):
            break
        start += 8
        if start + size > len(data):
            raise FormatError(
                f"{name}: expected {max(length, start + size):,} bytes, found {len(data):,}; "
                "the file is cut off."
            )
        chunks[kind] = memoryview(data)[start : start + size]
        start += size
    if not chunks:
        raise FormatError(f"{name}: expected the first GLB chunk to be JSON, found {data[16:20]!r}.")
    return bytes(chunks[JSON_CHUNK]), chunks.get(BINARY_CHUNK)


def _parse(data: bytes, name: str, repairs: list[str]) -> Element:
    encoding = json.detect_encoding(data)  # Knows byte-order marks, and UTF-16 as Notepad saves it.
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        repairs.append(
            f"{name}: byte {error.start:,} of the JSON is not valid {encoding.upper()}; "
            "characters that cannot be read were replaced in names."
        )
        text = data.decode(encoding, errors="replace")
    try:
        value = json.loads(text.rstrip("\0\x1a \t\r\n"), strict=False)  # Some pad with zeros, not spaces.
    except json.JSONDecodeError as error:
        found = repr(text[error.pos : error.pos + 20]) if text[error.pos :].strip() else "the end of the file"
        raise FormatError(
            f"{name}: line {error.lineno}, column {error.colno}: expected glTF's JSON, found {found} "
            f"({error.msg.removesuffix(' at')})."
        ) from None
    except (RecursionError, ValueError):
        raise FormatError(f"{name}: the JSON is nested too deeply, or holds too long a number.") from None
    if not isinstance(value, dict):
        raise FormatError(f"{name}: expected a JSON object, found {text.lstrip()[:20]!r}.")
    return Element(value, name)
