"""A skinned body for any skeleton."""

from animengine.rigging.body.build import add_body

__all__ = ["add_body"]
