"""Automatic rigging: a skeleton for a bare humanoid mesh, and skin weights for any mesh."""

from animengine.rigging.autorig.build import rig
from animengine.rigging.autorig.rigid import is_bare

__all__ = ["is_bare", "rig"]
