"""Materials, textures and texture coordinates."""

import base64

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.formats.gltf.files import POINTS, File, picture


def with_image(data, **info):
    file = File()
    file.textured({"bufferView": file.view(data), "mimeType": "image/png"}, **info)
    return file


def material_of(file, warns=None):
    return file.read(warns).mesh.parts[0].material


def test_a_material_keeps_what_is_drawn():
    file = with_image(picture())
    file["textures"][0]["sampler"] = file.add("samplers", wrapS=33071, wrapT=33648, magFilter=9728)
    file["materials"][0] |= {"name": "skin", "alphaMode": "MASK", "alphaCutoff": 0.25, "doubleSided": True}
    file["materials"][0] |= {"extensions": {"KHR_materials_unlit": {}}}
    file["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = [0.1, 0.2, 0.3, 0.4]
    found = material_of(file)
    assert (found.name, found.color) == ("skin", (0.1, 0.2, 0.3, 0.4))
    assert (found.alpha_mode, found.alpha_cutoff, found.double_sided, found.unlit) == (
        "mask",
        0.25,
        True,
        True,
    )
    assert (found.texture.data, found.texture.wrap, found.texture.nearest) == (
        picture(),
        ("clamp", "mirror"),
        True,
    )


def test_specular_glossiness_gives_its_diffuse_colour():
    file = with_image(picture())
    glossy = {"diffuseFactor": [1, 0, 0, 1], "diffuseTexture": {"index": 0}, "glossinessFactor": 0.25}
    file["materials"][0] = {"extensions": {"KHR_materials_pbrSpecularGlossiness": glossy}}
    file.json["extensionsRequired"] = ["KHR_materials_pbrSpecularGlossiness"]
    found = material_of(file)
    assert (found.color, found.texture.data, found.roughness, found.metallic) == (
        (1, 0, 0, 1),
        picture(),
        0.75,
        0,
    )


def test_an_image_is_known_by_its_bytes():
    assert material_of(with_image(picture("JPEG"))).texture.mime_type == "image/jpeg"
    file = File()
    file.textured({"uri": "data:image/webp;base64," + base64.b64encode(picture("WEBP")).decode()})
    file["textures"][0] = {"extensions": {"EXT_texture_webp": {"source": 0}}}
    assert material_of(file).texture.mime_type == "image/webp"


@pytest.mark.parametrize(
    ("data", "warns"),
    [
        (b"not a picture", "damaged"),
        (picture()[:-20], "cut off"),
        (picture("JPEG", (256, 256))[:-200], "cut off"),
        (b"\xabKTX 20\xbb\r\n\x1a\n", "KTX2"),
    ],
    ids=["text", "png", "jpeg", "ktx2"],
)
def test_a_broken_image_warns_and_draws_plain(data, warns):
    assert material_of(with_image(data), warns).texture is None


def test_a_texture_without_coordinates_or_without_a_plain_source_draws_plain():
    assert material_of(with_image(picture(), texCoord=1), "TEXCOORD_1").texture is None
    file = with_image(picture())
    file["textures"][0] = {"extensions": {"KHR_texture_basisu": {"source": 0}}}
    assert material_of(file, "drawn plain").texture is None


def test_the_texture_transform_and_the_choice_of_coordinates_are_baked():
    change = {"offset": [10, 20], "rotation": np.pi / 2, "scale": [2, 3], "texCoord": 1}
    file = with_image(picture(), extensions={"KHR_texture_transform": change})
    file["meshes"][0]["primitives"][0]["attributes"]["TEXCOORD_1"] = file.accessor(POINTS[:, 1:])
    u, v = POINTS[:, 1:].T
    assert_allclose(file.read().mesh.uvs, np.c_[10 + 3 * v, 20 - 2 * u], atol=1e-6)
