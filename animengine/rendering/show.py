"""Actors side by side on one floor, sharing a clock. The window and the film maker both draw from this."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from animengine._arrays import Floats
from animengine.animation.pose import Pose
from animengine.errors import unknown_name
from animengine.math import quat
from animengine.rendering.actor import Actor
from animengine.rendering.settings import Choice, Settings, find
from animengine.rendering.throng import Throng
from animengine.skinning.bounds import outline
from animengine.skinning.methods import skin

_GAP = 0.12  # Between neighbours, in figure sizes.
_LEAST_WIDTH = 0.45  # Of a figure's place in the row, likewise.
_MOST_LEAD = 2.0  # How far a repeating clip may carry its figure, likewise.
_PERSON = 1.7  # Metres.
_MOST_UNEQUAL = 15.0  # The ratio of sizes beyond which a unit is taken to be wrong.
_MOST_SKINNED = 200_000  # Vertices that are worth skinning only to frame them.


class Show:
    """Cheap to make, once its actors have been on the same stages before.

    A clip or a joint that an actor lacks is passed over; `require_names` refuses those that all lack.
    """

    def __init__(self, actors: Sequence[Actor], settings: Settings, *, like: "Show | None" = None) -> None:
        """`like` is a show of the same actors, clips and crowd, whose crowds need not be made again."""
        self.actors, self.settings = tuple(actors), settings
        self.clips = [find(settings.clip_for(i), actor.clip_names) or 0 for i, actor in enumerate(actors)]
        self.stages = [
            actor.stage(clip, up=settings.up, unit=settings.unit)
            for actor, clip in zip(actors, self.clips, strict=True)
        ]
        if settings.unit is None:
            self._match_sizes()
        self.joints = [find(settings.joint, actor.character.skeleton.names) for actor in actors]
        self.lead = max(self.stages, key=lambda stage: stage.clip.duration)  # It sets the clock.
        self.size = max(stage.size for stage in self.stages)
        self.end = self.lead.clip.duration if settings.end is None else min(settings.end, self.duration)
        self.start = min(settings.start, self.end)
        widths = np.array([max(s.width, _LEAST_WIDTH * s.size) + _GAP * s.size for s in self.stages])
        self.throngs: list[Throng] = [] if like is None else like.throngs
        if settings.crowd > 1 and like is None:
            self.throngs = [a.throng(s, settings.crowd) for a, s in zip(actors, self.stages, strict=True)]
        if self.throngs:
            widths += [np.ptp(throng.corners[:, 0]) for throng in self.throngs]
        self._offsets = np.outer(np.cumsum(widths) - widths / 2 - widths.sum() / 2, (1.0, 0.0, 0.0))

    @property
    def duration(self) -> float:
        return self.lead.clip.duration

    @property
    def loops(self) -> bool:
        """Whether the range's last moment looks like its first."""
        return self.lead.is_cycle and (self.start, self.end) == (0.0, self.duration)

    def frame(self, time: float) -> int:
        """The number, from 0, of the lead clip's frame that is nearest to `time`."""
        return round(float(self.lead.clip_time(time)[1]) / self.lead.clip.frame_time)

    def runs_on(self, index: int) -> bool:
        """Whether an actor's clip repeats without a jump. It does not if it would leave the others behind."""
        stage = self.stages[index]
        travel = stage.stride * (self.duration - stage.clip.duration)
        return stage.is_cycle and travel <= _MOST_LEAD * self.size * stage.clip.duration

    def pose(self, index: int, time: ArrayLike) -> Pose:
        """One actor's pose or poses, with the joints that are turned by hand."""
        pose = self.stages[index].pose(time, self.settings.interpolation)
        for choice, angles in self.settings.turn.items():
            if (joint := find(choice, pose.skeleton.names)) is not None:
                turn = quat.from_euler(np.array(angles, dtype=np.float64), "XYZ")
                pose.rotations[..., joint, :] = quat.multiply(pose.rotations[..., joint, :], turn)
        return pose

    def transform(self, index: int, time: ArrayLike) -> Floats:
        """(..., 4, 4) from one actor's world space to the scene."""
        placed = self.stages[index].transform(self._own(index, time), in_place=self._stays(index))
        placed[..., :3, 3] += self._offsets[index]
        return placed

    def joint_positions(self, index: int, time: ArrayLike) -> Floats:
        """(..., joints, 3) in the scene."""
        return _placed(self.transform(index, time), self.pose(index, time).world_positions())

    def outline(self, index: int, times: Floats) -> Floats:
        """(times, points, 3) about the extent of one actor's skin, in the scene."""
        character, poses = self.actors[index].character, self.pose(index, times)
        mesh, methods = character.require_mesh(), self.settings.skinning
        # Morphs, or another method, can take a coarse mesh far outside its rigid outline.
        cost = len(mesh.positions) * len(times) * len(methods)
        if (mesh.morph_targets or len(methods) > 1) and cost <= _MOST_SKINNED:
            points = np.concatenate([skin(character, poses, method=method) for method in methods], axis=1)
        else:
            points = outline(mesh, poses)
        return _placed(self.transform(index, times), points)

    @property
    def followed(self) -> tuple[int, int] | None:
        """The actor and the joint that the camera is tied to, if it is."""
        having = [(index, joint) for index, joint in enumerate(self.joints) if joint is not None]
        return having[0] if having and self.settings.follow_joint else None

    def focus(self, time: ArrayLike) -> Floats:
        """(..., 3) the point that the camera moves with."""
        if self.followed is not None:
            return self.joint_positions(self.followed[0], time)[..., self.followed[1], :]
        if not self.settings.follow:
            return np.zeros((*np.shape(time), 3))
        foci = [
            stage.focus(self._own(i, time), in_place=self._stays(i)) for i, stage in enumerate(self.stages)
        ]
        return np.asarray(np.mean(foci, axis=0))

    def _match_sizes(self) -> None:
        """A file in the wrong unit, such as a glTF in centimetres, would make specks of its neighbours."""
        usual = min((stage.size for stage in self.stages), key=lambda size: abs(math.log(size / _PERSON)))
        for index, stage in enumerate(self.stages):
            if abs(tens := math.log10(usual / stage.size)) > math.log10(_MOST_UNEQUAL):
                unit = stage.placement.unit * 10.0 ** round(tens)
                self.stages[index] = self.actors[index].stage(
                    self.clips[index], up=self.settings.up, unit=unit
                )

    def _stays(self, index: int) -> bool:
        """A crowd can travel only if all its members keep the same pace."""
        return self.settings.in_place or (bool(self.throngs) and not self.stages[index].stride)

    def _own(self, index: int, time: ArrayLike) -> ArrayLike:
        return time if self.runs_on(index) else self.stages[index].clip_time(time)[1]


