"""The numbers and names that the glTF 2.0 specification fixes, for the reader and the writer."""

from typing import Any

import numpy as np

GLB_MAGIC, JSON_CHUNK, BINARY_CHUNK = b"glTF", b"JSON", b"BIN\0"

COMPONENT_TYPES: dict[int, np.dtype[Any]] = {
    5120: np.dtype("i1"),
    5121: np.dtype("u1"),
    5122: np.dtype("<i2"),
    5123: np.dtype("<u2"),
    5125: np.dtype("<u4"),
    5126: np.dtype("<f4"),
}
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}

VERTEX_BUFFER, INDEX_BUFFER = 34962, 34963
TRIANGLES, TRIANGLE_STRIP, TRIANGLE_FAN = 4, 5, 6
NEAREST, LINEAR = 9728, 9729

# glTF's words, and ours.
WRAPS = {10497: "repeat", 33071: "clamp", 33648: "mirror"}
INTERPOLATIONS = {"STEP": "step", "LINEAR": "linear", "CUBICSPLINE": "cubic"}
PATHS = {"translation": "translation", "rotation": "rotation", "scale": "scale", "weights": "morph_weights"}

# Columns that turn glTF's (x, y, z, w) quaternions into our (w, x, y, z), and back.
FROM_XYZW, TO_XYZW = [3, 0, 1, 2], [1, 2, 3, 0]
