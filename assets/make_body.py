"""Writes the built-in character's body: `python -m assets.make_body`."""

import numpy as np

from animengine._resources import BODY
from animengine.rigging.body import add_body
from animengine.workflows.builtin import BODY_ARRAYS, bare_character

if __name__ == "__main__":
    mesh = add_body(bare_character()).require_mesh()
    np.savez_compressed(BODY, version=1, **{name: getattr(mesh, name) for name in BODY_ARRAYS})
    print(BODY)
