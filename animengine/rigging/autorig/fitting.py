"""Finding where the joints go in a standing humanoid mesh.

Each axis is tried as up. The figure is turned to show its widest side, and must then have two legs, two
arms and a head. Its toes tell front from back.
"""

from collections.abc import Iterator

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.animation.skeleton import AXES
from animengine.rigging.autorig.layout import SIDES, SPINE, Places
from animengine.rigging.autorig.limbs import Arm, Leg, MisfitError, find_arm, find_crotch, find_leg
from animengine.rigging.autorig.silhouette import ROWS, Silhouette
from animengine.rigging.autorig.surface import Surface, scatter
from animengine.rigging.parts import NotHumanoidError
from animengine.rigging.vectors import across, norm, unit

_UP_AXES = ("+y", "+z", "-y", "-z", "+x", "-x")  # The likeliest first.
_SAMPLES = 240_000  # About eight to a pixel, both in front and behind.
_WHOLE_FIGURE = 0.85  # A piece that spans this share of the mesh's two longer sides may be the bare body.
_STRAY_GAP = 1 / 64  # Of the mesh's size. Something twice as far as this from the figure is no part of it,
_STRAY_AREA = 0.01  # unless it has this share of the surface.
_WIDTHS = (0.25, 2.0)  # From fingertip to fingertip, over the height.
_LEAST_SYMMETRY = 0.6  # The share of the silhouette that its mirror image covers.
_FLARE = 2.0  # What is this many times as wide as the throat is head.
_SWAY = 0.35  # How far the spine leaves a straight line for the trunk's middle.
# Shares of the shoulders' height.
_HIP_OVER_CROTCH = 0.065
_HIPS_OVER_HIP = 0.04
_NECK_OVER_SHOULDERS = 0.04
_HEAD_OVER_THROAT = 0.04
# The hips' height over the shoulders', against the shoulders' over the figure's: large heads go with
# short legs. A crotch far below this is the hem of a garment.
_USUAL_HIPS = (0.45, 0.8), (0.45, 0.635)


def fit_places(surface: Surface, *, up: str | None, name: str) -> Places:
    """Joint positions in the mesh's space, or a `NotHumanoidError`. `up` is the axis to try first."""
    misfits = []
    for faces in _bodies(surface):
        points = _without_strays(scatter(surface.positions, faces, _SAMPLES)[0])
        for axis in sorted(_UP_AXES, key=lambda axis: axis != up):
            try:
                return _fit_upright(points, np.array(AXES[axis]))
            except MisfitError as misfit:
                misfits.append(misfit)
    raise NotHumanoidError(
        f"{name!r} does not look like a humanoid standing in a T or A pose: "
        f"it lacks {max(misfits, key=lambda each: each.passed)}. To rig it all the same, give its joints' "
        "positions (--joints) or a skeleton that lies inside it (--skeleton)."
    )


def _bodies(surface: Surface) -> Iterator[Ints]:
    """The faces of the body without its clothes, hair and props, if it is one piece; then all of them."""
    low, high = surface.bounds()
    extent = np.ptp(surface.positions[surface.faces.ravel()], axis=0)
    longer = np.argsort(extent)[1:]
    spans = ((high - low)[:, longer] / np.maximum(extent[longer], 1e-9 * extent.max())).min(axis=1)
    body = surface.face_pieces == spans.argmax()
    if spans.max() > _WHOLE_FIGURE and not body.all():
        yield surface.faces[body]
    yield surface.faces


def _without_strays(points: Floats) -> Floats:
    from scipy import ndimage

    offsets = np.array([column - column.min() for column in points.T])
    cells = (offsets / (_STRAY_GAP * offsets.max())).astype(np.int64)
    filled = np.zeros(cells.max(axis=1) + 1, dtype=bool)
    filled[tuple(cells)] = True
    clumps = ndimage.label(filled, np.ones((3, 3, 3)))[0][tuple(cells)]
    sizes = np.bincount(clumps)
    return np.asarray(points[sizes[clumps] >= min(_STRAY_AREA * len(points), sizes.max())])


def _fit_upright(points: Floats, up: Floats) -> Places:
    axes = _facing(points[::11], up)
    local = (axes @ points.T).T  # Column by column in memory, which is several times quicker here.
    width, height, _ = np.ptp(local, axis=0)
    if not _WIDTHS[0] * height < width < _WIDTHS[1] * height:
        raise MisfitError("a person's proportions", passed=0)
    origin = np.array([_centre_line(local[::11]), local[:, 1].min(), 0.0])
    local = (local - origin) * (ROWS / height)
    halves = Silhouette(local), Silhouette(local * (-1, 1, 1))
    shared = min(half.mask.shape[1] for half in halves)
    both = halves[0].mask[:, :shared] & halves[1].mask[:, :shared]
    if 2 * both.sum() < _LEAST_SYMMETRY * sum(half.mask.sum() for half in halves):
        raise MisfitError("left and right sides that match", passed=1)
    places = _fit_halves(halves)
    return {name: (place * (height / ROWS) + origin) @ axes for name, place in places.items()}


