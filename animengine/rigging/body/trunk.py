"""The mannequin's trunk, neck and head.

The numbers describe an athletic figure 1.75 m tall, in metres from the floor between its feet, with x to
its left and z forward. They are stretched to the hips and shoulders that the skeleton really has.
"""

import numpy as np

from animengine._arrays import Floats
from animengine.geometry.implicit import Loft
from animengine.rigging.body.sculpture import FORWARD, LEFT, UP, Cut, Flesh, Sculpture, blob, frame, rod, unit
from animengine.rigging.body.stance import Stance
from animengine.rigging.humanoid import Humanoid

_HIP, _SHOULDER, _SKULL_BASE = (0.09, 0.92), (0.18, 1.42), 1.59  # Where the model has its joints: x and y.
_UPRIGHT = np.array([LEFT, FORWARD, UP])
# Height, half width, half depth, and how far forward the middle is.
_TRUNK = (
    (0.822, 0.070, 0.070, 0.000),
    (0.930, 0.132, 0.092, 0.000),
    (1.000, 0.138, 0.093, 0.005),
    (1.085, 0.125, 0.086, 0.014),
    (1.160, 0.132, 0.093, 0.016),
    (1.260, 0.150, 0.105, 0.011),
    (1.340, 0.160, 0.105, 0.004),
    (1.410, 0.160, 0.090, -0.005),
    (1.478, 0.150, 0.070, -0.016),
)
_PECTORAL = (  # With the middle's x before its z.
    (1.262, 0.052, 0.030, 0.066, 0.080),
    (1.305, 0.068, 0.034, 0.072, 0.076),
    (1.375, 0.080, 0.036, 0.082, 0.059),
    (1.450, 0.080, 0.030, 0.088, 0.018),
)
_FACE = (
    (1.526, 0.027, 0.029, 0.070),
    (1.554, 0.049, 0.053, 0.047),
    (1.585, 0.061, 0.071, 0.029),
    (1.630, 0.069, 0.075, 0.023),
    (1.672, 0.069, 0.078, 0.024),
    (1.730, 0.060, 0.070, 0.018),
)
_NOSE = (
    (1.596, 0.015, 0.014, 0.100),
    (1.609, 0.012, 0.016, 0.099),
    (1.638, 0.007, 0.011, 0.091),
    (1.668, 0.009, 0.010, 0.088),
)


class _Fit:
    """Carries points of the model to the skeleton."""

    def __init__(self, stance: Stance, humanoid: Humanoid) -> None:
        pairs = np.array(
            [
                stance.points[[humanoid.joints[f"left_{part}"], humanoid.joints[f"right_{part}"]]]
                for part in ("upper_leg", "upper_arm")
            ]
        )
        self._shifts = pairs.mean(axis=1) - np.outer([_HIP[1], _SHOULDER[1]], UP)
        hip, shoulder = (pairs[:, 0, 0] - pairs[:, 1, 0]) / 2
        self._widths = [
            np.clip(1 + (hip - _HIP[0]) / 0.2, 0.95, 1.4),
            np.clip(shoulder / _SHOULDER[0], 0.7, 1.25),
        ]

    def width(self, y: float) -> float:
        return float(np.interp(y, [_HIP[1], 1.3], self._widths))

    def __call__(self, x: float, y: float, z: float) -> Floats:
        share = np.clip((y - _HIP[1]) / (_SHOULDER[1] - _HIP[1]), 0, 1)
        shift = (1 - share) * self._shifts[0] + share * self._shifts[1]
        return np.asarray(np.array([x * self.width(y), y, z]) + shift)


def add_trunk(sculpture: Sculpture, stance: Stance, humanoid: Humanoid) -> None:
    fit, spine = _Fit(stance, humanoid), _spine(stance, humanoid, with_neck=False)
    rows = np.array([(*fit(0, y, z), a * fit.width(y), b) for y, a, b, z in _TRUNK])
    heights = _increasing(rows[:, 1])
    sections = np.column_stack([heights, rows[:, [3, 4, 0, 2]]])
    sculpture.add(spine, Loft(np.zeros(3), _UPRIGHT, sections, (0.09, 0.08), 0.02, squareness=0.35))
    for side, sign in (("left", 1), ("right", -1)):
        mirror = np.array([sign, 1, 1])
        back = frame(mirror * (0.38, 1, -0.05))
        belly = blob(fit(sign * 0.028, 1.150, 0.080), (0.046, 0.160, 0.028), blend=0.018)
        blade = blob(fit(sign * 0.084, 1.305, -0.046), (0.070, 0.055, 0.150), axes=back, blend=0.035)
        buttock = blob(fit(sign * 0.066, 0.912, -0.048), (0.072, 0.088, 0.074), blend=0.04)
        sculpture.add(spine, belly, _pectoral(fit, sign), blade, buttock)
        arm = humanoid.joints[f"{side}_upper_arm"]
        collar = Flesh(int(stance.parents[arm]), 0.04)
        if f"{side}_shoulder" in humanoid.joints:
            collar = collar._replace(joint=humanoid.joints[f"{side}_shoulder"])
        top = spine.cuts[-1].joint if spine.cuts else spine.joint
        yoke = Flesh(top, 0.04, [Cut(collar.joint, fit(sign * 0.07, 1.42, 0), sign * LEFT)])
        nape, tip = fit(sign * 0.02, 1.484, -0.026), stance.points[arm] + mirror * (-0.014, 0.0, -0.002)
        radii = [(0.038, 0.038), (0.044, 0.038), (0.046, 0.038)]
        sculpture.add(yoke, rod(nape, tip, radii, blend=0.04, across=FORWARD))  # The trapezius.


