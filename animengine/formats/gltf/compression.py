"""Draco and meshopt, through their own decoders. Those are native code, so sizes are checked first."""

from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from animengine._arrays import Ints
from animengine.errors import SetupError
from animengine.formats.gltf import limits
from animengine.formats.gltf.elements import Element

# The strides, in bytes, that each of meshopt's modes and filters allows.
_MODE_STRIDES = {"ATTRIBUTES": range(4, 257, 4), "TRIANGLES": (2, 4), "INDICES": (2, 4)}
_FILTER_STRIDES = {
    "NONE": range(257),
    "OCTAHEDRAL": (4, 8),
    "QUATERNION": (8,),
    "EXPONENTIAL": range(4, 257, 4),
    "COLOR": (4, 8),
}


def decode_meshopt(packed: Element, source: memoryview) -> memoryview:
    """The bytes of a buffer view. `packed` is its meshopt extension."""
    count, stride = packed.integer("count", least=1), packed.integer("byteStride")
    mode, kind = packed.choice("mode", _MODE_STRIDES), packed.choice("filter", _FILTER_STRIDES, "NONE")
    if stride not in _MODE_STRIDES[mode] or stride not in _FILTER_STRIDES[kind]:
        raise packed.unexpected("byteStride", f"a stride that suits the mode {mode} and the filter {kind}")
    if mode == "TRIANGLES" and count % 3:
        raise packed.unexpected("count", "a multiple of 3")
    limits.require(packed, count * stride // 4, limits.MAX_ACCESSOR_NUMBERS, "numbers in a buffer view")
    meshopt = _library("meshoptimizer", packed)
    try:
        if mode == "ATTRIBUTES":
            data = meshopt.decode_vertex_buffer(count, stride, source).reshape(-1).view(np.uint8)
        else:
            decode = meshopt.decode_index_buffer if mode == "TRIANGLES" else meshopt.decode_index_sequence
            return memoryview(decode(count, 4, source).astype(f"<u{stride}").view(np.uint8))
    except (RuntimeError, ValueError) as error:
        raise packed.error(f"expected meshopt data, found bytes that do not decode ({error})") from None
    if kind == "OCTAHEDRAL":
        data = meshopt.decode_filter_oct(data, count, stride)
    elif kind == "QUATERNION":
        data = meshopt.decode_filter_quat(data, count, stride)
    elif kind == "EXPONENTIAL":
        data = meshopt.decode_filter_exp(data, count, stride)
    elif kind == "COLOR":
        data = _unfilter_colors(data, stride // 4)
    return memoryview(data)


def _unfilter_colors(data: NDArray[np.uint8], size: int) -> NDArray[np.uint8]:
    """RGBA from YCoCg with components of `size` bytes. The library's Python binding lacks this filter."""
    luma, _, _, marked = data.view(f"<u{size}").reshape(-1, 4).T.astype(np.int64)
    _, orange, green, _ = data.view(f"<i{size}").reshape(-1, 4).T.astype(np.int64)
    # Alpha's highest set bit marks how many bits the components use. The bits below it are its value.
    white = 2 ** np.frexp(np.maximum(marked, 1))[1].astype(np.int64) - 1
    alpha = (2 * marked & white) | (marked & 1)
    colors = np.stack([luma + orange - green, luma + green, luma - orange - green, alpha]) / white
    rounded = np.rint(colors.T.clip(0, 1) * (256**size - 1)).astype(f"<u{size}")
    return np.frombuffer(rounded.tobytes(), np.uint8)


def draco_counts(packed: Element, source: memoryview) -> tuple[int, int]:
    """The vertices and faces that a Draco mesh announces, and for which its decoder would allocate."""
    header = _DracoHeader(packed, source)
    magic, version = bytes(header.take(5)), tuple(header.take(2))
    is_mesh, edgebreaker, _, flags = header.take(4)
    if magic != b"DRACO" or version < (2, 2) or not is_mesh:
        raise packed.error("expected a Draco mesh of bitstream version 2.2, found other bytes")
    if flags & 0x80:
        header.skip_metadata()
    if edgebreaker:
        header.take(1)
        return header.varint(), header.varint()
    faces = header.varint()
    return header.varint(), faces


def decode_draco(packed: Element, source: memoryview) -> tuple[Ints, dict[int, NDArray[Any]]]:
    """(faces, 3) indices, and (vertices, width) values for each of Draco's attribute ids."""
    draco = _library("DracoPy", packed)
    try:
        mesh = draco.decode(bytes(source))
        faces = np.asarray(mesh.faces, dtype=np.int64).reshape(-1, 3)
        return faces, {each["unique_id"]: np.asarray(each["data"]) for each in mesh.attributes}
    except Exception as error:  # DracoPy's own errors share no base class.
        raise packed.error(f"expected a Draco mesh, found bytes that do not decode ({error})") from None


class _DracoHeader:
    def __init__(self, packed: Element, source: memoryview) -> None:
        self._packed, self._rest = packed, source

    def take(self, size: int) -> memoryview:
        if size > len(self._rest):
            raise self._packed.error("expected a Draco mesh, found one that is cut off")
        taken, self._rest = self._rest[:size], self._rest[size:]
        return taken

    def varint(self) -> int:
        value = 0
        for shift in range(0, 35, 7):
            byte = self.take(1)[0]
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                break
        return value

    def skip_metadata(self) -> None:
        """There is a tree of named values for some attributes, after their ids, then one for the file."""
        for left in range(self.varint(), -1, -1):
            if left:
                self.varint()
            pending, named = 1, False
            while pending:
                if named:
                    self.take(self.take(1)[0])
                for _ in range(self.varint()):
                    self.take(self.take(1)[0])
                    self.take(self.varint())
                pending, named = pending - 1 + self.varint(), True


def _library(module: str, packed: Element) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise SetupError(
            f"{packed.file} is compressed with {packed.path.rpartition('.')[2]}, which needs {module}. "
            "Install the extra: pip install 'animengine[compressed]'"
        ) from None
