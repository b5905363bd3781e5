"""Small glTF files built by hand, and a plain reading of the specification to check the reader against."""

import base64
import io
import json
import struct

import numpy as np
from PIL import Image
from scipy.spatial.transform import Rotation

import animengine as ae
from animengine.formats.gltf.reader import read_gltf

CODES = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "u4": 5125, "f4": 5126}
TYPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}

# A tetrahedron, wound counter-clockwise from outside.
POINTS = np.array([[0.0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 3]])
FACES = np.array([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])
NORMALS = (POINTS - POINTS.mean(0)) / np.linalg.norm(POINTS - POINTS.mean(0), axis=1, keepdims=True)


class File:
    def __init__(self):
        self.json = {"asset": {"version": "2.0"}}
        self.buffer = b""
        self.arrays = {}  # What each accessor holds.

    def __getitem__(self, kind):
        return self.json[kind]

    def add(self, kind, **element):
        self.json.setdefault(kind, []).append(element)
        return len(self[kind]) - 1

    def view(self, data, **more):
        index = self.add("bufferViews", buffer=0, byteOffset=len(self.buffer), byteLength=len(data), **more)
        self.buffer += data + bytes(-len(data) % 4)
        return index

    def accessor(self, values, dtype="f4", **more):
        values = np.asarray(values, dtype).reshape(len(values), -1)
        shape = {"componentType": CODES[dtype], "count": len(values), "type": TYPES[values.shape[1]]}
        index = self.add("accessors", bufferView=self.view(values.tobytes()), **shape, **more)
        self.arrays[index] = values
        return index

    def primitive(self, points=POINTS, faces=FACES, normals=NORMALS, joints=None, weights=None, **more):
        attributes = {"POSITION": self.accessor(points)}
        if normals is not None:
            attributes["NORMAL"] = self.accessor(normals)
        for number in range(0 if joints is None else np.shape(joints)[1] // 4):
            columns = slice(4 * number, 4 * number + 4)
            attributes[f"JOINTS_{number}"] = self.accessor(np.asarray(joints)[:, columns], "u2")
            attributes[f"WEIGHTS_{number}"] = self.accessor(np.asarray(weights)[:, columns])
        indices = {} if faces is None else {"indices": self.accessor(np.ravel(faces), "u4")}
        return {"attributes": attributes | more.pop("attributes", {}), **indices, **more}

    def mesh(self, **primitive):
        return self.add("meshes", primitives=[self.primitive(**primitive)])

    def node(self, parent=None, **node):
        index = self.add("nodes", **node)
        if parent is not None:
            self["nodes"][parent].setdefault("children", []).append(index)
        return index

    def skin(self, joints, inverse_binds):
        matrices = self.accessor([matrix.T.ravel() for matrix in inverse_binds])
        return self.add("skins", joints=list(joints), inverseBindMatrices=matrices)

    def animate(self, node, path, times, values, interpolation="LINEAR"):
        """Add a channel to the last animation."""
        animation = self.json.setdefault("animations", [{"channels": [], "samplers": []}])[-1]
        animation["channels"].append(
            {"sampler": len(animation["samplers"]), "target": {"node": node, "path": path}}
        )
        sampler = {
            "input": self.accessor(times),
            "output": self.accessor(values),
            "interpolation": interpolation,
        }
        animation["samplers"].append(sampler)

    def textured(self, image, **info):
        """A mesh node whose material has the `image` element for its texture."""
        texture = self.add("textures", source=self.add("images", **image))
        material = self.add(
            "materials", pbrMetallicRoughness={"baseColorTexture": {"index": texture, **info}}
        )
        uvs = {"TEXCOORD_0": self.accessor(POINTS[:, :2])}
        return self.node(mesh=self.mesh(material=material, attributes=uvs))

    def text(self, uri=None):
        uri = uri or "data:application/octet-stream;base64," + base64.b64encode(self.buffer).decode()
        buffers = {"buffers": [{"byteLength": len(self.buffer), "uri": uri}]}
        return json.dumps(buffers | self.json, ensure_ascii=False).encode()

    def glb(self):
        text = json.dumps({"buffers": [{"byteLength": len(self.buffer)}]} | self.json).encode()
        text += b" " * (-len(text) % 4)
        header = struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + len(self.buffer), len(text), b"JSON")
        return header + text + struct.pack("<I4s", len(self.buffer), b"BIN\0") + self.buffer

    def read(self, warns=None):
        return read(self.glb(), warns)

    def world(self, index, changes=None):
        """A node's world matrix, with some properties of some nodes changed."""
        node = self["nodes"][index] | (changes or {}).get(index, {})
        if "matrix" in node:
            local = np.reshape(node["matrix"], (4, 4)).T
        else:
            local = np.eye(4)
            local[:3, :3] = Rotation.from_quat(node.get("rotation", [0, 0, 0, 1])).as_matrix() * node.get(
                "scale", 1
            )
            local[:3, 3] = node.get("translation", 0)
        parents = [number for number, other in enumerate(self["nodes"]) if index in other.get("children", ())]
        return self.world(parents[0], changes) @ local if parents else local

    def drawn(self, changes=None):
        """Every vertex in the world, one at a time, as the specification says."""
        vertices = []
        for index, node in enumerate(self["nodes"]):
            for primitive in self["meshes"][node["mesh"]]["primitives"] if "mesh" in node else ():
                arrays = {key: self.arrays[each] for key, each in primitive["attributes"].items()}
                points = arrays["POSITION"].astype(float)
                amounts = (node | (changes or {}).get(index, {})).get("weights", ())
                for amount, target in zip(amounts, primitive.get("targets", ()), strict=False):
                    points = points + amount * self.arrays[target["POSITION"]]
                for number, point in enumerate(points):
                    matrix = self.world(index, changes)
                    if "skin" in node:
                        matrix = self._blend(self["skins"][node["skin"]], arrays, number, changes)
                    vertices.append((matrix @ [*point, 1])[:3])
        return np.array(vertices)

    def _blend(self, skin, arrays, vertex, changes):
        slots = np.concatenate([each[vertex] for key, each in arrays.items() if key.startswith("JOINTS")])
        weights = np.concatenate([each[vertex] for key, each in arrays.items() if key.startswith("WEIGHTS")])
        binds = self.arrays[skin["inverseBindMatrices"]].reshape(-1, 4, 4)
        return sum(
            weight / weights.sum() * self.world(skin["joints"][slot], changes) @ binds[slot].T
            for slot, weight in zip(slots, weights, strict=True)
            if weight
        )


