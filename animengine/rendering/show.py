"""Turns characters, settings and a time into scenes. The window and the film maker both draw from this."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from animengine._arrays import Floats
from animengine.animation.clip import DEFAULT_FRAME_TIME, Clip
from animengine.rendering.camera import Camera
from animengine.rendering.scene import Scene
from animengine.rendering.settings import Settings
from animengine.rendering.stage import Stage
from animengine.rigging.placement import detect_placement
from animengine.skinning.character import Character
from animengine.skinning.table import METHODS

_SPACING = 0.75  # Between characters that stand side by side, in figure sizes.


class Pane(NamedTuple):
    """One skinning method's view."""

    scene: Scene
    title: str


class Show:
    """Characters side by side on one floor, sharing a clock."""

    def __init__(self, characters: Sequence[Character], settings: Settings) -> None:
        """A character with no mesh is given a body. The first one sets the duration."""
        self.settings = settings
        self.characters = [with_mesh(character) for character in characters]
        self.stages = [
            _stage(character, settings.clip, strict=index == 0)
            for index, character in enumerate(self.characters)
        ]
        widths = _SPACING * np.array([stage.size for stage in self.stages])
        self._offsets = np.outer(np.cumsum(widths) - widths / 2 - widths.sum() / 2, (1.0, 0.0, 0.0))

    @property
    def clip(self) -> Clip:
        return self.stages[0].clip

    def focus(self, time: float) -> Floats:
        """(3,) the point that the camera follows."""
        time = time if self.settings.follow else 0.0
        return np.asarray(self._foci(time).mean(axis=0))

    def camera(self, time: float, aspect: float) -> Camera:
        """The camera that the settings ask for, looking at the focus, in a pane of that shape."""
        times = np.linspace(0.0, self.clip.duration, 17)
        drift = np.array([self._foci(each) - self.focus(each) for each in times])  # (times, characters, 3)
        camera = Camera(target=(0.0, 0.0, 0.0), yaw=self.settings.yaw, pitch=0.0).orbited(
            0.0, self.settings.pitch
        )
        distance = 0.0
        for index, stage in enumerate(self.stages):
            own_times = np.linspace(0.0, self.clip.duration, len(stage.reach))
            shift = np.stack([np.interp(own_times, times, axis) for axis in drift[:, index].T], axis=1)
            distance = max(distance, camera.fitted(stage.reach + shift[:, None], aspect).distance)
        return camera.zoomed(self.settings.zoom * camera.distance / distance).looking_at(self.focus(time))

    def panes(self, time: float) -> list[Pane]:
        settings = self.settings
        poses = [stage.pose(time, settings.interpolation) for stage in self.stages]
        panes = []
        for method in settings.skinning:
            scene = Scene(floor=settings.floor, tile=self.stages[0].tile)
            for index, (stage, pose) in enumerate(zip(self.stages, poses, strict=True)):
                placed = self.transform(index, time)
                scene.add(stage.character, pose, method=method, transform=placed)
                if settings.skeleton:
                    scene.add_skeleton(pose, transform=placed)
            panes.append(Pane(scene, f"{METHODS[method].title} ({method})"))
        return panes

    def transform(self, index: int, time: float) -> Floats:
        """(4, 4) from one character's world space to the scene."""
        placed = self.stages[index].transform(time, in_place=self.settings.in_place)
        placed[:3, 3] += self._offsets[index]
        return placed

    def _foci(self, time: float) -> Floats:
        own = [stage.focus(time, in_place=self.settings.in_place) for stage in self.stages]
        return np.asarray(own + self._offsets)


def with_mesh(character: Character) -> Character:
    if not isinstance(character, Character):
        raise TypeError(
            f"Expected a Character, such as animengine.load gives, not {type(character).__name__}."
        )
    if character.mesh is not None:
        return character
    from animengine.rigging.body import add_body

    return add_body(character)


def _stage(character: Character, choice: int | str, *, strict: bool) -> Stage:
    """Unless `strict`, a character that lacks the chosen clip plays its first."""
    clips = character.clips
    has_it = choice in clips if isinstance(choice, str) else -len(clips) <= choice < len(clips)
    if has_it or (strict and choice != 0):
        clip = clips[choice]
    elif clips:
        clip = clips[0]
    else:
        clip = Clip.from_poses(character.skeleton.rest, frame_time=DEFAULT_FRAME_TIME, name="rest pose")
    return Stage(character, clip, detect_placement(character.skeleton, clips))
