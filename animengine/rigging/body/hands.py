"""Hands: a palm, a thumb, and fingers that are separate where the skeleton can move them separately.

The numbers are metres from the wrist of a man's hand: towards the thumb's side, out of the back of the hand,
and towards the fingertips.
"""

import math
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from animengine._arrays import Floats
from animengine.geometry.implicit import Loft
from animengine.rigging.body.sculpture import Cut, Flesh, Sculpture, length, rod, unit
from animengine.rigging.body.stance import Stance

FINGERS = ("thumb", "index", "middle", "ring", "little")
_FAN = math.radians(13)  # Between neighbouring fingers, in the bind pose.
_THUMB_DIRECTION = (0.76, -0.25, 0.60)
_PALM_LENGTH, _KNUCKLE_SPACING, _FINGER_LENGTH = 0.092, 0.021, 0.085
_FINGER_RADIUS = 0.0088
_IDLE_THUMB = ((0.016, -0.006, 0.022), (0.041, -0.016, 0.054), (0.052, -0.023, 0.082), (0.056, -0.027, 0.102))
# Place along the hand; half width, half thickness; the middle's offset. The fingers droop a little.
_MITTEN = (
    (0.060, 0.038, 0.0125, 0.000, 0.000),
    (0.100, 0.040, 0.0115, 0.000, -0.001),
    (0.140, 0.037, 0.0095, 0.002, -0.009),
    (0.182, 0.029, 0.0075, 0.005, -0.026),
)


def add_hand(
    sculpture: Sculpture,
    stance: Stance,
    wrist: int,
    digits: Mapping[str, list[int]],
    axes: Floats,
    *,
    size: float = 1.0,
) -> None:
    """Spread the fingers, and sculpt a hand `size` times as large as a man's.

    `digits` holds the nodes along each finger that there is, and `axes` the three directions, as rows.
    """
    origin = stance.points[wrist]
    digits = {name: _knuckles(stance, nodes, origin, name, size) for name, nodes in digits.items()}
    fingers = [nodes for name in FINGERS[1:] if len(nodes := digits.get(name, [])) > 0]
    if len(fingers) >= 2:
        _add_fingers(sculpture, stance, wrist, fingers, axes, size)
    else:
        _add_mitten(sculpture, stance, wrist, fingers[0] if fingers else [], axes, size)
    if thumb := digits.get("thumb"):
        line = _straighten(stance, thumb, unit(np.array(_THUMB_DIRECTION) @ axes), 0.03 * size)
    else:
        line, thumb = origin + size * np.array(_IDLE_THUMB) @ axes, []
    reach = np.linalg.norm(line - origin, axis=1) / size
    radii = size * np.interp(reach, [0.03, 0.07, 0.12], [0.0165, 0.0118, 0.0088])
    root = origin + size * np.array(_IDLE_THUMB[0]) @ axes
    sculpture.add(Flesh(wrist, 0.01 * size), rod(root, line[0], [0.016 * size, radii[0]], blend=0.012 * size))
    _add_digit(sculpture, stance, wrist, thumb, line, radii, 0.012 * size)


def _knuckles(stance: Stance, nodes: list[int], wrist: Floats, name: str, size: float) -> list[int]:
    """The nodes of a finger that lie outside the palm. None, if it is a stub that only marks a direction."""
    reach = np.linalg.norm(stance.points[nodes] - wrist, axis=1) / size
    if name == "thumb":
        return nodes if reach[-1] > 0.07 else []
    outside = [node for node, distance in zip(nodes, reach, strict=True) if distance > 0.055]
    return outside if outside and outside[0] < len(stance.pose.skeleton) else []


def _straighten(stance: Stance, nodes: list[int], direction: Floats, last_bone: float) -> Floats:
    """Point a finger in `direction`. Returns its nodes' places, and a tip if the skeleton has none."""
    for joint, child in pairwise(nodes):
        stance.aim(joint, child, direction)
    line = stance.points[nodes]
    if nodes[-1] < len(stance.pose.skeleton) and len(nodes) < 4:
        line = np.vstack([line, line[-1] + last_bone * direction])
    return line


