"""Edits of a clip, or of a character with all its clips. Each returns a new one of the kind it was given."""

from animengine.workflows.editing import change_up, in_place, mirror, resample, scale, trim

__all__ = ["change_up", "in_place", "mirror", "resample", "scale", "trim"]
