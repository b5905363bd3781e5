"""Operations on poses. They keep no state, return a new pose, and broadcast over any leading axes.

Points and directions are in the space of `pose.world_positions()`: the file's own units and axes.
"""

from animengine.animation.aiming import chain_ik, look_at
from animengine.animation.blending import add, blend, mask, mix
from animengine.animation.ik import two_bone_ik

__all__ = ["add", "blend", "chain_ik", "look_at", "mask", "mix", "two_bone_ik"]
