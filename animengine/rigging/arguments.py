"""Catching the usual mix-ups of a path, a character and a clip."""

from animengine.animation.clip import Clip
from animengine.skinning.character import Character

_SOURCES = {Character: "animengine.load(path)", Clip: "character.clips[0]"}


def require_type(value: object, kind: type[Character] | type[Clip]) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"Expected a {kind.__name__}, as from {_SOURCES[kind]}, not {type(value).__name__}.")
