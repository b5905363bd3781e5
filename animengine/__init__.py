"""Skeletal character animation: play motion capture, compare skinning methods, prototype games."""

from importlib import import_module
from typing import TYPE_CHECKING

from animengine.errors import FormatError, FormatWarning, SetupError

if TYPE_CHECKING:
    from animengine import edit, math, poses
    from animengine.animation.clip import Clip
    from animengine.animation.pose import Pose
    from animengine.animation.skeleton import Skeleton
    from animengine.animation.tracks import Track
    from animengine.formats.loading import load
    from animengine.rendering.camera import Camera
    from animengine.rendering.film import render
    from animengine.rendering.recording import record
    from animengine.rendering.renderer import Renderer
    from animengine.rendering.scene import Scene
    from animengine.report.compare import compare
    from animengine.rigging.autorig import rig
    from animengine.rigging.body import add_body
    from animengine.rigging.retarget import retarget
    from animengine.runtime.animator import Animator
    from animengine.runtime.crowd import Crowd
    from animengine.runtime.cycles import make_cycle
    from animengine.runtime.following import PathFollower
    from animengine.runtime.keying import key_clip
    from animengine.runtime.matching import MotionMatcher
    from animengine.skinning.character import Character
    from animengine.skinning.material import Material
    from animengine.skinning.mesh import Mesh
    from animengine.skinning.methods import skin
    from animengine.viewer.window import play
    from animengine.workflows.builtin import builtin_character
    from animengine.workflows.saving import save

__all__ = [
    "Animator",
    "Camera",
    "Character",
    "Clip",
    "Crowd",
    "FormatError",
    "FormatWarning",
    "Material",
    "Mesh",
    "MotionMatcher",
    "PathFollower",
    "Pose",
    "Renderer",
    "Scene",
    "SetupError",
    "Skeleton",
    "Track",
    "add_body",
    "builtin_character",
    "compare",
    "edit",
    "key_clip",
    "load",
    "make_cycle",
    "math",
    "play",
    "poses",
    "record",
    "render",
    "retarget",
    "rig",
    "save",
    "skin",
]

# Each name is imported on first use, so that `import animengine` loads no compiler, OpenGL or video code.
_HOMES = {
    "Animator": "runtime.animator",
    "Camera": "rendering.camera",
    "Character": "skinning.character",
    "Clip": "animation.clip",
    "Crowd": "runtime.crowd",
    "Material": "skinning.material",
    "Mesh": "skinning.mesh",
    "MotionMatcher": "runtime.matching",
    "PathFollower": "runtime.following",
    "Pose": "animation.pose",
    "Renderer": "rendering.renderer",
    "Scene": "rendering.scene",
    "Skeleton": "animation.skeleton",
    "Track": "animation.tracks",
    "add_body": "rigging.body",
    "builtin_character": "workflows.builtin",
    "compare": "report.compare",
    "key_clip": "runtime.keying",
    "load": "formats.loading",
    "make_cycle": "runtime.cycles",
    "play": "viewer.window",
    "record": "rendering.recording",
    "render": "rendering.film",
    "retarget": "rigging.retarget",
    "rig": "rigging.autorig",
    "save": "workflows.saving",
    "skin": "skinning.methods",
}

if not TYPE_CHECKING:  # Hidden from type checkers, which would otherwise accept any misspelt name.

    def __getattr__(name: str) -> object:
        if name in ("edit", "math", "poses"):
            return import_module(f"animengine.{name}")
        if name == "__version__":
            return import_module("importlib.metadata").version("animengine")
        if name not in _HOMES:
            raise AttributeError(f"module 'animengine' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"animengine.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return list(__all__)
