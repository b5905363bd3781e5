"""A character made ready to be shown, with all that is slow to work out about it."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from animengine.animation.clip import DEFAULT_FRAME_TIME, Clip
from animengine.rendering.scene import linear
from animengine.rendering.stage import Stage
from animengine.rendering.throng import Throng
from animengine.rigging.placement import Placement, detect_placement, placement_of
from animengine.rigging.survey import Survey
from animengine.skinning.character import Character

if TYPE_CHECKING:
    from animengine.analysis.gauge import Gauge

Rgb = tuple[float, float, float]

# sRGB. The first is that of a generated body.
COLORS: tuple[Rgb, ...] = (
    (0.87, 0.58, 0.38),
    (0.36, 0.60, 0.88),
    (0.44, 0.74, 0.47),
    (0.72, 0.53, 0.86),
    (0.92, 0.79, 0.36),
    (0.33, 0.76, 0.77),
    (0.90, 0.45, 0.55),
    (0.66, 0.68, 0.72),
)


class Actor:
    """One with no mesh is given a body, and one with no clips holds its rest pose."""

    def __init__(self, character: Character, *, number: int = 0) -> None:
        """`number` chooses the colour; 0 keeps the character's own."""
        self.survey = Survey(character.skeleton, character.clips)
        if character.mesh is None:
            from animengine.rigging.body.build import body_of

            character = character.replace(mesh=body_of(self.survey))
        self.character, self.number = character, number
        rest = character.skeleton.rest
        self.clips = tuple(character.clips) or (
            Clip.from_poses(rest, frame_time=DEFAULT_FRAME_TIME, name="rest pose"),
        )
        self.clip_names = tuple(clip.name for clip in self.clips)
        self._placements: dict[tuple[str | None, float | None], Placement] = {
            (None, None): placement_of(self.survey)
        }
        self._stages: dict[tuple[int, Placement], Stage] = {}
        self._throng: tuple[Stage, int, Throng] | None = None

    @property
    def color(self) -> Rgb:
        return COLORS[self.number % len(COLORS)]

    def stage(self, clip: int, *, up: str | None = None, unit: float | None = None) -> Stage:
        """`up` and `unit` override what the file says or what is detected."""
        if (up, unit) not in self._placements:
            own = self.character.skeleton
            skeleton = own.replace(up=up or own.up, unit=unit or own.unit)
            clips = [each.replace(skeleton=skeleton) for each in self.character.clips]
            self._placements[up, unit] = detect_placement(skeleton, clips)
        placement = self._placements[up, unit]
        if (clip, placement) not in self._stages:
            self._stages[clip, placement] = Stage(self.character, self.clips[clip], placement)
        return self._stages[clip, placement]

    def throng(self, stage: Stage, count: int) -> Throng:
        """Only the latest is kept, since one can be large."""
        known = self._throng
        if known is None or known[:2] != (stage, count):
            tints = [self.tint_towards(color) for color in COLORS]
            known = self._throng = stage, count, Throng(stage, count, tints)
        return known[2]

    @cached_property
    def tint(self) -> Rgb:
        return self.tint_towards(self.color) if self.number else (1.0, 1.0, 1.0)

    def tint_towards(self, color: Rgb) -> Rgb:
        """The tint that paints a plain mesh in `color`. One with colours of its own gets only a wash."""
        mesh = self.character.require_mesh()
        own = {part.material.color[:3] for part in mesh.parts}
        textured = any(part.material.texture is not None for part in mesh.parts)
        if textured or mesh.colors is not None or len(own) != 1 or min(min(own)) < 0.02:
            red, green, blue = (0.5 + 0.5 * np.array(color) / max(color)).tolist()
        else:
            factors = linear(color)[:3] / own.pop()
            red, green, blue = (1.055 * factors ** (1 / 2.4) - 0.055).tolist()
        return red, green, blue

    @cached_property
    def gauge(self) -> "Gauge":
        from animengine.analysis.gauge import Gauge

        return Gauge(self.character)

    @cached_property
    def extremities(self) -> list[int]:
        """Up to five joints that lie far apart along the bones: a person's hands, feet and head."""
        skeleton = self.character.skeleton
        positions = self.clips[0].sample(0.0).world_positions()
        lengths = np.linalg.norm(positions - positions[skeleton.parents], axis=1) * (skeleton.parents >= 0)
        mesh = self.character.require_mesh()
        moves_skin = np.isin(np.arange(len(skeleton)), mesh.joints[:, 0])  # Unlike IK targets and cameras.
        chosen: list[int] = []
        while len(chosen) < 5:
            reach = lengths.copy()  # From the bones that lead to those already chosen.
            for joint, parent in enumerate(skeleton.parents.tolist()):
                reach[joint] += reach[parent] if parent >= 0 else 0.0
            joint = int(np.where(moves_skin, reach, -1.0).argmax())
            if chosen and (joint in chosen or not reach[joint]):
                break
            chosen.append(joint)
            while joint >= 0:
                lengths[joint], joint = 0.0, int(skeleton.parents[joint])
        return chosen
