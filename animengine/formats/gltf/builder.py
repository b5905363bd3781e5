"""A glTF file in the making: its JSON, its one buffer, and the two ways of storing them."""

import base64
import json
import struct
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from animengine._arrays import Floats, Ints
from animengine.formats.gltf.elements import OWN_EXTRAS, OWN_EXTRAS_VERSION
from animengine.formats.gltf.spec import BINARY_CHUNK, COMPONENT_TYPES, GLB_MAGIC, JSON_CHUNK, WIDTHS

Json = dict[str, Any]

_CODES = {dtype: code for code, dtype in COMPONENT_TYPES.items()}
_TYPES = {width: name for name, width in WIDTHS.items()}


class Builder:
    def __init__(self) -> None:
        self.root: Json = {"asset": {"version": "2.0", "generator": "animengine"}}
        self._buffer = bytearray()

    def add(self, kind: str, element: Json) -> int:
        """Append to a top-level array, such as "nodes", and return the index."""
        self.root.setdefault(kind, []).append(element)
        return len(self.root[kind]) - 1

    def view(self, data: bytes, target: int | None = None) -> int:
        view = {"buffer": 0, "byteOffset": len(self._buffer), "byteLength": len(data)}
        self._buffer += data + bytes(-len(data) % 4)
        return self.add("bufferViews", view if target is None else view | {"target": target})

    def accessor(self, values: NDArray[Any], target: int | None = None, *, bounds: bool = False) -> int:
        """Store (count, width) values: integers in their own type, and floats in single precision."""
        values = _storable(values)
        accessor = _described(values, len(values), bounds)
        return self.add("accessors", accessor | {"bufferView": self.view(values.tobytes(), target)})

    def sparse_accessor(self, count: int, rows: Ints, values: Floats) -> int:
        """Store vectors that are zero but for `values` at the ascending `rows`, fewer than `count`."""
        stored = _storable(values)
        accessor = _described(np.pad(stored, ((0, 1), (0, 0))), count, bounds=True)
        if len(rows):
            indices = rows.astype("<u4")
            accessor["sparse"] = {
                "count": len(rows),
                "indices": {
                    "bufferView": self.view(indices.tobytes()),
                    "componentType": _CODES[indices.dtype],
                },
                "values": {"bufferView": self.view(stored.tobytes())},
            }
        return self.add("accessors", accessor)

    def write_binary(self, stream: BinaryIO) -> None:
        text = self._json({"byteLength": len(self._buffer)})
        chunks = [(JSON_CHUNK, bytearray(text + b" " * (-len(text) % 4))), (BINARY_CHUNK, self._buffer)]
        size = 12 + sum(8 + len(data) for _, data in chunks if data)
        if size >= 2**32:
            raise ValueError(f"A GLB file holds at most 4 GiB, but this character needs {size:,} bytes.")
        stream.write(struct.pack("<4sII", GLB_MAGIC, 2, size))
        for kind, data in chunks:
            if data:
                stream.writelines([struct.pack("<I4s", len(data), kind), data])

    def write_text(self, stream: BinaryIO) -> None:
        uri = f"data:application/octet-stream;base64,{base64.b64encode(self._buffer).decode()}"
        stream.write(self._json({"byteLength": len(self._buffer), "uri": uri}, indent=1) + b"\n")

    def _json(self, buffer: Json, indent: int | None = None) -> bytes:
        root = self.root | {"buffers": [buffer]} if self._buffer else self.root
        text = json.dumps(root, ensure_ascii=False, allow_nan=False, indent=indent, separators=(",", ":"))
        return text.encode(errors="replace")


def own_extras(**values: Any) -> Json:
    """The properties that keep `values` for our own reader. Empty values are left out."""
    values = {key: value for key, value in values.items() if value}
    return {"extras": {OWN_EXTRAS: {"version": OWN_EXTRAS_VERSION} | values}} if values else {}


def _storable(values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind != "f":
        return values
    if np.abs(values).max(initial=0) > np.finfo(np.float32).max:
        raise ValueError("glTF stores single precision, and a value of this character is too large for that.")
    return values.astype("<f4", copy=False)


def _described(values: NDArray[Any], count: int, bounds: bool) -> Json:
    accessor = {"componentType": _CODES[values.dtype], "count": count, "type": _TYPES[values.shape[1]]}
    return accessor | {"min": values.min(0).tolist(), "max": values.max(0).tolist()} if bounds else accessor
