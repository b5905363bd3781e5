"""A clip as one pose a frame, for the formats and edits that need it so."""

from animengine.animation.clip import Clip
from animengine.animation.pose import Pose
from animengine.formats import limits


def require_bakeable(clip: Clip, frames: int) -> None:
    """Refuse to expand the clip past the limit, as a few keys that lie very far apart would."""
    keys = frames * len(clip.skeleton)
    limits.require_within(keys, limits.MAX_CLIP_KEYS, "keys (frames × joints)", f"The clip {clip.name!r}")


def baked_frames(clip: Clip) -> Pose:
    require_bakeable(clip, clip.frame_count)
    return clip.frames()
