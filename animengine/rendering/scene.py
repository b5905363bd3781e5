"""A list of what to draw in one frame. It holds no OpenGL objects, and is cheap to make anew each frame."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.animation.pose import Pose
from animengine.math.transform import transform_points
from animengine.skinning.bounds import outline
from animengine.skinning.character import Character
from animengine.skinning.mesh import Mesh
from animengine.skinning.methods import posed_mesh
from animengine.skinning.table import Method, find_method

if TYPE_CHECKING:
    from animengine.runtime.crowd import Crowd

Color = Sequence[float]  # sRGB red, green, blue and optionally alpha, from 0 to 1.

SKY = (0.80, 0.83, 0.87)
BONE_COLOR = (0.10, 0.16, 0.30)
PROP_COLOR = (0.72, 0.72, 0.70)
JOINT_COLOR = (1.0, 0.85, 0.25)


class Figure(NamedTuple):
    """One mesh, drawn once for each instance in the palette."""

    mesh: Mesh
    method: Method
    palette: Floats  # (instances, joints, texels, 4)
    tints: Floats  # (instances, 4) linear.
    morph_weights: Floats
    transform: Floats  # (4, 4) from the character's world space to the scene.
    bounds: Floats  # (2, 3) the lowest and highest corner, in the scene.
    opacity: float = 1.0
    colors: Floats | None = None  # (vertices, 4) linear, in place of the materials.
    mirrored: bool = False  # Some triangles are turned inside out, so none can be culled.
    wireframe: bool = False
    spheres: tuple[Floats, float] | None = None  # (instances, 3) centres in the scene, and their radius.
    scenery: bool = False  # The shadow map need not cover all of it.


class Lines(NamedTuple):
    segments: Floats  # (count, 11): start, end, colour, and width in pixels.
    on_top: bool


@dataclass(kw_only=True)
class Scene:
    """Y is up, and the floor is the plane y = 0."""

    floor: bool = True
    tile: float = 0.5  # The side of the floor's squares.
    background: Color | None = SKY  # None draws over what is there; in an image, that is transparent.
    figures: list[Figure] = field(default_factory=list, init=False, repr=False)
    lines: list[Lines] = field(default_factory=list, init=False, repr=False)

    def add(
        self,
        character: Character,
        pose: Pose,
        *,
        method: str = "lbs",
        transform: ArrayLike | None = None,
        tint: Color = (1.0, 1.0, 1.0),
        colors: ArrayLike | None = None,
        wireframe: bool = False,
    ) -> None:
        """A posed character, placed by a 4×4 `transform`.

        `tint` multiplies its colours, and an alpha below 1 makes it a ghost. `colors`, sRGB for each vertex,
        replaces its materials.
        """
        chosen, mesh, placed = find_method(method), posed_mesh(character, pose), _matrix(transform)
        if pose.shape:
            raise ValueError(f"A scene takes one pose at a time, not an array of shape {pose.shape}.")
        if colors is not None and np.shape(colors)[:-1] != (len(mesh.positions),):
            raise ValueError(f"Give a colour for each of the {len(mesh.positions)} vertices.")
        points = transform_points(placed, outline(mesh, pose))
        *shade, opacity = linear(tint)
        flipped = (pose.scales < 0).any() and (
            np.linalg.det(pose.world_matrices() @ mesh.inverse_binds) < 0
        ).any()
        self.figures.append(
            Figure(
                mesh,
                chosen,
                chosen.palette(mesh, pose)[None],
                np.array([(*shade, 1.0)], dtype=np.float32),
                pose.morph_weights,
                placed,
                np.array([points.min(axis=0), points.max(axis=0)]),
                opacity=float(opacity),
                colors=None if colors is None else linear(colors),
                mirrored=bool(flipped or np.linalg.det(placed) < 0),
                wireframe=wireframe,
            )
        )

    def add_prop(self, mesh: Any, *, transform: ArrayLike | None = None, color: Color | None = None) -> None:
        """A `trimesh.Trimesh`, with its own colours or texture, which `color` multiplies."""
        from animengine.rendering.props import as_prop, has_own_colors

        prop = as_prop(mesh)
        if len(mesh.faces):
            usual = (1.0, 1.0, 1.0) if has_own_colors(mesh) else PROP_COLOR
            self.add(prop, prop.skeleton.rest, transform=transform, tint=usual if color is None else color)
            self.figures[-1] = self.figures[-1]._replace(scenery=True)

    def add_crowd(self, crowd: Crowd, *, method: str = "lbs", transform: ArrayLike | None = None) -> None:
        """A crowd as of its last update, in one instanced call for each material."""
        character, placed = crowd.character, _matrix(transform)
        mesh, palette = character.require_mesh(), crowd.palette(method).copy()
        centres, radius = crowd.spheres()
        centres, radius = transform_points(placed, centres), radius * float(np.linalg.norm(placed[:3, :3], 2))
        self.figures.append(
            Figure(
                mesh,
                find_method(method),
                palette,
                linear(crowd.tints),
                character.skeleton.rest.morph_weights,
                placed,
                np.array([centres.min(axis=0) - radius, centres.max(axis=0) + radius]),
                mirrored=bool(np.linalg.det(placed) < 0),
                spheres=(centres, radius),
            )
        )

    def add_lines(
        self,
        starts: ArrayLike,
        ends: ArrayLike,
        *,
        color: ArrayLike = (0.0, 0.0, 0.0),
        width: float = 2.0,
        on_top: bool = False,
    ) -> None:
        """Segments (..., 3) with round ends, `width` pixels wide; one of no length is a dot.

        `color` is one for all, or one for each. `on_top` shows them through everything else.
        """
        first, last = np.broadcast_arrays(np.asarray(starts), np.asarray(ends))
        segments = np.empty((*first.shape[:-1], 11), dtype=np.float32)
        segments[..., 0:3], segments[..., 3:6] = first, last
        segments[..., 6:10], segments[..., 10] = _with_alpha(color), width
        if segments.size:
            self.lines.append(Lines(segments.reshape(-1, 11), on_top))

    def add_skeleton(
        self, pose: Pose, *, transform: ArrayLike | None = None, color: Color = BONE_COLOR
    ) -> None:
        """The bones and joints, seen through the skin."""
        skeleton, placed = pose.skeleton, _matrix(transform)
        joints = transform_points(placed, pose.world_positions())
        tips = transform_points(placed, pose.end_site_positions())
        children = np.flatnonzero(skeleton.parents >= 0)
        owners = [*skeleton.parents[children], *(site.joint for site in skeleton.end_sites)]
        ends = np.concatenate([joints[..., children, :], tips], axis=-2)
        self.add_lines(joints[..., owners, :], ends, color=color, width=3.0, on_top=True)
        self.add_lines(joints, joints, color=color, width=7.0, on_top=True)
        self.add_lines(joints, joints, color=JOINT_COLOR, width=4.0, on_top=True)


def linear(color: ArrayLike) -> Floats:
    """(..., 4) linear light and alpha, from sRGB with or without alpha."""
    rgba = _with_alpha(color)
    rgb = np.maximum(rgba[..., :3], 0.0)
    rgba[..., :3] = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return rgba


def _with_alpha(color: ArrayLike) -> Floats:
    given = np.asarray(color, dtype=np.float32)
    if given.shape[-1:] not in ((3,), (4,)):
        raise ValueError(f"A colour has three or four numbers from 0 to 1, not shape {given.shape}.")
    rgba = np.ones((*given.shape[:-1], 4), dtype=np.float32)
    rgba[..., : given.shape[-1]] = given
    return rgba


def _matrix(transform: ArrayLike | None) -> Floats:
    matrix = np.eye(4) if transform is None else np.asarray(transform, dtype=np.float64)
    if matrix.shape != (4, 4):
        raise ValueError(f"A transform is a 4×4 matrix, not one of shape {matrix.shape}.")
    return matrix