def require_names(actors: Sequence[Actor], settings: Settings) -> None:
    """Raise ValueError if the settings name a clip or a joint that no actor has, or need a joint."""
    for choice in dict.fromkeys(map(settings.clip_for, range(len(actors)))):
        _require("clip", choice, [actor.clip_names for actor in actors])
    for joint in (settings.joint, *settings.turn):
        if joint is not None:
            _require("joint", joint, [actor.character.skeleton.names for actor in actors])
    if settings.joint is None and (settings.follow_joint or settings.heatmap == "weights"):
        wish = "follow" if settings.follow_joint else "show the weights of"
        raise ValueError(f"Name the joint to {wish}, with --joint or joint=.")
    show = Show(actors, settings)
    if settings.start > show.duration:
        raise ValueError(f"The clip ends at {show.duration:.4g} s, so it cannot start at {settings.start:g}.")


def _require(kind: str, choice: Choice, lists: Sequence[Sequence[str]]) -> None:
    if all(find(choice, names) is None for names in lists):
        if not isinstance(choice, str) or choice.isdecimal():
            raise ValueError(f"There is no {kind} {choice}: they run from 0 to {max(map(len, lists)) - 1}.")
        raise unknown_name(kind, choice, dict.fromkeys(name for names in lists for name in names))


def _placed(transforms: Floats, points: Floats) -> Floats:
    """(..., points, 3) under (..., 4, 4)."""
    return np.asarray(points @ transforms[..., :3, :3].swapaxes(-1, -2) + transforms[..., None, :3, 3])
