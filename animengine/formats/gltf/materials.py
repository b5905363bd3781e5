"""Materials and their base colour textures."""

import io
import math
import warnings
from typing import NamedTuple

from animengine.formats.gltf import limits
from animengine.formats.gltf.document import Document
from animengine.formats.gltf.elements import Element
from animengine.formats.gltf.spec import NEAREST, WRAPS
from animengine.formats.gltf.uris import UnreadableError
from animengine.skinning.material import Material, Texture

_WHITE = (1.0, 1.0, 1.0, 1.0)
_IMAGE_FORMATS = ("PNG", "JPEG", "WEBP", "AVIF", "BMP", "GIF")
_OTHER_SOURCES = ("EXT_texture_webp", "EXT_texture_avif")
_PNG_OR_JPEG_MAGIC = (b"\x89PNG", b"\xff\xd8")
_KTX2_MAGIC = b"\xabKTX"


class Mapping(NamedTuple):
    """Which texture coordinates a material reads, and the (2, 3) matrix that it puts them through."""

    attribute: str = "TEXCOORD_0"
    matrix: tuple[tuple[float, float, float], ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0))


class Materials:
    """Reads each material, texture and image once, and only if it is drawn."""

    def __init__(self, document: Document) -> None:
        self._document, self._pixels = document, 0
        self._plain, self._white = Material(), Material(color=_WHITE)
        self._materials: dict[int, tuple[Material, Mapping]] = {}
        self._textures: dict[int, Texture | None] = {}
        self._images: dict[int, tuple[bytes, str] | None] = {}

    def of(self, primitive: Element) -> tuple[Material, Mapping]:
        if not primitive.has("material"):
            return self._white if primitive.child("attributes").refers("COLOR_0") else self._plain, Mapping()
        element = self._document.follow(primitive, "material", "materials")
        if element.index not in self._materials:
            self._materials[element.index] = self._material(element)
        return self._materials[element.index]

    def _material(self, element: Element) -> tuple[Material, Mapping]:
        pbr, glossy = (
            element.child("pbrMetallicRoughness"),
            element.extension("KHR_materials_pbrSpecularGlossiness"),
        )
        if glossy.data:
            color, info = glossy.numbers("diffuseFactor", _WHITE), glossy.child("diffuseTexture")
            roughness, metallic = 1 - glossy.number("glossinessFactor", 1), 0.0
        else:
            color, info = pbr.numbers("baseColorFactor", _WHITE), pbr.child("baseColorTexture")
            roughness, metallic = pbr.number("roughnessFactor", 1), pbr.number("metallicFactor", 1)
        # A factor that only scales a map says little without the map, and would export as polished chrome.
        if glossy.has("specularGlossinessTexture"):
            roughness = max(roughness, self._plain.roughness)
        elif pbr.has("metallicRoughnessTexture"):
            metallic = self._plain.metallic
        red, green, blue, alpha = map(_fraction, color)
        material = Material(
            name=element.name(),
            color=(red, green, blue, alpha),
            texture=self._texture(self._document.follow(info, "index", "textures"))
            if info.refers("index")
            else None,
            alpha_mode=element.choice("alphaMode", ("OPAQUE", "MASK", "BLEND"), "OPAQUE").lower(),
            alpha_cutoff=max(element.number("alphaCutoff", 0.5), 0.0),
            double_sided=element.flag("doubleSided"),
            unlit=element.child("extensions").has("KHR_materials_unlit"),
            roughness=_fraction(roughness),
            metallic=_fraction(metallic),
        )
        return material, _mapping(info)

    def _texture(self, element: Element) -> Texture | None:
        document = self._document
        if element.index not in self._textures:
            owners = [
                each for each in (element, *map(element.extension, _OTHER_SOURCES)) if each.has("source")
            ]
            image = self._image(document.follow(owners[0], "source", "images")) if owners else None
            if not owners:
                document.warn(element, "the texture has no PNG, JPEG or WebP image, so it is drawn plain")
            sampler = document.follow(element, "sampler", "samplers") if element.has("sampler") else None
            self._textures[element.index] = None if image is None else _sampled(*image, sampler)
        return self._textures[element.index]

    def _image(self, element: Element) -> tuple[bytes, str] | None:
        document = self._document
        if element.index not in self._images:
            try:
                if element.has("bufferView"):
                    data: bytes | memoryview = document.view(
                        document.follow(element, "bufferView", "bufferViews")
                    )
                else:
                    data = document.resources.read(element.text("uri"))
                document.spend(len(data), element)
                data = bytes(data)
                self._images[element.index] = data, self._checked_mime_type(data, element)
            except UnreadableError as error:
                document.warn(element, f"{error}; the texture is drawn plain")
                self._images[element.index] = None
        return self._images[element.index]

    def _checked_mime_type(self, data: bytes, element: Element) -> str:
        """The image's real type, once its header is within the limits and its data is whole."""
        from PIL import Image

        if data.startswith(_KTX2_MAGIC):
            raise UnreadableError("KTX2 images are not supported")
        if data.startswith(_PNG_OR_JPEG_MAGIC):
            Image.preinit()  # Loading all of Pillow's readers takes a tenth of a second.
        else:
            Image.init()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Pillow's word on size comes second to ours.
            try:
                image = Image.open(io.BytesIO(data), formats=[f for f in _IMAGE_FORMATS if f in Image.OPEN])
            except Image.DecompressionBombError:
                limit = f"{limits.MAX_TEXTURE_PIXELS:,}"
                raise element.error(f"expected at most {limit} pixels (the limit), found far more") from None
            except Exception:  # Damage shows as anything from OSError to SyntaxError.
                raise UnreadableError("the image is not a PNG, JPEG or WebP, or is damaged") from None
            self._pixels += image.width * image.height
            limits.require(element, max(image.size), limits.MAX_TEXTURE_SIDE, "pixels along a side")
            limits.require(element, image.width * image.height, limits.MAX_TEXTURE_PIXELS, "pixels")
            limits.require(element, self._pixels, limits.MAX_TOTAL_PIXELS, "pixels in all textures")
            try:
                if image.format == "PNG":
                    image.verify()  # Checksums are far quicker than decoding.
                else:
                    image.draft(None, (1, 1))
                    image.load()
            except Exception:
                raise UnreadableError("the image is damaged or cut off") from None
        return "image/jpeg" if image.format == "MPO" else f"image/{image.format}".lower()


def _fraction(value: float) -> float:
    return min(max(value, 0.0), 1.0)


def _sampled(data: bytes, mime_type: str, sampler: Element | None) -> Texture:
    if sampler is None:
        return Texture(data, mime_type)
    along_u, along_v = (WRAPS.get(sampler.integer(key, 0), "repeat") for key in ("wrapS", "wrapT"))
    return Texture(data, mime_type, (along_u, along_v), sampler.number("magFilter", 0) == NEAREST)


def _mapping(info: Element) -> Mapping:
    """KHR_texture_transform scales, then turns counter-clockwise as seen with v downwards, then moves."""
    change = info.extension("KHR_texture_transform")
    (u, v), (wide, high) = change.numbers("offset", (0.0, 0.0)), change.numbers("scale", (1.0, 1.0))
    angle = change.number("rotation", 0)
    cos, sin = math.cos(angle), math.sin(angle)
    attribute = f"TEXCOORD_{change.integer('texCoord', info.integer('texCoord', 0))}"
    return Mapping(attribute, ((wide * cos, high * sin, u), (-wide * sin, high * cos, v)))
