"""Telling what a file is from its first bytes, and what to do about those that cannot be read."""

import re
from pathlib import PurePath

from animengine.errors import FormatError
from animengine.formats.suffixes import FORMAT_BY_SUFFIX
from animengine.formats.text import narrowed, quoted

SNIFFED_BYTES = 4096

_VIA_BLENDER = "Import it into Blender and export it as glTF (.glb) or BVH."
# How a file starts, what it then is, and the remedy.
_UNREADABLE = (
    (
        rb"version https://(git-lfs|hawser)\.github\.com/",
        "a Git LFS pointer",
        "Run `git lfs pull` in its repository to fetch the real file.",
    ),
    (
        rb"(?is)(<(!--|\?xml).*)?<(!doctype html|html|head|body)\b",
        "an HTML page",
        "The download saved the web page: fetch the file through its Raw or Download link.",
    ),
    (rb"Kaydara FBX|; FBX \d|(?s:;.*)?FBXHeaderExtension", "an FBX file", _VIA_BLENDER),
    (rb"(?s)<.*<COLLADA|<COLLADA", "a COLLADA file", _VIA_BLENDER),
    (rb"BLENDER[-_\d]", "a Blender project", "Open it in Blender and export it as glTF (.glb) or BVH."),
    (rb"PXR-USDC|#usda ", "a USD file", _VIA_BLENDER),
    (rb"PK\x03\x04|\x1f\x8b|7z\xbc\xaf|Rar!\x1a", "a compressed archive", "Unpack it first."),
    (
        rb"\x00\x05\x16\x07",
        "a macOS resource fork",
        "Open the file of the same name without the leading '._'.",
    ),
)
_SIGNATURES = (
    (rb"glTF", "gltf"),
    (rb"ply\s+format", "ply"),
    (rb"(?is)(.*[\r\n])?[ \t]*hierarchy\s+root\b", "bvh"),
)
# Too weak to overrule a suffix.
_HINTS = (
    (rb'\{\s*"', "gltf"),
    (rb"(?i)hierarchy\b|root\b", "bvh"),
    (rb"(ST)?C?N?OFF\b", "off"),
    (rb"solid\b", "stl"),
    (rb"(?s)(.*\n)?v\s+[-+.\d]", "obj"),
)


def sniff(start: bytes, *, name: str, size: int) -> str:
    """A value of `FORMAT_BY_SUFFIX`, for a file of `size` bytes that begins with `start`."""
    suffix = PurePath(name).suffix.lower()
    if size == 84 + 50 * int.from_bytes(start[80:84], "little") and b"\0" in start[80:84]:
        return "stl"  # Binary STL has a free header, then a count of 50-byte triangles.
    head = narrowed(start).removeprefix(b"\xef\xbb\xbf").lstrip()
    if not head and size <= len(start):
        raise FormatError(f"{name}: the file is empty.")
    for pattern, what, remedy in _UNREADABLE:
        if re.match(pattern, head):
            raise FormatError(f"{name}: this is {what}, which animengine cannot read. {remedy}")
    for pattern, kind in _SIGNATURES:
        if re.match(pattern, head):
            return kind
    if suffix in FORMAT_BY_SUFFIX:
        return FORMAT_BY_SUFFIX[suffix]
    for pattern, kind in _HINTS:
        if re.match(pattern, head):
            return kind
    raise FormatError(
        f"{name}: expected a BVH, glTF, GLB, VRM, OBJ, PLY, STL or OFF file, "
        f"found one that starts with {quoted(head or start)}."
    )
