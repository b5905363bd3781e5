"""What a body is made of: shapes, each with the joints that move it. Lengths are in studio metres."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.geometry.implicit import Loft

LEFT, UP, FORWARD = np.eye(3)  # The studio's axes.


class Cut(NamedTuple):
    """A plane, beyond which the skin belongs to `joint`."""

    joint: int
    point: Floats
    normal: Floats  # Unit, pointing to the joint's side.


class Flesh(NamedTuple):
    """Whose skin a shape is: `joint`'s up to the first cut, then each cut's in turn."""

    joint: int
    softness: float  # Weights fade over about this distance on either side of a cut.
    cuts: Sequence[Cut] = ()
    end_softness: float | None = None  # At the far end of the shape, if it is another.


class Fence(NamedTuple):
    """What `joints` would move behind the cut is moved by the cut's joint instead."""

    joints: Sequence[int]
    cut: Cut
    width: float  # In front of the cut, they regain their full weight over this distance.


class Piece(NamedTuple):
    shape: Loft
    flesh: Flesh


@dataclass
class Sculpture:
    """Shapes melt into, or are carved from, those that were added before them."""

    longest_edge: float
    pieces: list[Piece] = field(default_factory=list)
    fences: list[Fence] = field(default_factory=list)

    def add(self, flesh: Flesh, *shapes: Loft) -> None:
        self.pieces.extend(Piece(shape, flesh) for shape in shapes)


def length(vector: ArrayLike) -> float:
    return float(np.linalg.norm(np.asarray(vector)))


def unit(vector: ArrayLike, fallback: Floats = UP) -> Floats:
    size = length(vector)
    return np.asarray(vector) / size if size > 1e-9 else fallback


def frame(along: ArrayLike, across: Floats = LEFT) -> Floats:
    """(3, 3) unit rows: as near to `across` as can be, a second direction across, and `along`."""
    z = unit(along)
    spare = unit(np.cross(z, np.eye(3)[np.abs(z).argmin()]))
    x = unit(across - z * (across @ z), spare)
    return np.array([x, np.cross(z, x), z])


def blob(
    centre: Floats, radii: ArrayLike, *, blend: float, axes: Floats | None = None, edge: float = math.inf
) -> Loft:
    """An ellipsoid."""
    a, b, c = np.broadcast_to(np.asarray(radii, dtype=float), 3)
    sections = np.array([(-c, a, b, 0, 0), (c, a, b, 0, 0)])
    return Loft(centre, np.eye(3) if axes is None else axes, sections, (c, c), blend, edge)


def rod(
    start: Floats,
    end: Floats,
    radii: ArrayLike,
    *,
    blend: float,
    across: Floats = LEFT,
    edge: float = math.inf,
) -> Loft:
    """A tapered capsule. `radii` are evenly spaced from `start` to `end`: (n,), or (n, 2) for ovals."""
    given = np.asarray(radii, dtype=float)
    ovals = np.broadcast_to(given.reshape(len(given), -1), (len(given), 2))
    first, last = ovals[[0, -1]].min(axis=1)
    span = max(length(end - start), 1e-3 * first)
    places = [-first, *np.linspace(0, span, len(ovals)), span + last]
    sections = np.column_stack([places, ovals[[0, *range(len(ovals)), -1]], np.zeros((len(places), 2))])
    return Loft(start, frame(end - start, across), sections, (first, last), blend, edge)


def cuts_along(joints: Sequence[int], points: Floats, normal: Floats) -> list[Cut]:
    """Parallel cuts through `joints`, which are at `points[joints]`."""
    return [Cut(joint, points[joint], normal) for joint in joints]
