"""The fitted skeleton's joints, and the JSON file that gives their positions."""

import json
from collections.abc import Mapping
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from animengine._arrays import Floats
from animengine.animation.skeleton import AXES, EndSite, Skeleton
from animengine.errors import FormatError, unknown_name
from animengine.rigging.vectors import across, norm, unit

VERSION = 1
SIDES = ("Left", "Right")

JointFile = Mapping[str, Any] | str | PathLike[str]  # A file's path, or what it holds.
Places = dict[str, Floats]  # In the mesh's space.

_CHAINS = (
    ("Hips", "Spine", "Spine1", "Spine2", "Neck", "Neck1", "Head", "HeadTip"),
    *(
        ("Spine2", *(side + part for part in ("Shoulder", "Arm", "ForeArm", "Hand", "HandTip")))
        for side in SIDES
    ),
    *(("Hips", *(side + part for part in ("UpLeg", "Leg", "Foot", "ToeBase", "ToeTip"))) for side in SIDES),
)
_PARENTS = {child: parent for chain in _CHAINS for parent, child in pairwise(chain)}
NAMES = ("Hips", *_PARENTS)  # Those that end in "Tip" become End Sites.
_LIMB_PARTS = {
    "Shoulder": "shoulder",
    "Arm": "upper_arm",
    "ForeArm": "lower_arm",
    "Hand": "hand",
    "UpLeg": "upper_leg",
    "Leg": "lower_leg",
    "Foot": "foot",
    "ToeBase": "toes",
}
_PARTS = {"hips": "Hips", "head": "Head"} | {
    f"{side.lower()}_{part}": side + name for side in SIDES for name, part in _LIMB_PARTS.items()
}
ESSENTIAL = (
    "Hips",
    "Head",
    *(side + part for side in SIDES for part in ("Arm", "ForeArm", "Hand", "UpLeg", "Leg", "Foot")),
)
SPINE = {"Spine": 0.2, "Spine1": 0.42, "Spine2": 0.66}  # Shares of the way from the hips to the neck.


def read_places(joints: JointFile) -> Places:
    where, content = "The joint positions", joints
    if not isinstance(joints, Mapping):
        where = str(joints)
        try:
            content = json.loads(Path(joints).read_bytes())
        except (ValueError, RecursionError) as error:
            raise FormatError(f"{where}: expected joint positions in JSON. {error}") from None
    if not isinstance(content, Mapping) or not isinstance(content.get("positions"), Mapping):
        raise FormatError(f'{where}: expected an object with "version" and an object of "positions".')
    if content.get("version") != VERSION:
        raise FormatError(f'{where}: expected "version": {VERSION}, found {content.get("version")!r}.')
    places: Places = {}
    for name, place in content["positions"].items():
        if name not in NAMES:
            raise FormatError(f"{where}: {unknown_name('joint', str(name), NAMES)}")
        try:
            places[name] = np.array(place, dtype=np.float64)
        except (TypeError, ValueError, OverflowError):
            places[name] = np.zeros(0)
        if places[name].shape != (3,) or not np.isfinite(places[name]).all():
            raise FormatError(f"{where}: expected three numbers for {name!r}, found {place!r:.60}.")
    return places


def places_text(skeleton: Skeleton) -> str:
    """A fitted skeleton as the file that `read_places` reads, a joint to a line."""
    places = dict(zip(skeleton.names, skeleton.rest.world_positions(), strict=True))
    places |= {site.name: places[skeleton.names[site.joint]] + site.offset for site in skeleton.end_sites}
    lines = [f'    "{name}": [{", ".join(f"{each:.7g}" for each in places[name])}]' for name in NAMES]
    return f'{{\n  "version": {VERSION},\n  "positions": {{\n' + ",\n".join(lines) + "\n  }\n}\n"


def build_skeleton(given: Places, old: Skeleton) -> Skeleton:
    """From the `ESSENTIAL` places at least. The unit and the morph weights are those of `old`."""
    rise = given["Head"] - (given["LeftFoot"] + given["RightFoot"]) / 2
    up = max(AXES, key=lambda axis: float(rise @ AXES[axis]))
    places = _completed(given, np.array(AXES[up]))
    for side in SIDES:
        for name in (side + part for part in ("ForeArm", "Hand", "Leg", "Foot")):
            if not norm(places[name] - places[_PARENTS[name]]):
                raise ValueError(f"The joints {_PARENTS[name]} and {name} cannot be at the same place.")
    offsets = {name: places[name] - places[parent] for name, parent in _PARENTS.items()}
    names = [name for name in NAMES if not name.endswith("Tip")]
    tips = [name for name in NAMES if name not in names]
    return Skeleton(
        names,
        [-1, *(names.index(_PARENTS[name]) for name in names[1:])],
        [places["Hips"], *(offsets[name] for name in names[1:])],
        end_sites=[EndSite(names.index(_PARENTS[tip]), tuple(offsets[tip]), tip) for tip in tips],
        morph_names=old.morph_names,
        morph_weights=old.rest.morph_weights,
        up=up,
        unit=old.unit,
        parts={part: names.index(name) for part, name in _PARTS.items()},
    )


def _completed(given: Places, up: Floats) -> Places:
    """With the joints that are left out, in a person's usual proportions."""
    places = dict(given)
    hips, head, left, right = (places[name] for name in ("Hips", "Head", "LeftArm", "RightArm"))
    chest, forward = (left + right) / 2, unit(np.cross(left - right, up))
    neck = places.setdefault("Neck", chest + (head - chest) / 3)
    places.setdefault("Neck1", (neck + head) / 2)
    places.setdefault("HeadTip", head + 0.3 * norm(head - hips) * up)
    for name, share in SPINE.items():
        places.setdefault(name, hips + share * (neck - hips))
    for side in SIDES:
        arm, elbow, wrist, knee, ankle = (
            places[side + part] for part in ("Arm", "ForeArm", "Hand", "Leg", "Foot")
        )
        places.setdefault(side + "Shoulder", chest + 0.2 * (arm - chest))
        places.setdefault(side + "HandTip", wrist + 0.7 * (wrist - elbow))
        ball = places.setdefault(side + "ToeBase", ankle + norm(knee - ankle) * (0.3 * forward - 0.15 * up))
        places.setdefault(side + "ToeTip", ball + 0.5 * across(ball - ankle, up))
    return places
