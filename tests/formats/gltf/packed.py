"""Files whose data is sparse or compressed."""

import DracoPy
import meshoptimizer
import numpy as np

from tests.formats.gltf.files import CODES, FACES, POINTS, File


def shown(file, **primitive):
    file.node(mesh=file.mesh(**primitive))
    return file


def sparse(file, rows, values):
    indices = {"bufferView": file.view(np.array(rows, "u1").tobytes()), "componentType": 5121}
    values = {"bufferView": file.view(np.array(values, "f4").tobytes())}
    return {"count": len(rows), "indices": indices, "values": values}


def draco_file(**options):
    file, uvs = File(), POINTS[:, :2] / 4
    data = DracoPy.encode(POINTS, FACES, tex_coord=uvs, quantization_bits=20, **options)
    ids = {each["attribute_type"]: each["unique_id"] for each in DracoPy.decode(data).attributes}
    attributes = {
        key: file.add("accessors", componentType=5126, count=4, type=kind)
        for key, kind in (("POSITION", "VEC3"), ("TEXCOORD_0", "VEC2"))
    }
    packed = {"bufferView": file.view(data), "attributes": {"POSITION": ids[0], "TEXCOORD_0": ids[3]}}
    primitive = {"attributes": attributes, "extensions": {"KHR_draco_mesh_compression": packed}}
    file.node(mesh=file.add("meshes", primitives=[primitive]))
    file.json["extensionsRequired"] = ["KHR_draco_mesh_compression"]
    return file


def packed_accessor(file, values, dtype, kind, mode="ATTRIBUTES", extension="EXT", **more):
    """An accessor whose view is compressed with meshopt. A filter sees `values` as they are."""
    values = np.array(values, dtype)
    if mode == "ATTRIBUTES":
        data = meshoptimizer.encode_vertex_buffer(values, len(values), values[0].nbytes)
    else:
        encode = (
            meshoptimizer.encode_index_buffer if mode == "TRIANGLES" else meshoptimizer.encode_index_sequence
        )
        data = encode(values.astype("u4"), len(values), 4)
    view, stride = file.view(bytes(data)), values[0].nbytes
    packed = file["bufferViews"][view] | {"count": len(values), "byteStride": stride, "mode": mode}
    packed |= {"filter": more.pop("filter", "NONE")}
    file["bufferViews"][view] = {"buffer": 1, "byteLength": values.nbytes, "byteStride": stride}
    file["bufferViews"][view]["extensions"] = {f"{extension}_meshopt_compression": packed}
    more = {"componentType": CODES.get(dtype, 5126)} | more
    return file.add("accessors", bufferView=view, count=len(values), type=kind, **more)


def meshopt_file(mode="TRIANGLES", extension="EXT"):
    file = File()
    halves = (-1 << 24) | (2 * POINTS).astype(int)  # An exponent of -1 above 24 bits of mantissa.
    octahedral = [[0, 0, 127, 0], [127, 0, 127, 0], [0, -127, 127, 0], [127, 127, 127, 0]]
    colors = [[32, 16, 0, 127]] * 4  # Seven bits: luma, orange, green, and an opaque alpha below its marker.
    attributes = {
        "POSITION": packed_accessor(file, halves, "i4", "VEC3", filter="EXPONENTIAL", extension=extension),
        "NORMAL": packed_accessor(file, octahedral, "i1", "VEC3", filter="OCTAHEDRAL", normalized=True),
        "COLOR_0": packed_accessor(
            file, colors, "u1", "VEC4", filter="COLOR", normalized=True, extension="KHR"
        ),
    }
    shown(
        file,
        faces=None,
        attributes=attributes,
        indices=packed_accessor(file, FACES.ravel(), "u2", "SCALAR", mode),
    )
    file.animate(0, "rotation", [0], [[0, 0, 0, 1]])
    turn = [[0, 0, 32767, 32767]]  # The largest component, w, is left out. The others are scaled by √2.
    output = packed_accessor(file, turn, "i2", "VEC4", filter="QUATERNION", normalized=True)
    file["animations"][0]["samplers"][0]["output"] = output
    return file
