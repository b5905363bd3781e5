"""Made-up humanoids whose true parts, T-pose and motion are known, rigged in many ways."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.spatial.transform import Rotation

from animengine.animation.clip import Clip
from animengine.animation.skeleton import EndSite, Skeleton
from animengine.skinning.character import Character

X, Y, Z = np.eye(3)
FRAME_TIME = 1 / 30
Z_UP = Rotation.from_euler("x", 90, degrees=True)
SIDES = (("left", 1), ("right", -1))
ANKLE_HEIGHT = 0.08


def about(axis, degrees):
    return Rotation.from_rotvec(np.multiply.outer(np.radians(degrees), axis))


def wxyz(rotation):
    return rotation.as_quat(scalar_first=True)


def rotation(quaternions):
    return Rotation.from_quat(np.array(quaternions), scalar_first=True)


@dataclass
class Figure:
    """Designed in a T-pose, in metres, with Y up and facing +Z. The fields say how its file differs."""

    rest: str = "T"  # "T", "A", "down", "splayed", or "none" for every bone along +X.
    odd_axes: bool = False  # Each joint's axes lie at random.
    unit: float = 1.0
    space: Rotation = field(default_factory=Rotation.identity)  # From the design's space to the file's.
    spine: int = 3
    thigh: float = 0.44
    shin: float = 0.42
    hip_width: float = 0.18
    collars: bool = True
    toes: bool = True
    fingers: bool = False
    twist: str = ""  # Twist joints: "in line" or "beside".
    controls: bool = False  # A root on the floor, with IK controls on it.
    names: str = "parts"  # "parts", "numbers" or "shuffled".

    @cached_property
    def design(self):
        """Each joint's parent and place, and each End Site's place."""
        joints, tips = {}, {}

        def add(name, parent, offset):
            joints[name] = parent, np.array(offset) + (joints[parent][1] if parent else 0.0)
            return name

        def limb(parent, parts, offsets, side):
            for index, (part, offset) in enumerate(zip(parts, np.array(offsets), strict=True)):
                if index and self.twist:
                    twist = add(f"{parent}_twist", parent, offset / 2)
                    parent, offset = (twist, offset / 2) if self.twist == "in line" else (parent, offset)
                parent = add(f"{side}_{part}", parent, offset)
            return parent

        root = add("root", None, (0, 0, 0)) if self.controls else None
        chest = add("hips", root, (0, ANKLE_HEIGHT + self.thigh + self.shin + 0.06, 0))
        for index in range(self.spine):
            chest = add(f"spine{index}", chest, (0, 0.3 / self.spine, 0))
        tips[add("head", add("neck", chest, (0, 0.2, 0)), (0, 0.1, 0))] = (0, 0.17, 0)
        for side, x in SIDES:
            top = add(f"{side}_shoulder", chest, (0.04 * x, 0.14, 0)) if self.collars else chest
            first = (0.14 * x, 0, 0) if self.collars else (0.18 * x, 0.14, 0)
            hand = limb(top, ("upper_arm", "lower_arm", "hand"), (first, 0.29 * x * X, 0.25 * x * X), side)
            if self.fingers:
                for index, finger in enumerate(("index", "middle", "ring", "little")):
                    joint = add(f"{side}_{finger}_proximal", hand, (0.09 * x, 0, 0.03 - 0.02 * index))
                    joint = add(f"{side}_{finger}_intermediate", joint, 0.04 * x * X)
                    tips[add(f"{side}_{finger}_distal", joint, 0.025 * x * X)] = 0.02 * x * X
                step = np.array([0.025 * x, -0.005, 0.022])
                joint = add(f"{side}_thumb_proximal", add(f"{side}_thumb_metacarpal", hand, step), step)
                tips[add(f"{side}_thumb_distal", joint, step)] = step
            else:
                tips[hand] = 0.17 * x * X
            offsets = ((self.hip_width / 2 * x, -0.06, 0), -self.thigh * Y, -self.shin * Y)
            foot = limb("hips", ("upper_leg", "lower_leg", "foot"), offsets, side)
            if self.toes:
                tips[add(f"{side}_toes", foot, (0, -0.065, 0.13))] = 0.06 * Z
            else:
                tips[foot] = (0, -0.065, 0.13)
            if self.controls:
                add(f"{side}_foot_ik", root, joints[foot][1])
                add(f"{side}_knee_pole", root, (0.1 * x, 0.5, 0.6))
        return joints, tips

    def index(self, name):
        return list(self.design[0]).index(name)

    @cached_property
    def axes(self):
        """Each joint's orientation in the design."""
        joints, tips = self.design
        axes = {}
        for seed, (name, (_, place)) in enumerate(joints.items()):
            axes[name] = Rotation.random(random_state=seed) if self.odd_axes else self.space.inv()
            if self.rest == "none" and name not in ("hips", "root"):
                below = [at - place for parent, at in joints.values() if parent == name]
                bone = np.array(tips[name]) if name in tips else below[0] * [name[:5] != "spine", 1, 1]
                bone = np.sign(bone[0]) * X if name.endswith("hand") else bone
                axes[name] = (
                    Rotation.align_vectors([bone, Z], [X, Z], weights=[np.inf, 1])[0]
                    if abs(bone[2]) < 0.9 * np.linalg.norm(bone)
                    else about(Y, -90)
                )
        return axes

    def local(self, turns):
        """Each joint's quaternion, (..., joints, 4). One that `turns` leaves out turns with its parent."""
        joints, world = self.design[0], {None: np.eye(3)}
        axes = {None: self.space.as_matrix().T} | {name: each.as_matrix() for name, each in self.axes.items()}
        local = []
        for name, (parent, _) in joints.items():
            world[name] = turns[name].as_matrix() if name in turns else world[parent]
            local.append((world[parent] @ axes[parent]).mT @ world[name] @ axes[name])
        local = np.stack(np.broadcast_arrays(*local), axis=-3)
        return wxyz(Rotation.from_matrix(local.reshape(-1, 3, 3))).reshape(*local.shape[:-2], 4)

    @cached_property
    def skeleton(self):
        joints, tips = self.design
        names = list(joints)
        if self.names == "numbers":
            names = [f"n{index}" for index in range(len(names))]
        elif self.names == "shuffled":
            names = np.random.default_rng(1).permutation(names).tolist()
        turns = {}
        for side, x in SIDES:
            turns[f"{side}_upper_arm"] = about(Z, -x * {"A": 45, "down": 90}.get(self.rest, 0))
            turns[f"{side}_upper_leg"] = about(Z, x * 20 * (self.rest == "splayed"))
        return Skeleton(
            names,
            [self.index(parent) if parent else -1 for parent, _ in joints.values()],
            [
                (self.axes[parent].inv().apply(at - joints[parent][1]) if parent else self.space.apply(at))
                / self.unit
                for parent, at in joints.values()
            ],
            rotations=None if self.rest == "none" else self.local(turns),
            end_sites=[
                EndSite(self.index(name), self.axes[name].inv().apply(np.array(tip)) / self.unit)
                for name, tip in tips.items()
            ],
        )

    def clip(self, turns, hips):
        """`hips` (frames, 3) is their path in the design's space."""
        translations = np.tile(self.skeleton.rest.translations, (len(hips), 1, 1))
        space = self.axes["root"].inv() if self.controls else self.space
        translations[:, self.index("hips")] = space.apply(hips) / self.unit
        return Clip.from_frames(
            self.skeleton, self.local(turns), translations=translations, frame_time=FRAME_TIME
        )

    def character(self, *clips):
        return Character(self.skeleton, clips=clips)

    def positions(self, pose, *names):
        """(..., names, 3) in the design's space."""
        points = pose.world_positions()[..., [self.index(name) for name in names], :]
        return self.unit * points @ self.space.as_matrix()

    def turn(self, pose, name):
        """How the joint has turned from the design."""
        return (
            self.space.inv()
            * rotation(pose.world_rotations()[..., self.index(name), :])
            * self.axes[name].inv()
        )

    def walk(self, *, frames=61, on_the_spot=False):
        """The turns and hips' path of a walk with a step every 15 frames, and when each foot is planted."""
        phase, leg = np.arange(frames) / 30, self.thigh + self.shin
        stride, wave = 1.1 * leg, np.sin(2 * np.pi * phase)
        hips = np.outer(stride * phase, Z) + np.outer(0.02 * wave, X) + (ANKLE_HEIGHT + 0.06 + 0.9 * leg) * Y
        turns = {"hips": about(Y, 10 * wave), "neck": about(Y, 8 * wave), "head": about(Y, 20 * wave)}
        for index in range(self.spine):
            turns[f"spine{index}"] = about(Y, (10 - 16 * (index + 1) / self.spine) * wave)
        planted = []
        for side, x in SIDES:
            cycles, part = np.divmod(np.round(phase + (x < 0) * 0.5, 9), 1)
            swing = np.clip((part - 0.6) / 0.4, 0, 1)
            ahead = cycles + swing - np.sin(2 * np.pi * swing) / (2 * np.pi) + 0.3 - (x < 0) * 0.5
            ankle = np.outer(stride * ahead, Z) + np.outer(ANKLE_HEIGHT + 0.12 * np.sin(np.pi * swing), Y)
            reach = (
                ankle
                + 0.5 * self.hip_width * x * X
                - hips
                - turns["hips"].apply([self.hip_width / 2 * x, -0.06, 0])
            )
            span = np.linalg.norm(reach, axis=1)
            aim = about(Z, np.degrees(np.arctan2(reach[:, 0], -reach[:, 1]))) * about(
                X, -np.degrees(np.arcsin(reach[:, 2] / span))
            )
            for name, own, other, sign in (
                ("upper", self.thigh, self.shin, -1),
                ("lower", self.shin, self.thigh, 1),
            ):
                angle = np.degrees(np.arccos((own**2 + span**2 - other**2) / (2 * own * span)))
                turns[f"{side}_{name}_leg"] = aim * about(X, sign * angle)
            turns[f"{side}_foot"] = about(X, 15 * np.sin(np.pi * swing))
            turns[f"{side}_upper_arm"] = upper = about(X, 25 * x * wave) * about(Z, -70 * x)
            turns[f"{side}_lower_arm"] = lower = upper * about(Y, -x * (50 + 20 * wave + 10 * x))
            turns[f"{side}_hand"] = lower * about(X, 40 * wave)
            planted.append(swing == 0)
        return turns, hips - on_the_spot * np.outer(stride * phase, Z), np.transpose(planted)

    def walking(self, **options):
        key = tuple(options.items())
        if key not in self._walks:
            self._walks[key] = self.clip(*self.walk(**options)[:2])
        return self._walks[key]

    @cached_property
    def _walks(self):
        return {}


