"""Which moment, and which angle of the turntable, each frame of a film shows."""

import math
from typing import NamedTuple

from animengine.rendering.show import Show

_TURN_SECONDS = 4.0  # A turntable goes round no faster than this.
_MOST_FRAMES = 10_000_000


class Timing(NamedTuple):
    frames: int  # In the film.
    per_pass: int  # Frames in one pass over the range. A short clip repeats while the turntable goes round.
    first: float  # The first frame's time in the clip,
    step: float  # and the seconds from there to the next; negative in reverse.
    turn: float  # Radians a frame.

    def time(self, frame: int) -> float:
        return max(self.first + self.step * (frame % self.per_pass), 0.0)


def film_timing(show: Show, fps: float) -> Timing:
    """A cycle is fitted to a whole number of frames, without its repeated last pose, so that it loops."""
    span, step = show.end - show.start, abs(show.settings.speed) / fps
    if span > _MOST_FRAMES * step:
        raise ValueError(f"That speed and frame rate would make a film of over {_MOST_FRAMES:,} frames.")
    if show.loops:
        per_pass = max(round(span / step), 1)
        step = span / per_pass
    else:
        per_pass = math.floor(span / step + 1e-3) + 1
        step = min(step, span / max(per_pass - 1, 1))
    count = per_pass * (math.ceil(_TURN_SECONDS * fps / per_pass) if show.settings.turntable else 1)
    first, step = (show.start, step) if show.settings.speed > 0 else (show.end, -step)
    return Timing(count, per_pass, first, step, 2 * math.pi / count * show.settings.turntable)