def _pectoral(fit: _Fit, sign: float) -> Loft:
    """A plate that wraps round the ribs, with a ledge below and none above."""
    outward = unit((sign, 0, -0.3))
    axes = np.array([outward, sign * np.cross(outward, UP), UP])
    centres = np.array([fit(sign * x, y, z) for y, _, _, x, z in _PECTORAL]) @ axes.T
    sizes = np.array(_PECTORAL)[:, 1:3] * (fit.width(1.3), 1)
    heights = _increasing(centres[:, 2])
    sections = np.column_stack([heights, sizes, centres[:, :2]])
    caps = 0.22 * float(np.ptp(heights))
    return Loft(np.zeros(3), axes, sections, (caps, caps), 0.02, 0.013, squareness=0.3)


def _increasing(heights: Floats) -> Floats:
    """Even if the skeleton has next to no trunk."""
    least = 0.01 * np.arange(len(heights))
    return np.asarray(np.maximum.accumulate(heights - least) + least)


def add_head(sculpture: Sculpture, stance: Stance, humanoid: Humanoid) -> None:
    fit, neck = _Fit(stance, humanoid), _spine(stance, humanoid, with_neck=True)
    origin = fit(0, _SHOULDER[1], 0) - _SHOULDER[1] * UP
    if "head" in humanoid.joints:
        # Rigs put this joint anywhere from the collar to the crown, so it only nudges the head.
        offset = stance.points[humanoid.joints["head"]] - origin - _SKULL_BASE * UP
        origin = origin + np.clip(offset, (-0.05, -0.012, -0.015), (0.05, 0.012, 0.04))

    def at(x: float, y: float, z: float) -> Floats:
        return np.asarray(origin + np.array([x, y, z]))

    def upright(rows: tuple[tuple[float, ...], ...], caps: tuple[float, float], edge: float) -> Loft:
        return Loft(origin, _UPRIGHT, np.insert(np.array(rows), 3, 0, axis=1), caps, 0.016, edge)

    column = rod(
        fit(0, 1.44, -0.016), at(0, 1.60, 0.0), [0.058, 0.051, 0.050, 0.052], blend=0.035, edge=0.013
    )
    sculpture.add(neck._replace(softness=0.034), column)
    head = Flesh(neck.cuts[-1].joint if neck.cuts else neck.joint, 0.018)
    sculpture.add(
        head,
        blob(at(0, 1.672, 0.002), (0.074, 0.079, 0.094), blend=0.02, edge=0.012),
        upright(_FACE, (0.026, 0.06), 0.009)._replace(squareness=0.05),
    )
    for sign in (1, -1):
        socket = blob(at(sign * 0.034, 1.643, 0.113), (0.029, 0.013, 0.022), blend=0.018, edge=0.006)
        ear_axes = frame((sign * 0.12, 1, -0.2), np.array([sign, 0, 0.3]))
        ear = blob(
            at(sign * 0.071, 1.634, 0.0), (0.009, 0.016, 0.026), axes=ear_axes, blend=0.012, edge=0.007
        )
        sculpture.add(head, socket._replace(carve=True), ear)
    sculpture.add(head, upright(_NOSE, (0.012, 0.015), 0.005))


def _spine(stance: Stance, humanoid: Humanoid, *, with_neck: bool) -> Flesh:
    """Level slices of the body, one for each joint up the back."""
    fit = _Fit(stance, humanoid)
    # Whatever the joints' heights, the pelvis stays whole, and the neck leaves the shoulders alone.
    lowest, collar, jaw = (fit(0, y, 0)[1] for y in (0.99, 1.47, 1.565))
    levels = [(joint, np.clip(stance.points[joint, 1], lowest, collar - 0.16)) for joint in humanoid.spine]
    if with_neck:
        above = [*humanoid.neck, *([humanoid.joints["head"]] if "head" in humanoid.joints else [])]
        levels += [(joint, np.clip(stance.points[joint, 1], collar, jaw)) for joint in above]
    return Flesh(humanoid.joints["hips"], 0.05, [Cut(joint, level * UP, UP) for joint, level in levels])
