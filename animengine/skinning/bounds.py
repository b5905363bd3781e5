"""Where a posed mesh is, without skinning it."""

from itertools import product
from weakref import WeakKeyDictionary

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.animation.pose import Pose
from animengine.skinning.mesh import Mesh
from animengine.skinning.palette import matrix_palette

_DIRECTIONS = np.array([each for each in product((-1.0, 0.0, 1.0), repeat=3) if any(each)])
_OUTLINES: WeakKeyDictionary[Mesh, tuple[Ints, Floats]] = WeakKeyDictionary()


def outline(mesh: Mesh, pose: Pose) -> Floats:
    """(..., points, 3) a few hundred posed points with about the extent of the mesh, for framing it."""
    if mesh not in _OUTLINES:
        _OUTLINES[mesh] = _outermost_points(mesh)
    joints, points = _OUTLINES[mesh]
    matrices = matrix_palette(mesh, pose)[..., joints, :, :]
    return np.asarray(points @ matrices.swapaxes(-1, -2)).reshape(*pose.shape, -1, 3)


def extremes(points: Floats) -> Ints:
    """(26,) which of `points` lies farthest along each axis and diagonal."""
    return np.asarray((_DIRECTIONS @ points.T).argmax(axis=1))


def _outermost_points(mesh: Mesh) -> tuple[Ints, Floats]:
    """The joints that lead some vertex, and (those joints, 26, 4) their outermost vertices in bind space."""
    drawn = np.unique(mesh.faces) if len(mesh.faces) else np.arange(len(mesh.positions))
    if not len(drawn):
        return np.zeros(1, dtype=int), np.array([[[*mesh.pivots[0], 1.0]]])
    drawn = drawn[np.argsort(mesh.joints[drawn, 0], kind="stable")]
    joints, starts = np.unique(mesh.joints[drawn, 0], return_index=True)
    shapes = [mesh.positions]
    for weight in sorted({target.weight for target in mesh.morph_targets})[:8]:  # Faces have many, all small.
        shapes.append(mesh.morphed(np.arange(max(t.weight for t in mesh.morph_targets) + 1) == weight)[0])
    points = np.ones((len(joints), len(_DIRECTIONS), 4))
    for row, vertices in enumerate(np.split(drawn, starts[1:])):
        own = np.concatenate([shape[vertices] for shape in shapes])
        points[row, :, :3] = own[extremes(own)]
    return joints, points
