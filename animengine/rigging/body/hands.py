"""Hands: a palm, a thumb, and fingers that are separate where the skeleton can move them separately.

The numbers are metres from the wrist of a man's hand: towards the thumb's side, out of the back of the hand,
and towards the fingertips.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.geometry.implicit import Loft
from animengine.rigging.body.sculpture import Cut, Flesh, Sculpture, frame, length, rod, unit
from animengine.rigging.body.stance import Stance
from animengine.rigging.fingers import SEGMENTS
from animengine.rigging.survey import Survey

FINGERS = ("thumb", "index", "middle", "ring", "little")
Digits = Mapping[
    str, list[int]
]  # For each finger that there is, the nodes from its first knuckle to its tip.

_FAN = math.radians(17)  # Between neighbouring fingers, in the bind pose.
_THUMB_DIRECTION = (0.74, -0.28, 0.61)
_PALM_LENGTH, _FINGER_LENGTH, _FINGER_RADIUS = 0.092, 0.085, 0.009
_IDLE_THUMB = ((0.017, -0.006, 0.024), (0.044, -0.014, 0.048), (0.063, -0.021, 0.071), (0.075, -0.026, 0.090))
_IDLE_FINGERS = ((0.028, 0.080), (0.009, 0.089), (-0.010, 0.082), (-0.028, 0.064))  # Side by side; length.


def digits_of(survey: Survey, joints: Mapping[str, int]) -> dict[str, list[int]]:
    """From one hand's `joints` by part, such as "index_proximal"."""
    digits = {}
    for finger in FINGERS:
        found = [joints[name] for part in SEGMENTS[finger] if (name := f"{finger}_{part}") in joints]
        if found:
            digits[finger] = survey.longest_path(found[0])
    return digits


def hand_size(stance: Stance, wrist: int, digits: Digits) -> float:
    """How many times as large as a man's a hand with four fingers is."""
    knuckles = stance.points[[digits[name][0] for name in FINGERS[1:]]]
    return length(knuckles.mean(axis=0) - stance.points[wrist]) / (0.95 * _PALM_LENGTH)


def add_lone_hand(sculpture: Sculpture, stance: Stance, wrist: int, digits: Digits) -> None:
    """A hand with five fingers and no humanoid to say which way it faces."""
    origin, size = stance.points[wrist], hand_size(stance, wrist, digits)
    knuckles = stance.points[[digits[name][0] for name in FINGERS[1:]]] - origin
    axes = frame(knuckles.mean(axis=0), unit(knuckles[0] - knuckles[-1]))
    tips = stance.points[[nodes[-1] for nodes in digits.values()]] - origin
    if (tips @ axes[1]).sum() > 0:  # Fingers curl towards the palm.
        axes[1] *= -1
    hand = Hand(sculpture, stance, wrist, axes, size)
    stump = hand.at([(0, 0, -0.022), (0, 0, 0)])
    radii = size * np.array([(0.027, 0.019), (0.026, 0.018)])
    sculpture.add(
        Flesh(wrist, 0.012 * size), rod(stump[0], stump[1], radii, blend=0.01 * size, across=axes[0])
    )
    hand.sculpt(digits)


