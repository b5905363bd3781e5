"""The mannequin's arms, legs and feet, in studio metres. `sign` is 1 on its left and -1 on its right."""

from collections.abc import Mapping

import numpy as np

from animengine._arrays import Floats
from animengine.geometry.implicit import Loft
from animengine.rigging.body.sculpture import (
    FORWARD,
    LEFT,
    UP,
    Cut,
    Fence,
    Flesh,
    Sculpture,
    blob,
    cuts_along,
    frame,
    rod,
    unit,
)
from animengine.rigging.body.stance import Stance

# Place (0, 1 and 2 at the three joints); half sizes, outwards and forwards; the middle's offset, likewise.
_LEG = (
    (-0.36, 0.050, 0.062, -0.012, 0.000),
    (0.06, 0.077, 0.084, -0.003, 0.004),
    (0.32, 0.079, 0.086, 0.000, 0.010),
    (0.56, 0.071, 0.077, 0.002, 0.012),
    (0.82, 0.055, 0.059, -0.002, 0.007),
    (1.00, 0.049, 0.051, 0.000, 0.004),
    (1.12, 0.048, 0.051, 0.000, -0.004),
    (1.33, 0.055, 0.059, 0.001, -0.015),
    (1.57, 0.044, 0.047, 0.001, -0.010),
    (1.84, 0.029, 0.032, 0.000, -0.003),
    (2.00, 0.030, 0.034, 0.000, -0.002),
    (2.09, 0.028, 0.034, 0.000, -0.002),
)
_ARM = (
    (-0.10, 0.036, 0.040, 0.000, 0.000),
    (0.20, 0.044, 0.047, 0.000, -0.002),
    (0.57, 0.043, 0.054, 0.000, 0.000),
    (0.82, 0.038, 0.044, 0.000, 0.000),
    (1.00, 0.037, 0.037, 0.000, -0.001),
    (1.25, 0.041, 0.045, 0.001, 0.002),
    (1.56, 0.032, 0.037, 0.000, 0.001),
    (1.88, 0.020, 0.027, 0.000, 0.000),
    (2.08, 0.018, 0.026, 0.000, 0.000),
)
_DELTOID = (
    (-0.14, 0.042, 0.052, -0.004, 0.000),
    (0.18, 0.051, 0.060, 0.006, 0.000),
    (0.58, 0.036, 0.038, 0.014, 0.002),
)
# Forward of the ankle; half width; the top's height over the sole, for an ankle at `_ANKLE_HEIGHT`.
_FOOT = (
    (-0.064, 0.029, 0.060),
    (-0.020, 0.032, 0.085),
    (0.030, 0.035, 0.088),
    (0.085, 0.042, 0.058),
    (0.135, 0.047, 0.041),
    (0.200, 0.041, 0.032),
)
_ANKLE_HEIGHT, _BALL = 0.075, 0.135
_BELOW_SOLE = 0.012  # The foot is sculpted this much too deep, and then cut flat.
_NARROWEST_HIP = 0.086  # From the midline. The thighs of narrower hips are moved out, to keep them apart.


def add_arm(sculpture: Sculpture, stance: Stance, joints: Mapping[str, int], sign: float) -> None:
    top, middle, end = joints["upper_arm"], joints["lower_arm"], joints["hand"]
    points = stance.points[[top, middle, end]]
    along = unit(points[2] - points[0], sign * LEFT)
    outward = unit(sign * np.cross(FORWARD, along))
    collar = joints.get("shoulder", int(stance.parents[top]))
    seam = Cut(top, points[0] - 0.005 * along, unit(along + sign * LEFT))
    flesh = Flesh(collar, 0.03, [seam, *cuts_along(stance.path(top, end)[1:], stance.points, along)])
    arm = _limb(points, outward, np.array(_ARM), (0.04, 0.02), 0.04)
    deltoid = _limb(points, outward, np.array(_DELTOID), (0.06, 0.09), 0.016)
    sculpture.add(flesh._replace(end_softness=0.012), arm._replace(edge=0.014))
    sculpture.add(flesh._replace(softness=0.034), deltoid._replace(edge=0.011))


