"""Euler angles that stay continuous from frame to frame, so that other tools can interpolate them."""

import numpy as np

from animengine._arrays import Floats
from animengine.math import quat

# Radians from gimbal lock within which float32 keys say nothing of how the outer angles share their turn.
_LOCKED = 4e-6


def continuous_euler(rotations: Floats, order: str) -> Floats:
    """(frames, 3) radians for one joint's (frames, 4) rotations, in an intrinsic order such as "ZXY"."""
    angles = quat.to_euler(rotations, order)
    _hold_through_lock(angles, order)
    # Every rotation has a second triple. Change over wherever that is the shorter step.
    others = angles * [1, -1, 1] + [np.pi, 0.0 if order[0] == order[2] else np.pi, np.pi]
    changes = _distance(others[1:], angles[:-1]) < _distance(angles[1:], angles[:-1])
    on_other = np.concatenate([[False], np.cumsum(changes) % 2 == 1])
    return np.unwrap(np.where(on_other[:, None], others, angles), axis=0)


def _distance(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.abs((a - b + np.pi) % (2 * np.pi) - np.pi).sum(axis=1))


def _hold_through_lock(angles: Floats, order: str) -> None:
    """In gimbal lock, keep the last angle as it was and give the whole turn to the first. In place."""
    if order[0] == order[2]:
        clearance, alignment = np.sin(angles[:, 1]), np.cos(angles[:, 1])
    else:
        handed = 1 if order in "XYZXY" else -1
        clearance, alignment = np.cos(angles[:, 1]), handed * np.sin(angles[:, 1])
    locked = np.abs(clearance) < _LOCKED
    free = np.flatnonzero(~locked)
    held = np.zeros(locked.sum())
    if len(free):
        held = angles[free[np.maximum(np.searchsorted(free, np.flatnonzero(locked)) - 1, 0)], 2]
    angles[locked, 0] += np.sign(alignment[locked]) * (angles[locked, 2] - held)
    angles[locked, 2] = held