def _facing(points: Floats, up: Floats) -> Floats:
    """(3, 3) rows for sideways, up and forwards. Forwards may be backwards: it is the likelier for a file."""
    level = across(points - points.mean(axis=0), up)
    side = np.linalg.eigh(level.T @ level)[1][:, -1]
    if np.abs(side).max() > np.cos(np.radians(3)):
        side = np.round(side)
    forward = np.cross(side, up)
    forward = unit(forward if forward @ (0.1, -1.0, 1.0) > 0 else -forward)
    return np.array([np.cross(up, forward), up, forward])


def _centre_line(points: Floats) -> float:
    """The x that is midway between the outermost points at most heights, whatever one hand holds."""
    order = points[np.argsort(points[:, 1]), 0]
    return float(np.median([(band.min() + band.max()) / 2 for band in np.array_split(order, 60)]))


def _fit_halves(halves: tuple[Silhouette, Silhouette]) -> Places:
    crotch = max(map(find_crotch, halves))
    arms = [find_arm(half, crotch) for half in halves]
    shoulders = float(np.mean([arm.shoulder[1] for arm in arms]))
    if shoulders < crotch + 0.12 * ROWS or abs(arms[0].shoulder[1] - arms[1].shoulder[1]) > 0.08 * ROWS:
        raise MisfitError("a trunk between its arms and its legs", passed=3)
    hip, usual = crotch / shoulders + _HIP_OVER_CROTCH, float(np.interp(shoulders / ROWS, *_USUAL_HIPS))
    hip = usual if hip < usual - 0.1 else max(hip, usual - 0.03)
    legs = [find_leg(half, crotch, hip * shoulders) for half in halves]
    places = _trunk(halves, arms, legs)

    # Feet stick out in front of the ankles. Stumps that do not are taken to face as most files do.
    toes = np.mean([(leg.foot[:, 2].min() + leg.foot[:, 2].max()) / 2 - leg.ankle[2] for leg in legs])
    forward = -1.0 if toes < -0.004 * ROWS else 1.0
    names = ("Arm", "ForeArm", "Hand", "HandTip", "UpLeg", "Leg", "Foot", "ToeBase", "ToeTip")
    for sign, arm, leg in zip((1, -1), arms, legs, strict=True):
        side = SIDES[sign * forward < 0]
        joints = (*arm, leg.hip, leg.knee, leg.ankle, *leg.toes(forward))
        places |= {side + name: joint * (sign, 1, 1) for name, joint in zip(names, joints, strict=True)}
    return places


def _trunk(halves: tuple[Silhouette, Silhouette], arms: list[Arm], legs: list[Leg]) -> Places:
    chest, pelvis = (arms[0].shoulder + arms[1].shoulder) / 2, (legs[0].hip + legs[1].hip) / 2
    shoulders, widths = chest[1], halves[0].edge + halves[1].edge
    crown = int(np.flatnonzero(widths).max(initial=0)) + 1
    rows = np.arange(int(shoulders), int(shoulders + 0.55 * (crown - shoulders)))
    if crown < shoulders + 0.08 * ROWS or (widths[int(pelvis[1]) : int(shoulders)] > 0).mean() < 0.7:
        raise MisfitError("a head above its shoulders", passed=5)
    # The throat is the first place that is about as narrow as any. With none, the head is on the shoulders.
    throat = rows[(widths[rows] <= 1.1 * widths[rows].min() + 1).argmax()]
    if widths[throat] > 0.95 * widths[throat:].max():
        throat = min(throat, int(1.09 * shoulders))
    head = min(throat + _HEAD_OVER_THROAT * shoulders, (shoulders + crown) / 2)
    if len(flared := np.flatnonzero(widths[throat:] > _FLARE * widths[throat])):
        head = min(head, throat + flared[0])  # A large head must not be left partly to the neck.
    neck = min(shoulders + _NECK_OVER_SHOULDERS * shoulders, (shoulders + head) / 2)
    hips = pelvis[1] + _HIPS_OVER_HIP * shoulders

    def at(height: float) -> Floats:
        pixel = np.array([[0.0, height - 0.5]])
        return np.array([0.0, height, np.mean([half.lifted(pixel)[0, 2] for half in halves])])

    base, top = at(hips), at(neck)
    places = {"Hips": base, "Neck": top}
    for name, share in SPINE.items():  # A backbone follows a belly or a bust only a little.
        straight = base + share * (top - base)
        places[name] = straight + _SWAY * (at(straight[1]) - straight)
    # The face sticks out, so the head's middle is no guide: it turns on top of the neck.
    slim = min(map(at, np.arange(neck, head)), key=lambda each: halves[0].depth[int(each[1]), :3].max())
    places["Head"] = np.array([0.0, head, slim[2]])
    places["HeadTip"] = np.array([0.0, crown, slim[2]])
    if norm(arms[0].tip - arms[1].tip) > 0.25 * ROWS:
        raise MisfitError("two arms that match", passed=5)
    return places
