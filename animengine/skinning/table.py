"""The table of skinning methods. It imports no method until one is used, so `--help` can read it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple

from animengine.errors import unknown_name

if TYPE_CHECKING:
    from animengine._arrays import Floats, Ints
    from animengine.animation.pose import Pose
    from animengine.skinning.mesh import Mesh


class Method(NamedTuple):
    """A way to skin: the module animengine/skinning/NAME.py and the shader shaders/skinning/NAME.glsl."""

    name: str
    title: str
    summary: str

    @property
    def palette(self) -> Callable[[Mesh, Pose], Floats]:
        """Gives the joints' motions in the form that the method blends."""
        return _module(self.name).palette  # type: ignore[no-any-return]

    @property
    def prepare(self) -> Callable[[Mesh], Floats] | None:
        """Gives (vertices, texels, 4), if there is anything to work out once for a mesh."""
        return getattr(_module(self.name), "prepare", None)

    @property
    def deform(self) -> Callable[[Floats, Ints, Floats, Floats, Floats, Floats], None]:
        """Skins one pose. It takes the four arrays of `blocks.Blocks`, the palette, and where to `emit`."""
        return _module(self.name).deform  # type: ignore[no-any-return]


@cache
def _module(name: str) -> ModuleType:
    return import_module(f"animengine.skinning.{name}")


METHODS = {
    method.name: method
    for method in (
        Method(
            "lbs", "Linear blend", "Averages the joints' matrices. Cheapest; collapses at twists and bends."
        ),
        Method("dqs", "Dual quaternion", "Averages rigid motions. Keeps twists round; bulges at bends."),
        Method(
            "qlb", "Quaternion blend", "Averages rotations and translations apart. Depends on the origin."
        ),
        Method(
            "cor", "Centres of rotation", "Turns each vertex about its own centre. Little collapse or bulge."
        ),
        Method(
            "ddm", "Direct Delta Mush", "Smooths the linear skin. Forgives rough weights; pinches at twists."
        ),
    )
}


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise unknown_name("skinning method", name, METHODS)
    return METHODS[name]


def method_names(names: str | Iterable[str]) -> tuple[str, ...]:
    """Checked names, without repeats, from a list, from text such as "lbs,dqs", or from "all"."""
    if isinstance(names, str):
        names = METHODS if names == "all" else [name.strip().lower() for name in names.split(",")]
    found = tuple(dict.fromkeys(find_method(name).name for name in names))
    if not found:
        raise ValueError(f"Name at least one skinning method: {', '.join(METHODS)}.")
    return found