@dataclass(frozen=True)
class Hand:
    """Spreads a hand's fingers in the stance, and adds its shapes to the sculpture."""

    sculpture: Sculpture
    stance: Stance
    wrist: int
    axes: Floats  # (3, 3) the three directions, as rows.
    size: float = 1.0

    def sculpt(self, digits: Digits) -> None:
        fingers = [nodes for name in FINGERS[1:] if (nodes := self._outside_palm(digits.get(name, [])))]
        if len(fingers) >= 2:
            self._add_fingers(fingers)
        else:
            self._add_closed_fingers(fingers[0] if fingers else [])
        thumb = digits.get("thumb", [])
        # A stub that ends inside the palm only marks a direction.
        self._add_thumb(thumb if thumb and length(self._local(thumb[-1:])) > 0.07 else [])

    def at(self, places: ArrayLike) -> Floats:
        """From the hand's own metres to the studio."""
        return np.asarray(self.stance.points[self.wrist] + self.size * np.asarray(places) @ self.axes)

    def _local(self, nodes: list[int]) -> Floats:
        return np.asarray(
            (self.stance.points[nodes] - self.stance.points[self.wrist]) @ self.axes.T / self.size
        )

    def _is_joint(self, node: int) -> bool:
        return node < len(self.stance.pose.skeleton)

    def _outside_palm(self, nodes: list[int]) -> list[int]:
        outside = [node for node in nodes if length(self._local([node])) > 0.055]
        return outside if outside and self._is_joint(outside[0]) else []

    def _straighten(self, nodes: list[int], direction: Floats) -> list[Cut]:
        """Point a finger in `direction`, and cut it at each knuckle."""
        for joint, child in pairwise(nodes):
            self.stance.aim(joint, child, direction)
        return [Cut(node, self.stance.points[node], direction) for node in nodes[:3] if self._is_joint(node)]

    def _tip(self, nodes: list[int], direction: Floats, usual_length: float) -> Floats:
        """Where a straight finger ends, which is beyond its last joint if nothing marks the tip."""
        first, last = self.stance.points[[nodes[0], nodes[-1]]]
        before = self.stance.points[nodes[-2:][0]]
        marked = len(nodes) > 3 or not self._is_joint(nodes[-1])
        if marked and (len(nodes) > 4 or length(last - before) > 0.004 * self.size):
            return np.asarray(first + max(length(last - first), 0.5 * usual_length * self.size) * direction)
        return np.asarray(
            last + max(0.8 * (usual_length * self.size - length(last - first)), 0.02 * self.size) * direction
        )

    def _loft(self, sections: ArrayLike, caps: tuple[float, float], blend: float, edge: float) -> Loft:
        size = self.size
        scaled = (size * caps[0], size * caps[1]), size * blend, size * edge
        return Loft(self.stance.points[self.wrist], self.axes, size * np.asarray(sections), *scaled)

    def _add_palm(self, end: ArrayLike, half_width: float) -> None:
        x, y, z = np.asarray(end)
        sections = [
            (-0.02, 0.023, 0.015, 0, 0),
            (0.38 * z, 0.88 * half_width, 0.0165, 0.4 * x, 0.38 * y - 0.002),
            (0.75 * z, half_width, 0.014, 0.8 * x, 0.75 * y - 0.001),
            (z + 0.014, half_width, 0.0115, x, y),
        ]
        palm = self._loft(sections, (0.02, 0.018), 0.008, 0.009)._replace(squareness=0.4)
        self.sculpture.add(Flesh(self.wrist, 0.012 * self.size), palm)

    def _add_fingers(self, fingers: list[list[int]]) -> None:
        fingers = sorted(fingers, key=lambda nodes: -self._local(nodes[:1])[0, 0])
        knuckles = self._local([nodes[0] for nodes in fingers])
        width = float(np.ptp(knuckles[:, 0]))
        radius = float(
            np.clip(0.41 * width / (len(fingers) - 1), 0.75 * _FINGER_RADIUS, 1.1 * _FINGER_RADIUS)
        )
        self._add_palm(np.maximum(knuckles.mean(axis=0), (-1, -1, 0.04)), max(width / 2 + radius, 0.03))
        radius *= self.size
        for rank, nodes in enumerate(fingers):
            angle = _FAN * ((len(fingers) - 1) / 2 - rank - 0.3)
            direction = math.sin(angle) * self.axes[0] + math.cos(angle) * self.axes[2]
            cuts = self._straighten(nodes, direction)
            knuckle, tip = cuts[0].point, self._tip(nodes, direction, _FINGER_LENGTH)
            flesh = Flesh(int(self.stance.parents[nodes[0]]), 0.7 * radius, cuts)
            heel, root = self.at(0.4 * knuckles[rank]), knuckle + 1.5 * radius * direction
            # A finger is one shape, so that it does not swell at each knuckle.
            radii = radius * np.array([0.95, 1.06, 1.1, 0.96])
            self.sculpture.add(
                flesh,
                rod(heel, knuckle, [1.2 * radius, radius], blend=0.7 * radius),
                # Hidden in the finger, this only asks for a mesh fine enough for the clefts beside it.
                rod(
                    root,
                    root + 1.5 * radius * direction,
                    [0.7 * radius] * 2,
                    blend=0.1 * radius,
                    edge=0.36 * radius,
                ),
                rod(knuckle, tip - 0.4 * radius * direction, radii, blend=0.5 * radius, edge=0.6 * radius),
            )

    def _add_closed_fingers(self, finger: list[int]) -> None:
        """Four fingers held together and a little bent, moved by the one finger, if any, or the wrist."""
        flesh = Flesh(self.wrist, 0.008 * self.size, self._straighten(finger, self.axes[2]))
        self._add_palm((0, 0, _PALM_LENGTH), 0.039)
        shares = np.array([-0.3, 0, 0.35, 0.7, 1])
        for side, span in _IDLE_FINGERS:
            reach = span * shares
            droop = -2.4 * np.maximum(reach, 0) ** 2
            widths, depths = 0.0118 - 0.001 * shares, 0.0098 - 0.0022 * shares
            sections = [_PALM_LENGTH + reach, widths, depths, side * (1 - 1.5 * np.abs(reach)), droop]
            self.sculpture.add(flesh, self._loft(np.column_stack(sections), (0.01, 0.011), 0.004, 0.005))

    def _add_thumb(self, nodes: list[int]) -> None:
        line, cuts = self.at(_IDLE_THUMB), []
        root = line[0]
        if nodes:
            direction = unit(np.array(_THUMB_DIRECTION) @ self.axes)
            cuts = self._straighten(nodes, direction)
            tip = self._tip(nodes, direction, _FINGER_LENGTH) - 0.003 * self.size * direction
            line = np.linspace(cuts[0].point, tip, 4)
        reach = np.linalg.norm(line - self.stance.points[self.wrist], axis=1) / self.size
        radii = self.size * np.interp(reach, [0.03, 0.07, 0.12], [0.018, 0.0132, 0.010])
        flesh, blend = Flesh(self.wrist, 0.008 * self.size, cuts), 0.02 * self.size
        if length(line[0] - root) > 0.01 * self.size:
            self.sculpture.add(flesh, rod(root, line[0], [0.015 * self.size, radii[0]], blend=blend / 2))
        self.sculpture.add(
            flesh,
            rod(line[0], line[1], radii[:2], blend=blend),
            rod(line[1], line[3], radii[1:], blend=blend / 4, edge=0.006 * self.size),
        )
