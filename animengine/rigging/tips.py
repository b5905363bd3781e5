"""End Sites as joints, for skeletons whose limbs stop at the wrist or the ankle with no joint there."""

import numpy as np

from animengine.animation.clip import Clip
from animengine.animation.pose import Pose
from animengine.animation.skeleton import Skeleton
from animengine.math import quat


def with_tips(skeleton: Skeleton) -> Skeleton:
    """The skeleton with a joint after its own for each End Site."""
    sites, rest = skeleton.end_sites, skeleton.rest
    return skeleton.replace(
        names=[*skeleton.names, *[""] * len(sites)],
        parents=[*skeleton.parents, *(site.joint for site in sites)],
        translations=[*rest.translations, *(site.offset for site in sites)],
        rotations=[*rest.rotations, *quat.identity(len(sites))],
        scales=[*rest.scales, *np.ones((len(sites), 3))],
        end_sites=(),
    )


def refit(clip: Clip, skeleton: Skeleton) -> Clip:
    """`clip` on its skeleton with tips, or back on the one without."""
    poses, count = clip.frames(), min(len(clip.skeleton), len(skeleton))
    result = Pose(skeleton, morph_weights=poses.morph_weights)
    for name in ("rotations", "translations", "scales"):
        getattr(result, name)[:, :count] = getattr(poses, name)[:, :count]
    return Clip.from_poses(result, frame_time=clip.frame_time, name=clip.name)
