"""Fits a stride to measured joint angles, with the foot planted.

Angles measured on one person make another's feet slide and sink. So the foot is held on its footprint for
the whole stance, and what is left free (the hips' height, the foot's roll and its path through the air) is
chosen by least squares, to bring the leg close to those angles and to depart from them smoothly.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from animengine._arrays import Floats
from assets.mannequin.curves import cyclic, ease, vector
from assets.mannequin.posing import SHIN_LENGTH, THIGH_LENGTH, Foot, hip_joint, knee_cosine, thigh_lead
from assets.mannequin.skeleton import HIP_JOINT, HIPS

RATE = 60  # Frames a second.

# What each fault costs, beside one degree of difference from the measured angles.
_ROUGHNESS_COST = 8  # For a degree of second difference between frames.
_SCRAPE_COST = 3000  # For a metre of missing clearance.
_LOCK_COST = 5  # For a degree by which the knee is too straight.

# Degrees. A straighter knee would snap, as its angle then hangs on fractions of a millimetre.
_STRAIGHT_KNEE = 4


class Gait(NamedTuple):
    """One stride, from a heel strike to the next of the same foot. Events are percentages of it."""

    frames: int  # An even number, so that the other leg is the same one half a stride later.
    length: float
    width: float  # Between the two lines of footprints.
    toe_out: float
    foot_flat: int
    heel_off: int
    toe_off: int
    clearance: float  # The least height of the foot in the middle of its swing.
    hip: dict[int, float]  # Flexion.
    knee: dict[int, float]  # Flexion.
    ankle: dict[int, float]  # Dorsiflexion.

    @property
    def phase(self) -> Floats:
        """(frames,) from 0 to just short of 1."""
        return np.arange(self.frames) / self.frames


_MEASURED_TILT = 2  # Degrees by which the pelvis leans forward in the measurements, on average.


def fit_stride(gait: Gait, path: Floats, pelvis: Floats) -> tuple[Floats, Foot]:
    """The hips' position and the left foot, for the hips' `path` at any height and their rotation."""
    phase, percent = gait.phase, 100 * gait.phase
    thigh = cyclic(phase, gait.hip) - _MEASURED_TILT
    measured = np.stack([thigh, cyclic(phase, gait.knee), cyclic(phase, gait.ankle)])

    swung = np.maximum(percent - gait.toe_off, 0) / (100 - gait.toe_off)
    airborne, rolling = swung > 0, (percent < gait.foot_flat) | (percent > gait.heel_off)
    clearance = gait.clearance * np.sin(np.pi * swung[airborne])
    sizes = [1, 1, rolling.sum(), airborne.sum()]
    load = 1 - ease(swung, 0, 0.4)

    def unpack(unknowns: Floats) -> tuple[Floats, Foot, Floats]:
        height, landing, roll, ankle_y, ankle_z = np.split(unknowns, np.cumsum(sizes))
        pitch = np.zeros(gait.frames)
        pitch[rolling] = np.degrees(roll)
        foot = Foot(vector(gait.width / 2, 0, landing), pitch, gait.toe_out, load)
        planted = foot.ankle()
        ankle = planted.copy()
        ankle[airborne, 1], ankle[airborne, 2] = ankle_y, ankle_z
        return path + vector(y=height), foot._replace(footprint=foot.footprint + ankle - planted), ankle

    def faults(unknowns: Floats) -> Floats:
        position, foot, ankle = unpack(unknowns)
        angles = _leg_angles(ankle - hip_joint(position, pelvis), foot)
        error = angles - measured
        roughness = np.roll(error, 1, axis=1) - 2 * error + np.roll(error, -1, axis=1)
        scrape = np.maximum(clearance - foot.footprint[airborne, 1], 0)
        lock = np.maximum(_STRAIGHT_KNEE - angles[1], 0)
        costs = [error, _ROUGHNESS_COST * roughness, _SCRAPE_COST * scrape, _LOCK_COST * lock]
        return np.concatenate(costs, axis=None)

    # Start from where the measured angles would put the foot.
    thigh, knee, ankle = np.radians(measured)
    drop = THIGH_LENGTH * np.cos(thigh) + SHIN_LENGTH * np.cos(thigh - knee)
    z = path[:, 2] + THIGH_LENGTH * np.sin(thigh) + SHIN_LENGTH * np.sin(thigh - knee)
    height = 0.93 * HIPS[1]
    y = height + HIP_JOINT[1] - drop
    start = np.concatenate([[height, z[0]], (knee - thigh - ankle)[rolling], y[airborne], z[airborne]])

    # On the floor, the foot rolls down from its heel and then up onto its toes, and never back.
    low, high = np.full((2, len(start)), [[-np.inf], [np.inf]])
    rolls = 2 + np.arange(rolling.sum())
    high[rolls[percent[rolling] < gait.foot_flat]] = 0
    low[rolls[((percent > gait.heel_off) & ~airborne)[rolling]]] = 0
    fit = least_squares(faults, np.clip(start, low, high), bounds=(low, high), method="dogbox")
    position, foot, _ = unpack(fit.x)
    return position, foot


def _leg_angles(reach: Floats, foot: Foot) -> Floats:
    """(3, frames) the thigh's angle from the vertical, the knee's and the ankle's, seen from the side."""
    # The search may try a foot out of reach, so the angle goes on along its tangent past a straight knee.
    cosine, straight = knee_cosine(reach), np.radians(_STRAIGHT_KNEE)
    within = np.clip(cosine, -1, np.cos(straight))
    knee = np.arccos(within) - (cosine - within) / np.sin(straight)
    thigh = np.arctan2(reach[:, 2], -reach[:, 1]) + thigh_lead(knee)
    return np.degrees([thigh, knee, knee - thigh - np.radians(foot.pitch)])
