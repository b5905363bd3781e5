"""An arm's and a leg's joints in half a silhouette. Lengths are in pixels, with the soles at y = 0."""

from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.rigging.autorig.silhouette import ROWS, Silhouette
from animengine.rigging.vectors import across, norm, unit

_AIR = 60.0  # What a step through the air costs, so that a path crosses only the gaps of a jointed doll.
_GROOVE = 0.55  # Legs that touch are told apart where the figure is less deep than this share of them.
_WRIST, _WRIST_RANGE = 0.745, 0.09  # Shares of the way from the shoulder to the fingertips.
_STUBBIEST = 2.0  # An arm's length over its width.
_ELBOW = 0.52  # Of the way from the shoulder to the wrist.
_CLEAR_BEND = 0.06  # A limb that strays from straight by this share of its length shows where it bends.
_BALL = 0.68  # Of the way from the ankle to the tip of the toes.


class MisfitError(Exception):
    """What a view of the mesh lacks to be a humanoid."""

    def __init__(self, lack: str, *, passed: int) -> None:
        super().__init__(lack)
        self.passed = passed  # How many of the tests it got through.


class Arm(NamedTuple):
    shoulder: Floats
    elbow: Floats
    wrist: Floats
    tip: Floats


class Leg(NamedTuple):
    hip: Floats
    knee: Floats
    ankle: Floats
    foot: Floats  # (points, 3) on its surface.

    def toes(self, forward: float) -> tuple[Floats, Floats]:
        """The ball of the foot and its tip, if the figure faces along z times `forward`."""
        offsets = (self.foot - self.ankle) * (1, 0, 1)
        ahead = offsets[:, 2] * forward
        way = unit(offsets[ahead >= np.quantile(ahead, 0.75)].mean(axis=0))
        if way[2] * forward < 0.5:
            way = np.array([0.0, 0.0, forward])
        length = max(float((offsets @ way).max()), self.ankle[1] / 2)
        below = self.ankle * (1, 0.25, 1)
        return below + _BALL * length * way, below + length * way


def find_crotch(half: Silhouette) -> int:
    """The row up to which there is air or a groove between the legs."""
    parted = np.zeros(int(0.65 * ROWS))
    for row in range(len(parted)):
        if runs := half.runs(row):
            parted[row] = half.depth[row, :2].min() < _GROOVE * half.depth[row, runs[0]].max()
    crotch = int(np.cumsum(parted - 0.3).argmax()) + 1
    if parted[:crotch].sum() < 0.025 * ROWS:
        raise MisfitError("two legs to stand on", passed=2)
    return crotch