def _add_fingers(
    sculpture: Sculpture, stance: Stance, wrist: int, fingers: list[list[int]], axes: Floats, size: float
) -> None:
    origin = stance.points[wrist]
    fingers = sorted(fingers, key=lambda nodes: -(stance.points[nodes[0]] @ axes[0]))
    knuckles = (stance.points[[nodes[0] for nodes in fingers]] - origin) @ axes.T
    spacing = np.ptp(knuckles[:, 0]) / (len(fingers) - 1)
    radius = float(np.clip(0.43 * spacing, 0.75 * _FINGER_RADIUS * size, 1.15 * _FINGER_RADIUS * size))
    x, y, z = knuckles.mean(axis=0)
    half_width = max(np.ptp(knuckles[:, 0]) / 2 + radius, 0.03 * size)
    _add_palm(sculpture, wrist, origin, axes, np.array([x, y, max(z, 0.04 * size)]), half_width, size)
    for rank, nodes in enumerate(fingers):
        angle = _FAN * ((len(fingers) - 1) / 2 - rank - 0.3)
        direction = math.sin(angle) * axes[0] + math.cos(angle) * axes[2]
        missing = _FINGER_LENGTH * size - length(stance.points[nodes[-1]] - stance.points[nodes[0]])
        line = _straighten(stance, nodes, direction, max(0.8 * missing, 0.018 * size))
        heel = origin + 0.35 * (line[0] - origin)
        palm = Flesh(int(stance.parents[nodes[0]]), 0.008 * size)
        sculpture.add(palm, rod(heel, line[0], [1.2 * radius, 1.1 * radius], blend=0.008 * size))
        # A finger is one shape, so that it does not swell at each knuckle.
        tip = line[-1] - 0.4 * radius * direction
        cuts = [
            Cut(node, stance.points[node], direction) for node in nodes if node < len(stance.pose.skeleton)
        ]
        shape = rod(
            line[0], tip, radius * np.array([1, 0.97, 0.9, 0.8]), blend=0.004 * size, edge=0.62 * radius
        )
        sculpture.add(Flesh(palm.joint, 0.6 * radius, cuts[:3]), shape)


def _add_palm(
    sculpture: Sculpture,
    wrist: int,
    origin: Floats,
    axes: Floats,
    end: Floats,
    half_width: float,
    size: float,
) -> None:
    x, y, z = end
    sections = np.array(
        [
            (-0.02 * size, 0.023 * size, 0.015 * size, 0, 0),
            (0.35 * z, 0.88 * half_width, 0.0165 * size, 0.4 * x, 0.35 * y - 0.002 * size),
            (0.75 * z, half_width, 0.014 * size, 0.8 * x, 0.75 * y - 0.001 * size),
            (z + 0.012 * size, half_width, 0.011 * size, x, y),
        ]
    )
    shape = Loft(origin, axes, sections, (0.02 * size, 0.016 * size), 0.008 * size, 0.009 * size, 0.4)
    sculpture.add(Flesh(wrist, 0.012 * size), shape)


def _add_mitten(
    sculpture: Sculpture, stance: Stance, wrist: int, finger: list[int], axes: Floats, size: float
) -> None:
    """The four fingers as one, moved by the only finger that there is, or else by the wrist."""
    origin = stance.points[wrist]
    if finger:
        _straighten(stance, finger, axes[2], 0)
    _add_palm(sculpture, wrist, origin, axes, np.array([0, 0, _PALM_LENGTH * size]), 0.039 * size, size)
    cuts = [Cut(node, stance.points[node], axes[2]) for node in finger if node < len(stance.pose.skeleton)]
    shape = Loft(
        origin, axes, size * np.array(_MITTEN), (0.02 * size, 0.03 * size), 0.003 * size, 0.007 * size
    )
    sculpture.add(Flesh(wrist, 0.008 * size, cuts), shape._replace(squareness=0.6))


def _add_digit(
    sculpture: Sculpture,
    stance: Stance,
    wrist: int,
    nodes: list[int],
    line: Floats,
    radii: Floats,
    blend: float,
) -> None:
    direction = unit(line[-1] - line[0])
    cuts = [Cut(node, stance.points[node], direction) for node in nodes if node < len(stance.pose.skeleton)]
    for k in range(len(line) - 1):
        shape = rod(line[k], line[k + 1], radii[k : k + 2], blend=blend if k == 0 else blend / 6)
        sculpture.add(Flesh(wrist, 0.7 * radii[k], cuts[:3]), shape._replace(edge=0.62 * radii[k + 1]))