RIGS = {
    "plain": Figure(),
    "A-pose with odd axes": Figure(rest="A", odd_axes=True, unit=0.01, spine=5, fingers=True),
    "arms down, Z up": Figure(rest="down", space=Z_UP, unit=0.0254, spine=1, collars=False, toes=False),
    "splayed, facing away": Figure(rest="splayed", space=about(Y, 180), spine=2, twist="in line"),
    "no pose": Figure(rest="none", unit=0.01, fingers=True),
    "game rig": Figure(
        rest="A", odd_axes=True, twist="beside", controls=True, thigh=0.3, shin=0.24, hip_width=0.3
    ),
}


def dog(*, names=True, unit=0.01):
    """On all fours, along +Z with Y up."""
    joints = [("hips", -1, (0, 0.5, 0)), ("spine", 0, (0, 0, 0.25)), ("chest", 1, (0, 0, 0.3))]
    joints += [
        ("neck", 2, (0, 0.08, 0.1)),
        ("head", 3, (0, 0.1, 0.1)),
        ("tail1", 0, (0, 0, -0.1)),
        ("tail2", 5, (0, 0, -0.2)),
    ]
    for side, x in SIDES:
        for top, parts in ((2, ("Arm", "ForeArm", "Hand")), (0, ("UpLeg", "Leg", "Foot"))):
            for part, offset in zip(
                parts, ((0.08 * x, -0.04, 0), (0, -0.23, 0.03), (0, -0.21, -0.03)), strict=True
            ):
                joints.append((side.title() + part, top, offset))
                top = len(joints) - 1
    labels, parents, offsets = zip(*joints, strict=True)
    return Skeleton(
        labels if names else [f"n{i}" for i in range(len(joints))], parents, np.array(offsets) / unit
    )