def read(data, warns=None, *, folder=None, **options):
    """The character. There must be one repair that says `warns`, or else none."""
    repairs = []
    character = read_gltf(data, name="test.glb", folder=folder, repairs=repairs, **options)
    assert [warns is not None and warns in each for each in repairs] == [True] * (warns is not None), repairs
    return character


def skinned(character, time=None):
    pose = character.skeleton.rest if time is None else character.clips[0].sample(time)
    return ae.skin(character, pose, method="lbs")


def volume(points, faces):
    """Positive if the faces are counter-clockwise from outside."""
    return np.linalg.det(np.asarray(points, float)[faces]).sum() / 6


def picture(kind="PNG", size=(4, 4)):
    stream = io.BytesIO()
    Image.new("RGB", size, (200, 40, 10)).save(stream, kind)
    return stream.getvalue()


def placed(rng):
    """Random properties for a node."""
    return {
        "translation": rng.normal(size=3).tolist(),
        "rotation": Rotation.from_rotvec(rng.normal(size=3)).as_quat().tolist(),
        "scale": rng.uniform(0.7, 1.4, 3).tolist(),
    }


def chain(file, rng, count, parent=None):
    nodes = []
    for number in range(count):
        parent = file.node(parent, name=f"bone {number}", **placed(rng))
        nodes.append(parent)
    return nodes


def skinned_mesh(file, rng, slots, width=4, **more):
    joints = [np.resize(rng.permutation(slots), width) for _ in POINTS]
    return file.mesh(joints=joints, weights=rng.uniform(0.1, 1, (len(POINTS), width)), **more)


def move_all(file, rng, nodes):
    """Animate `nodes` to a random pose at 1 s, and return that as changes for `File.drawn`."""
    changes = {node: placed(rng) for node in nodes}
    for node, properties in changes.items():
        for path, value in properties.items():
            file.animate(node, path, [0, 1], [placed(rng)[path], value])
    return changes


def everything(seed=0):
    """A file with most features: skins that disagree, a prop, morphs, a texture and all kinds of track."""
    file, rng = File(), np.random.default_rng(seed)
    bones = chain(file, rng, 3, file.node(name="armature", scale=[0.5, 0.5, 0.5]))
    binds = [np.linalg.inv(file.world(bone)) for bone in bones]
    targets = [{"POSITION": file.accessor(rng.normal(size=(4, 3))), "NORMAL": file.accessor(NORMALS)}]
    targets.append({"POSITION": file.accessor([[0, 0, 0], [1, 0, 0], [0, 0, 0], [0, 0, 0]])})
    mesh = skinned_mesh(file, rng, 3, 8, targets=targets)
    body = file.node(name="body", mesh=mesh, skin=file.skin(bones, binds), weights=[0.25, 0])
    file.node(name="coat", mesh=skinned_mesh(file, rng, 2), skin=file.skin(bones[1:], binds[:2]))
    colors = {"COLOR_0": file.accessor(rng.integers(256, size=(4, 4)), "u1", normalized=True)}
    prop = file.node(
        bones[2], name="prop", mesh=file.mesh(attributes=colors, targets=targets[1:]), scale=[-1, 1, 1]
    )
    file.textured({"bufferView": file.view(picture()), "mimeType": "image/png"})
    file.animate(bones[0], "rotation", [0, 0.3, 1], Rotation.from_rotvec(rng.normal(size=(3, 3))).as_quat())
    file.animate(bones[1], "translation", [0.1, 0.9], rng.normal(size=(6, 3)), "CUBICSPLINE")
    file.animate(bones[2], "scale", [0, 0.5], [[1, 1, 1], [2, 1, 1]], "STEP")
    file.animate(body, "weights", [0, 1], rng.uniform(size=12), "CUBICSPLINE")
    file.animate(prop, "weights", [0, 0.7], [0, 1], "STEP")
    file.json["scene"] = file.add("scenes", nodes=[0, body, body + 1, prop + 1])
    return file
