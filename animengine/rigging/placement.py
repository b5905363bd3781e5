"""Which way is up, how large a unit is, and where the figure faces."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from animengine.animation.orientation import world_orientations
from animengine.animation.skeleton import AXES, Skeleton
from animengine.math import quat
from animengine.rigging.humanoid import Humanoid, humanoid_in
from animengine.rigging.survey import Survey
from animengine.rigging.up_axis import body_points, detect_up
from animengine.rigging.vectors import across, norm, unit

UNITS = {
    "metres": 1.0,
    "decimetres": 0.1,
    "centimetres": 0.01,
    "millimetres": 0.001,
    "inches": 0.0254,
    "feet": 0.3048,
    "CMU units": 0.0254 / 0.45,
}
_USUAL_HEIGHT = 1.7  # Metres.
_HUMAN_HEIGHTS = (1.25, 2.15)
_METRIC_HEIGHTS = (0.8, 2.6)  # Metres and centimetres are so common that a child or a giant is likelier.
_LARGEST_THING = 8.0  # Metres. What is larger is taken to be in a smaller unit.
_LARGEST_HANDS = 1.0
_OFF_CENTRE = 0.15  # Of a creature's extent: a head that is this far out shows which way it faces.


class Placement(NamedTuple):
    """How a file's space stands in the world."""

    up: str  # A key of `AXES`.
    unit: float  # Metres per unit.
    unit_name: str  # Such as "centimetres", for display.
    height: float  # The figure's standing height, or its longest extent if it is no humanoid, in file units.
    forward: tuple[float, float, float]  # Level and unit: where the figure faces as its first clip starts.


def detect_placement(skeleton: Skeleton, clips: Sequence[Clip] = ()) -> Placement:
    """What the skeleton declares, and a guess from its shape and motion for the rest.

    A skeleton with no extent, such as a lone joint, is given a height of 1.
    """
    return placement_of(Survey(skeleton, clips))


def placement_of(survey: Survey) -> Placement:
    skeleton, humanoid = survey.skeleton, humanoid_in(survey)
    if humanoid is None:
        up = detect_up(survey, None)
        points = survey.points[:, body_points(survey, None)]
        height = float(np.median(np.ptp(points, axis=1).max(axis=1))) or 1.0
        metres = skeleton.unit or _unit_of_thing(survey, height)
        facing = _facing_of_thing(survey, points, height)
    else:
        up = list(AXES)[int((np.array(list(AXES.values())) @ humanoid.up).argmax())]
        height = humanoid.height
        metres = skeleton.unit or _unit_of_person(height)
        facing = _facing_of_person(survey, humanoid)
    facing = across(facing, np.array(AXES[up]))
    if norm(facing) < 1e-6:
        facing = np.array(AXES["-y" if up.endswith("z") else "+z"])
    x, y, z = (unit(facing) + 0.0).tolist()
    names = (name for name, size in UNITS.items() if abs(metres / size - 1) < 1e-3)
    return Placement(up, metres, next(names, f"units of {metres:.3g} m"), height, (x, y, z))


def _unit_of_person(height: float) -> float:
    nearest = min(UNITS.values(), key=lambda size: abs(np.log(height * size / _USUAL_HEIGHT)))
    if _HUMAN_HEIGHTS[0] < height * nearest < _HUMAN_HEIGHTS[1]:
        return nearest
    metric = (size for size in (1.0, 0.01) if _METRIC_HEIGHTS[0] < height * size < _METRIC_HEIGHTS[1])
    return next(metric, _USUAL_HEIGHT / height)


def _unit_of_thing(survey: Survey, extent: float) -> float:
    are_hands = sum("finger" in name.parts for name in survey.names) > len(survey.skeleton) / 2
    largest = _LARGEST_HANDS if are_hands else _LARGEST_THING
    return next((size for size in (1.0, 0.01, 0.001) if extent * size < largest), 1 / extent)


def _facing_of_person(survey: Survey, humanoid: Humanoid) -> Floats:
    """From the line across the hips, which stays level when the body bends over or lies down."""
    hips = humanoid.joints["hips"]
    turn = quat.multiply(
        survey.orientations[0, hips], quat.conjugate(world_orientations(humanoid.t_pose)[hips])
    )
    facing = np.cross(quat.rotate(turn, humanoid.left), humanoid.up)
    return facing if norm(facing) > 0.5 else quat.rotate(turn, humanoid.forward)


def _facing_of_thing(survey: Survey, points: Floats, size: float) -> Floats:
    """Towards its head if that is well off centre, or else the way in which it sets off, or else zero.

    A file that declares its up axis has a front too, as glTF's is +Z, and may move a prop in any direction.
    """
    centres: Floats = points.mean(axis=1)
    heads = [point for point, name in enumerate(survey.names) if "head" in name.parts]
    up = np.array(AXES[detect_up(survey, None)])
    if heads and norm(way := across(survey.points[0, heads[0]] - centres[0], up)) > _OFF_CENTRE * size:
        square = np.cross(_right_to_left(survey), up)  # The head may be turned.
        return unit(
            square * np.sign(square @ way) if abs(square @ way) > 0.5 * norm(square) * norm(way) else way
        )
    if survey.skeleton.up is None:
        for way in centres - centres[0]:
            if norm(across(way, up)) > size:
                return unit(way)
    return np.zeros(3)


def _right_to_left(survey: Survey) -> Floats:
    """Across the trunk in the first frame, where limbs of one name join it. Zero if names do not tell."""
    tops = {
        (name.side, name.stem): survey.points[0, point]
        for point, (name, parent) in enumerate(zip(survey.names, survey.parents, strict=True))
        if name.side and parent >= 0 and not survey.names[parent].side
    }
    stems = [stem for side, stem in tops if side == "left" and ("right", stem) in tops]
    return sum((tops["left", stem] - tops["right", stem] for stem in stems), np.zeros(3))
