"""A clip as one pose a frame, for the formats that store nothing else."""

from animengine.animation.clip import Clip
from animengine.animation.pose import Pose
from animengine.formats import limits


def baked_frames(clip: Clip) -> Pose:
    """`clip.frames()`, unless a few keys that lie far apart would expand past the limit."""
    keys = clip.frame_count * len(clip.skeleton)
    limits.require_within(keys, limits.MAX_CLIP_KEYS, "keys (frames × joints)", f"The clip {clip.name!r}")
    return clip.frames()
