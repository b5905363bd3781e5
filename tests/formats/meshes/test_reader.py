import numpy as np
import pytest
import trimesh
from PIL import Image

import animengine as ae
from animengine.formats import limits
from tests.formats.bvh.samples import load
from tests.formats.mutations import count_survivors

BOX = trimesh.creation.box([1, 2, 3])
OBJ = """v 0 0 0
v 1 0 0
v 1 1 0
v 0 1 0
v 9 9 9
vt 0 0
vt 1 0.25
vn 0 0 1
g front
f 1/1/1 2/2/1 3/1/1 4/2/1  # A quad.
v 0 0 1
o back part
usemtl paint
f -1/2 -5/1 \\
  -6/2
v 5 5 5
"""


def exported(kind, **options):
    data = BOX.export(file_type=kind, **options)
    return data.encode() if isinstance(data, str) else data


FILES = {
    "box.obj": exported("obj"),
    "box.PLY": exported("ply"),
    "text.ply": exported("ply", encoding="ascii"),
    "box.off": exported("off"),
    "box.stl": exported("stl"),
    "text.stl": exported("stl_ascii"),
}


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_same_closed_box(name):
    for character in load(FILES[name], name), load(FILES[name], "no-suffix"):
        mesh = character.mesh
        assert (len(character.skeleton), len(character.clips), len(mesh.positions)) == (1, 0, 8)
        np.testing.assert_array_equal(ae.skin(character, character.skeleton.rest)[mesh.faces], BOX.triangles)
        if "stl" not in name:
            np.testing.assert_array_equal(mesh.faces, BOX.faces)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_obj_keeps_its_vertex_order_and_groups(encoding):
    mesh = load(OBJ.replace("\n", "\r\n").encode(encoding), "a.obj").mesh
    assert mesh.positions[:, 2].tolist() == [0, 0, 0, 0, 9, 1, 5]
    assert mesh.faces.tolist() == [[0, 1, 2], [0, 2, 3], [5, 1, 0]]
    assert [(part.start, part.stop, part.name) for part in mesh.parts] == [
        (0, 2, "front"),
        (2, 3, "back part"),
    ]


def test_an_obj_gets_its_colours_and_textures(tmp_path):
    (tmp_path / "a.obj").write_text("mtllib my colours.mtl\nusemtl red\n" + OBJ)
    with pytest.warns(ae.FormatWarning, match="my colours.mtl.*missing"):
        ae.load(tmp_path / "a.obj")
    (tmp_path / "my colours.mtl").write_text(
        "newmtl red\nKd 1 0 0\nnewmtl paint\nmap_Kd -s 1 1 1 skin 1.png\n"
    )
    with pytest.warns(ae.FormatWarning, match="skin 1.png"):
        ae.load(tmp_path / "a.obj")
    Image.new("RGB", (2, 2)).save(tmp_path / "skin 1.png")
    mesh = ae.load(tmp_path / "a.obj").mesh
    assert mesh.parts[0].material.color == (1, 0, 0, 1)
    assert mesh.parts[1].material.texture.data == (tmp_path / "skin 1.png").read_bytes()
    assert mesh.positions[mesh.faces[2]].tolist() == [[0, 0, 1], [1, 0, 0], [0, 0, 0]]
    assert mesh.uvs[mesh.faces[2]].tolist() == [[1, 0.75], [0, 1], [1, 0.75]]


def test_materials_outside_the_folder_are_not_read(tmp_path):
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner/a.obj").write_text("mtllib ../a.mtl\n" + OBJ)
    (tmp_path / "a.mtl").write_text("newmtl paint\nKd 1 0 0\n")
    with pytest.warns(ae.FormatWarning, match="outside"):
        assert ae.load(tmp_path / "inner/a.obj").mesh.parts[1].material.color != (1, 0, 0, 1)
    assert ae.load(tmp_path / "inner/a.obj", allow_outside=True).mesh.parts[1].material.color == (1, 0, 0, 1)


@pytest.mark.parametrize("suffix", ["ply", "obj"])
def test_vertex_colours_are_linear_inside_and_come_back_out(suffix, tmp_path):
    box = trimesh.Trimesh(BOX.vertices, BOX.faces, vertex_colors=[[255, 188, 0, 255]] * 8)
    box.export(tmp_path / f"in.{suffix}")
    character = ae.load(tmp_path / f"in.{suffix}")
    np.testing.assert_allclose(character.mesh.colors[0], [1, 0.503, 0, 1], atol=1e-3)
    ae.save(character, tmp_path / f"out.{suffix}")
    assert trimesh.load(tmp_path / f"out.{suffix}").visual.vertex_colors[0].tolist() == [255, 188, 0, 255]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.obj", "v 0 0 0\nv 1 0 0\n", "only 2 points"),
        ("a.obj", "v 0 0 0\nv 1 x 0\n", "line 2: expected coordinates"),
        ("a.obj", "v 0 0 0\nf 1 1 7\n", "vertex 7"),
        ("a.obj", "v 0 0 0\nf 1 1 0\n", "line 2"),
        ("a.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 7\n", "index"),
        ("a.off", "OFF\n99999999999 1 0\n", f"at most {limits.MAX_VERTICES:,} vertices"),
        ("a.ply", FILES["box.PLY"][:-20], "damaged"),
        ("a.stl", "nothing here", "faces"),
    ],
)
def test_refusals(name, content, message):
    with pytest.raises(ae.FormatError, match=f"{name}.*{message}"):
        load(content, name)


@pytest.mark.parametrize("name", FILES)
def test_damaged_files_load_or_are_refused(name):
    assert 0 < count_survivors([FILES[name]], name, 100) < 100
