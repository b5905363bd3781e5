"""How a range of faces looks."""

from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True, eq=False)
class Texture:
    """An image as its file stored it, so that exporting it loses nothing."""

    data: bytes = field(repr=False)
    mime_type: str  # Such as "image/png".
    wrap: tuple[str, str] = ("repeat", "repeat")  # Along u and v: "repeat", "clamp" or "mirror".
    nearest: bool = False  # Magnify to sharp squares, as pixel art wants.


@dataclass(frozen=True, eq=False, kw_only=True)
class Material:
    """The drawn colour is `color` × texture × vertex colour, as in glTF."""

    name: str = ""
    color: tuple[float, float, float, float] = (0.8, 0.8, 0.8, 1.0)  # Linear red, green, blue, and alpha.
    texture: Texture | None = None  # sRGB.
    alpha_mode: str = "opaque"  # "opaque", "mask" or "blend".
    alpha_cutoff: float = 0.5  # Under "mask", what is more transparent than this is not drawn.
    double_sided: bool = False
    unlit: bool = False
    roughness: float = 0.6
    metallic: float = 0.0  # Kept for export; not drawn.


# Of generated bodies: warm, to stand out from a grey floor and a blue sky.
CLAY = Material(name="clay", color=(0.80, 0.27, 0.085, 1.0), roughness=0.5)


class Part(NamedTuple):
    """The faces from `start` up to `stop` share a material."""

    start: int
    stop: int
    material: Material
    name: str = ""
