"""Automatic rigging: a skeleton for a bare humanoid mesh, and skin weights for any mesh."""

from animengine.rigging.autorig.build import is_bare, rig

__all__ = ["is_bare", "rig"]