def add_leg(sculpture: Sculpture, stance: Stance, joints: Mapping[str, int], hips: int, sign: float) -> None:
    top, middle, end = joints["upper_leg"], joints["lower_leg"], joints["foot"]
    points = stance.points[[top, middle, end]]
    along, chain = unit(points[2] - points[0], -UP), stance.path(top, end)
    profile = np.array(_LEG)
    shift = max(_NARROWEST_HIP - sign * points[0, 0], -0.018)
    profile[:, 3] += shift * np.interp(profile[:, 0], [0.4, 1.3] if shift > 0 else [0, 1], [1, 0])
    groin = Cut(top, points[0], unit(np.array([0.55 * sign, -1, 0.2])))
    flesh = Flesh(hips, 0.04, [groin, *cuts_along(chain[1:], stance.points, along)])
    kneecap = blob(points[1] + 0.036 * FORWARD + 0.008 * UP, (0.023, 0.032, 0.018), blend=0.022)
    bridge = rod(
        points[0] * (0, 1, 1), points[0], [0.055, 0.055], blend=0.03
    )  # Shows only on very wide hips.
    sculpture.add(flesh, bridge)
    leg = _limb(points, sign * LEFT, profile, (0.12, 0.03), 0.04)
    # The hip's weights fade over a wide band, but the knee's over a narrower one, which keeps it round.
    sculpture.add(flesh._replace(end_softness=0.016), leg)
    sculpture.add(flesh._replace(softness=0.024), kneecap)
    sculpture.fences.append(Fence(chain, Cut(hips, np.zeros(3), sign * LEFT), 0.05))


def add_foot(sculpture: Sculpture, stance: Stance, joints: Mapping[str, int], height: float) -> None:
    """`height` is the ankle's, over the sole."""
    foot = joints["foot"]
    ankle = stance.points[foot]
    to_ball = stance.points[joints.get("toes", foot)] - ankle
    has_toes = to_ball[2] > 0.04
    stretch = float(np.clip(to_ball[2] / _BALL, 0.9, 1.12)) if has_toes else 1.0
    places, widths, tops = np.array(_FOOT).T
    tops = tops + (height - _ANKLE_HEIGHT) * np.interp(places, [0.0, _BALL], [1.0, 0.0])
    halves = (tops + _BELOW_SOLE) / 2
    sections = np.column_stack([places * stretch, widths, halves, 0 * places, tops - halves])
    sole = ankle - height * UP
    cuts = [Cut(joints["toes"], ankle + to_ball, FORWARD)] if has_toes else []
    slab = np.array([(-0.14, 0.12, 0.03, 0, -0.03), (0.3, 0.12, 0.03, 0, -0.03)])
    sculpture.add(
        Flesh(foot, 0.02, cuts),
        Loft(sole, np.eye(3), sections, (0.035, 0.035), 0.03, 0.011, squareness=0.35),
        Loft(sole, np.eye(3), slab, (0.02, 0.02), 0.014, squareness=1.0, carve=True),
    )


def _limb(points: Floats, outward: Floats, profile: Floats, caps: tuple[float, float], blend: float) -> Loft:
    """A profile laid along the two bones between three `points`."""
    axes = frame(points[2] - points[0], outward)
    axes[1] *= np.sign(axes[1] @ FORWARD) or 1
    x, y, z = ((points - points[0]) @ axes.T).T
    whole = max(z[2], 0.05)
    middle = np.clip(z[1], 0.2 * whole, 0.8 * whole)
    # Past either end the profile keeps its own size, however long the bones are.
    places = np.interp(profile[:, 0], [-1, 0, 1, 2, 3], [-0.33, 0, middle, whole, whole + 0.33])
    bends = np.column_stack([np.interp(profile[:, 0], [0, 1, 2], each) for each in (x, y)])
    return Loft(
        points[0], axes, np.column_stack([places, profile[:, 1:3], profile[:, 3:] + bends]), caps, blend
    )
