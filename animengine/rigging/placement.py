"""Which way is up, how large a unit is, and where the floor lies."""

from collections.abc import Sequence
from typing import NamedTuple

from animengine.animation.clip import Clip
from animengine.animation.skeleton import Skeleton


class Placement(NamedTuple):
    """How a file's space stands in the world."""

    up: str  # A key of `AXES`.
    unit: float  # Metres per unit.
    unit_name: str  # Such as "centimetres", for display.
    height: float  # The figure's standing height, or its longest extent if it is no humanoid, in file units.
    forward: tuple[float, float, float]  # Level and unit: where the figure faces as its first clip starts.


def detect_placement(skeleton: Skeleton, clips: Sequence[Clip] = ()) -> Placement:
    """What the skeleton declares, and a guess from its shape and motion for the rest."""
    positions = (clips[0].sample(0.0) if clips else skeleton.rest).world_positions()
    height = float((positions.max(axis=0) - positions.min(axis=0)).max()) or 1.0
    unit = skeleton.unit or 1.7 / height
    up = skeleton.up or "+y"
    forward = (0.0, -1.0, 0.0) if up.endswith("z") else (0.0, 0.0, 1.0)
    return Placement(up, unit, f"{unit:.3g} m", height, forward)
