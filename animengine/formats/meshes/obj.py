"""Restating an OBJ file as one plain list of triangles, with its groups and materials noted on the side.

Given the file as it is, trimesh would reorder the faces, copy the vertices for each group, and count negative
indices back from the end of the file and not from the line that they stand on.
"""

import io
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from animengine.errors import FormatError
from animengine.formats import limits
from animengine.formats.gltf.limits import MAX_TEXTURE_PIXELS, MAX_TEXTURE_SIDE
from animengine.formats.gltf.uris import Resources, UnreadableError
from animengine.formats.text import decode, narrowed, quoted
from animengine.skinning.material import Material, Part, Texture

# Such as "-s 1 1 1" or "-clamp on", before the name of a texture.
_MAP_OPTIONS = re.compile(r"(?:-\w++(?:\s++(?:[-+.\d]++|on|off)(?=\s))*+\s++)*+")


class PlainObj(NamedTuple):
    text: str  # Only v, vt and three-cornered f lines.
    parts: list[Part]
    textured: bool  # If not, the text has no texture coordinates, so no vertex need be split along a seam.


def plain_obj(data: bytes, *, name: str, resources: Resources, repairs: list[str]) -> PlainObj:
    vertices: list[list[str]] = []
    uvs: list[str] = []
    corners: list[tuple[int, int]] = []  # The vertex and the texture coordinate, from 1; 0 if there is none.
    marks = [(0, "", "")]  # The first triangle of a part, its group and its material.
    libraries = []
    for number, keyword, rest in _statements(data):
        try:
            if keyword == "v":
                vertices.append(_numbers(rest, 3))
            elif keyword == "vt":
                uvs.append(" ".join([*_numbers(rest, 1), "0"][:2]))
            elif keyword == "f":
                first, second, *others = (_corner(word, len(vertices), len(uvs)) for word in _words(rest))
                for previous, corner in zip([second, *others], others, strict=False):
                    corners += [first, previous, corner]
        except ValueError:
            wanted = "three or more vertex numbers" if keyword == "f" else "coordinates"
            raise FormatError(f"{name}, line {number}: expected {wanted}, found {quoted(rest)}.") from None
        if keyword in ("g", "o"):
            marks.append((len(corners) // 3, rest, marks[-1][2]))
        elif keyword == "usemtl":
            marks.append((len(corners) // 3, marks[-1][1], rest))
        elif keyword == "mtllib":
            libraries.append(rest)
        if len(vertices) > limits.MAX_VERTICES or len(corners) > 3 * limits.MAX_TRIANGLES:
            break
    limits.require_within(len(vertices), limits.MAX_VERTICES, "vertices", name)
    limits.require_within(len(corners) // 3, limits.MAX_TRIANGLES, "triangles", name)
    if (highest := max(corners, default=(0, 0))[0]) > len(vertices):
        raise FormatError(f"{name}: a face uses vertex {highest:,}, but there are {len(vertices):,}.")

    stops = [start for start, _, _ in marks[1:]] + [len(corners) // 3]
    ranges = [
        (start, stop, group, used)
        for (start, group, used), stop in zip(marks, stops, strict=True)
        if stop > start
    ]
    materials = _read_materials(libraries, {used for *_, used in ranges}, name, resources, repairs)
    parts = [Part(start, stop, materials[used], group) for start, stop, group, used in ranges]
    textured = any(material.texture for material in materials.values())

    width = 6 if all(len(vertex) >= 6 for vertex in vertices) else 3  # With or without a colour.
    lines = [f"v {' '.join(vertex[:width])}" for vertex in vertices]
    if textured:
        lines += [f"vt {uv}" for uv in [*uvs, "0 0"]]
        words = [f"{vertex}/{uv if 0 < uv <= len(uvs) else len(uvs) + 1}" for vertex, uv in corners]
    else:
        words = [str(vertex) for vertex, _ in corners]
    lines += [f"f {' '.join(words[start : start + 3])}" for start in range(0, len(words), 3)]
    return PlainObj("\n".join(lines), parts, textured)


def _statements(data: bytes) -> Iterator[tuple[int, str, str]]:
    """Each statement's line number, keyword and the rest. A backslash continues one on the next line."""
    pending = []
    text = io.StringIO(decode(narrowed(data))[0].removeprefix("\ufeff"), newline=None)
    for number, line in enumerate(text, 1):
        pending.append(line.rstrip().removesuffix("\\"))
        if not line.rstrip().endswith("\\"):
            if words := " ".join(pending).split(None, 1):
                yield number, words[0], "".join(words[1:])
            pending.clear()


def _words(rest: str) -> list[str]:
    return rest.partition("#")[0].split()


def _numbers(rest: str, at_least: int) -> list[str]:
    words = _words(rest.replace(",", "."))
    if len(words) < at_least or not all(abs(float(word)) < np.inf for word in words):
        raise ValueError(rest)
    return words


def _corner(word: str, vertices: int, uvs: int) -> tuple[int, int]:
    vertex_text, uv_text, *_ = f"{word}/".split("/")
    vertex, uv = int(vertex_text), int(uv_text or 0)
    if vertex == 0 or vertex < -vertices:
        raise ValueError(word)
    return vertex + (vertices + 1) * (vertex < 0), uv + (uvs + 1) * (uv < 0)


def _read_materials(
    libraries: list[str], used: set[str], name: str, resources: Resources, repairs: list[str]
) -> dict[str, Material]:
    """The `used` materials' colours and textures, from the MTL files."""
    fields: dict[str, dict[str, str]] = {each: {} for each in used}
    for library in dict.fromkeys(libraries if used - {""} else []):
        try:
            current: dict[str, str] = {}
            for _, keyword, rest in _statements(resources.read(library)):
                current = fields.get(rest, {}) if keyword == "newmtl" else current
                current[keyword.lower()] = rest
        except UnreadableError as error:
            repairs.append(f"{name}: {error}; its materials are drawn plain.")
    textures: dict[str, Texture | None] = {"": None}
    materials = {}
    for title, given in sorted(fields.items()):
        image = _MAP_OPTIONS.sub("", given.get("map_kd", ""), count=1)
        if image not in textures:
            textures[image] = _texture(image, name, resources, repairs)
        try:
            red, green, blue = np.clip(np.array(_numbers(given.get("kd", ""), 3)[:3], float), 0, 1).tolist()
        except ValueError:
            red, green, blue, _ = Material().color
        # Exporters leave a placeholder grey beside a texture.
        color = (1.0, 1.0, 1.0, 1.0) if textures[image] else (red, green, blue, 1.0)
        materials[title] = Material(name=title, color=color, texture=textures[image])
    return materials


def _texture(image_name: str, name: str, resources: Resources, repairs: list[str]) -> Texture | None:
    from PIL import Image

    try:
        data = resources.read(image_name)
        image = Image.open(io.BytesIO(data), formats=["PNG", "JPEG", "BMP", "TGA", "TIFF"])
        if max(image.size) > MAX_TEXTURE_SIDE or image.width * image.height > MAX_TEXTURE_PIXELS:
            raise UnreadableError(f"{image.width} × {image.height} pixels is past the limit")
        image.load()
        if image.format in ("PNG", "JPEG"):
            return Texture(data, f"image/{image.format}".lower())
        image.convert("RGBA").save(converted := io.BytesIO(), "PNG")
        return Texture(converted.getvalue(), "image/png")
    except Exception as error:  # Damage shows as anything from OSError to SyntaxError.
        cause = error if isinstance(error, UnreadableError) else "it is damaged or of an unknown type"
        repairs.append(f"{name}: the texture {quoted(image_name)} is drawn plain: {cause}.")
        return None
