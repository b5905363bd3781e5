"""Keeping a creature's limbs apart: turn them away from each other, and slim them if that is not enough."""

import math

import numpy as np

from animengine._arrays import Floats
from animengine.rigging.body.bones import Anatomy
from animengine.rigging.body.stance import Stance
from animengine.rigging.vectors import dot, norm

_CLEARANCE = 1.5  # The distance wanted between two limbs' axes, over the sum of their radii.
_NEIGHBOURS = 2.4  # Places nearer than this along the bones, over the same sum, are meant to melt together.
_SLIMMEST = 0.4  # Of the wanted radius. Bones that lie closer still are one limb.
_STEP, _STEPS = math.radians(2.5), 24


def spread(stance: Stance, anatomy: Anatomy, radii: dict[int, Floats]) -> dict[int, Floats]:
    """Given the radii at both ends of the bone that leads to each node, returns those that fit."""
    if not radii:
        return radii
    beads = _Beads(stance, anatomy, radii)
    joints = sorted({anatomy.owners[node] for node in radii})
    moves = np.zeros((len(stance.parents), len(joints)))
    moves[joints, range(len(joints))] = 1
    for node, parent in enumerate(stance.parents.tolist()):
        if parent >= 0:
            moves[node] += moves[parent]
    carries = moves[[anatomy.owners[node] for node in beads.ends]].T  # (joints, beads)
    crowding = math.inf
    for _ in range(_STEPS):
        points, room = beads.measure(stance)
        one, other = np.nonzero(room < 0.97)
        before, crowding = crowding, float((1 - room[one, other]).sum())
        if not 0 < crowding < 0.995 * before:
            break
        apart = points[one] - points[other] + 1e-6 * np.sign(one - other)[:, None]
        forces = np.zeros_like(points)
        np.add.at(forces, one, apart * ((1.1 - room[one, other]) / norm(apart))[:, None])
        # A push between two beads cancels in the joints that carry both.
        torques = carries @ np.cross(points, forces) - np.cross(stance.points[joints], carries @ forces)
        strongest = norm(torques).max()
        if strongest < 1e-6:
            break
        stance.turn(joints, _STEP * torques / np.maximum(norm(torques), 0.5 * strongest)[:, None])
    room = np.clip(beads.measure(stance)[1].min(axis=1), _SLIMMEST, 1)
    return {node: pair * room[beads.ends == node].min() for node, pair in radii.items()}


class _Beads:
    """Balls strung along the bones, about a radius apart."""

    def __init__(self, stance: Stance, anatomy: Anatomy, radii: dict[int, Floats]) -> None:
        rows: list[tuple[int, float, float, int, float]] = []
        last_bead: dict[int, int] = {}
        for node, pair in radii.items():
            start = anatomy.above[node]
            span = float(norm(stance.points[node] - stance.points[start]))
            count = max(math.ceil(span / pair.mean()), 1)
            before = last_bead.setdefault(start, len(rows))  # At a root, the first bead stands for the node.
            for share in np.arange(1, count + 1) / count:
                rows.append((node, share, pair @ (1 - share, share), before, span / count))
                before = last_bead[node] = len(rows) - 1
        ends, self._shares, sizes, _, _ = np.array(rows).T
        self.ends = ends.astype(np.int64)
        self._starts = [anatomy.above[node] for node in self.ends]
        ways = np.zeros((len(rows), len(rows)))  # Along the bones. Separate trees count as touching.
        for bead, (*_, before, step) in enumerate(rows):
            ways[bead, :bead] = ways[:bead, bead] = ways[before, :bead] + step if before < bead else -np.inf
        owners = np.array([anatomy.owners[node] for node in self.ends])  # One joint's bones move as one.
        sums = sizes[:, None] + sizes
        self._wanted = np.where(
            (ways > _NEIGHBOURS * sums) & (owners[:, None] != owners), _CLEARANCE * sums, 1e-30
        )

    def measure(self, stance: Stance) -> tuple[Floats, Floats]:
        """The beads' places, and (beads, beads) their distances as shares of what they should be."""
        starts = stance.points[self._starts]
        points = starts + self._shares[:, None] * (stance.points[self.ends] - starts)
        squares = dot(points, points)
        distances = np.sqrt(np.maximum(squares[:, None] + squares - 2 * points @ points.T, 1e-20))
        return points, distances / self._wanted
