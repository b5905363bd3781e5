"""How a character stands in a game's world, whatever its file's units and axes.

The world is in metres with Y up. *Body space* is the same, but has the character over the origin, facing +Z.
A point on the ground is the complex number z + xi, which a turn by θ multiplies by exp(θi).
"""

import math
from functools import cached_property

import numpy as np

from animengine._arrays import Floats
from animengine.animation.clip import Clip
from animengine.animation.orientation import world_orientations
from animengine.animation.pose import Pose
from animengine.animation.skeleton import AXES
from animengine.errors import unknown_name
from animengine.math import quat
from animengine.math.transform import transform_points
from animengine.rigging.arguments import require_type
from animengine.rigging.contacts import measure_feet
from animengine.rigging.humanoid import Humanoid, NotHumanoidError, find_humanoid
from animengine.rigging.placement import detect_placement
from animengine.rigging.retarget import humanoid_of, retarget
from animengine.skinning.bounds import outline
from animengine.skinning.character import Character

_SURVEYED_CLIPS = 8  # Enough to show how the joints bend.
_ALONG_AN_AXIS = math.cos(math.radians(20))
_LOW = 0.15  # Of the height. A creature's feet are this near to its lowest point.


class Body:
    def __init__(self, character: Character, *, height: float | None = None) -> None:
        """`height`, in metres, scales the character. By default it keeps its own size."""
        require_type(character, Character)
        if height is not None and not 0 < height < math.inf:
            raise ValueError(f"The height is in metres and must be positive, not {height}.")
        self.character, self.skeleton = character, character.skeleton
        sample = character.replace(clips=character.clips[:_SURVEYED_CLIPS])
        placement = detect_placement(self.skeleton, sample.clips)
        self.humanoid = _humanoid(sample)
        self.standing: Pose  # Upright and facing `forward`.
        if self.humanoid is None:
            self.up, size = np.array(AXES[placement.up]), placement.height
            self.standing, self.forward = _squared_up(character, np.array(placement.forward), self.up)
        else:
            self.up, self.forward, size = self.humanoid.up, self.humanoid.forward, self.humanoid.height
            self.standing = self.humanoid.t_pose
        self.unit = placement.unit if height is None else height / (self._stature() or size)  # In metres.
        self.height = size * self.unit
        self.axes = np.array(
            [np.cross(self.up, self.forward), self.up, self.forward]
        )  # Body space's, as rows.
        self.matrix = np.eye(4)  # From the file's space to body space.
        self.matrix[:3, :3] = self.unit * self.axes

    def _stature(self) -> float:
        """From the lowest point to the highest, in the file's units. Only a mesh shows a large head."""
        if (mesh := self.character.mesh) is not None:
            return float(np.ptp(outline(mesh, self.standing) @ self.up))
        return 0.0 if self.humanoid else float(np.ptp(self.standing.world_positions() @ self.up))

    def transform(self, position: Floats, heading: float) -> Floats:
        """(4, 4) from the file's space to the world."""
        cos, sin, (x, y, z) = math.cos(heading), math.sin(heading), position.tolist()
        placed: Floats = np.array([(cos, 0, sin, x), (0, 1, 0, y), (-sin, 0, cos, z), (0, 0, 0, 1)])
        return placed @ self.matrix

    def positions(self, poses: Pose) -> Floats:
        """(..., joints, 3) in body space."""
        return transform_points(self.matrix, poses.world_positions())

    def floor(self, poses: Pose) -> float:
        """The height in body space that the soles, or a creature's lowest joint, come down to."""
        if self.humanoid is None:
            lowest = self.positions(poses)[..., 1].min(axis=1)
        else:
            lowest = measure_feet(self.humanoid, poses).heights.min(axis=(1, 2)) * self.unit
        return float(np.quantile(lowest, 0.2))

    def joint(self, name: str | int) -> int:
        """A joint's index, from its own name or from that of a humanoid's part, such as "right_hand"."""
        if not isinstance(name, str) or name in self.skeleton.names:
            return self.skeleton.index(name)
        parts = {} if self.humanoid is None else self.humanoid.joints
        if name not in parts:
            raise unknown_name("joint", name, [*self.skeleton.names, *parts])
        return parts[name]

    def clip(self, clip: Clip | str) -> Clip:
        """One of the character's clips by name, or any clip, retargeted if it is another skeleton's."""
        if isinstance(clip, str):
            return self.character.clips[clip]
        if not isinstance(clip, Clip):
            raise TypeError(f"Expected a clip or the name of one, not {clip!r}.")
        return clip if clip.skeleton is self.skeleton else retarget(clip, self.character)

    def require_humanoid(self, purpose: str) -> Humanoid:
        if self.humanoid is None:
            raise NotHumanoidError(f"{purpose} needs a humanoid, and {self.character.name!r} is not one.")
        return self.humanoid

    @cached_property
    def standing_orientations(self) -> Floats:
        return world_orientations(self.standing)

    @cached_property
    def feet(self) -> tuple[int, int] | None:
        """A left and a right foot; of a creature with more, the hindmost pair."""
        if self.humanoid is not None:
            return self.humanoid.joints["left_foot"], self.humanoid.joints["right_foot"]
        tips = np.array([joint for joint, below in enumerate(self.skeleton.children) if not below])
        x, y, z = self.positions(self.standing)[tips].T
        low, aside = y < y.min() + _LOW * self.height, x - np.median(self.positions(self.standing)[:, 0])
        left, right = (low & (side * aside > 0.01 * self.height) for side in (1, -1))
        if not (left.any() and right.any()):
            return None
        return int(tips[left][z[left].argmin()]), int(tips[right][z[right].argmin()])


def _humanoid(character: Character) -> Humanoid | None:
    try:
        with_soles = humanoid_of(character, {}, character.name)  # It may add joints, for limbs with no ends.
        same = with_soles.skeleton is character.skeleton
        return with_soles if same else find_humanoid(character.skeleton, character.clips)
    except NotHumanoidError:
        return None


def _squared_up(character: Character, facing: Floats, up: Floats) -> tuple[Pose, Floats]:
    """A creature's first pose, turned from its `facing` to the nearest axis, and that axis."""
    skeleton, nearest = character.skeleton, np.abs(facing).argmax()
    pose = character.clips[0].sample(0.0) if character.clips else skeleton.rest
    axis: Floats = np.eye(3)[nearest] * np.sign(facing[nearest])
    if skeleton.up is not None and facing @ axis > _ALONG_AN_AXIS:  # Modelled so, and only swaying.
        return pose, axis
    turn, roots = quat.from_rotvec(math.asin(np.cross(facing, axis) @ up) * up), skeleton.parents < 0
    rotations, translations = pose.rotations.copy(), pose.translations.copy()
    rotations[roots] = quat.multiply(turn, rotations[roots])
    translations[roots] = quat.rotate(turn, translations[roots])
    return pose.replace(rotations=rotations, translations=translations), axis
