"""Rotations, rigid transforms and curves on plain arrays, batched over any leading axes."""

from animengine.math import curve, dualquat, quat, transform

__all__ = ["curve", "dualquat", "quat", "transform"]
