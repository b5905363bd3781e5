"""Damaged and greedy files end in a character or a FormatError, quickly and in little memory."""

import copy
import struct
import tracemalloc
import zlib
from contextlib import contextmanager

import numpy as np
import pytest
from numpy.testing import assert_allclose

import animengine as ae
from animengine.formats.gltf.reader import read_gltf
from tests.formats.gltf.files import POINTS, File, everything, picture, read, skinned
from tests.formats.gltf.packed import draco_file, meshopt_file, sparse


@contextmanager
def peak_memory():
    """Gives a list that holds the peak, in bytes, afterwards."""
    peak = []
    tracemalloc.start()
    try:
        yield peak
    finally:
        peak.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()


def assert_refused_cheaply(file, message):
    data = file.glb()
    with peak_memory() as peak, pytest.raises(ae.FormatError, match=message):
        read(data)
    assert peak[0] < 20e6


def deep(count):
    file = File()
    for number in range(count):
        file.node(number - 1 if number else None, translation=[0, 1, 0])
    return file


def grid(vertices):
    """A file with one long strip of triangles."""
    file, points = File(), np.random.default_rng(0).random((vertices, 3))
    file.node(mesh=file.mesh(points=points, normals=points, faces=None, mode=5))
    return file


@pytest.mark.parametrize("children", [[[0]], [[1], [0]], [[1], [2], [1]], [[2], [2], []]])
def test_cycles_and_second_parents(children):
    file = File()
    for each in children:
        file.node(children=each)
    assert_refused_cheaply(file, r"nodes\[\d\]: .*cycle")


@pytest.mark.parametrize("index", [-1, 1000, 0.5, "0"])
@pytest.mark.parametrize(
    "path",
    [
        "scene",
        "scenes 0 nodes 0",
        "nodes 0 children 0",
        "nodes 4 mesh",
        "nodes 4 skin",
        "skins 0 joints 0",
        "skins 0 inverseBindMatrices",
        "meshes 0 primitives 0 indices",
        "meshes 0 primitives 0 material",
        "meshes 0 primitives 0 attributes POSITION",
        "accessors 0 bufferView",
        "bufferViews 0 buffer",
        "textures 0 source",
        "animations 0 channels 0 sampler",
        "animations 0 channels 0 target node",
    ],
)
def test_indices_out_of_range_are_refused_by_name(path, index):
    file, keys = everything(), [int(key) if key.isdigit() else key for key in path.split()]
    owner = file.json
    for key in keys[:-1]:
        owner = owner[key]
    owner[keys[-1]] = index
    last_name = [key for key in keys if isinstance(key, str)][-1]
    with pytest.raises(ae.FormatError, match=f"^test.glb: .*{last_name}: expected"):
        file.read()


def test_indices_in_buffers_are_checked():
    file = File()
    file.node(mesh=file.mesh(faces=[0, 1, 4]))
    assert_refused_cheaply(file, "into the 4 vertices, found 4")
    file = grid(4)
    file["accessors"][0]["sparse"] = sparse(file, [4], [[0, 0, 0]])
    assert_refused_cheaply(file, "below the count of 4, found 4")


def test_a_chain_3000_deep_loads_and_one_past_the_limit_does_not():
    file = deep(3000)
    mesh = file.mesh(joints=[[2999, 0, 0, 0]] * 4, weights=[[1, 0, 0, 0]] * 4)
    file.node(mesh=mesh, skin=file.add("skins", joints=list(range(3000))))
    file.animate(0, "translation", [0, 1], [[0, 1, 0], [5, 1, 0]])
    assert_allclose(skinned(file.read(), 1.0), POINTS + np.array([5, 3000, 0]))
    assert_refused_cheaply(deep(10_001), "at most 10,000 nodes from a root to a tip")


@pytest.mark.parametrize(
    ("count", "has_view", "message"),
    [
        (2**40, False, "numbers in an accessor"),
        (30_000_000, False, "at most 20,000,000 vertices"),
        (15_000_000, False, "once the file is expanded"),
        (1_500_000, True, r"bytes in bufferViews\[0\]"),
    ],
)
def test_a_count_allocates_nothing(count, has_view, message):
    file = grid(4)
    for accessor in file["accessors"]:
        accessor["count"] = count
        if not has_view:
            del accessor["bufferView"]
    assert_refused_cheaply(file, message)


