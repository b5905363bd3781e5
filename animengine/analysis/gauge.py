"""Measures what skinning does to a mesh.

A skinned mesh is held against its "usual" shape: the bind mesh with the pose's morphs and joint scales, but
none of its turns. So what the animator asked for is not counted, and neither is the unit.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from animengine._arrays import Bools, Floats, Ints
from animengine.analysis import kernels
from animengine.analysis.bones import find_bones
from animengine.analysis.capacity import Baseline, Capacity
from animengine.analysis.table import find_heat_map
from animengine.animation.pose import Pose
from animengine.geometry.curvature import Hinges, directed_edges, find_hinges, total_mean_curvature
from animengine.geometry.topology import components
from animengine.geometry.volume import wound_alike
from animengine.skinning.character import Character
from animengine.skinning.methods import posed_mesh, skin
from animengine.skinning.palette import RIGID_TEXELS, dual_quaternion_palette

CREASE_RADIUS = 0.01  # Of the figure's size. Creasing is in units of the curvature of a ball this large.
_SLIVER = 0.01  # A triangle lower than this share of its longest side has no normal to rely on.
_KNIFE_EDGE = math.cos(math.radians(170))  # The sign of a sharper fold can change at a touch.
_MOST_CRUSHED = 0.25  # Curvature is spread over at least this share of a vertex's usual area.
_FLATTENED = 1e-3  # A triangle with less than this share of its area left faces no way at all.
_SPECK = 1e-4  # Of the figure's size. Smaller things, such as parts scaled away, are lost in rounding.


class Shape:
    """One set of positions for a welded mesh, with its measures."""

    def __init__(self, points: Floats, faces: Ints) -> None:
        self.points, self._faces = points, faces

    @cached_property
    def _measures(self) -> tuple[Floats, Floats, Floats]:
        out = np.empty(self._faces.shape), np.empty(self._faces.shape), np.zeros(len(self.points))
        kernels.measure_faces(self.points, self._faces, *out)
        return out

    @property
    def vectors(self) -> Floats:
        """(faces, 3) normal times area."""
        return self._measures[0]

    @cached_property
    def face_areas(self) -> Floats:
        return np.asarray(np.sqrt(np.einsum("ij,ij->i", self.vectors, self.vectors)))

    @property
    def sides(self) -> Floats:
        """(faces, 3) lengths."""
        return self._measures[1]

    @property
    def areas(self) -> Floats:
        """(vertices,)"""
        return self._measures[2]


class Gauge:
    """Works out once what measuring a character needs. Vertices and faces here are the welded ones."""

    def __init__(self, character: Character) -> None:
        self.character, self.mesh = character, character.require_mesh()
        welded = self.mesh.welded
        # Some exporters make a surface two-sided by writing each triangle twice.
        once = np.sort(np.unique(np.sort(welded.faces, axis=1), axis=0, return_index=True)[1])
        self.faces = np.ascontiguousarray(wound_alike(welded.faces[once]), dtype=np.int64)
        self.joints, self.weights = self.mesh.joints[welded.kept], self.mesh.weights[welded.kept]
        bind = Shape(self.mesh.positions[welded.kept].astype(np.float64), self.faces)

        # A piece that hangs on one joint is a prop. No method can harm it, and it would dilute the figures.
        pieces = components(directed_edges(self.faces), len(bind.points))
        firsts = np.unique(pieces, return_index=True)[1]
        differs = (self.joints[:, 0] != self.joints[firsts[pieces], 0]) | (self.weights[:, 1] > 0)
        bends = np.isin(pieces, pieces[differs & (bind.areas > 0)])
        self.is_rigid = not bends.any()
        self.is_skin: Bools = bends | self.is_rigid
        self.bones = find_bones(character, self.is_skin)
        self.face_joints = np.sort(self.bones.blamed[self.faces], axis=1)[:, 1]  # That of most corners.
        corner = self.faces[:, 0]
        self.capacity = Capacity(
            bind.points, self.faces, pieces[corner], self.is_skin[corner], self.face_joints
        )

        areas = bind.face_areas
        self.is_sound: Bools = 2 * areas > _SLIVER * bind.sides.max(axis=1) ** 2
        hinges = find_hinges(self.faces)
        first, second = hinges.faces.T
        blunt = (bind.vectors[first] * bind.vectors[second]).sum(1) > _KNIFE_EDGE * areas[first] * areas[
            second
        ]
        self.hinges = hinges.where(hinges.agree & blunt & self.is_sound[first] & self.is_sound[second])
        self._bind = self._latest = Usual(bind.points, self, b"")

    def volume(self, pose: Pose, method: str) -> float | None:
        """The volume over that in the bind pose, or None if the mesh is too open to have one."""
        return self.read(pose, method).volume

    def heat(
        self, name: str, pose: Pose, method: str, *, joint: int | str | None = None, against: str = "lbs"
    ) -> Floats:
        """(the mesh's own vertices,) one of `HEAT_MAPS`.

        "weights" are those of `joint`, by default the first that has any. "distance" is from `against`.
        """
        if find_heat_map(name).name == "weights":
            chosen = int(self.joints[:, 0].min()) if joint is None else joint
            return self.mesh.weight_of(self.character.skeleton.index(chosen))
        other = self.read(pose, against) if name == "distance" else None
        return self.read(pose, method).values(name, other)[self.mesh.welded.index]

    def read(self, pose: Pose, method: str) -> Reading:
        mesh = posed_mesh(self.character, pose)
        if pose.shape:
            raise ValueError(f"Measure one pose at a time, not an array of shape {pose.shape}.")
        # Skinning is in float32, which would blur a figure that has walked far from the origin.
        away = pose.world_positions()[self.joints[0, 0]]
        pose = pose.replace(translations=pose.translations - np.outer(pose.skeleton.parents < 0, away))
        points = skin(self.character, pose, method=method)[mesh.welded.kept].astype(np.float64)
        palette = dual_quaternion_palette(mesh, pose)
        return Reading(self, Shape(points, self.faces), self._usual(pose, palette), palette)

    def _usual(self, pose: Pose, palette: Floats) -> Usual:
        if palette.shape[1] == RIGID_TEXELS and not pose.morph_weights.any():
            return self._bind
        key = palette[:, RIGID_TEXELS:].tobytes() + pose.morph_weights.tobytes()
        usual = self._latest  # Every method asks for the same one in turn.
        if usual.key != key:
            points = self.mesh.morphed(pose.morph_weights)[0][self.mesh.welded.kept].astype(np.float64)
            if palette.shape[1] > RIGID_TEXELS:
                kernels.stretch_in_place(points, self.joints, self.weights, palette)
            usual = self._latest = Usual(points, self, key)
        return usual


class Usual(Shape):
    """The shape that a flawless method would merely bend."""

    def __init__(self, points: Floats, gauge: Gauge, key: bytes) -> None:
        super().__init__(points, gauge.faces)
        self.key = key
        self.size = math.sqrt(self.areas @ gauge.is_skin) or 1.0  # Unlike a height, it has no direction.
        self.is_judged: Bools = gauge.is_skin & (self.areas > (_SPECK * self.size) ** 2)
        self.has_normal: Bools = self.face_areas > (_SPECK * self.size) ** 2
        self.divisors = np.where(self.is_judged, self.areas, np.inf)
        self._hinges: Hinges = gauge.hinges
        self._capacity: Capacity = gauge.capacity

    @cached_property
    def baseline(self) -> Baseline:
        return self._capacity.baseline(self.points)

    @cached_property
    def curvature(self) -> Floats:
        vectors = self.vectors * self.has_normal[:, None]
        return total_mean_curvature(self.points, vectors, self._hinges) / self.divisors


class Reading:
    """One pose under one method. Each measure is worked out when it is first asked for."""

    def __init__(self, gauge: Gauge, shape: Shape, usual: Usual, palette: Floats) -> None:
        self.gauge, self.shape, self.usual, self._palette = gauge, shape, usual, palette

    @property
    def volume(self) -> float | None:
        return self.gauge.capacity.ratio(self.shape.points, self.usual.baseline)

    @cached_property
    def flipped(self) -> Bools:
        """(faces,)"""
        gauge, out = self.gauge, np.empty(len(self.gauge.faces), dtype=bool)
        kernels.find_flipped(
            gauge.faces,
            self.shape.vectors,
            self.usual.vectors,
            gauge.joints,
            gauge.weights,
            self._palette,
            out,
        )
        out &= gauge.is_sound & self._has_normal
        out[out] = self.usual.is_judged[gauge.faces[out]].all(axis=1)
        return out

    def values(self, name: str, other: Reading | None = None) -> Floats:
        """(vertices,) a heat map. "distance" is from `other`."""
        shape, usual = self.shape, self.usual
        values: Floats
        match name:
            case "thickness":
                values = self._thickness
            case "collapse":
                values = np.maximum(-self._thickness, 0.0)
            case "bulge":
                values = np.maximum(self._thickness, 0.0)
            case "area":
                values = shape.areas / usual.divisors - 1
            case "stretch":
                changes, totals = np.zeros((2, len(shape.points)))
                kernels.add_squared_changes(self.gauge.faces, shape.sides, usual.sides, changes, totals)
                values = np.sqrt(changes / np.where(usual.is_judged, totals, np.inf))
            case "creasing":
                vectors = shape.vectors * self._has_normal[:, None]
                folds = total_mean_curvature(shape.points, vectors, self.gauge.hinges)
                curvature = folds / np.maximum(shape.areas, _MOST_CRUSHED * usual.divisors)
                values = np.abs(curvature - usual.curvature) * (CREASE_RADIUS * usual.size)
            case "flipped":
                values = np.zeros(len(shape.points))
                values[self.gauge.faces[self.flipped]] = 1.0
            case "distance" if other is not None:
                apart = shape.points - other.shape.points
                values = np.sqrt(np.einsum("ij,ij->i", apart, apart)) / usual.size
            case _:
                raise ValueError(f"{name!r} cannot be measured at each vertex of one reading.")
        return np.where(usual.is_judged, values, 0.0)

    @cached_property
    def _has_normal(self) -> Bools:
        return self.usual.has_normal & (self.shape.face_areas > _FLATTENED * self.usual.face_areas)

    @cached_property
    def _thickness(self) -> Floats:
        bones, out = self.gauge.bones, np.empty(len(self.shape.points))
        kernels.thickness_changes(
            self.shape.points,
            self.usual.points,
            self.gauge.joints,
            bones.ends,
            bones.least,
            self._palette,
            out,
        )
        return out