def find_arm(half: Silhouette, crotch: int) -> Arm:
    from scipy import ndimage

    missing = MisfitError("two arms held away from its sides", passed=3)
    path = _arm_path(half, crotch)
    # The armpit is the highest and innermost place on the trunk's edge that has the arm above it.
    overhead = np.full(half.mask.shape[1], -1)
    np.maximum.at(overhead, path[:, 0].astype(np.int64), path[:, 1].astype(np.int64))
    rows = np.arange(crotch, ROWS)
    rows = rows[(half.edge[rows] > 0) & (rows < overhead[half.edge[rows]])]
    if not len(rows):
        raise missing
    row = rows[(rows - 0.7 * half.edge[rows]).argmax()]
    armpit = np.array([half.edge[row], row])
    free = path[: norm(path - armpit).argmin() + 1].copy()
    if len(free) < 0.08 * ROWS:
        raise missing
    _straighten_tip(half, free)
    line = ndimage.gaussian_filter1d(half.lifted(free), 2.0, axis=0, mode="nearest")[::-1]
    x, y = free[::-1].astype(np.int64).T
    radii, girths = half.radius[y, x], np.hypot(2 * half.radius[y, x], half.depth[y, x])
    upper = slice(len(line) // 12, len(line) * 2 // 5)
    shoulder = _shoulder(half, line[upper], float(armpit[0]), float(np.median(radii[upper])))

    line[-1, :2] = free[0] + 0.5
    along = np.cumsum(norm(np.diff(line, axis=0, prepend=[shoulder])))
    reach = unit(line[-1] - shoulder)
    if along[-1] < _STUBBIEST * 2 * np.median(radii) or not -0.97 < reach[1] < 0.6 or reach[0] < 0.2:
        raise missing
    # The wrist is the slimmest place near where wrists are.
    girths = ndimage.gaussian_filter1d(girths, 1.5, mode="nearest") + 1
    wrist = int((np.log(girths) + 0.2 * ((along / along[-1] - _WRIST) / _WRIST_RANGE) ** 4).argmin())
    return Arm(shoulder, _hinge(shoulder, line[: wrist + 1], _ELBOW), line[wrist], line[-1])


def find_leg(half: Silhouette, crotch: int, hip_height: float) -> Leg:
    rows, runs = [], []
    for row in range(int(hip_height) + 1):
        # The innermost run is the leg, unless it is only a tail or a flap of cloth.
        inner = half.runs(row)[:2]
        sizes = [half.depth[row, run].sum() for run in inner]
        if inner:
            rows.append(row)
            runs.append(inner[-1] if sizes[0] < 0.25 * sizes[-1] else inner[0])
    missing = MisfitError("two legs to stand on", passed=4)
    if len(rows) < 0.8 * hip_height or rows[0] > 0.05 * ROWS:
        raise missing
    line = np.array([half.centre(row, run) for row, run in zip(rows, runs, strict=True)])
    depths = np.array([half.depth[row, run].max() for row, run in zip(rows, runs, strict=True)])
    low = len(line) * 2 // 5
    slimmest = int(depths[low // 6 : low].argmin()) + low // 6
    # A table or a dog has a second leg behind each one that shows.
    if depths[slimmest] > max(3 * (runs[slimmest].stop - runs[slimmest].start), 0.15 * hip_height):
        raise missing
    instep = int((depths[2 : slimmest + 1] <= 1.25 * depths[slimmest]).argmax()) + 2
    ankle = line[instep].copy()
    ankle[1] = np.clip(0.8 * ankle[1], 0.07 * hip_height, 0.25 * hip_height)

    # Above the crotch a slice takes in half the pelvis, so the hip lies a little further out than its centre.
    hip = line[-1].copy()
    hip[0] = min(0.5 * runs[-1].stop, 1.3 * hip[0])
    if crotch > 0.75 * hip_height:
        thigh = line[min(int(0.93 * crotch), len(line) - 1)]
        hip[0] = min(max(hip[0], 0.9 * thigh[0]), 0.62 * runs[-1].stop)
    y = half.points[:, 1]
    foot = half.points[y <= max(ankle[1], y.min() + 1)]
    knee = _hinge(hip, np.vstack([line[:instep:-1], ankle]), 0.5)
    return Leg(hip, knee if knee[1] < crotch else (hip + ankle) / 2, ankle, foot)  # A skirt may hide it.


def _arm_path(half: Silhouette, crotch: int) -> Floats:
    """(steps, 2) x and y from the fingertips to the centre line, keeping to the middle of the arm."""
    from skimage.graph import MCP_Geometric

    rows, columns = np.nonzero(half.mask)
    lowest = rows == rows.min()
    soles = np.column_stack([rows[lowest], columns[lowest]])
    from_soles = MCP_Geometric(np.where(half.mask, 1.0, _AIR)).find_costs(soles)[0][rows, columns]
    # The hand is far from the feet by way of the body, and unlike the head it is far to the side.
    hand = (from_soles + 2 * columns).argmax()
    paths = MCP_Geometric(np.where(half.mask, 1 / np.maximum(half.radius, 1) ** 2, _AIR))
    paths.find_costs([(row, 0) for row in range(crotch, ROWS)])
    return np.array(paths.traceback((rows[hand], columns[hand])), dtype=np.float64)[::-1, ::-1]


def _straighten_tip(half: Silhouette, path: Floats) -> None:
    """In a blunt hand the path sets out from a corner. Move that stretch onto the arm's axis."""
    x, y = path.astype(np.int64).T
    steps = int((np.arange(len(path)) > 1.5 * half.radius[y, x]).argmax())
    if 3 < steps < len(path) // 2:
        way = unit(path[steps] - path[2 * steps])
        straight = path[:steps] - across(path[:steps] - path[steps], way)
        path[:steps] = np.clip(straight, 0, np.array(half.mask.shape[::-1]) - 1)


def _shoulder(half: Silhouette, upper_arm: Floats, x: float, radius: float) -> Floats:
    """Where the upper arm's axis passes over the armpit, but no higher than fits under the skin."""
    middle = upper_arm.mean(axis=0)
    way = unit(upper_arm[len(upper_arm) // 2 :].mean(axis=0) - middle)
    shoulder = middle + way * (x - middle[0]) / max(way[0], 0.25)
    for _ in range(int(norm(shoulder - upper_arm[0]))):
        column, row = np.clip(shoulder[:2].astype(np.int64), 0, np.array(half.mask.shape[::-1]) - 1)
        if half.radius[row, column] >= 0.9 * radius:
            break
        shoulder = shoulder + unit(upper_arm[0] - shoulder)
    shoulder[2] = half.lifted(shoulder[None, :2] - 0.5)[0, 2]
    return np.asarray(shoulder)


def _hinge(root: Floats, line: Floats, usual: float) -> Floats:
    """The elbow or knee on a centre line: where it clearly bends, or else the `usual` share of the way."""
    chord = line[-1] - root
    shares = (line - root) @ chord / (chord @ chord)
    bends = norm(across(line - root, unit(chord))) / norm(chord)
    near = np.abs(shares - usual) < 0.1
    if near.any() and bends[near].max() > _CLEAR_BEND:
        return np.asarray(line[np.where(near, bends - 2 * (shares - usual) ** 2, -np.inf).argmax()])
    return np.asarray(line[np.abs(shares - usual).argmin()])
