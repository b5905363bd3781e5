"""Rotations and rigid transforms on plain arrays, batched over any leading axes."""

from animengine.math import dualquat, quat, transform

__all__ = ["dualquat", "quat", "transform"]
