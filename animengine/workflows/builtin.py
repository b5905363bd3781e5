"""The character that comes with the package."""

from functools import cache

import numpy as np

from animengine._resources import BODY, CLIPS
from animengine.formats.loading import load
from animengine.skinning.character import Character
from animengine.skinning.material import CLAY, Part
from animengine.skinning.mesh import Mesh

CLIP_NAMES = ("walk", "run", "idle", "jump", "wave", "range_of_motion")
BODY_ARRAYS = ("positions", "faces", "joints", "weights", "inverse_binds")


@cache
def builtin_character() -> Character:
    """A 1.75 m humanoid with a body, in metres, Y up and facing +Z.

    Its clips are "walk", "run", "idle", "jump", "wave" and "range_of_motion". The first three loop, and
    the walk and the run travel one stride along +Z as they do.
    """
    # What `add_body` gives, made beforehand: the first picture then waits for no sculpting.
    with np.load(BODY) as stored:
        arrays = {name: stored[name] for name in BODY_ARRAYS}
    mesh = Mesh(**arrays, parts=[Part(0, len(arrays["faces"]), CLAY, "body")])
    return bare_character().replace(mesh=mesh)


def bare_character() -> Character:
    """The built-in skeleton and clips."""
    files = {name: load(CLIPS / f"{name}.bvh", strict=True, up="+y", unit=1.0) for name in CLIP_NAMES}
    clips = [file.clips[0].replace(name=name) for name, file in files.items()]
    return Character(clips[0].skeleton, clips=clips, name="mannequin")
