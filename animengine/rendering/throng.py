"""The crowd that stands behind an actor: copies in many colours, each at its own time in the clip."""

import math
import threading
from collections.abc import Sequence

import numpy as np

from animengine._arrays import Floats
from animengine.rendering.scene import Scene
from animengine.rendering.stage import Stage

_SPACING = 0.7  # Between neighbours, in figure sizes.
_JITTER = 0.2  # As a share of the spacing.
_GOLDEN = (math.sqrt(5) - 1) / 2  # Its multiples spread evenly, so no neighbours are in step.


class Throng:
    """`count` includes the actor itself, which is in the middle of the front row and is not drawn here."""

    def __init__(self, stage: Stage, count: int, tints: Sequence[Sequence[float]]) -> None:
        from animengine.runtime.crowd import Crowd

        self._stage, chance = stage, np.random.default_rng(0)
        columns = math.ceil(math.sqrt(count))
        rows, places = np.divmod(np.arange(1, count), columns)
        sideways = (places + 1) // 2 * np.where(places % 2, 1, -1) - 0.5 * (rows % 2)
        spacing = max(_SPACING * stage.size, 1.15 * stage.width)
        level = np.stack([sideways, -rows], axis=1) + chance.uniform(-_JITTER, _JITTER, (count - 1, 2))
        self._offsets = np.insert(spacing * level, 1, 0.0, axis=1)  # (members, 3) from the actor.
        self._phases = np.arange(1, count) * _GOLDEN % 1 * (stage.clip.duration - stage.first_time)

        character = stage.character
        skeleton = character.skeleton.replace(up=stage.placement.up)
        self._crowd = Crowd(character.replace(skeleton=skeleton, clips=[stage.clip]), count - 1)
        self._crowd.tints = np.array(tints)[chance.integers(len(tints), size=count - 1)]
        self._posing = threading.Lock()  # The viewer prepares the next show while it draws this one.

    @property
    def corners(self) -> Floats:
        """(4, 3) the corners of the ground that it stands on, from the actor."""
        low, high = np.minimum(self._offsets.min(axis=0), 0.0), np.maximum(self._offsets.max(axis=0), 0.0)
        return np.array([(x, 0.0, z) for x in (low[0], high[0]) for z in (low[2], high[2])])

    def add_to(
        self, scene: Scene, time: float, placed: Floats, method: str, interpolation: str | None
    ) -> None:
        """`placed` is the actor's transform at `time`. The members keep their places around it."""
        stage, crowd = self._stage, self._crowd
        now, span = float(stage.clip_time(time)[1]), stage.clip.duration - stage.first_time
        times = stage.first_time + (now + self._phases) % (span or 1.0) * (span > 0)
        shifts = self._offsets + stage.travel(now) - stage.travel(times)
        with self._posing:
            crowd.times, crowd.positions = times, shifts @ np.linalg.inv(placed[:3, :3]).T
            crowd.interpolation = interpolation
            crowd.update(0.0)
            scene.add_crowd(crowd, method=method, transform=placed)