def test_copies_of_a_mesh_are_counted_before_they_are_made():
    file = grid(10_000)
    for _ in range(1000):
        file.node(mesh=0)
    assert_refused_cheaply(file, "once the file is expanded")
    file = grid(4)
    copies = {"SCALE": file.add("accessors", componentType=5126, count=1_000_000, type="VEC3")}
    file["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": copies}}
    assert_refused_cheaply(file, "primitives in the scene")


def test_clips_are_counted_before_they_are_read():
    file = deep(1)
    file.animate(0, "scale", np.arange(20_000), np.ones((20_000, 3)))
    file.json["animations"] *= 2000
    assert_refused_cheaply(file, "once the file is expanded")
    file = deep(1)
    file.animate(0, "scale", [0, 1e12], np.ones((2, 3)))
    assert_refused_cheaply(file, "frames × joints")


def test_meshopt_is_counted_before_it_is_decoded():
    file = meshopt_file()
    file["bufferViews"][0]["extensions"]["EXT_meshopt_compression"]["count"] = 50_000_000
    assert_refused_cheaply(file, "once the file is expanded")


@pytest.mark.parametrize("size", [(20_000, 1), (10_000, 10_000), (60_000, 60_000)])
def test_a_texture_is_refused_by_its_header(size):
    header = b"IHDR" + struct.pack(">II", *size) + picture()[24:29]
    file = File()
    data = picture()[:12] + header + struct.pack(">I", zlib.crc32(header)) + picture()[33:]
    file.textured({"bufferView": file.view(data)})
    assert_refused_cheaply(file, r"images\[0\]: expected at most .* pixels")


def test_memory_grows_in_line_with_the_file():
    peaks = []
    for data in (grid(10_000).glb(), grid(100_000).glb()):
        with peak_memory() as peak:
            read(data)
        peaks.append(peak[0] / len(data))
    assert peaks[1] < 1.1 * peaks[0]


ODD_VALUES = [None, True, -1, 0, 1, 2, 3, 5, 7, 255, 5121, 5126, 2**31, 10**30, 10**400, 0.5, 1e-40, 3e38]
ODD_VALUES += [float("nan"), "", "VEC4", "weights", "CUBICSPLINE", [], [0], [[]], [{}], [0, 0, 0], {}]


def places(value):
    """Every container in some JSON, with each of its keys."""
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
        yield value, key
        if isinstance(inner, dict | list):
            yield from places(inner)


def mutated(original, rng):
    file = copy.deepcopy(original)
    if rng.random() < 0.7:
        spots = list(places(file.json))
        for _ in range(rng.integers(1, 3)):
            owner, key = spots[rng.integers(len(spots))]
            owner[key] = copy.deepcopy(ODD_VALUES[rng.integers(len(ODD_VALUES))])
        return file.glb()
    data = bytearray(file.glb())
    start = 0 if rng.random() < 0.3 else len(data) - len(file.buffer)
    for place in rng.integers(start, len(data), rng.integers(1, 6)):
        data[place] = rng.choice([0, 127, 255, rng.integers(256)])
    return bytes(data[: rng.integers(len(data))] if rng.random() < 0.1 else data)


def survives(data):
    """Whether it loads. If so, the character must be fit to play."""
    try:
        character = read_gltf(data, name="test.glb", folder=None, repairs=[])
    except ae.FormatError as error:
        assert str(error).startswith("test.glb: ")
        return False
    for pose in (character.skeleton.rest, *(clip.sample(0.4) for clip in character.clips)):
        assert np.isfinite(pose.world_positions()).all()
    return True


@pytest.mark.parametrize(("make", "runs"), [(everything, 300), (meshopt_file, 150), (draco_file, 150)])
def test_mutations_end_in_success_or_a_format_error(make, runs):
    original, rng = make(), np.random.default_rng(0)
    loaded = sum(survives(mutated(original, rng)) for _ in range(runs))
    assert 0.05 * runs < loaded < 0.95 * runs
