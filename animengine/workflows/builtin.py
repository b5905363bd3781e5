"""The character that comes with the package."""

from functools import cache

from animengine._resources import CLIPS
from animengine.formats.loading import load
from animengine.rigging.body import add_body
from animengine.skinning.character import Character

CLIP_NAMES = ("walk", "run", "idle", "jump", "wave", "range_of_motion")


@cache
def builtin_character() -> Character:
    """A 1.75 m humanoid with a body, in metres, Y up and facing +Z.

    Its clips are "walk", "run", "idle", "jump", "wave" and "range_of_motion". The first three loop, and
    the walk and the run travel one stride along +Z as they do.
    """
    files = {name: load(CLIPS / f"{name}.bvh", strict=True, up="+y", unit=1.0) for name in CLIP_NAMES}
    clips = [file.clips[0].replace(name=name) for name, file in files.items()]
    return add_body(Character(clips[0].skeleton, clips=clips, name="mannequin"))
