"""Small characters that each show one artifact plainly."""

from typing import NamedTuple

import numpy as np

from animengine.analysis.table import SCENES
from animengine.animation.clip import Clip
from animengine.animation.skeleton import EndSite, Skeleton
from animengine.errors import unknown_name
from animengine.math import quat, transform
from animengine.skinning.character import Character
from animengine.skinning.material import Material, Part
from animengine.skinning.mesh import Mesh
from animengine.workflows.builtin import builtin_character

LENGTH, RADIUS = 1.0, 0.11  # Metres, from tip to tip.
_SIDES, _RINGS, _CAP_RINGS, _STRIPES = 48, 81, 8, 12
_STRIPE_COLORS = ((0.86, 0.83, 0.76, 1.0), (0.80, 0.22, 0.10, 1.0))
_FRAMES, _FRAME_TIME = 121, 1 / 30


class _Exercise(NamedTuple):
    axis: tuple[float, float, float]
    degrees: float  # The furthest that the joint turns, at the middle of the clip.
    blend: float  # Metres along the tube over which the weights change.
    highlights: tuple[float, ...]  # Angles worth a picture; the last is the most telling.


_EXERCISES = {
    "twist": _Exercise((0.0, 1.0, 0.0), 180.0, 0.6, (90.0, 180.0)),
    "bend": _Exercise((0.0, 0.0, -1.0), 140.0, 0.4, (90.0, 140.0)),
    "flip": _Exercise((0.0, 1.0, 0.0), 240.0, 0.6, (170.0, 190.0)),
}


def scene_character(name: str) -> Character:
    """One of `SCENES`, as a character whose only clip has that name."""
    if name not in SCENES:
        raise unknown_name("scene", name, SCENES)
    if name not in _EXERCISES:
        return builtin_character().replace(clips=[builtin_character().clips[name]])
    exercise = _EXERCISES[name]
    character = tube(exercise.blend)
    angles = np.radians(exercise.degrees) * np.sin(np.linspace(0.0, np.pi, _FRAMES)) ** 2
    rotations = quat.from_axis_angle(exercise.axis, np.outer(angles, (0.0, 1.0)))
    clip = Clip.from_frames(character.skeleton, rotations, frame_time=_FRAME_TIME, name=name)
    return character.replace(clips=[clip])


def highlights(name: str) -> dict[str, float]:
    """The times in a scene that are worth a picture, by their captions. The last is the most telling."""
    if name not in _EXERCISES:
        return {}
    exercise, duration = _EXERCISES[name], (_FRAMES - 1) * _FRAME_TIME
    return {
        f"{degrees:.0f}°": float(np.arcsin(np.sqrt(degrees / exercise.degrees)) / np.pi * duration)
        for degrees in exercise.highlights
    }


def tube(blend: float) -> Character:
    """A striped tube with round ends that stands on the origin, with an elbow half way up."""
    dome = np.linspace(0.0, np.pi / 2, _CAP_RINGS, endpoint=False)
    low = RADIUS * (1 - np.cos(dome))
    heights = np.concatenate([low, np.linspace(RADIUS, LENGTH - RADIUS, _RINGS), LENGTH - low[::-1]])
    radii = RADIUS * np.concatenate([np.sin(dome), np.ones(_RINGS), np.sin(dome[::-1])])
    around = np.linspace(0.0, 2 * np.pi, _SIDES, endpoint=False)
    x, z = np.outer(radii, np.sin(around)), np.outer(radii, np.cos(around))
    points = np.stack([x, np.broadcast_to(heights[:, None], x.shape), z], axis=-1).reshape(-1, 3)

    # Faces go side by side, so that each stripe is one range of them.
    grid = np.arange(len(points)).reshape(-1, _SIDES).T.copy()
    grid[:, [0, -1]] = grid[0, [0, -1]]  # Each end is a single vertex.
    beside = np.roll(grid, -1, axis=0)
    a, b, c, d = grid[:, :-1], beside[:, :-1], beside[:, 1:], grid[:, 1:]
    faces = np.stack([a, b, c, a, c, d], axis=-1).reshape(_SIDES, -1, 3)[:, 1:-1].reshape(-1, 3)
    used, faces = np.unique(faces, return_inverse=True)
    points, faces = points[used], faces.reshape(-1, 3)
    width, paints = len(faces) // _STRIPES, [Material(color=color) for color in _STRIPE_COLORS]

    along = np.clip((points[:, 1] - LENGTH / 2) / blend + 0.5, 0.0, 1.0)
    upper = along**2 * (3 - 2 * along)
    skeleton = Skeleton(
        ["base", "elbow"],
        [-1, 0],
        [(0.0, 0.0, 0.0), (0.0, LENGTH / 2, 0.0)],
        end_sites=[EndSite(1, (0.0, LENGTH / 2, 0.0))],
        up="+y",
        unit=1.0,
    )
    mesh = Mesh(
        points,
        faces,
        joints=np.tile((0, 1), (len(points), 1)),
        weights=np.column_stack([1 - upper, upper]),
        inverse_binds=transform.compose(-skeleton.rest.world_positions(), quat.identity()),
        parts=[Part(n * width, (n + 1) * width, paints[n % 2]) for n in range(_STRIPES)],
    )
    return Character(skeleton, mesh=mesh, name="tube")