def hand():
    parents, offsets = [-1], [(0, 0, 0)]
    for finger in range(5):
        knuckle = (0.03, 0, 0.04) if finger == 0 else (0.09, 0, 0.05 - 0.02 * finger)
        for index, offset in enumerate((knuckle, (0.04, 0, 0), (0.03, 0, 0), (0.02, 0, 0))):
            parents.append(len(parents) - 1 if index else 0)
            offsets.append(offset)
    return Skeleton([f"n{index}" for index in range(len(parents))], parents, offsets)


def wriggle(skeleton, *, frames=20):
    """Every joint turns a little about its own axis, and the root travels."""
    rng, times = np.random.default_rng(2), np.linspace(0, 1, frames)
    vectors = np.sin(3 * times)[:, None, None] * rng.normal(0, 0.15, (len(skeleton), 3))
    rest = rotation(np.tile(skeleton.rest.rotations, (frames, 1)))
    rotations = wxyz(rest * Rotation.from_rotvec(vectors.reshape(-1, 3))).reshape(frames, -1, 4)
    translations = np.tile(skeleton.rest.translations, (frames, 1, 1))
    translations[:, 0] += np.outer(times, [0.5, 0, 2]) * np.abs(translations[0, 0]).max()
    return Clip.from_frames(skeleton, rotations, translations=translations, frame_time=FRAME_TIME)
